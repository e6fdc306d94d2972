//! What the daemon does for its callers, whichever way they have come: it knows who they are, takes
//! their submissions within its limits, and gives them their results.
//!
//! It knows no protocol. `api` and `web` each turn their requests into its calls, and its
//! [`Error`]s into their own.

mod access;
mod error;
mod expansion;
mod history;
mod open_calls;
mod refusals;
mod results;
mod submission;
mod tokens;
mod uploads;
mod validation;

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

pub use access::Access;
pub use error::{Error, Faults, Reason, Result};
pub use open_calls::{CALL_TIMEOUT, OpenCall};
pub use results::{Solved, Stored, instance_of, no_schedule, scheduled};
pub use tokens::{Owner, TokenHash, Tokens};
pub use uploads::{MAX_REQUEST_BYTES, MAX_SMALL_REQUEST_BYTES, Uploads};
pub use validation::{MAX_LABELS, Submission, Validator, check_labels};

use crate::store::Store;
use refusals::Refusals;
use submission::Lanes;

/// What the operator allows.
#[derive(Clone, Copy)]
pub struct Limits {
    pub max_time_limit: Duration,
    pub max_queued_runs: u64,
    pub max_calls: usize,
}

/// Clones share their state.
#[derive(Clone)]
pub struct Service(Arc<Shared>);

pub struct Shared {
    pub store: Store,
    pub access: Access,
    pub limits: Limits,
    pub refusals: Refusals,
    pub uploads: Uploads,
    lanes: Lanes,
}

impl Service {
    pub fn new(store: Store, access: Access, limits: Limits) -> Self {
        let (refusals, (uploads, lanes)) = (Refusals::new(store.metrics()), Default::default());
        Self(Arc::new(Shared { store, access, limits, refusals, uploads, lanes }))
    }
}

impl Deref for Service {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
