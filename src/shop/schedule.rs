//! A start time and a machine for every operation.

use std::sync::Arc;

use super::{Instance, MachineId, OperationId, Time};

/// A start time for every operation, in the order of [`Instance::operations`], and the machine
/// chosen for each where there is a choice. Cheap to clone.
///
/// It is feasible only if [`Schedule::check`] says so.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Arc<Vec<Time>>,
    machines: Option<Arc<Vec<MachineId>>>,
}

impl Schedule {
    /// Wraps start times, unchecked, for an instance whose operations have no choice of machine.
    pub fn new(starts: Vec<Time>) -> Self {
        Self { starts: Arc::new(starts), machines: None }
    }

    /// Wraps start times and a machine for every operation, unchecked.
    pub fn with_machines(starts: Vec<Time>, machines: Vec<MachineId>) -> Self {
        Self { starts: Arc::new(starts), machines: Some(Arc::new(machines)) }
    }

    /// The start times, indexed by [`OperationId::index`].
    pub fn starts(&self) -> &[Time] {
        &self.starts
    }

    /// The machines chosen, indexed by [`OperationId::index`]. A solver leaves them out when no
    /// operation has a choice.
    pub fn machines(&self) -> Option<&[MachineId]> {
        self.machines.as_deref().map(Vec::as_slice)
    }

    /// The machine that an operation runs on.
    ///
    /// # Panics
    /// If the id comes from a larger instance.
    pub fn machine(&self, instance: &Instance, operation: OperationId) -> MachineId {
        let chosen = self.machines().and_then(|machines| machines.get(operation.index()));
        chosen.copied().unwrap_or(instance.operations()[operation.index()].machine)
    }

    /// How long an operation takes on that machine, or on its first choice if it cannot run there.
    pub(super) fn duration(&self, instance: &Instance, operation: OperationId) -> Time {
        let first = instance.operations()[operation.index()].duration;
        if self.machines.is_none() {
            return first;
        }
        instance.duration_on(operation, self.machine(instance, operation)).unwrap_or(first)
    }
}
