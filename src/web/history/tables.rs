//! Runs and batches as rows.

use foldhash::HashMap;
use maud::{Markup, html};

use crate::formats::printable;
use crate::shop::Scale;
use crate::solve::gap;
use crate::store::{Batch, BatchState, Run, RunId};
use crate::web::origin_labels::{self, Origin};
use crate::web::query::Query;
use crate::web::view::{badge, count, distance, measure, moment, run_name};

pub fn runs(runs: &[Run], units: &HashMap<RunId, String>) -> Markup {
    html! {
        table.list {
            thead { tr {
                th { "Name" } th { "State" } th { "Result" } th.number { "Room to improve" }
                th.number { "Jobs" } th { "Submitted" } th.minor { "Run" }
            } }
            tbody { @for run in runs { (run_row(run, units.get(&run.id))) } }
        }
    }
}

fn run_row(run: &Run, unit: Option<&String>) -> Markup {
    let scale = run.objective.scale(Scale::new(run.scale).unwrap_or_default());
    let gap = run.score.map(|score| gap(score.value(), score.bound())).filter(|&gap| gap > 0.0);
    html! {
        tr {
            th.wrap scope="row" {
                a id={ "run-" (run.id) } href={ "/runs/" (run.id) } { (run_name(run)) }
            }
            td { (badge(run, false)) }
            td {
                @if let Some(score) = run.score {
                    span.hint { (measure(run.objective)) } " " (scale.display(score.value()))
                    @if let Some(unit) = unit.filter(|_| run.objective.is_time()) {
                        " " (printable(unit))
                    }
                }
            }
            td.number { @if let Some(gap) = gap { (distance(gap)) } }
            td.number { (run.job_count) }
            td { (moment(run.id.batch.created_at())) }
            td.minor.hint { (run.id) }
        }
    }
}

pub fn batches(batches: &[Batch]) -> Markup {
    html! {
        table.list {
            thead {
                tr {
                    th { "Batch" } th { "State" } th { "Runs" } th { "Labels" } th { "Submitted" }
                }
            }
            tbody {
                @for batch in batches {
                    tr {
                        th.wrap scope="row" {
                            a id={ "batch-" (batch.id) } href={ "/batches/" (batch.id) } {
                                (batch_name(batch))
                            }
                        }
                        td { (batch_badge(batch)) }
                        td.wrap { (tally(batch)) }
                        td.wrap { (labels(batch)) }
                        td { (moment(batch.id.created_at())) }
                    }
                }
            }
        }
    }
}

/// Its file's name if it came from the page, and else its id.
pub fn batch_name(batch: &Batch) -> String {
    Origin::of(&batch.labels).map_or(batch.id.to_string(), |it| printable(&it.file).into_owned())
}

pub fn batch_badge(batch: &Batch) -> Markup {
    html! {
        @match batch.state() {
            BatchState::Queued => span.badge.muted { "Waiting" },
            BatchState::Running => span.badge.busy { "Planning" },
            BatchState::Done => span.badge.plain { "Done" },
        }
    }
}

/// `5 runs: 3 finished, 2 waiting`.
pub fn tally(batch: &Batch) -> String {
    let parts = [
        (batch.succeeded, "finished"),
        (batch.running, "being planned"),
        (batch.queued, "waiting"),
        (batch.cancelled, "stopped"),
        (batch.failed, "failed"),
    ];
    let runs = count(batch.run_count as usize, "run");
    if let Some((_, word)) = parts.iter().find(|it| it.0 == batch.run_count) {
        return format!("{runs} {word}");
    }
    let parts = parts.iter().filter(|it| it.0 > 0).map(|(runs, word)| format!("{runs} {word}"));
    format!("{runs}: {}", parts.collect::<Vec<_>>().join(", "))
}

pub fn labels(batch: &Batch) -> Markup {
    html! {
        ul.chips {
            @for (key, value) in origin_labels::given(&batch.labels) {
                @let label = format!("{key}={value}");
                li {
                    a href=(Query::default().and("label", &label).at("/batches")) {
                        (printable(&label))
                    }
                }
            }
        }
    }
}
