//! The history: batches and runs are read, listed, copied and deleted.

mod copy;
mod delete;
mod list;
mod read;

pub use copy::{backup, copy};
pub use list::{BatchFilter, RunFilter, Scope};
pub use read::{FullRun, QueueState};
