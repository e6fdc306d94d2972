//! Validates submissions and puts them in the queue, a bounded number at a time.

use std::sync::Arc;

use tokio::runtime::Handle;
use tokio::sync::Semaphore;

use super::Service;
use super::error::{Error, Result};
use super::pace::Pace;
use super::tokens::Owner;
use super::validation::{Submission, Validator};
use crate::shop::Instance;
use crate::solve::Options;
use crate::store::{Batch, NewBatch};

/// Submissions being validated or written at once. Small ones have a lane of their own, wide enough
/// to fill a group commit, so that they never wait to be validated behind large ones.
const SMALL_SUBMISSIONS: usize = 64;
const LARGE_SUBMISSIONS: usize = 2;
const SMALL_SUBMISSION_BYTES: usize = 16 << 10;

pub(super) struct Lanes {
    small: Arc<Semaphore>,
    large: Arc<Semaphore>,
}

impl Default for Lanes {
    fn default() -> Self {
        let lane = |width| Arc::new(Semaphore::new(width));
        Self { small: lane(SMALL_SUBMISSIONS), large: lane(LARGE_SUBMISSIONS) }
    }
}

impl Service {
    /// Has `validate` turn a request of so many bytes into a batch and whatever else it asks for,
    /// off the runtime. Keeps `held` until the batch is on disk, and returns then.
    pub async fn submit<T: Send + 'static>(
        &self,
        owner: &Owner,
        bytes: usize,
        held: impl Send + 'static,
        validate: impl FnOnce(&mut Validator) -> Result<(NewBatch, T)> + Send + 'static,
    ) -> Result<(Batch, T)> {
        let is_small = bytes <= SMALL_SUBMISSION_BYTES;
        let lane = if is_small { &self.lanes.small } else { &self.lanes.large };
        let (held, this) = ((lane.clone().acquire_owned().await, held), self.clone());
        let mut validator = self.validator(owner);
        // In a task of its own, which keeps its turn even if the client hangs up.
        let submitting = tokio::spawn(async move {
            let _held = held;
            let validating =
                tokio::task::spawn_blocking(move || (validate(&mut validator), validator));
            // The validator holds the memory that the batch takes.
            let (validated, _validator) = validating.await.map_err(Error::internal)?;
            let (batch, rest) = validated?;
            Ok((this.queue(batch).await?, rest))
        });
        submitting.await.map_err(Error::internal)?
    }

    /// Queues instances that have been read from a file, on the thread and in the memory that
    /// they were read in. It blocks until the batch is on disk.
    pub fn submit_instances(
        &self,
        submission: Submission,
        instances: &[Instance],
        options: &Options,
    ) -> Result<Batch> {
        let batch = self.validator(&submission.owner).batch_of(submission, instances, options)?;
        Handle::current().block_on(self.queue(batch))
    }

    fn validator(&self, owner: &Owner) -> Validator {
        Validator::new(self.limits.max_time_limit, self.work_memory.share(owner, Pace::default()))
    }

    async fn queue(&self, batch: NewBatch) -> Result<Batch> {
        let batch = self.store.submit(batch, self.limits.max_queued_runs).await?;
        tracing::info!(batch = %batch.id, owner = batch.owner, runs = batch.run_count, "submitted");
        Ok(batch)
    }
}
