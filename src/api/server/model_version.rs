//! Keeps a run with later rules from a client that would misread it. Protobuf hides the fields that
//! a client does not know, so it would work out wrong ends, or submit the instance again without them.

use crate::service::{Reason, Result};
use crate::store::RunId;
use crate::store::encoding::{NEWEST_VERSION, version};

/// Release 0.2.0's, whose requests do not say.
const UNSTATED: u32 = 2;

/// The newest version of the model that a client knows. Versions are numbered as encodings are.
#[derive(Clone, Copy)]
pub struct ModelVersion(u32);

impl ModelVersion {
    /// For the client who has just submitted the instance.
    pub const NEWEST: Self = Self(NEWEST_VERSION as u32);

    pub fn new(requested: u32) -> Self {
        Self(requested.max(UNSTATED))
    }

    /// Takes a stored instance or schedule. One that this daemon cannot read is for decoding to refuse.
    pub fn is_too_old_for(self, encoded: &[u8]) -> bool {
        self.0 < version(encoded) && version(encoded) <= Self::NEWEST.0
    }

    /// Passes on a run's stored instance or schedule, unless the client is too old for it.
    pub fn admit(self, run: RunId, encoded: Vec<u8>) -> Result<Vec<u8>> {
        if !self.is_too_old_for(&encoded) {
            return Ok(encoded);
        }
        Err(Reason::ClientTooOld.error(format_args!(
            "run {run} has rules that this client does not know, such as people, shifts or \
             deadlines; upgrade the client, or set model_version to {} in a request of the \
             current protocol",
            version(&encoded)
        )))
    }
}
