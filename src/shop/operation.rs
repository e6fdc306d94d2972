//! One operation of a validated instance: where it can run, and what it says of itself.

use super::{Instance, MachineId, OperationId, Rule, Station, Time, Way};

/// A duration on one machine, or on none. Other work never interrupts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// Where it runs. If it has a choice, this and `duration` are the first of
    /// [`Instance::choices`], and the schedule says which was taken. It is [`MachineId::NONE`] for
    /// an operation that takes no machine.
    pub machine: MachineId,
    /// How long it takes. A zero duration occupies nothing but keeps its place in the order.
    pub duration: Time,
    /// It starts only when every operation of its job with a lower stage has ended. This is the
    /// position in a flow job, 0 in an open job, and the user's number in a staged job.
    pub stage: u32,
}

/// A machine that an operation can run on, and how long it takes there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The machine, or [`MachineId::NONE`].
    pub machine: MachineId,
    /// The operation's duration on it.
    pub duration: Time,
}

/// Where an earlier plan had an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Previous {
    /// Its machine then, unless the shop no longer has that machine.
    pub machine: Option<MachineId>,
    /// Its start then.
    pub start: Time,
}

impl Instance {
    /// The machines that an operation can run on. There is at least one. A machine that several
    /// alternatives name comes once for each, with the same duration unless their needs differ.
    pub fn choices(&self, operation: OperationId) -> impl Iterator<Item = Choice> {
        self.ways(operation).flat_map(move |Way { station, duration }| {
            station.members(&self.groups).map(move |machine| Choice { machine, duration })
        })
    }

    /// How long an operation takes on a machine, if it can run there.
    pub fn duration_on(&self, operation: OperationId, machine: MachineId) -> Option<Time> {
        let (own, ways) = (self.operations[operation.index()], self.ways.get(operation.index()));
        if ways.is_empty() {
            return (own.machine == machine).then_some(own.duration);
        }
        ways.iter().find(|way| way.station.contains(machine, &self.groups)).map(|way| way.duration)
    }

    /// Whether some operation can run on more than one machine.
    pub fn has_choices(&self) -> bool {
        self.rules.contains(Rule::Choices)
    }

    /// An operation's machines and groups as they were named, each with its duration.
    pub(crate) fn ways(&self, operation: OperationId) -> impl Iterator<Item = Way> + Clone {
        let Operation { machine, duration, .. } = self.operations[operation.index()];
        let ways = self.ways.get(operation.index());
        let only = ways.is_empty().then_some(Way { station: Station::Machine(machine), duration });
        only.into_iter().chain(ways.iter().copied())
    }

    /// How long an operation's job, but not its machine, stays busy after it.
    pub fn wait(&self, operation: OperationId) -> Time {
        self.waits.get(operation.index())
    }

    /// An operation's start, if it is pinned.
    pub fn pin(&self, operation: OperationId) -> Option<Time> {
        self.pins.get(operation.index())
    }

    /// Where an earlier plan had an operation.
    pub fn previous(&self, operation: OperationId) -> Option<Previous> {
        self.previous.get(operation.index())
    }

    /// Whether an earlier plan had any of the operations.
    pub fn has_previous(&self) -> bool {
        !self.previous.is_empty()
    }

    /// The set-up that an operation always needs on a machine, on top of [`Instance::setup`].
    pub fn own_setup(&self, operation: OperationId) -> Time {
        self.own_setups.get(operation.index())
    }

    /// Whether an operation's work may not pause.
    pub fn is_unbroken(&self, operation: OperationId) -> bool {
        self.unbroken.get(operation.index())
    }
}
