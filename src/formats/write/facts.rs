//! The labels and values that sum a result up.

use super::changes;
use super::plan::Plan;
use super::report::{Report, RunFacts};
use super::wording::{count, elapsed, percent, value, with_unit};
use crate::shop::{Instance, Objective};
use crate::solve::{Solution, Status, StopReason};

pub type Fact = (&'static str, String);

/// What a planner asks of a plan.
pub fn of_plan(plan: &Plan<'_>) -> Vec<Fact> {
    let (instance, objective) = (plan.instance, plan.instance.objective());
    let mut facts = vec![("size", size(instance)), ("status", status(plan))];
    facts.push((objective.label(), value(instance, plan.value())));
    facts.extend(plan.solution.map(|it| ("lower bound", value(instance, it.objective_bound()))));
    if objective != Objective::Makespan {
        facts.push((Objective::Makespan.label(), with_unit(instance, plan.makespan)));
    }
    let end = instance.end_at(plan.makespan);
    facts.extend(end.map(|end| ("ends", end.civil().strftime("%a %-d %b %Y %H:%M").to_string())));
    facts.extend(lateness(plan).map(|text| ("late", text)));
    facts.extend(changes::summary(plan).map(|text| ("changes", text)));
    facts
}

/// How the plan was found, and where it is kept.
pub fn of_search(plan: &Plan<'_>) -> Vec<Fact> {
    let solved = plan
        .solution
        .map(|it| [("algorithm", algorithm(it)), ("solved in", elapsed(it.elapsed()))]);
    solved.into_iter().flatten().chain(plan.run.into_iter().flat_map(of_run)).collect()
}

/// What is known of a result that has no plan.
pub fn without_plan(report: &Report<'_>) -> Vec<Fact> {
    let mut facts = vec![("size", size(report.instance))];
    if let Some(result) = report.no_schedule {
        let status = match result.status {
            Status::Infeasible => "infeasible: no schedule is possible".to_owned(),
            status => format!("{status}: no schedule was found ({})", words(result.stop_reason)),
        };
        facts.extend([("status", status), ("solved in", elapsed(result.elapsed))]);
    }
    facts.extend(report.run.into_iter().flat_map(of_run));
    facts.extend(report.error().map(|error| ("error", error.to_owned())));
    facts
}

fn of_run(run: RunFacts<'_>) -> impl Iterator<Item = Fact> {
    let ids = [("state", run.state), ("run", run.run), ("batch", run.batch)];
    ids.into_iter().map(|(label, it)| (label, it.to_owned()))
}

fn words(reason: StopReason) -> String {
    reason.as_str().replace('_', " ")
}

pub fn size(instance: &Instance) -> String {
    let mut counts = vec![count(instance.jobs().len(), "job")];
    let means = [(instance.machines().len(), "machine"), (instance.resources().len(), "resource")];
    counts.extend(means.into_iter().filter(|it| it.0 > 0).map(|it| count(it.0, it.1)));
    counts.push(count(instance.operations().len(), "operation"));
    counts.join(", ")
}

pub fn status(plan: &Plan<'_>) -> String {
    match plan.solution {
        None if plan.verdict.is_some_and(|verdict| !verdict.is_valid()) => "not valid".to_owned(),
        None => "valid".to_owned(),
        Some(solution) if solution.status() == Status::Optimal => optimal(plan.instance).to_owned(),
        Some(solution) => {
            let reason = words(solution.stop_reason());
            format!("{}, gap {} ({reason})", solution.status(), percent(solution.gap()))
        }
    }
}

/// A warning means that the instance may not be the shop that its author meant.
fn optimal(instance: &Instance) -> &'static str {
    if instance.warnings().is_empty() { "optimal" } else { "optimal for what was read" }
}

fn algorithm(solution: &Solution) -> String {
    let guarantee = solution.guarantee().map_or(String::new(), |ratio| {
        format!(", guaranteed within {} times the optimum", (ratio * 1e6).ceil() / 1e6)
    });
    format!("{}{guarantee}", solution.algorithm())
}

/// `3 of 20 jobs, by up to 90 min`, if any job has a due date.
pub fn lateness(plan: &Plan<'_>) -> Option<String> {
    if !plan.has_due_dates() {
        return None;
    }
    let late: Vec<_> = plan.outcomes().map(|it| it.tardiness).filter(|&by| by > 0).collect();
    let Some(&most) = late.iter().max() else { return Some("none".to_owned()) };
    let (jobs, most) = (count(plan.instance.jobs().len(), "job"), with_unit(plan.instance, most));
    Some(format!(
        "{} of {jobs}, by {}{most}",
        late.len(),
        if late.len() > 1 { "up to " } else { "" }
    ))
}
