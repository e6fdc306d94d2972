//! Validates the downtime, and works out each machine's.

use std::ops::Range;

use super::faults::Faults;
use super::machines::Machines;
use crate::shop::{Field, Instance, InstanceSpec, Place, Time};

pub fn add(
    instance: &mut Instance,
    spec: &InstanceSpec,
    machines: &Machines<'_>,
    faults: &mut Faults,
) {
    if spec.downtime.is_empty() {
        return;
    }
    let mut by_machine: Vec<Vec<Range<Time>>> = vec![Vec::new(); machines.len()];
    for (index, entry) in spec.downtime.iter().enumerate() {
        let (place, spell) = (Place::instance(Field::DowntimeAt(index)), entry.start..entry.end);
        faults.check_time(place, entry.start, "its start");
        if entry.end < entry.start {
            let (start, end) = (spec.scale.display(entry.start), spec.scale.display(entry.end));
            faults.add(place, format_args!("it ends at {end}, before it starts at {start}"));
        }
        let station = entry.machine.as_deref().map(|name| machines.require(name, place, faults));
        match station {
            None => by_machine.iter_mut().for_each(|spells| spells.push(spell.clone())),
            Some(Some(station)) => station
                .members(&machines.groups)
                .for_each(|machine| by_machine[machine.index()].push(spell.clone())),
            Some(None) => continue,
        }
        instance.downtime_entries.push((station.flatten(), spell));
    }
    for (machine, mut spells) in by_machine.into_iter().enumerate() {
        spells.sort_unstable_by_key(|spell| spell.start);
        spells.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        instance.downtime.set(machine, &spells);
    }
}
