//! The history: lists of runs and of batches under the state of the queue, and one batch.

mod batch;
mod filters;
mod lists;
mod tables;

pub use batch::{batch, cancel, delete};
pub use lists::{batches, runs};
