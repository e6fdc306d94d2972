//! The responses of `Solve`: a watch of a batch of one run, and then that run's timetable.

use std::future::ready;

use futures_util::stream::{self, Stream, StreamExt, TryStreamExt};
use tonic::Status;

use super::chunks::Chunks;
use super::model_version::ModelVersion;
use super::timetable;
use crate::api::convert::{run_state_from, status_from};
use crate::api::v1::{self, SolveResponse};
use crate::service::{Error, Recipient, Service, no_schedule};
use crate::store::{Run, RunState};

/// `run` is as it was just after its submission. With a recipient, its timetable follows its result.
pub fn responses(
    run: Run,
    watch: Chunks<v1::WatchBatchResponse>,
    timetable_for: Option<(Service, Recipient)>,
) -> Chunks<SolveResponse> {
    let (id, submitted) = (run.id, run.clone());
    // A watch says nothing of a run that is queued, and the caller needs its id at once.
    let first = (!run.state.is_final()).then(|| Ok(news_of(Some(run.into()))));
    let later = up_to_result(watch).map_ok(move |mut response| {
        let Some(v1::RunResult { run: Some(run), solution, .. }) = response.results.pop() else {
            let news =
                |v1::RunUpdate { run, progress }| Ok(SolveResponse { progress, ..news_of(run) });
            return stream::iter(response.updates).map(news).boxed();
        };
        let rest = match (&solution, timetable_for.clone()) {
            (None, _) => {
                let state = run_state_from(run.state).unwrap_or(RunState::Failed);
                let error = Some(&*run.error).filter(|error| !error.is_empty());
                let status = run.no_schedule.and_then(|it| status_from(it.status));
                let error = Error { status, ..no_schedule(id, state, error) };
                stream::once(ready(Err(error.into()))).boxed()
            }
            (Some(_), None) => stream::empty().boxed(),
            (Some(_), Some((service, to))) => {
                let (run, submitted) = (run.clone(), submitted.clone());
                let chunks = async move {
                    timetable::stream(&service, &to, &submitted, ModelVersion::NEWEST).await
                };
                let response = move |v1::ReadTimetableResponse { operations, jobs }| {
                    SolveResponse { operations, jobs, ..news_of(Some(run.clone())) }
                };
                stream::once(chunks).try_flatten().map_ok(response).err_into().boxed()
            }
        };
        stream::once(ready(Ok(SolveResponse { solution, ..news_of(Some(run)) })))
            .chain(rest)
            .boxed()
    });
    stream::iter(first).chain(later.try_flatten()).boxed()
}

/// Nothing that befalls the batch or the daemon after that may turn a whole plan into an error.
fn up_to_result(
    watch: Chunks<v1::WatchBatchResponse>,
) -> impl Stream<Item = Result<v1::WatchBatchResponse, Status>> {
    stream::try_unfold(Some(watch), |watch| async {
        let Some(mut watch) = watch else { return Ok(None) };
        Ok(watch.try_next().await?.map(|response| {
            let rest = response.results.is_empty().then_some(watch);
            (response, rest)
        }))
    })
}

fn news_of(run: Option<v1::Run>) -> SolveResponse {
    SolveResponse { run, ..Default::default() }
}
