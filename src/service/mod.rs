//! What the daemon does for its callers, whichever way they have come: it knows who they are, takes
//! their submissions within its limits, and gives them their results.
//!
//! It knows no protocol. `api` and `web` each turn their requests into its calls, and its
//! [`Error`]s into their own.

mod access;
mod error;
mod history;
mod memory;
mod open_calls;
mod pace;
mod refusals;
mod results;
mod submission;
mod tokens;
mod uploads;
mod validation;
mod work;

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

pub use access::Access;
pub use error::{Error, Faults, Reason, Result};
pub use memory::Share;
pub use open_calls::{CALL_TIMEOUT, OpenCall};
pub use pace::Pace;
pub use results::{
    DECODING_BYTES, Solved, Stored, decoding_bytes, instance_of, no_schedule, scheduled, spec_of,
};
pub use tokens::{Owner, TokenHash, Tokens};
pub use uploads::{MAX_REQUEST_BYTES, MAX_SMALL_REQUEST_BYTES, Receipt, append};
pub use validation::{MAX_LABELS, Submission, Validator, check_labels};
pub use work::{Download, Recipient, Sender};

use crate::store::Store;
use memory::Pool;
use refusals::Refusals;
use submission::Lanes;

/// What the operator allows.
#[derive(Clone, Copy)]
pub struct Limits {
    pub max_time_limit: Duration,
    pub max_queued_runs: u64,
    pub max_calls: usize,
    pub stall_timeout: Duration,
    pub work_bytes: usize,
}

/// Clones share their state.
#[derive(Clone)]
pub struct Service(Arc<Shared>);

pub struct Shared {
    pub store: Store,
    pub access: Access,
    pub limits: Limits,
    pub refusals: Refusals,
    uploads: Arc<Pool>,
    work_memory: Arc<Pool>,
    lanes: Lanes,
}

impl Service {
    pub fn new(store: Store, access: Access, limits: Limits) -> Self {
        Self(Arc::new(Shared {
            access,
            limits,
            refusals: Refusals::new(store.metrics()),
            uploads: uploads::pool(store.metrics()),
            work_memory: work::pool(limits.work_bytes, store.metrics()),
            lanes: Lanes::default(),
            store,
        }))
    }
}

impl Deref for Service {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
