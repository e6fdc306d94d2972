//! Validates submissions and puts them in the queue, a bounded number at a time.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::Semaphore;
use tonic::Status;

use super::auth::Owner;
use super::settings::Settings;
use super::upload::Upload;
use crate::api::error::Reason;
use crate::store::{Batch, NewBatch, Store};

/// Submissions being validated or written at once. Small ones have a lane of their own, wide enough
/// to fill a group commit, so that they never wait to be validated behind large ones.
const SMALL_SUBMISSIONS: usize = 64;
const LARGE_SUBMISSIONS: usize = 2;
const SMALL_SUBMISSION_BYTES: usize = 16 << 10;

/// Takes a request, its owner and the longest time limit. Gives the batch, and whatever else the
/// request asks for.
type Validate<T> = fn(&[u8], &str, Duration) -> Result<(NewBatch, T), Status>;

pub struct Submitter {
    store: Store,
    max_time_limit: Duration,
    max_queued_runs: u64,
    small_lane: Arc<Semaphore>,
    large_lane: Arc<Semaphore>,
}

impl Submitter {
    pub fn new(store: Store, settings: &Settings) -> Self {
        Self {
            store,
            max_time_limit: settings.max_time_limit,
            max_queued_runs: settings.max_queued_runs,
            small_lane: Arc::new(Semaphore::new(SMALL_SUBMISSIONS)),
            large_lane: Arc::new(Semaphore::new(LARGE_SUBMISSIONS)),
        }
    }

    /// Returns once the batch is on disk.
    pub async fn submit<T: Send + 'static>(
        &self,
        owner: Owner,
        request: Bytes,
        upload: Option<Upload>,
        validate: Validate<T>,
    ) -> Result<(Batch, T), Status> {
        let is_small = request.len() <= SMALL_SUBMISSION_BYTES;
        let lane = if is_small { &self.small_lane } else { &self.large_lane };
        let permits = (lane.clone().acquire_owned().await, upload);
        let (store, max_time, max_queued) =
            (self.store.clone(), self.max_time_limit, self.max_queued_runs);
        let internal = |error| Reason::Internal.status(error);
        // In a task of its own, which keeps its permits even if the client hangs up.
        let submitting = tokio::spawn(async move {
            let _permits = permits;
            let validate = move || validate(&request, &owner.0, max_time);
            let (batch, rest) = tokio::task::spawn_blocking(validate).await.map_err(internal)??;
            let batch = store.submit(batch, max_queued).await?;
            tracing::info!(batch = %batch.id, owner = batch.owner, runs = batch.run_count, "submitted");
            Ok((batch, rest))
        });
        submitting.await.map_err(internal)?
    }
}
