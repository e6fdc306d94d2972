//! The room for large requests.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::error::{Reason, Result};

/// The most bytes in a submission.
pub const MAX_REQUEST_BYTES: usize = 64 << 20;

/// The most bytes in any other request. Decoded, it is still small.
pub const MAX_SMALL_REQUEST_BYTES: usize = 64 << 10;

/// The most bytes of large submissions held at once.
const UPLOAD_BYTES: usize = 4 * MAX_REQUEST_BYTES;

/// Clones share it.
#[derive(Clone)]
pub struct Uploads(Arc<Semaphore>);

impl Default for Uploads {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(UPLOAD_BYTES)))
    }
}

impl Uploads {
    pub fn reserve_if_large(&self, bytes: usize) -> Result<OwnedSemaphorePermit> {
        self.reserve(if bytes > MAX_SMALL_REQUEST_BYTES { bytes } else { 0 })
    }

    /// It does not wait for room: unread bytes would block the connection's other calls.
    pub fn reserve(&self, bytes: usize) -> Result<OwnedSemaphorePermit> {
        let permit = self.0.clone().try_acquire_many_owned(bytes as u32);
        permit.map_err(|_| Reason::Busy.error("too many large submissions are in progress"))
    }
}
