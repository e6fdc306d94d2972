//! Validates the set-up entries.

use super::families::Families;
use super::faults::Faults;
use super::machines::Machines;
use crate::shop::setups::{SetupKey, Setups};
use crate::shop::{Field, InstanceSpec, Place};

pub fn resolve<'a>(
    spec: &'a InstanceSpec,
    machines: &Machines<'_>,
    families: &mut Families<'a>,
    faults: &mut Faults,
) -> Setups {
    let (mut entries, mut positions) = (Vec::new(), Vec::new());
    for (index, entry) in spec.setups.iter().enumerate() {
        let place = Place::instance(Field::SetupAt(index));
        faults.check_time(place, entry.duration, "a set-up");
        let from = families.id(entry.from.as_deref(), place, faults);
        let to = families.id(entry.to.as_deref(), place, faults);
        let station = entry.machine.as_deref().map(|name| machines.require(name, place, faults));
        if station != Some(None) {
            let key = SetupKey { station: station.flatten(), from, to };
            entries.push((key, entry.duration));
            positions.push((key, index));
        }
    }
    check_repeats(positions, machines, faults);
    Setups::new(entries, machines.len(), &machines.groups)
}

/// Reports entries for the same machine and families, even where one of them names a group.
fn check_repeats(mut keys: Vec<(SetupKey, usize)>, machines: &Machines<'_>, faults: &mut Faults) {
    if keys.len() < 2 {
        return;
    }
    let families = |&(key, _): &(SetupKey, usize)| (key.from, key.to);
    keys.sort_by_key(families);
    // By machine, and last for entries that name none: the latest entry, and its run of the sort.
    let mut taken = vec![(usize::MAX, 0); machines.len() + 1];
    for (run, entries) in keys.chunk_by(|a, b| families(a) == families(b)).enumerate() {
        for &(key, index) in entries {
            let members = key.station.iter().flat_map(|it| it.members(&machines.groups)).map(Some);
            for machine in members.chain(key.station.is_none().then_some(None)) {
                let slot = &mut taken[machine.map_or(machines.len(), |it| it.index())];
                let (last_run, other) = std::mem::replace(slot, (run, index));
                if last_run == run {
                    let on = machine.map(|it| format!(" on {:?}", machines.name(it)));
                    let on = on.unwrap_or_default();
                    let cause = format_args!(
                        "setups[{other}] already gives the set-up for these families{on}; keep one"
                    );
                    faults.add(Place::instance(Field::SetupAt(index)), cause);
                    break;
                }
            }
        }
    }
}
