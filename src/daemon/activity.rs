//! Knows when a connection is idle.

use std::time::Duration;

use tokio::sync::watch;
use tokio::time::timeout;

/// Counts what keeps one connection busy, and is `None` until anything has. Clones share the count.
#[derive(Clone, Default)]
pub struct Activity(watch::Sender<Option<usize>>);

/// Keeps its connection from being idle.
pub struct Busy(Activity);

impl Activity {
    pub fn begin(&self) -> Busy {
        self.0.send_modify(|count| *count.get_or_insert(0) += 1);
        Busy(self.clone())
    }

    pub fn has_been_any(&self) -> bool {
        self.0.borrow().is_some()
    }

    pub async fn idle_for(&self, limit: Duration) {
        let mut count = self.0.subscribe();
        // Neither wait can fail, since the sender is here.
        while count.wait_for(|count| count.unwrap_or(0) == 0).await.is_ok()
            && timeout(limit, count.changed()).await.is_ok()
        {}
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.0.send_modify(|count| *count = count.map(|count| count - 1));
    }
}
