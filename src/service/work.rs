//! Runs what expands a file, an instance or a plan: off the runtime, and within the daemon's work
//! memory.

use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::{self, BoxStream, StreamExt};
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;
use tokio_stream::wrappers::ReceiverStream;

use super::Service;
use super::error::{Error, Reason, Result};
use super::memory::{Pool, Share};
use super::pace::Pace;
use super::tokens::Owner;
use crate::metrics::Metrics;

/// Even small work takes a thread and its buffers, so this bounds the threads too.
pub(super) const LEAST_SHARE: usize = 8 << 20;

/// A download shows that it moves only when the client's buffers have room for a good deal more.
const PATIENCE: Duration = Duration::from_secs(5);

pub(super) fn pool(capacity: usize, metrics: &Metrics) -> Arc<Pool> {
    // The largest work leaves room for small work beside it.
    Pool::new(capacity, capacity / 4 * 3, PATIENCE, metrics.work_bytes.clone())
}

/// Whom a download is for, and how fast they take it.
#[derive(Clone)]
pub struct Recipient {
    pub owner: Owner,
    pub pace: Pace,
}

/// Sends one part of a download, when the client is ready for it.
pub type Sender<'a, T> = &'a mut dyn FnMut(T) -> Result<()>;

/// The parts of a download. One that is cut short ends with an error.
pub type Download<T> = BoxStream<'static, Result<T>>;

impl Service {
    /// Waits for so many bytes, and only then loads what the work needs, so that waiting takes none.
    pub async fn work<I: Send + 'static, T: Send + 'static, E: From<Error> + Send + 'static>(
        &self,
        owner: &Owner,
        bytes: usize,
        load: impl Future<Output = Result<I>>,
        work: impl FnOnce(I, &Share) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        let share = self.work_memory.share(owner, Pace::default());
        share.reserve(bytes.max(LEAST_SHARE)).await?;
        let input = load.await?;
        // The work keeps its share even if the client hangs up.
        spawn_blocking(move || work(input, &share)).await.map_err(Error::internal)?
    }

    /// The same for work whose result goes out in parts, as the client takes them.
    pub async fn download<I: Send + 'static, T: Send + 'static>(
        &self,
        to: &Recipient,
        bytes: usize,
        load: impl Future<Output = Result<I>>,
        work: impl FnOnce(I, &Share, Sender<'_, T>) -> Result<()> + Send + 'static,
    ) -> Result<Download<T>> {
        let share = self.work_memory.share(&to.owner, to.pace.clone());
        share.reserve(bytes.max(LEAST_SHARE)).await?;
        let input = load.await?;
        let ((sender, receiver), limit) = (mpsc::channel(1), self.limits.stall_timeout);
        let working = spawn_blocking(move || {
            work(input, &share, &mut |part| {
                let sent = Handle::current().block_on(share.await_client(limit, sender.send(part)));
                let stopped = || Reason::ReaderTooSlow.error("the client stopped reading");
                sent?.and_then(Result::ok).ok_or_else(stopped)
            })
        });
        let error = stream::once(working).filter_map(|ended| async {
            ended.unwrap_or_else(|error| Err(Error::internal(error))).err().map(Err)
        });
        Ok(ReceiverStream::new(receiver).map(Ok).chain(error).boxed())
    }
}
