//! The calls of `SchedulerService`.

use std::str::FromStr;
use std::time::{Duration, Instant};

use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Status};

use super::auth::Owner;
use super::chunks::{Budget, Chunks, Sender, instance_chunks, schedule_chunks};
use super::generated::scheduler_service_server::SchedulerService;
use super::results::{MAX_INLINE_BYTES, no_schedule, run_result};
use super::settings::Settings;
use super::submitter::Submitter;
use super::timetable::Timetables;
use super::upload::Upload;
use super::watch::Watcher;
use super::{paging, solve, submission};
use crate::api::error::{Faults, Reason};
use crate::api::v1;
use crate::api::wire::Undecoded;
use crate::store::encoding::{decode_instance, decode_options, decode_schedule};
use crate::store::{Batch, BatchId, FullRun, Run, RunId, Store, StoreError};

/// How long a cancel waits for solvers to stop, so that its answer can show the final state.
const CANCEL_WAIT: Duration = Duration::from_secs(2);

type Reply<T> = Result<Response<T>, Status>;

pub struct Scheduler {
    store: Store,
    submitter: Submitter,
    timetables: Timetables,
    streams: Budget,
    stop: CancellationToken,
}

impl Scheduler {
    pub fn new(store: Store, settings: &Settings, stop: CancellationToken) -> Self {
        let (submitter, streams) = (Submitter::new(store.clone(), settings), Budget::default());
        let timetables = Timetables { store: store.clone(), budget: streams.clone() };
        Self { store, submitter, timetables, streams, stop }
    }

    fn watch(
        &self,
        owner: Owner,
        id: BatchId,
        request: &v1::WatchBatchRequest,
    ) -> Result<Chunks<v1::WatchBatchResponse>, Status> {
        Ok(Watcher::new(&self.store, &self.timetables, owner, id, request)?
            .stream(self.stop.clone()))
    }

    /// The batch, if it is this owner's. Anyone else's does not exist.
    async fn batch(&self, owner: &Owner, id: &str) -> Result<Batch, Status> {
        let found = self.store.batch(&owner.0, parse("batch", id)?).await;
        found.map_err(|error| missing("batch", id, error))
    }

    async fn run(&self, owner: &Owner, id: &str, max_bytes: usize) -> Result<FullRun, Status> {
        let found = self.store.run(&owner.0, parse("run", id)?, max_bytes).await;
        found.map_err(|error| missing("run", id, error))
    }

    async fn scheduled_run(&self, owner: &Owner, id: &str) -> Result<Run, Status> {
        let run = self.run(owner, id, 0).await?.run;
        if run.status().is_none() { Err(no_schedule(&run.into())) } else { Ok(run) }
    }

    /// Reads something again at each change to its batch, until it has ended or time is up.
    async fn settle<T, F: Future<Output = Result<T, Status>>>(
        &self,
        batch: BatchId,
        read: impl Fn() -> F,
        has_ended: impl Fn(&T) -> bool,
    ) -> Result<T, Status> {
        let (mut changes, began) = (self.store.signals().subscribe(batch), Instant::now());
        loop {
            let found = read().await?;
            let left = CANCEL_WAIT.saturating_sub(began.elapsed());
            if has_ended(&found) || left.is_zero() {
                return Ok(found);
            }
            let _ = tokio::time::timeout(left, changes.changed()).await;
        }
    }
}

#[tonic::async_trait]
impl SchedulerService for Scheduler {
    type SolveStream = Chunks<v1::SolveResponse>;

    async fn solve(&self, request: Request<Undecoded>) -> Reply<Self::SolveStream> {
        let upload = request.extensions().get::<Upload>().cloned();
        let (owner, Undecoded(bytes)) = open(request)?;
        let (batch, with_timetable) =
            self.submitter.submit(owner.clone(), bytes, upload, submission::validate_solve).await?;
        let run = self.store.run(&owner.0, RunId { batch: batch.id, position: 0 }, 0).await?.run;
        let watch = self.watch(owner, batch.id, &v1::WatchBatchRequest::default())?;
        let timetables = with_timetable.then(|| self.timetables.clone());
        Ok(Response::new(solve::responses(run, watch, timetables)))
    }

    async fn submit_batch(&self, request: Request<Undecoded>) -> Reply<v1::SubmitBatchResponse> {
        let upload = request.extensions().get::<Upload>().cloned();
        let (owner, Undecoded(bytes)) = open(request)?;
        let validate =
            |bytes: &_, owner: &_, max| Ok((submission::validate(bytes, owner, max)?, ()));
        let (batch, ()) = self.submitter.submit(owner, bytes, upload, validate).await?;
        Ok(Response::new(v1::SubmitBatchResponse { batch: Some(batch.into()) }))
    }

    type WatchBatchStream = Chunks<v1::WatchBatchResponse>;

    async fn watch_batch(
        &self,
        request: Request<v1::WatchBatchRequest>,
    ) -> Reply<Self::WatchBatchStream> {
        let (owner, request) = open(request)?;
        let id = self.batch(&owner, &request.batch_id).await?.id;
        self.watch(owner, id, &request).map(Response::new)
    }

    async fn get_batch(
        &self,
        request: Request<v1::GetBatchRequest>,
    ) -> Reply<v1::GetBatchResponse> {
        let (owner, request) = open(request)?;
        let batch = self.batch(&owner, &request.batch_id).await?;
        Ok(Response::new(v1::GetBatchResponse { batch: Some(batch.into()) }))
    }

    async fn get_run(&self, request: Request<v1::GetRunRequest>) -> Reply<v1::GetRunResponse> {
        let (owner, request) = open(request)?;
        let full = self.run(&owner, &request.run_id, MAX_INLINE_BYTES).await?;
        let options = Some((&decode_options(&self.store.options(full.run.id).await?)?).into());
        let (id, mut result) = (full.run.id, run_result(full)?);
        if request.include_timetable {
            self.timetables.add_to(&mut result, id).await?;
        }
        Ok(Response::new(v1::GetRunResponse { options, ..result.into() }))
    }

    type ReadInstanceStream = Chunks<v1::ReadInstanceResponse>;

    async fn read_instance(
        &self,
        request: Request<v1::ReadInstanceRequest>,
    ) -> Reply<Self::ReadInstanceStream> {
        let (owner, request) = open(request)?;
        let run = self.run(&owner, &request.run_id, 0).await?.run;
        let split = |bytes: Vec<u8>, send: Sender<'_, _>| {
            let spec = decode_instance(run.name, &bytes)?;
            drop(bytes);
            instance_chunks(spec).try_for_each(send)
        };
        let load = self.store.instance(run.id);
        self.streams.stream(run.operation_count, load, split).await.map(Response::new)
    }

    type ReadScheduleStream = Chunks<v1::ReadScheduleResponse>;

    async fn read_schedule(
        &self,
        request: Request<v1::ReadScheduleRequest>,
    ) -> Reply<Self::ReadScheduleStream> {
        let (owner, request) = open(request)?;
        let run = self.scheduled_run(&owner, &request.run_id).await?;
        let split = |bytes: Vec<u8>, send: Sender<'_, _>| {
            schedule_chunks(decode_schedule(&bytes)?).try_for_each(send)
        };
        let load = self.store.schedule(run.id);
        self.streams.stream(run.operation_count, load, split).await.map(Response::new)
    }

    type ReadTimetableStream = Chunks<v1::ReadTimetableResponse>;

    async fn read_timetable(
        &self,
        request: Request<v1::ReadTimetableRequest>,
    ) -> Reply<Self::ReadTimetableStream> {
        let (owner, request) = open(request)?;
        let run = self.scheduled_run(&owner, &request.run_id).await?;
        self.timetables.stream(run.id, run.operation_count).await.map(Response::new)
    }

    async fn list_batches(
        &self,
        request: Request<v1::ListBatchesRequest>,
    ) -> Reply<v1::ListBatchesResponse> {
        let (owner, request) = open(request)?;
        paging::list_batches(&self.store, &owner.0, request).await.map(Response::new)
    }

    async fn list_runs(
        &self,
        request: Request<v1::ListRunsRequest>,
    ) -> Reply<v1::ListRunsResponse> {
        let (owner, request) = open(request)?;
        let batch = match request.batch_id.as_str() {
            "" => None,
            id => Some(self.batch(&owner, id).await?.id),
        };
        paging::list_runs(&self.store, &owner.0, batch, request).await.map(Response::new)
    }

    async fn cancel_batch(
        &self,
        request: Request<v1::CancelBatchRequest>,
    ) -> Reply<v1::CancelBatchResponse> {
        let (owner, v1::CancelBatchRequest { batch_id }) = open(request)?;
        let id = parse("batch", &batch_id)?;
        let cancelled = self.store.cancel_batch(&owner.0, id).await;
        cancelled.map_err(|error| missing("batch", &batch_id, error))?;
        tracing::info!(batch = %id, "cancelled");
        let read = || self.batch(&owner, &batch_id);
        let batch = self.settle(id, read, |batch| batch.finished_at.is_some()).await?;
        Ok(Response::new(v1::CancelBatchResponse { batch: Some(batch.into()) }))
    }

    async fn cancel_run(
        &self,
        request: Request<v1::CancelRunRequest>,
    ) -> Reply<v1::CancelRunResponse> {
        let (owner, v1::CancelRunRequest { run_id }) = open(request)?;
        let id: RunId = parse("run", &run_id)?;
        self.store
            .cancel_run(&owner.0, id)
            .await
            .map_err(|error| missing("run", &run_id, error))?;
        tracing::info!(batch = %id.batch, run = %id, "cancelled");
        let read = || self.run(&owner, &run_id, 0);
        let full = self.settle(id.batch, read, |full| full.run.state.is_final()).await?;
        Ok(Response::new(v1::CancelRunResponse { run: Some(full.run.into()) }))
    }

    async fn delete_batch(
        &self,
        request: Request<v1::DeleteBatchRequest>,
    ) -> Reply<v1::DeleteBatchResponse> {
        let (owner, v1::DeleteBatchRequest { batch_id }) = open(request)?;
        let id = parse("batch", &batch_id)?;
        let deleted = self.store.delete_batch(&owner.0, id).await;
        deleted.map_err(|error| missing("batch", &batch_id, error))?;
        tracing::info!(batch = %id, "deleted");
        Ok(Response::new(v1::DeleteBatchResponse {}))
    }
}

/// The caller, whom the gate has named, and their message.
fn open<T>(request: Request<T>) -> Result<(Owner, T), Status> {
    let (_, mut extensions, message) = request.into_parts();
    Ok((
        extensions.remove().ok_or_else(|| Reason::Internal.status("the call has no owner"))?,
        message,
    ))
}

/// An id that cannot be read is simply not there.
fn parse<T: FromStr>(noun: &str, id: &str) -> Result<T, Status> {
    if id.is_empty() {
        return Err(Faults::one(&format!("{noun}_id"), format_args!("give the {noun}'s id")));
    }
    id.parse().map_err(|_| missing(noun, id, StoreError::NotFound))
}

fn missing(noun: &str, id: &str, error: StoreError) -> Status {
    match error {
        StoreError::NotFound => Reason::NotFound.status(format!("there is no {noun} {id:?}")),
        error => error.into(),
    }
}
