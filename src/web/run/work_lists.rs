//! Each machine's load, and one machine's work in order.

use axum::extract::{Path, State};
use maud::{Markup, html};

use super::heading::Heading;
use crate::formats::printable;
use crate::formats::write::{Load, Plan, Task, changes, wording};
use crate::service::Solved;
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::view::{Visitor, count, warnings};

/// The rows of one view. Further ones are a link away.
const ROWS: usize = 1_000;

pub async fn work_lists(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Result<Markup, Problem> {
    let number =
        |name| query.get(name).map_or(Some(0), |it| it.parse::<usize>().ok()?.checked_sub(1));
    let (machine, first) = (number("machine"), number("row").unwrap_or(0));
    let draw = move |heading: &Heading, solved: &Solved| {
        let (plan, names) = (solved.plan(), solved.instance.machines());
        let machine = machine.filter(|&at| at < names.len());
        let machine = machine.ok_or(Problem::not_found("This plan has no such machine."))?;
        let (loads, path) = (plan.loads(), format!("/runs/{}/machines", solved.run.id));
        let query = |machine: usize| heading.query.with("machine", machine + 1);
        let mut tasks: Vec<_> = plan.tasks().filter(|it| it.machine.index() == machine).collect();
        tasks.sort_by_key(|task| (task.start, task.end));
        let rest = &tasks[first.min(tasks.len())..];
        Ok(heading.around(html! {
            (warnings(solved.instance.warnings().iter().map(String::as_str), false))
            (heading.tabs("/machines"))
            div.work {
                nav.card.loads aria-label="Machines and their loads" {
                    @for (at, (name, load)) in names.iter().zip(&loads).enumerate() {
                        a href=(query(at).at(&path)) aria-current=[(at == machine).then_some("page")] {
                            span { (printable(name)) }
                            span.hint { (percent(load)) }
                            progress value=(format!("{:.3}", load.share)) aria-hidden="true" {}
                        }
                    }
                }
                section.card #work-list {
                    header {
                        h2 {
                            (printable(&names[machine]))
                        }
                        span.hint { (summary(&plan, &loads[machine])) }
                    }
                    @if tasks.is_empty() { p.empty { "It has no work in this plan." } }
                    @else { (table(&plan, &rest[..rest.len().min(ROWS)])) }
                    @if rest.len() > ROWS {
                        p {
                            a.button href=(query(machine).and("row", first + ROWS + 1).at(&path)) {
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

fn percent(load: &Load) -> String {
    format!("{:.0}%", load.share * 100.0)
}

fn summary(plan: &Plan<'_>, load: &Load) -> String {
    let [work, setups] = [load.work, load.setups].map(|it| wording::with_unit(plan.instance, it));
    let setups = if load.setups > 0 { format!(" and {setups} of set-ups") } else { String::new() };
    let operations = count(load.operations, "operation");
    format!("{operations}, {work} of work{setups}; busy {} of the time", percent(load))
}

fn table(plan: &Plan<'_>, tasks: &[Task<'_>]) -> Markup {
    let instance = plan.instance;
    let length = |time| if time > 0 { wording::with_unit(instance, time) } else { String::new() };
    let has = |part: fn(&Task<'_>) -> i64| tasks.iter().any(|task| part(task) > 0);
    let (has_setups, has_waits) = (has(|task| task.setup), has(|task| task.wait));
    let has_changes = tasks.iter().any(|task| !changes::remark(instance, task).is_empty());
    html! {
        div.scroll { table.list {
            thead { tr {
                th { "Job" } th { "Step" } th { "Start" } th { "End" } th { "Takes" }
                @if has_setups { th { "Set-up before" } }
                @if has_waits { th { "Wait after" } }
                @if has_changes { th { "Change" } }
                @for own in instance.attributes() { th { (printable(&own.name)) } }
            } }
            tbody {
                @for task in tasks {
                    tr {
                        th scope="row" { (printable(task.job.name())) }
                        td { (task.position + 1) }
                        @for time in wording::span(instance, task.start, task.end) { td { (time) } }
                        td { (wording::with_unit(instance, task.end - task.start)) }
                        @if has_setups { td { (length(task.setup)) } }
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
