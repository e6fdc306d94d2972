//! The calls of `SchedulerService`.

use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Status};

use super::chunks::{Budget, Chunks, Sender, instance_chunks, schedule_chunks};
use super::generated::scheduler_service_server::SchedulerService;
use super::results::{MAX_INLINE_BYTES, run_result};
use super::timetable::Timetables;
use super::upload::Upload;
use super::watch::Watcher;
use super::{paging, solve, submission};
use crate::api::v1;
use crate::api::wire::Undecoded;
use crate::service::{Error, Owner, Result, Service, no_schedule};
use crate::store::encoding::{decode_instance, decode_options, decode_schedule};
use crate::store::{BatchId, Run};

type Reply<T> = Result<Response<T>, Status>;

pub struct Scheduler {
    service: Service,
    timetables: Timetables,
    streams: Budget,
    stop: CancellationToken,
}

impl Scheduler {
    pub fn new(service: Service, stop: CancellationToken) -> Self {
        let streams = Budget::default();
        let timetables = Timetables { store: service.store.clone(), budget: streams.clone() };
        Self { service, timetables, streams, stop }
    }

    fn watch(
        &self,
        owner: Owner,
        id: BatchId,
        request: &v1::WatchBatchRequest,
    ) -> Result<Chunks<v1::WatchBatchResponse>, Status> {
        Ok(Watcher::new(&self.service.store, &self.timetables, owner, id, request)?
            .stream(self.stop.clone()))
    }

    async fn scheduled_run(&self, owner: &Owner, id: &str) -> Result<Run> {
        let run = self.service.run(owner, id, 0).await?.run;
        match run.status() {
            Some(_) => Ok(run),
            None => Err(no_schedule(run.id, run.state, run.error.as_deref())),
        }
    }
}

#[tonic::async_trait]
impl SchedulerService for Scheduler {
    type SolveStream = Chunks<v1::SolveResponse>;

    async fn solve(&self, request: Request<Undecoded>) -> Reply<Self::SolveStream> {
        let upload = request.extensions().get::<Upload>().cloned();
        let (owner, Undecoded(bytes)) = open(request)?;
        let (size, caller) = (bytes.len(), owner.clone());
        let validate = move |validator| submission::single(&bytes, caller, validator);
        let (batch, with_timetable) = self.service.submit(size, upload, validate).await?;
        let run = self.service.store.run(&owner.0, batch.id.run(0), 0).await?.run;
        let watch = self.watch(owner, batch.id, &v1::WatchBatchRequest::default())?;
        let timetables = with_timetable.then(|| self.timetables.clone());
        Ok(Response::new(solve::responses(run, watch, timetables)))
    }

    async fn submit_batch(&self, request: Request<Undecoded>) -> Reply<v1::SubmitBatchResponse> {
        let upload = request.extensions().get::<Upload>().cloned();
        let (owner, Undecoded(bytes)) = open(request)?;
        let size = bytes.len();
        let validate = move |validator| Ok((submission::batch(&bytes, owner, validator)?, ()));
        let (batch, ()) = self.service.submit(size, upload, validate).await?;
        Ok(Response::new(v1::SubmitBatchResponse { batch: Some(batch.into()) }))
    }

    type WatchBatchStream = Chunks<v1::WatchBatchResponse>;

    async fn watch_batch(
        &self,
        request: Request<v1::WatchBatchRequest>,
    ) -> Reply<Self::WatchBatchStream> {
        let (owner, request) = open(request)?;
        let id = self.service.batch(&owner, &request.batch_id).await?.id;
        self.watch(owner, id, &request).map(Response::new)
    }

    async fn get_batch(
        &self,
        request: Request<v1::GetBatchRequest>,
    ) -> Reply<v1::GetBatchResponse> {
        let (owner, request) = open(request)?;
        let batch = self.service.batch(&owner, &request.batch_id).await?;
        Ok(Response::new(v1::GetBatchResponse { batch: Some(batch.into()) }))
    }

    async fn get_run(&self, request: Request<v1::GetRunRequest>) -> Reply<v1::GetRunResponse> {
        let (owner, request) = open(request)?;
        let full = self.service.run(&owner, &request.run_id, MAX_INLINE_BYTES).await?;
        let options =
            Some((&decode_options(&self.service.store.options(full.run.id).await?)?).into());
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
        let run = self.service.run(&owner, &request.run_id, 0).await?.run;
        let split = |bytes: Vec<u8>, send: Sender<'_, _>| {
            let spec = decode_instance(run.name, &bytes)?;
            drop(bytes);
            instance_chunks(spec).try_for_each(send)
        };
        let load = self.service.store.instance(run.id);
        Ok(Response::new(self.streams.stream(run.operation_count, load, split).await?))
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
        let load = self.service.store.schedule(run.id);
        Ok(Response::new(self.streams.stream(run.operation_count, load, split).await?))
    }

    type ReadTimetableStream = Chunks<v1::ReadTimetableResponse>;

    async fn read_timetable(
        &self,
        request: Request<v1::ReadTimetableRequest>,
    ) -> Reply<Self::ReadTimetableStream> {
        let (owner, request) = open(request)?;
        let run = self.scheduled_run(&owner, &request.run_id).await?;
        Ok(Response::new(self.timetables.stream(run.id, run.operation_count).await?))
    }

    async fn list_batches(
        &self,
        request: Request<v1::ListBatchesRequest>,
    ) -> Reply<v1::ListBatchesResponse> {
        let (owner, request) = open(request)?;
        paging::list_batches(&self.service.store, &owner.0, request).await.map(Response::new)
    }

    async fn list_runs(
        &self,
        request: Request<v1::ListRunsRequest>,
    ) -> Reply<v1::ListRunsResponse> {
        let (owner, request) = open(request)?;
        let batch = match request.batch_id.as_str() {
            "" => None,
            id => Some(self.service.batch(&owner, id).await?.id),
        };
        paging::list_runs(&self.service.store, &owner.0, batch, request).await.map(Response::new)
    }

    async fn cancel_batch(
        &self,
        request: Request<v1::CancelBatchRequest>,
    ) -> Reply<v1::CancelBatchResponse> {
        let (owner, v1::CancelBatchRequest { batch_id }) = open(request)?;
        let batch = self.service.cancel_batch(&owner, &batch_id).await?;
        Ok(Response::new(v1::CancelBatchResponse { batch: Some(batch.into()) }))
    }

    async fn cancel_run(
        &self,
        request: Request<v1::CancelRunRequest>,
    ) -> Reply<v1::CancelRunResponse> {
        let (owner, v1::CancelRunRequest { run_id }) = open(request)?;
        let run = self.service.cancel_run(&owner, &run_id).await?;
        Ok(Response::new(v1::CancelRunResponse { run: Some(run.into()) }))
    }

    async fn delete_batch(
        &self,
        request: Request<v1::DeleteBatchRequest>,
    ) -> Reply<v1::DeleteBatchResponse> {
        let (owner, v1::DeleteBatchRequest { batch_id }) = open(request)?;
        self.service.delete_batch(&owner, &batch_id).await?;
        Ok(Response::new(v1::DeleteBatchResponse {}))
    }
}

/// The caller, whom the gate has named, and their message.
fn open<T>(request: Request<T>) -> Result<(Owner, T)> {
    let (_, mut extensions, message) = request.into_parts();
    Ok((extensions.remove().ok_or_else(|| Error::internal("the call has no owner"))?, message))
}
