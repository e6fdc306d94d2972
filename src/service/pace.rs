//! Tells a client that is slow from one that has stopped.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// When a request or its response last moved. Its connection keeps that up to date, and clones
/// share it.
#[derive(Clone)]
pub struct Pace(Arc<Mutex<Instant>>);

impl Default for Pace {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Instant::now())))
    }
}

impl Pace {
    pub fn note_progress(&self) {
        *self.last() = Instant::now();
    }

    pub(super) fn since_progress(&self) -> Duration {
        self.last().elapsed()
    }

    /// Completes once nothing has moved for this long.
    pub(super) async fn stalled_for(&self, limit: Duration) {
        while let Some(left) = limit.checked_sub(self.since_progress()) {
            tokio::time::sleep(left).await;
        }
    }

    fn last(&self) -> MutexGuard<'_, Instant> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
