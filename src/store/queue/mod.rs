//! The queue: a run is submitted, claimed under a lease, and finished, cancelled or rescued.

mod cancel;
mod claim;
mod counts;
mod exchange;
mod finish;
mod lease;
mod rescue;
mod submit;
#[cfg(test)]
mod tests;

pub use claim::{Claim, Demand};
pub use exchange::{Exchange, Reply};
pub use finish::{Ending, Outcome};
pub use lease::{Heartbeat, Lease};
pub(super) use submit::{INSERT_INSTANCES, index_labels, label_rows};
pub use submit::{NewBatch, NewRun};
