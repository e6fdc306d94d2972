//! Sets of machines and resources, in a few words.

use std::ops::{BitAnd, BitOr};

use super::Engine;
use crate::shop::{MachineId, OperationId, ResourceId};

/// In a shop with more than 64 of either, several share a bit. That only makes a set larger.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Subset {
    pub machines: u64,
    pub resources: u64,
}

impl Subset {
    pub const ALL: Subset = Subset { machines: u64::MAX, resources: u64::MAX };

    pub fn machine(machine: MachineId) -> Subset {
        Subset { machines: machine.real().map_or(0, |it| 1 << (it.index() % 64)), resources: 0 }
    }

    pub fn resource(resource: ResourceId) -> Subset {
        Subset { machines: 0, resources: 1 << (resource.index() % 64) }
    }

    #[must_use]
    pub fn without(self, other: Subset) -> Subset {
        Subset {
            machines: self.machines & !other.machines,
            resources: self.resources & !other.resources,
        }
    }

    pub fn meets(self, other: Subset) -> bool {
        self & other != Subset::default()
    }
}

impl BitOr for Subset {
    type Output = Subset;

    fn bitor(self, other: Subset) -> Subset {
        Subset {
            machines: self.machines | other.machines,
            resources: self.resources | other.resources,
        }
    }
}

impl BitAnd for Subset {
    type Output = Subset;

    fn bitand(self, other: Subset) -> Subset {
        Subset {
            machines: self.machines & other.machines,
            resources: self.resources & other.resources,
        }
    }
}

impl Engine<'_> {
    /// What an operation takes, or took before it was lifted.
    pub fn taken(&self, op: OperationId) -> Subset {
        let mode = self.placement(op).mode;
        let crew = self.crew(op, mode.alternative).iter().flatten();
        crew.fold(Subset::machine(mode.machine), |set, &it| set | Subset::resource(it))
    }
}
