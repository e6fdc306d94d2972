//! The queue: a run is submitted, claimed under a lease, and finished, cancelled or rescued.

mod cancel;
mod claim;
mod counts;
mod exchange;
mod finish;
mod insert;
mod lease;
mod new_batch;
mod owners;
mod rescue;
mod submit;
#[cfg(test)]
mod tests;
mod tombstones;

pub use claim::{Claim, Demand, Usage};
pub use exchange::{Exchange, Reply};
pub use finish::{Ending, Outcome};
pub(super) use insert::{INSERT_INSTANCES, index_labels, label_rows};
pub use lease::{Heartbeat, Lease};
pub use new_batch::{NewBatch, NewRun};
pub use owners::{OwnerName, Shares};
pub use rescue::HeldLease;
pub(super) use tombstones::leave_tombstone;
