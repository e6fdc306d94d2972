//! The calls of `SchedulerService`.

use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt};
use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Status};

use super::chunks::{Chunks, instance_chunks, schedule_chunks};
use super::generated::scheduler_service_server::SchedulerService;
use super::model_version::ModelVersion;
use super::results::{MAX_INLINE_BYTES, run_result};
use super::watch::Watcher;
use super::{paging, parse_file, solve, submission, timetable};
use crate::api::wire::Undecoded;
use crate::api::{MODEL_VERSION, v1};
use crate::service::{
    Download, Error, Owner, Receipt, Recipient, Result, Sender, Service, Share, decoding_bytes,
    no_schedule, spec_of,
};
use crate::store::encoding::{decode_options, decode_schedule};
use crate::store::{BatchId, Run};

/// What an operation takes in a schedule, both as it is stored and decoded.
const SCHEDULE_BYTES: usize = 32;

/// The most that decoding makes of a stored schedule's byte, which tells of its assignments too.
const SCHEDULE_FACTOR: usize = 8;

type Reply<T> = Result<Response<T>, Status>;

pub struct Scheduler {
    service: Service,
    stop: CancellationToken,
}

impl Scheduler {
    pub fn new(service: Service, stop: CancellationToken) -> Self {
        Self { service, stop }
    }

    fn watch(
        &self,
        owner: Owner,
        id: BatchId,
        request: &v1::WatchBatchRequest,
    ) -> Result<Chunks<v1::WatchBatchResponse>, Status> {
        Ok(Watcher::new(&self.service, owner, id, request)?.stream(self.stop.clone()))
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
        let to = recipient(&request)?;
        let receipt = request.extensions().get::<Arc<Receipt>>().cloned();
        let (owner, Undecoded(bytes)) = open(request)?;
        let (size, caller) = (bytes.len(), owner.clone());
        let validate = move |validator: &mut _| submission::single(&bytes, caller, validator);
        let (batch, with_timetable) = self.service.submit(&owner, size, receipt, validate).await?;
        let run = self.service.store.run(&owner.0, batch.id.run(0), 0).await?.run;
        // Whoever wrote the instance knows its rules.
        let request = v1::WatchBatchRequest { model_version: MODEL_VERSION, ..Default::default() };
        let watch = self.watch(owner, batch.id, &request)?;
        let timetable_for = with_timetable.then(|| (self.service.clone(), to));
        Ok(Response::new(solve::responses(run, watch, timetable_for)))
    }

    async fn submit_batch(&self, request: Request<Undecoded>) -> Reply<v1::SubmitBatchResponse> {
        let receipt = request.extensions().get::<Arc<Receipt>>().cloned();
        let (owner, Undecoded(bytes)) = open(request)?;
        let (size, caller) = (bytes.len(), owner.clone());
        let validate =
            move |validator: &mut _| Ok((submission::batch(&bytes, caller, validator)?, ()));
        let (batch, ()) = self.service.submit(&owner, size, receipt, validate).await?;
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
        let known = ModelVersion::new(request.model_version);
        let (run, mut result) = (full.run.clone(), run_result(full, known)?);
        if request.include_timetable {
            timetable::add_to(&mut result, &self.service, &owner, &run, known).await?;
        }
        Ok(Response::new(v1::GetRunResponse { options, ..result.into() }))
    }

    type ReadInstanceStream = Chunks<v1::ReadInstanceResponse>;

    async fn read_instance(
        &self,
        request: Request<v1::ReadInstanceRequest>,
    ) -> Reply<Self::ReadInstanceStream> {
        let to = recipient(&request)?;
        let run = self.service.run(&to.owner, &request.get_ref().run_id, 0).await?.run;
        let (id, bytes) = (run.id, decoding_bytes(&run));
        let known = ModelVersion::new(request.get_ref().model_version);
        let load = async { known.admit(id, self.service.store.instance(id).await?) };
        let split = move |encoded, share: &Share, send: Sender<'_, _>| {
            instance_chunks(spec_of(&run.name, encoded, share)?).try_for_each(send)
        };
        chunked(self.service.download(&to, bytes, load, split).await)
    }

    type ReadScheduleStream = Chunks<v1::ReadScheduleResponse>;

    async fn read_schedule(
        &self,
        request: Request<v1::ReadScheduleRequest>,
    ) -> Reply<Self::ReadScheduleStream> {
        let to = recipient(&request)?;
        let run = self.scheduled_run(&to.owner, &request.get_ref().run_id).await?;
        let known = ModelVersion::new(request.get_ref().model_version);
        let load = async { known.admit(run.id, self.service.store.schedule(run.id).await?) };
        let split = |encoded: Vec<u8>, share: &Share, send: Sender<'_, _>| {
            share.blocking_reserve(encoded.len(), encoded.len() * SCHEDULE_FACTOR)?;
            schedule_chunks(decode_schedule(&encoded)?).try_for_each(send)
        };
        let bytes = run.operation_count as usize * SCHEDULE_BYTES;
        chunked(self.service.download(&to, bytes, load, split).await)
    }

    type ReadTimetableStream = Chunks<v1::ReadTimetableResponse>;

    async fn read_timetable(
        &self,
        request: Request<v1::ReadTimetableRequest>,
    ) -> Reply<Self::ReadTimetableStream> {
        let to = recipient(&request)?;
        let run = self.scheduled_run(&to.owner, &request.get_ref().run_id).await?;
        let known = ModelVersion::new(request.get_ref().model_version);
        chunked(timetable::stream(&self.service, &to, &run, known).await)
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

    type ParseFileStream = Chunks<v1::ParseFileResponse>;

    async fn parse_file(&self, request: Request<Undecoded>) -> Reply<Self::ParseFileStream> {
        let to = recipient(&request)?;
        let receipt = request.extensions().get::<Arc<Receipt>>().cloned();
        let Undecoded(bytes) = request.into_inner();
        let download = parse_file::stream(&self.service, &to, bytes).await;
        // The request counted as an upload while it waited for its share of memory.
        drop(receipt);
        chunked(download)
    }
}

/// The caller and their message.
fn open<T>(request: Request<T>) -> Result<(Owner, T)> {
    Ok((recipient(&request)?.owner, request.into_inner()))
}

/// The caller, whom the gate has named, and the pace that their connection reports.
fn recipient<T>(request: &Request<T>) -> Result<Recipient> {
    let extensions = request.extensions();
    let found = extensions.get().cloned().zip(extensions.get().cloned());
    let (owner, pace) = found.ok_or_else(|| Error::internal("the call has no owner"))?;
    Ok(Recipient { owner, pace })
}

fn chunked<T: 'static>(download: Result<Download<T>>) -> Reply<Chunks<T>> {
    Ok(Response::new(download?.err_into().boxed()))
}
