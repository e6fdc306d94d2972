//! The load of each machine and resource, and the work of one of them in order.

use axum::extract::{Path, State};
use maud::{Markup, html};

use super::heading::Heading;
use crate::formats::extent::has_work_without_machine;
use crate::formats::printable;
use crate::formats::write::{Duty, Load, Plan, Task, changes, wording};
use crate::service::Solved;
use crate::shop::MachineId;
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::view::{Visitor, count, warnings};

/// The rows of one view. Further ones are a link away.
const ROWS: usize = 1_000;

/// Whose work a list has. The work that takes no machine is numbered after the last machine.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Machine(usize),
    Resource(usize),
}

struct List<'a> {
    owner: Owner,
    name: &'a str,
    load: Option<Load>,
}

pub async fn work_lists(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Result<Markup, Problem> {
    let number =
        |name| query.get(name).map_or(Some(0), |it| it.parse::<usize>().ok()?.checked_sub(1));
    let (owner, missing) = match query.get("resource") {
        Some(_) => (number("resource").map(Owner::Resource), "This plan has no such resource."),
        None => (number("machine").map(Owner::Machine), "This plan has no such machine."),
    };
    let first = number("row").unwrap_or(0);
    let draw = move |heading: &Heading, solved: &Solved| {
        let plan = solved.plan();
        let (duties, path) = (plan.duties(), format!("/runs/{}/machines", solved.run.id));
        let lists = lists(&plan, &duties);
        let shown = lists.iter().find(|list| Some(list.owner) == owner);
        let shown = shown.ok_or(Problem::not_found(missing))?;
        let query = |owner: Owner| match owner {
            Owner::Machine(at) => heading.query.with("machine", at + 1),
            Owner::Resource(at) => heading.query.with("resource", at + 1),
        };
        let rows = rows(&plan, &duties, shown.owner);
        let rest = &rows[first.min(rows.len())..];
        Ok(heading.around(html! {
            (warnings(solved.instance.warnings().iter()))
            (heading.tabs("/machines"))
            div.work {
                nav.card.loads aria-label="Machines and their loads" {
                    @for List { owner, name, load } in &lists {
                        a href=(query(*owner).at(&path)) aria-current=[(*owner == shown.owner).then_some("page")] {
                            span { (printable(name)) }
                            @if let Some(load) = load {
                                span.hint { (percent(load)) }
                                progress value=(format!("{:.3}", load.share)) aria-hidden="true" {}
                            }
                        }
                    }
                }
                section.card #work-list {
                    header {
                        h2 { (printable(shown.name)) }
                        @if let Some(load) = &shown.load { span.hint { (summary(&plan, load)) } }
                    }
                    @if rows.is_empty() { p.empty { "It has no work in this plan." } }
                    @else { (table(&plan, &rest[..rest.len().min(ROWS)])) }
                    @if rest.len() > ROWS {
                        p {
                            a.button href=(query(shown.owner).and("row", first + ROWS + 1).at(&path)) {
                                "Later work"
                            }
                        }
                    }
                }
            }
        }))
    };
    Heading::load(&app, visitor, &id, query).await?.draw(&app, draw).await
}

fn lists<'a>(plan: &Plan<'a>, duties: &[Duty]) -> Vec<List<'a>> {
    let instance = plan.instance;
    let machines = instance.machines().iter().zip(plan.loads());
    let machines = machines.map(|(name, load)| (name.as_str(), Some(load)));
    let by_hand = has_work_without_machine(instance).then_some((wording::NO_MACHINE, None));
    let machines = machines.chain(by_hand).zip((0..).map(Owner::Machine));
    let resources = instance.resources().iter().zip(plan.resource_loads(duties));
    let resources = resources.map(|(resource, load)| (resource.name.as_str(), Some(load)));
    let all = machines.chain(resources.zip((0..).map(Owner::Resource)));
    all.map(|((name, load), owner)| List { owner, name, load }).collect()
}

/// An operation, and in a resource's list that resource's part in it.
type Row<'a> = (Task<'a>, Option<&'a Duty>);

fn rows<'a>(plan: &Plan<'a>, duties: &'a [Duty], owner: Owner) -> Vec<Row<'a>> {
    match owner {
        Owner::Machine(at) => {
            let is_real = at < plan.instance.machines().len();
            let machine = if is_real { MachineId::new(at) } else { MachineId::NONE };
            let tasks = plan.tasks().filter(|task| task.machine == machine);
            let mut rows: Vec<_> = tasks.map(|task| (task, None)).collect();
            rows.sort_by_key(|(task, _)| (task.start, task.end));
            rows
        }
        Owner::Resource(at) => {
            let own = duties.iter().filter(|duty| duty.resource.index() == at);
            own.map(|duty| (plan.task_of(duty.operation), Some(duty))).collect()
        }
    }
}

fn percent(load: &Load) -> String {
    format!("{:.0}%", load.share * 100.0)
}

fn summary(plan: &Plan<'_>, load: &Load) -> String {
    let [work, setups] = [load.work, load.setups].map(|it| wording::with_unit(plan.instance, it));
    let setups = if load.setups > 0 { format!(" and {setups} of set-ups") } else { String::new() };
    let operations = count(load.operations, "operation");
    format!("{operations}, {work} of work{setups}; busy {} of the time", percent(load))
}

fn table(plan: &Plan<'_>, rows: &[Row<'_>]) -> Markup {
    let instance = plan.instance;
    let length = |time| if time > 0 { wording::with_unit(instance, time) } else { String::new() };
    let has = |holds: &dyn Fn(&Task<'_>) -> bool| rows.iter().any(|(task, _)| holds(task));
    let is_of_resource = rows.iter().any(|(_, duty)| duty.is_some());
    let has_counts = rows.iter().any(|(_, duty)| duty.is_some_and(|duty| duty.count > 1));
    let has_setups = !is_of_resource && has(&|task| task.setup > 0);
    let has_waits = !is_of_resource && has(&|task| task.wait > 0);
    let has_changes = has(&|task| !changes::remark(instance, task).is_empty());
    let others = |(task, duty): &Row<'_>| {
        let own = duty.map(|duty| instance.resource(duty.resource).name.as_str());
        plan.resource_names(task).filter(|&name| Some(name) != own).collect::<Vec<_>>().join(", ")
    };
    let has_others = rows.iter().any(|row| !others(row).is_empty());
    html! {
        div.scroll { table.list {
            thead { tr {
                th { "Job" } th { "Step" } th { "Start" } th { "End" }
                @if is_of_resource { th { "Machine" } th { "For" } } @else { th { "Takes" } }
                @if has_counts { th { "How many" } }
                @if has_setups { th { "Set-up before" } }
                @if has_others { th { "With" } }
                @if has_waits { th { "Wait after" } }
                @if has_changes { th { "Change" } }
                @for own in instance.attributes() { th { (printable(&own.name)) } }
            } }
            tbody {
                @for row in rows {
                    @let (task, duty) = row;
                    @let (start, end) = duty.map_or((task.start, task.end), |it| (it.start, it.end));
                    tr {
                        th scope="row" { (printable(task.job.name())) }
                        td { (task.position + 1) }
                        @for time in wording::span(instance, start, end) { td { (time) } }
                        @if let Some(duty) = duty {
                            td { (printable(instance.machine_name(task.machine))) }
                            td { (duty.part(plan)) }
                            @if has_counts { td { (duty.count) } }
                        } @else {
                            td { (wording::with_unit(instance, plan.work(task))) }
                        }
                        @if has_setups { td { (length(task.setup)) } }
                        @if has_others { td.wrap { (printable(&others(row))) } }
                        @if has_waits { td { (length(task.wait)) } }
                        @if has_changes { td { (printable(&changes::remark(instance, task))) } }
                        @for own in instance.attributes() {
                            td.wrap { (printable(&own.values[task.job.id().index()])) }
                        }
                    }
                }
            }
        } }
    }
}
