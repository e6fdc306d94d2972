//! A start time, a machine and resources for every operation.

use std::sync::Arc;

use super::column::{Column, Lists};
use super::{Instance, MachineId, Need, OperationId, ResourceId, Time};

/// A start time for every operation, in the order of [`Instance::operations`], and what was chosen
/// for each where there is a choice. Ends and set-ups follow from these, and a
/// [`Timetable`](super::Timetable) gives them. Cheap to clone.
///
/// It is feasible only if [`Schedule::check`] says so.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Arc<Vec<Time>>,
    machines: Option<Arc<Vec<MachineId>>>,
    assignments: Option<Arc<Assignments>>,
}

/// Who or what meets the needs of a schedule's operations.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assignments {
    count: usize,
    alternatives: Column<Option<u32>>,
    resources: Lists<Option<ResourceId>>,
}

impl Assignments {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds those of the next operation, as [`Schedule::alternative`] and [`Schedule::resources`]
    /// will give them.
    pub fn push(&mut self, alternative: Option<usize>, resources: &[Option<ResourceId>]) {
        let alternative = alternative.map(|it| u32::try_from(it).unwrap_or(u32::MAX));
        self.alternatives.set(self.count, alternative);
        self.resources.set(self.count, resources);
        self.count += 1;
    }
}

impl Schedule {
    /// Wraps start times, unchecked, for an instance whose operations have no choice of machine.
    pub fn new(starts: Vec<Time>) -> Self {
        Self { starts: Arc::new(starts), machines: None, assignments: None }
    }

    /// Wraps start times and a machine for every operation, unchecked. An operation that takes no
    /// machine has [`MachineId::NONE`].
    pub fn with_machines(starts: Vec<Time>, machines: Vec<MachineId>) -> Self {
        Self { machines: Some(Arc::new(machines)), ..Self::new(starts) }
    }

    /// Adds who meets the operations' needs, unchecked.
    #[must_use]
    pub fn with_assignments(self, assignments: Assignments) -> Self {
        let is_empty = assignments.alternatives.is_empty() && assignments.resources.is_empty();
        Self { assignments: (!is_empty).then(|| Arc::new(assignments)), ..self }
    }

    /// The same choices, at other times.
    pub(crate) fn with_starts(&self, starts: Vec<Time>) -> Self {
        Self { starts: Arc::new(starts), ..self.clone() }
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

    /// The machine that an operation runs on, which is [`MachineId::NONE`] if it takes none.
    ///
    /// # Panics
    /// If the id comes from a larger instance.
    pub fn machine(&self, instance: &Instance, operation: OperationId) -> MachineId {
        let chosen = self.machines().and_then(|machines| machines.get(operation.index()));
        chosen.copied().unwrap_or(instance.operations()[operation.index()].machine)
    }

    /// Whether it says who meets any need, or which alternative was chosen.
    pub fn has_assignments(&self) -> bool {
        self.assignments.is_some()
    }

    /// The position of the alternative chosen, if [`Instance::has_alternative_needs`]. Otherwise
    /// the machine tells it.
    pub fn alternative(&self, operation: OperationId) -> Option<usize> {
        Some(self.assignments.as_ref()?.alternatives.get(operation.index())? as usize)
    }

    /// Who or what meets each of [`Schedule::needs`]. It is `None` for a need that is not used: one
    /// for a set-up of no length, or any of an operation that has no length or a reported end.
    pub fn resources(&self, operation: OperationId) -> &[Option<ResourceId>] {
        self.assignments.as_ref().map_or(&[], |it| it.resources.get(operation.index()))
    }

    /// An operation's needs, by the alternative chosen.
    pub fn needs<'a>(&self, instance: &'a Instance, operation: OperationId) -> &'a [Need] {
        instance.needs(operation, self.alternative(operation).unwrap_or(0))
    }

    /// How long an operation takes as chosen, unless it cannot run like that.
    pub(super) fn chosen_duration(&self, instance: &Instance, op: OperationId) -> Option<Time> {
        let machine = self.machine(instance, op);
        if !instance.has_alternative_needs(op) {
            return instance.duration_on(op, machine);
        }
        let way = instance.ways(op).nth(self.alternative(op)?)?;
        way.station.contains(machine, instance.groups()).then_some(way.duration)
    }

    /// As [`Schedule::chosen_duration`], or else that of its first choice.
    #[inline]
    pub(super) fn duration(&self, instance: &Instance, operation: OperationId) -> Time {
        let first = instance.operations()[operation.index()].duration;
        if self.machines.is_none() && self.assignments.is_none() {
            return first;
        }
        self.chosen_duration(instance, operation).unwrap_or(first)
    }
}
