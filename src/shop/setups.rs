//! Set-up times, and which entry applies.

use foldhash::{HashMap, HashSet};

use super::stations::Station;
use super::{FamilyId, Group, MachineId, Time};

/// What a set-up entry applies to. `None` leaves that part open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetupKey {
    pub station: Option<Station>,
    pub from: Option<FamilyId>,
    pub to: Option<FamilyId>,
}

/// No two entries are for the same machine and families.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Setups {
    entries: Vec<(SetupKey, Time)>,
    by_key: HashMap<SetupKey, Time>,
    /// By machine, the stations with entries that it belongs to.
    stations: Vec<Vec<Station>>,
    /// Whether some entry names no station.
    is_shop_wide: bool,
}

impl Setups {
    pub(super) fn new(entries: Vec<(SetupKey, Time)>, machines: usize, groups: &[Group]) -> Self {
        let mut stations = vec![Vec::new(); if entries.is_empty() { 0 } else { machines }];
        let mut seen = HashSet::default();
        for station in entries.iter().filter_map(|(key, _)| key.station) {
            if seen.insert(station) {
                station.members(groups).for_each(|it| stations[it.index()].push(station));
            }
        }
        let is_shop_wide = entries.iter().any(|(key, _)| key.station.is_none());
        Self { is_shop_wide, by_key: entries.iter().copied().collect(), entries, stations }
    }

    /// The entries as given.
    pub fn entries(&self) -> &[(SetupKey, Time)] {
        &self.entries
    }

    /// The stations whose entries hold for a machine. Machines with the same stations have the
    /// same set-ups.
    pub fn stations(&self, machine: MachineId) -> &[Station] {
        self.stations.get(machine.index()).map_or(&[], Vec::as_slice)
    }

    /// Whether any entry holds for a machine.
    pub fn apply_to(&self, machine: MachineId) -> bool {
        self.is_shop_wide || !self.stations(machine).is_empty()
    }

    pub fn between(
        &self,
        machine: MachineId,
        from: Option<FamilyId>,
        to: Option<FamilyId>,
    ) -> Time {
        if to.is_none() || self.entries.is_empty() {
            return 0;
        }
        let steps = [(from, to), (None, to), (from, None), (None, None)];
        let steps = if from == to { &steps[..1] } else { &steps[..] };
        let find = |&(from, to)| {
            let mut stations = self.stations(machine).iter().copied().map(Some).chain([None]);
            stations.find_map(|station| self.by_key.get(&SetupKey { station, from, to }))
        };
        steps.iter().find_map(find).copied().unwrap_or(0)
    }
}
