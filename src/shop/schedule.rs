//! A start time for every operation.

use std::sync::Arc;

use super::Time;

/// A start time for every operation, in the order of
/// [`Instance::operations`](super::Instance::operations). Cheap to clone.
///
/// It is feasible only if [`Schedule::check`] says so.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Arc<Vec<Time>>,
}

impl Schedule {
    /// Wraps start times, unchecked.
    pub fn new(starts: Vec<Time>) -> Self {
        Self { starts: Arc::new(starts) }
    }

    /// The start times, indexed by [`OperationId::index`](super::OperationId::index).
    pub fn starts(&self) -> &[Time] {
        &self.starts
    }
}
