//! Wakes workers and watchers. A signal says only where to look: the database has the facts, and
//! everyone who waits also polls, so a lost signal costs time and nothing else.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Notify, watch};

use super::ids::BatchId;

/// The channel on which PostgreSQL carries events between daemons.
pub const CHANNEL: &str = "mixshop";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Runs have entered the queue.
    Queued,
    /// Running runs have been cancelled or deleted.
    Cancelled,
    /// Something about this batch or its runs has changed.
    Changed(BatchId),
}

impl Event {
    /// How it is written on the channel.
    pub(super) fn word(self) -> String {
        match self {
            Self::Queued => "+queued".to_owned(),
            Self::Cancelled => "+cancelled".to_owned(),
            Self::Changed(batch) => batch.to_string(),
        }
    }

    pub(super) fn from_word(word: &str) -> Option<Self> {
        let fixed = [Self::Queued, Self::Cancelled].into_iter().find(|it| it.word() == word);
        fixed.or_else(|| word.parse().ok().map(Self::Changed))
    }
}

pub struct Signals {
    pub queued: Notify,
    pub cancelled: Notify,
    /// Tells this process's notifications from those of other daemons.
    pub(super) origin: u64,
    watched: Mutex<HashMap<BatchId, watch::Sender<()>>>,
}

impl Default for Signals {
    fn default() -> Self {
        let (queued, cancelled) = (Notify::new(), Notify::new());
        Self { queued, cancelled, origin: fastrand::u64(..), watched: Mutex::default() }
    }
}

impl Signals {
    /// How long anyone waits for a signal before looking anyway.
    pub const POLL: Duration = Duration::from_secs(1);

    /// Subscribe before reading, so that no change falls between the two.
    pub fn subscribe(&self, batch: BatchId) -> Subscription {
        let mut watched = self.watched();
        watched.retain(|_, sender| !sender.is_closed());
        Subscription(watched.entry(batch).or_default().subscribe())
    }

    pub(super) fn publish(&self, event: Event) {
        match event {
            Event::Queued => self.queued.notify_one(),
            Event::Cancelled => self.cancelled.notify_one(),
            Event::Changed(batch) => {
                if let Some(sender) = self.watched().get(&batch) {
                    sender.send_replace(());
                }
            }
        }
    }

    fn watched(&self) -> MutexGuard<'_, HashMap<BatchId, watch::Sender<()>>> {
        self.watched.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Changes to one batch. Any number of them fold into one, so a stalled reader costs no memory.
pub struct Subscription(watch::Receiver<()>);

impl Subscription {
    /// Waits until the batch may have changed.
    pub async fn changed(&mut self) {
        let _ = tokio::time::timeout(Signals::POLL, self.0.changed()).await;
    }
}
