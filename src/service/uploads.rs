//! Receives requests. One is charged for the bytes that have arrived, whatever it has announced.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream, Stream, StreamExt};

use super::Service;
use super::error::{Reason, Result};
use super::memory::{Pool, Share};
use super::pace::Pace;
use super::tokens::Owner;
use crate::metrics::Metrics;

/// The most bytes in a submission.
pub const MAX_REQUEST_BYTES: usize = 64 << 20;

/// The most bytes in any other request. So many are free of charge, since open calls are bounded.
pub const MAX_SMALL_REQUEST_BYTES: usize = 64 << 10;

/// The most bytes of large requests held at once.
const UPLOAD_BYTES: usize = 4 * MAX_REQUEST_BYTES;

/// Every packet shows that an upload moves, so even a slow one is seldom quiet for this long.
const PATIENCE: Duration = Duration::from_secs(1);

pub(super) fn pool(metrics: &Metrics) -> Arc<Pool> {
    Pool::new(UPLOAD_BYTES, UPLOAD_BYTES, PATIENCE, metrics.upload_bytes.clone())
}

/// A request that is arriving or in memory. Its bytes are charged until its last clone is dropped.
pub struct Receipt {
    share: Share,
    bytes: AtomicUsize,
    stall_timeout: Duration,
}

impl Service {
    pub fn receive(&self, owner: &Owner) -> Arc<Receipt> {
        let (share, bytes) = (self.uploads.share(owner, Pace::default()), AtomicUsize::new(0));
        Arc::new(Receipt { share, bytes, stall_timeout: self.limits.stall_timeout })
    }
}

impl Receipt {
    /// It does not wait for memory: unread bytes would block the connection's other calls.
    pub fn charge(&self, more: usize) -> Result<()> {
        match (self.bytes.fetch_add(more, Relaxed) + more).checked_sub(MAX_SMALL_REQUEST_BYTES) {
            Some(charged) => self.share.grow_to(charged),
            None => Ok(()),
        }
    }

    /// The request's body, which is charged for as it arrives, and fails if it stalls.
    pub fn charged<E: Display + Send>(
        self: &Arc<Self>,
        body: impl Stream<Item = Result<Bytes, E>> + Send + Unpin + 'static,
    ) -> BoxStream<'static, Result<Bytes>> {
        let pieces = stream::try_unfold((self.clone(), body), |(this, mut body)| async {
            let Some(next) = this.share.await_client(this.stall_timeout, body.next()).await? else {
                let limit = humantime::format_duration(this.stall_timeout);
                let message = format_args!("no more of the request has arrived for {limit}");
                return Err(Reason::DeadlineExceeded.error(message));
            };
            let broken = |cause| format!("the request did not arrive whole: {cause}");
            let next = next.transpose().map_err(|it| Reason::InvalidRequest.error(broken(it)))?;
            let Some(piece) = next else { return Ok(None) };
            this.charge(piece.len())?;
            Ok(Some((piece, (this, body))))
        });
        pieces.boxed()
    }
}

/// Appends to what has arrived. Left to double, it could take twice what it is charged for.
pub fn append(arrived: &mut Vec<u8>, piece: &[u8]) {
    if arrived.capacity() - arrived.len() < piece.len() {
        arrived.reserve_exact(piece.len().max(arrived.len() / 4));
    }
    arrived.extend_from_slice(piece);
}
