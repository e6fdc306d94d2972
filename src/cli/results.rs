//! Prints runs that come from a daemon, fetching what was too large to come along.

use std::borrow::Cow;

use super::failure::Failure;
use super::output::Printer;
use crate::api::convert::{instance_from, solution_from};
use crate::api::{Client, v1};
use crate::formats::{Report, RunFacts};
use crate::shop::{Instance, Objective, Scale};

/// Prints each of a batch's results once, and returns when it is done. `instances` are the batch's,
/// if the caller has them.
pub async fn follow(
    mut client: Client,
    batch_id: &str,
    instances: &[Instance],
    mut printer: Printer,
) -> Result<(), Failure> {
    let bar = printer.progress_bar();
    client.on_outage({
        let bar = bar.clone();
        move |error| bar.note(&format!("{error}; trying again"))
    });
    let mut watch = client.watch_batch(v1::WatchBatchRequest {
        batch_id: batch_id.to_owned(),
        include_instances: instances.is_empty(),
        resume_token: String::new(),
    });
    let mut batch = v1::Batch::default();
    while let Some(response) = watch.next().await? {
        for run in response.updates.into_iter().filter_map(|update| update.run) {
            if let (Some(makespan), Some(scale)) = (run.makespan, Scale::new(run.scale)) {
                bar.show_search(&run.name, Objective::Makespan, scale, makespan, run.lower_bound());
            }
        }
        for result in response.results {
            let known = result.run.as_ref().and_then(|run| instances.get(run.position as usize));
            print(&client, result, known, &mut printer).await?;
        }
        printer.flush()?;
        batch = response.batch.unwrap_or_default();
    }
    printer.finish()?;
    match batch.failed_count {
        0 => Ok(()),
        failed => Err(Failure::Failed(format!("{failed} of {} runs failed", batch.run_count))),
    }
}

/// Prints one run, without flushing.
pub async fn print(
    client: &Client,
    result: v1::RunResult,
    known: Option<&Instance>,
    printer: &mut Printer,
) -> Result<(), Failure> {
    let run = result.run.unwrap_or_default();
    let garbled = || Failure::Failed(format!("the daemon's copy of run {:?} is not valid", run.id));
    let instance = match (known, result.instance) {
        (Some(known), _) => Cow::Borrowed(known),
        (None, Some(sent)) => Cow::Owned(instance_from(sent).ok_or_else(garbled)?),
        (None, None) => {
            Cow::Owned(instance_from(client.read_instance(&run.id).await?).ok_or_else(garbled)?)
        }
    };
    let mut solution = result.solution;
    if let Some(solution) = solution.as_mut().filter(|solution| solution.starts_omitted) {
        solution.starts = client.read_schedule(&run.id).await?;
    }
    let solution = solution.map(|solution| solution_from(&run, solution));
    // It has come through a disk and a network since its last check.
    if solution.as_ref().is_some_and(|it| it.schedule().check(&instance) != Ok(it.makespan())) {
        return Err(garbled());
    }
    let error = Some(run.error.as_str()).filter(|error| !error.is_empty());
    let facts = RunFacts { batch: &run.batch_id, run: &run.id, state: run_state(&run), error };
    printer.print_buffered(&Report {
        instance: &instance,
        solution: solution.as_ref(),
        run: Some(facts),
    })
}

pub fn run_state(run: &v1::Run) -> &'static str {
    match run.state() {
        v1::RunState::Queued => "queued",
        v1::RunState::Running => "running",
        v1::RunState::Succeeded => "succeeded",
        v1::RunState::Cancelled => "cancelled",
        v1::RunState::Failed => "failed",
        v1::RunState::Unspecified => "unknown",
    }
}
