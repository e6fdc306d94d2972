//! Prints runs that come from a daemon, fetching what was too large to come along.

use std::borrow::Cow;

use super::failure::Failure;
use super::output::Printer;
use crate::api::convert::{
    no_schedule_from, objective_from, run_progress, schedule_from, solution_from, take_schedule,
};
use crate::api::{Client, v1};
use crate::formats::{Report, RunFacts};
use crate::shop::{Instance, Scale};
use crate::solve::Solution;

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
        ..Default::default()
    });
    let mut batch = v1::Batch::default();
    while let Some(response) = watch.next().await? {
        for run in response.updates.into_iter().filter_map(|update| update.run) {
            if let (Some(best), Some(scale)) = (run_progress(&run), Scale::new(run.scale)) {
                let objective = objective_from(run.objective).unwrap_or_default();
                bar.show_search(
                    &run.name,
                    objective,
                    scale,
                    best.objective_value,
                    best.objective_bound,
                );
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
    let Fetched { run, instance, solution } = fetch(client, result, known).await?;
    let error = Some(run.error.as_str()).filter(|error| !error.is_empty());
    let facts = RunFacts { batch: &run.batch_id, run: &run.id, state: run_state(&run), error };
    printer.print_buffered(&Report {
        instance: &instance,
        solution: solution.as_ref(),
        no_schedule: no_schedule_from(&run).as_ref(),
        run: Some(facts),
    })
}

/// A run, with its instance validated and its schedule checked.
pub struct Fetched<'a> {
    pub run: v1::Run,
    pub instance: Cow<'a, Instance>,
    pub solution: Option<Solution>,
}

/// Completes a result with what was too large to come along. `known` is its instance.
pub async fn fetch<'a>(
    client: &Client,
    result: v1::RunResult,
    known: Option<&'a Instance>,
) -> Result<Fetched<'a>, Failure> {
    let run = result.run.unwrap_or_default();
    let garbled = || Failure::Failed(format!("the daemon's copy of run {:?} is not valid", run.id));
    let instance = match known {
        Some(known) => Cow::Borrowed(known),
        None => Cow::Owned(client.instance(&run.id, result.instance).await?.ok_or_else(garbled)?),
    };
    let Some(mut sent) = result.solution else {
        return Ok(Fetched { run, instance, solution: None });
    };
    let schedule = match sent.starts_omitted {
        true => client.read_schedule_with_machines(&run.id).await?,
        false => take_schedule(&mut sent),
    };
    let schedule = schedule_from(&instance, schedule).ok_or_else(garbled)?;
    let solution = Some(solution_from(&instance, &run, &sent, schedule).ok_or_else(garbled)?);
    Ok(Fetched { run, instance, solution })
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
