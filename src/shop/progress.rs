//! What a validated instance says of work that is locked, under way or done.

use super::course::Decided;
use super::{Course, Instance, OperationId, Time};

/// What was reported of an operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Progress {
    #[default]
    Unreported,
    Ended(Time),
    Remaining(Time),
    SetupLeft(Time),
}

impl Instance {
    /// The time at which an operation must start, if it is locked.
    pub fn lock(&self, operation: OperationId) -> Option<Time> {
        self.locks.get(operation.index())
    }

    /// When a pinned operation was finished, if that was reported.
    pub fn reported_end(&self, operation: OperationId) -> Option<Time> {
        let Progress::Ended(end) = self.progress.get(operation.index()) else { return None };
        Some(end)
    }

    /// The work that a pinned operation has left at `now`, if that was reported.
    pub fn remaining(&self, operation: OperationId) -> Option<Time> {
        let Progress::Remaining(left) = self.progress.get(operation.index()) else { return None };
        Some(left)
    }

    /// What is left at `now` of a set-up that is under way. The operation comes next on its machine.
    pub fn setup_left(&self, operation: OperationId) -> Option<Time> {
        let Progress::SetupLeft(left) = self.progress.get(operation.index()) else { return None };
        Some(left)
    }

    /// When a pinned operation's work is done, by what was reported or else by its duration.
    pub fn pinned_end(&self, operation: OperationId) -> Option<Time> {
        let start = self.pin(operation)?;
        if !self.has_pauses() && self.progress.is_empty() {
            return Some(start.saturating_add(self.operations[operation.index()].duration));
        }
        Decided::pinned(self, operation, start).end()
    }

    /// How a pinned operation runs.
    pub(crate) fn pinned_course(&self, operation: OperationId) -> Option<Course> {
        Some(Decided::pinned(self, operation, self.pin(operation)?).course())
    }
}
