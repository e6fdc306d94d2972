//! Groups of machines, and stations: what the name of a machine or a group stands for.

use super::{MachineId, Time};

/// A named set of machines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    name: String,
    members: Vec<MachineId>,
    /// The members again, for searching.
    sorted: Vec<MachineId>,
    /// Whether the members were given by a count.
    pub(super) is_counted: bool,
}

impl Group {
    pub(super) fn new(name: String, members: Vec<MachineId>, is_counted: bool) -> Self {
        let mut sorted = members.clone();
        sorted.sort_unstable();
        Self { name, members, sorted, is_counted }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its machines, as given. There is at least one.
    pub fn members(&self) -> &[MachineId] {
        &self.members
    }
}

/// A machine, or a group by its position. Rules keep the station that they name, so that a large
/// group is never spelt out for each of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Station {
    Machine(MachineId),
    Group(u32),
}

impl Station {
    pub fn members(self, groups: &[Group]) -> impl Iterator<Item = MachineId> + Clone {
        let (one, many) = match self {
            Station::Machine(machine) => (Some(machine), &[][..]),
            Station::Group(group) => (None, groups[group as usize].members()),
        };
        one.into_iter().chain(many.iter().copied())
    }

    pub fn size(self, groups: &[Group]) -> usize {
        self.members(groups).size_hint().0
    }

    pub fn contains(self, machine: MachineId, groups: &[Group]) -> bool {
        match self {
            Station::Machine(own) => own == machine,
            Station::Group(group) => groups[group as usize].sorted.binary_search(&machine).is_ok(),
        }
    }
}

/// One way to run an operation: on any machine of a station, for this long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Way {
    pub station: Station,
    pub duration: Time,
}
