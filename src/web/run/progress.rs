//! A run that has no result: it waits, is being planned, or has ended without a plan.

use std::time::Duration;

use jiff::Timestamp;
use maud::{Markup, html};

use super::heading::{Heading, drawn};
use super::result::{figure, measure_of};
use crate::formats::write::chart;
use crate::formats::write::wording::{self, capitalised};
use crate::service::{Owner, Share, Stored, decoding_bytes, instance_of};
use crate::shop::{Instance, Scale};
use crate::solve::{Status, gap};
use crate::store::encoding::decode_options;
use crate::store::{Run, RunState, Score};
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::view::{count, distance, measure, sentence, spell, warnings};

/// The view is asked for every second, so a larger instance is not drawn, or not even decoded.
const MAX_DRAWN_OPERATIONS: u32 = 2_000;
const MAX_DECODED_OPERATIONS: u32 = 50_000;

pub async fn show(app: &App, heading: Heading) -> Result<Markup, Problem> {
    let (store, run) = (&app.service.store, heading.run.clone());
    let status = run.no_schedule.map(|(status, _)| status);
    let content = match run.state {
        RunState::Queued | RunState::Running => {
            let limit = decode_options(&store.options(run.id).await?)?.time_limit;
            let queue = store.queue(None).await?;
            let waiting = format!(
                "The queue has {} being planned and {} waiting. This view follows by itself.",
                count(queue.running as usize, "run"),
                queue.queued
            );
            best_so_far(app, &heading.visitor.owner, run, limit, waiting).await?
        }
        RunState::Failed => html! {
            section.notice.error {
                h2 {
                    @match status {
                        Some(Status::Infeasible) => "No plan can keep to every rule",
                        Some(_) => "No plan was found that keeps to every rule",
                        None => "This run failed, and has no plan",
                    }
                }
                p { (sentence(run.error.as_deref().unwrap_or_default())) }
                @if status == Some(Status::Unknown) {
                    p.hint { "There may be one all the same, and more time may find it." }
                }
            }
        },
        _ => html! { p.card.empty { "This run was cancelled before it had a plan." } },
    };
    Ok(heading.around(content))
}

async fn best_so_far(
    app: &App,
    owner: &Owner,
    run: Run,
    limit: Duration,
    waiting: String,
) -> Result<Markup, Problem> {
    let (store, id, size) = (&app.service.store, run.id, run.operation_count);
    let bytes = if size <= MAX_DECODED_OPERATIONS { decoding_bytes(&run) } else { 0 };
    let load = async {
        Ok(match size {
            ..=MAX_DRAWN_OPERATIONS => {
                (Some(store.instance(id).await?), store.checkpoint(id).await?)
            }
            size if size <= MAX_DECODED_OPERATIONS => (Some(store.instance(id).await?), None),
            _ => (None, None),
        })
    };
    let draw = move |(encoded, checkpoint): (Option<Vec<u8>>, Option<_>), share: &Share| {
        let instance = encoded.clone().map(|it| instance_of(&run.name, it, share)).transpose()?;
        let instance = instance.map(|(instance, _)| instance);
        let saved = encoded.zip(checkpoint).map(|(instance, solution)| Stored {
            run: run.clone(),
            instance,
            solution,
        });
        let saved = saved.map(|it| it.solved(share)).transpose()?;
        let picture = saved.map(|it| drawn(|out| chart::still(out, &it.plan()))).transpose()?;
        Ok(html! {
            (warnings(instance.iter().flat_map(Instance::warnings)))
            section.card.outcome #progress data-part {
                @if run.state == RunState::Queued {
                    h2 { "Waiting for its turn" }
                    p { (waiting) }
                } @else {
                    (clock(&run, limit))
                }
                @if let Some(score) = run.score { (figures(&run, score, instance.as_ref())) }
            }
            div #picture data-part {
                @if let Some(picture) = picture { div.card.chart { (picture) } }
            }
        })
    };
    app.service.work(owner, bytes, load, draw).await
}

fn clock(run: &Run, limit: Duration) -> Markup {
    // The stored time is that of the last heartbeat, which may be seconds old.
    let micros = Timestamp::now().as_microsecond() - run.started_at.unwrap_or(i64::MAX);
    let spent = run.solve_time.max(Duration::from_micros(micros.max(0) as u64)).min(limit);
    html! {
        h2 {
            @if run.score.is_some() {
                "Looking for a better plan"
            } @else {
                "Looking for a first plan"
            }
        }
        progress max=(limit.as_millis().max(1)) value=(spent.as_millis()) aria-label="Time used" {}
        p.hint {
            (capitalised(&spell(limit - spent)))
            " left at most. You can leave this page, and find the run in the history."
        }
    }
}

fn figures(run: &Run, score: Score, instance: Option<&Instance>) -> Markup {
    let scale = run.objective.scale(Scale::new(run.scale).unwrap_or_default());
    let value = |value| {
        instance.map_or_else(|| scale.display(value).to_string(), |it| wording::value(it, value))
    };
    let name = instance.map_or(measure(run.objective).to_owned(), measure_of);
    html! {
        dl.figures {
            (figure(&format!("{} so far", capitalised(&name)), &value(score.value())))
            (figure("No plan can be below", &value(score.bound())))
            (figure("Room to improve", &distance(gap(score.value(), score.bound()))))
        }
    }
}
