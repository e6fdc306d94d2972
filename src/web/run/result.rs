//! A finished plan: how good it is, its chart, and its jobs.

use maud::{Markup, html};

use super::heading::{Heading, drawn};
use crate::formats::printable;
use crate::formats::write::wording::{self, capitalised};
use crate::formats::write::{Plan, changes, chart, facts};
use crate::service::Solved;
use crate::shop::{Instance, Objective};
use crate::solve::{Solution, Status, StopReason};
use crate::web::app::App;
use crate::web::assets;
use crate::web::problem::Problem;
use crate::web::view::{distance, goal, measure, warnings};

pub async fn show(app: &App, heading: Heading) -> Result<Markup, Problem> {
    heading.draw(app, view).await
}

fn view(heading: &Heading, solved: &Solved) -> Result<Markup, Problem> {
    let (plan, Solved { instance, solution, .. }) = (solved.plan(), solved);
    let (chart, history) = (
        drawn(|out| chart::interactive(out, &plan))?,
        drawn(|out| chart::history(out, instance, solution))?,
    );
    Ok(heading.around(html! {
        (warnings(instance.warnings().iter()))
        section.card.outcome #outcome {
            (verdict(&plan, solution))
            dl.figures { (figures(&plan, solution)) }
            @if has_late_jobs(&plan) && !instance.objective().needs_due_dates() {
                p.hint {
                    "The goal “" (goal(instance.objective()))
                    "” does not try to meet due dates. With “" (goal(Objective::TotalTardiness))
                    "”, jobs may be less late."
                }
            }
        }
        (heading.tabs(""))
        section.card.plan { (chart) }
        details.card {
            summary { "How the plan was found" }
            dl.figures.small {
                (figure("Goal", goal(instance.objective())))
                @for (label, value) in facts::of_search(&plan) {
                    (figure(&capitalised(label), &value))
                }
            }
            div.chart { (history) }
        }
        script defer src=(assets::address("chart.js")) {}
    }))
}

/// How far from the best the plan can be.
fn verdict(plan: &Plan<'_>, solution: &Solution) -> Markup {
    let instance = plan.instance;
    let (value, bound) = (solution.objective_value(), solution.objective_bound());
    let [room, least] =
        [value - bound, bound].map(|it| printable(&wording::value(instance, it)).into_owned());
    let (measure, has_warnings) = (measure_of(instance), !instance.warnings().is_empty());
    html! {
        @if solution.status() == Status::Optimal {
            h2 { (unbeaten(plan)) @if has_warnings { ", for what was read" } }
            p {
                "This plan is proved to be the best possible for its goal"
                @if is_weighted(instance) { ", which counts each job by its weight" }
                @if has_warnings { ", and for the shop as it was read" } "."
            }
        } @else {
            h2 { "This plan is within " (room) " of the best possible" }
            p {
                "No plan can have a " (measure) " below " (least) ", so a better one could save "
                (distance(solution.gap())) ". The real saving may be much less, or nothing. "
                @match solution.stop_reason() {
                    StopReason::TimeLimit => "The search used all its time. More time may help.",
                    StopReason::Cancelled => "The search was stopped early.",
                    StopReason::GapReached => "The search ended as close to the best as was asked.",
                    _ => "",
                }
            }
        }
    }
}

fn unbeaten(plan: &Plan<'_>) -> &'static str {
    match plan.instance.objective() {
        Objective::Makespan => "No plan can finish everything sooner",
        Objective::TotalFlowTime => "No plan gets the jobs through the shop faster",
        _ if !has_late_jobs(plan) => "Every job is on time",
        Objective::TotalTardiness => "No plan has less lateness in all",
        Objective::MaxTardiness => "No plan can make the latest job less late",
        Objective::TardyJobs => "No plan does better on late jobs",
    }
}

fn has_late_jobs(plan: &Plan<'_>) -> bool {
    plan.outcomes().any(|it| it.tardiness > 0)
}

fn figures(plan: &Plan<'_>, solution: &Solution) -> Markup {
    let instance = plan.instance;
    let end = instance.end_at(plan.makespan).map(wording::date);
    html! {
        (figure(
            &capitalised(&measure_of(instance)),
            &wording::value(instance, solution.objective_value()),
        ))
        @if let Some(end) = &end { (figure("All done by", end)) }
        @if instance.objective() != Objective::Makespan {
            (figure("Length", &wording::with_unit(instance, plan.makespan)))
        }
        @if let Some(late) = facts::lateness(plan) {
            div.late[has_late_jobs(plan)] {
                dt { "Late" } dd { a href="#jobs" { (printable(&late)) } }
            }
        }
        @if let Some(changes) = changes::summary(plan) {
            div { dt { "Since the earlier plan" } dd { a href="#moves" { (changes) } } }
        }
    }
}

/// What the objective's value is called. With weights, it is not what a clock or a count would give.
pub fn measure_of(instance: &Instance) -> String {
    let weighted = if is_weighted(instance) { "weighted " } else { "" };
    format!("{weighted}{}", measure(instance.objective()))
}

fn is_weighted(instance: &Instance) -> bool {
    instance.objective().is_sum() && instance.jobs().any(|job| job.terms().weight != 1)
}

pub fn figure(label: &str, value: &str) -> Markup {
    html! { div { dt { (label) } dd { (printable(value)) } } }
}
