//! Finds, cancels and deletes an owner's batches and runs, by their ids as the caller wrote them.
//! Anyone else's do not exist.

use std::str::FromStr;
use std::time::{Duration, Instant};

use super::Service;
use super::error::{Error, Faults, Reason, Result};
use super::tokens::Owner;
use crate::store::{Batch, BatchId, FullRun, Run, RunId, StoreError};

/// How long a cancel waits for solvers to stop, so that its answer can show the final state.
const CANCEL_WAIT: Duration = Duration::from_secs(2);

impl Service {
    pub async fn batch(&self, owner: &Owner, id: &str) -> Result<Batch> {
        self.store.batch(&owner.0, parse("batch", id)?).await.map_err(missing("batch", id))
    }

    /// A run, with its schedule and instance if each is within so many bytes.
    pub async fn run(&self, owner: &Owner, id: &str, max_bytes: usize) -> Result<FullRun> {
        self.store.run(&owner.0, parse("run", id)?, max_bytes).await.map_err(missing("run", id))
    }

    pub async fn cancel_batch(&self, owner: &Owner, id: &str) -> Result<Batch> {
        let batch = parse("batch", id)?;
        self.store.cancel_batch(&owner.0, batch).await.map_err(missing("batch", id))?;
        tracing::info!(%batch, "cancelled");
        self.settle(batch, || self.batch(owner, id), |batch| batch.finished_at.is_some()).await
    }

    pub async fn cancel_run(&self, owner: &Owner, id: &str) -> Result<Run> {
        let run: RunId = parse("run", id)?;
        self.store.cancel_run(&owner.0, run).await.map_err(missing("run", id))?;
        tracing::info!(batch = %run.batch, %run, "cancelled");
        let read = || self.run(owner, id, 0);
        Ok(self.settle(run.batch, read, |full| full.run.state.is_final()).await?.run)
    }

    pub async fn delete_batch(&self, owner: &Owner, id: &str) -> Result<()> {
        let batch = parse("batch", id)?;
        self.store.delete_batch(&owner.0, batch).await.map_err(missing("batch", id))?;
        tracing::info!(%batch, "deleted");
        Ok(())
    }

    /// Reads something again at each change to its batch, until it has ended or time is up.
    async fn settle<T, F: Future<Output = Result<T>>>(
        &self,
        batch: BatchId,
        read: impl Fn() -> F,
        has_ended: impl Fn(&T) -> bool,
    ) -> Result<T> {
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

/// An id that cannot be read is simply not there.
fn parse<T: FromStr>(noun: &str, id: &str) -> Result<T> {
    if id.is_empty() {
        return Err(Faults::one(&format!("{noun}_id"), format_args!("give the {noun}'s id")));
    }
    id.parse().map_err(|_| missing(noun, id)(StoreError::NotFound))
}

fn missing(noun: &str, id: &str) -> impl FnOnce(StoreError) -> Error {
    move |error| match error {
        StoreError::NotFound => Reason::NotFound.error(format!("there is no {noun} {id:?}")),
        error => error.into(),
    }
}
