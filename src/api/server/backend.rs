//! The service without the protocol, for a front end that is served beside it. Such a front end
//! shares the service's tokens, limits and validation.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use prometheus_client::metrics::gauge::Gauge;
use tokio_util::sync::CancellationToken;
use tonic::{Request, Status};

use super::access::Access;
use super::auth::Owner;
use super::generated::scheduler_service_server::SchedulerService;
use super::refusals::Refusals;
use super::service::Scheduler;
use super::settings::Settings;
use super::upload::Uploads;
use crate::api::client::Submission;
use crate::api::error::{Reason, too_large};
use crate::api::wire::Undecoded;
use crate::api::{MAX_REQUEST_BYTES, v1};
use crate::shop::Instance;
use crate::solve::Options;
use crate::store::{BatchId, Labels, RunId, Store};

/// Clones share their state.
#[derive(Clone)]
pub struct Backend {
    pub store: Store,
    pub access: Access,
    pub uploads: Uploads,
    pub max_time_limit: Duration,
    pub(super) scheduler: Arc<Scheduler>,
    pub(super) refusals: Arc<Refusals>,
    max_calls: usize,
}

/// One of the open calls.
pub struct Place(Gauge);

impl Drop for Place {
    fn drop(&mut self) {
        self.0.dec();
    }
}

/// A submission as it would have arrived in a call.
pub struct EncodedBatch(Vec<u8>);

impl EncodedBatch {
    pub fn new(instances: &[Instance], options: &Options, labels: Labels, id: String) -> Self {
        let options = Some(options.into());
        let rest = v1::SubmitBatchRequest { options, labels, request_id: id, ..Default::default() };
        Self(Submission::new(rest, instances).encoded)
    }
}

impl Backend {
    pub fn new(store: Store, settings: &Settings, stop: CancellationToken) -> Self {
        Self {
            access: settings.access.clone(),
            uploads: Uploads::default(),
            max_time_limit: settings.max_time_limit,
            scheduler: Arc::new(Scheduler::new(store.clone(), settings, stop)),
            refusals: Arc::new(Refusals::new(store.metrics())),
            max_calls: settings.max_calls,
            store,
        }
    }

    /// Counts a call as open for as long as its place is kept.
    pub fn take_place(&self) -> Result<Place, Status> {
        let open_calls = &self.store.metrics().open_calls;
        let (others, place) = (open_calls.inc(), Place(open_calls.clone()));
        if others as usize >= self.max_calls {
            let limit = self.max_calls;
            return Err(Reason::Busy.status(format!("the limit of {limit} open calls is reached")));
        }
        Ok(place)
    }

    /// Counts and logs an error, if it is a refusal.
    pub fn note_refusal(&self, status: &Status, peer: SocketAddr) {
        self.refusals.call(status, peer);
    }

    /// Validates and queues a batch, and gives its id.
    pub async fn submit(&self, owner: &Owner, batch: EncodedBatch) -> Result<String, Status> {
        let bytes = batch.0.len();
        if bytes > MAX_REQUEST_BYTES {
            return Err(too_large(bytes, MAX_REQUEST_BYTES));
        }
        let _room = self.uploads.reserve_if_large(bytes)?;
        let response = self.scheduler.submit_batch(call(owner, Undecoded(batch.0.into()))).await?;
        Ok(response.into_inner().batch.unwrap_or_default().id)
    }

    pub async fn cancel_run(&self, owner: &Owner, run: RunId) -> Result<(), Status> {
        let request = v1::CancelRunRequest { run_id: run.to_string() };
        self.scheduler.cancel_run(call(owner, request)).await.map(drop)
    }

    pub async fn cancel_batch(&self, owner: &Owner, batch: BatchId) -> Result<(), Status> {
        let request = v1::CancelBatchRequest { batch_id: batch.to_string() };
        self.scheduler.cancel_batch(call(owner, request)).await.map(drop)
    }

    pub async fn delete_batch(&self, owner: &Owner, batch: BatchId) -> Result<(), Status> {
        let request = v1::DeleteBatchRequest { batch_id: batch.to_string() };
        self.scheduler.delete_batch(call(owner, request)).await.map(drop)
    }
}

fn call<T>(owner: &Owner, message: T) -> Request<T> {
    let mut request = Request::new(message);
    request.extensions_mut().insert(owner.clone());
    request
}
