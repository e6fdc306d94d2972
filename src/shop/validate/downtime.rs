//! Validates the downtime, and works out that of each machine and resource.

use std::ops::Range;

use super::faults::Faults;
use super::machines::Machines;
use super::resources::ResourceNames;
use crate::shop::column::Lists;
use crate::shop::instance::{DowntimeEntry, Subject};
use crate::shop::{Field, Group, InstanceSpec, Place, Time};

pub fn resolve(
    spec: &InstanceSpec,
    machines: &Machines<'_>,
    resources: &ResourceNames<'_>,
    faults: &mut Faults,
) -> Vec<DowntimeEntry> {
    let entries = spec.downtime.iter().enumerate().filter_map(|(index, entry)| {
        let place = Place::instance(Field::DowntimeAt(index));
        faults.check_time(place, entry.start, "its start");
        if entry.end < entry.start {
            let (start, end) = (spec.scale.display(entry.start), spec.scale.display(entry.end));
            faults.add(place, format_args!("it ends at {end}, before it starts at {start}"));
        }
        let names = [entry.machine.as_deref(), entry.resource.as_deref()];
        let subject = resources.subject(names, machines, place, faults)?;
        Some(DowntimeEntry { subject, spell: entry.start..entry.end, is_pause: entry.pause })
    });
    entries.collect()
}

/// The spells of one kind of downtime, each list in order and with overlaps joined.
#[derive(Default)]
pub struct Spells {
    pub shop: Vec<Range<Time>>,
    pub machines: Lists<Range<Time>>,
    pub resources: Lists<Range<Time>>,
}

impl Spells {
    /// A pause for everything is also one for each resource. Other downtime for everything binds
    /// an operation through its machine, or through the shop.
    pub fn new(
        entries: &[DowntimeEntry],
        is_pause: bool,
        machines: usize,
        groups: &[Group],
        resources: usize,
    ) -> Self {
        let is_wanted = |entry: &&DowntimeEntry| {
            entry.is_pause == is_pause && !(is_pause && entry.spell.is_empty())
        };
        if !entries.iter().any(|entry| is_wanted(&entry)) {
            return Self::default();
        }
        let mut shop = Vec::new();
        let [mut by_machine, mut by_resource] =
            [machines, resources].map(|it| vec![Vec::new(); it]);
        for DowntimeEntry { subject, spell, .. } in entries.iter().filter(is_wanted) {
            match *subject {
                Subject::Everything => {
                    let resources = by_resource.iter_mut().filter(|_| is_pause);
                    let all = by_machine.iter_mut().chain(resources).chain([&mut shop]);
                    all.for_each(|spells| spells.push(spell.clone()));
                }
                Subject::Station(station) => station
                    .members(groups)
                    .for_each(|machine| by_machine[machine.index()].push(spell.clone())),
                Subject::Resource(resource) => by_resource[resource.index()].push(spell.clone()),
            }
        }
        let [machines, resources] = [by_machine, by_resource].map(|all| {
            let mut lists = Lists::default();
            all.into_iter().enumerate().for_each(|(at, spells)| lists.set(at, &joined(spells)));
            lists
        });
        Self { shop: joined(shop), machines, resources }
    }
}

fn joined(mut spells: Vec<Range<Time>>) -> Vec<Range<Time>> {
    spells.sort_unstable_by_key(|spell| spell.start);
    spells.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    spells
}
