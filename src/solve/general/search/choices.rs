//! What each operation could take, for the searches to draw from.

use crate::shop::{Instance, OperationId, Station, Time};
use crate::solve::general::place::{Mode, Subset};

/// A subset is full once it has this many machines or resources, so no more are looked at.
const MAX_MEMBERS: usize = u64::BITS as usize;

pub struct Choices<'a> {
    instance: &'a Instance,
    /// By operation: its machines and resources, and the number of its modes.
    all: Vec<(Subset, usize)>,
}

impl<'a> Choices<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let of = |op: OperationId| {
            let (mut subset, mut modes) = (Subset::default(), 0);
            for (alternative, way) in instance.ways(op).enumerate() {
                let machines = way.station.members(instance.groups()).take(MAX_MEMBERS);
                let needs = instance.needs(op, alternative).iter();
                let able = needs.flat_map(|&need| instance.able(need).iter().take(MAX_MEMBERS));
                let each =
                    machines.map(Subset::machine).chain(able.map(|&it| Subset::resource(it)));
                subset = each.fold(subset, |all, one| all | one);
                modes += way.station.size(instance.groups());
            }
            (subset, modes)
        };
        Self {
            instance,
            all: (0..instance.operations().len()).map(OperationId::new).map(of).collect(),
        }
    }

    pub fn subset(&self, op: OperationId) -> Subset {
        self.all[op.index()].0
    }

    pub fn mode_count(&self, op: OperationId) -> usize {
        self.all[op.index()].1
    }

    /// One of [`Mode::all`], without passing those before it one by one.
    pub fn mode(&self, op: OperationId, mut number: usize) -> Option<(Mode, Time)> {
        let (groups, mut ways) = (self.instance.groups(), self.instance.ways(op));
        let mut alternative = 0;
        if ways.size_hint().0 == self.mode_count(op) {
            alternative = std::mem::take(&mut number);
        }
        let mut way = ways.nth(alternative)?;
        while let Some(rest) = number.checked_sub(way.station.size(groups)) {
            (way, number, alternative) = (ways.next()?, rest, alternative + 1);
        }
        let machine = match way.station {
            Station::Machine(machine) => machine,
            Station::Group(group) => groups[group as usize].members()[number],
        };
        Some((Mode { alternative: alternative as u32, machine }, way.duration))
    }
}
