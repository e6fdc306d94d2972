//! Works out when each machine and resource is in, from the calendar, the shifts and the downtime.

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, LazyLock};

use foldhash::HashMap;

use super::downtime::Spells;
use super::shifts::Entry;
use crate::shop::availability::{Hours, Shift, WallClock};
use crate::shop::calendar::{DAY, Week};
use crate::shop::instance::Subject;
use crate::shop::{Availabilities, Availability, Class, Clock, Instance, Time};

/// What instances that have no hours, resources or downtime share.
pub fn none() -> Arc<Availabilities> {
    static NONE: LazyLock<Arc<Availabilities>> = LazyLock::new(Arc::default);
    Arc::clone(&NONE)
}

/// The instance must have its machines, resources, calendar and entries of downtime.
pub fn add(instance: &mut Instance, entries: &[Entry]) {
    let (machines, resources) = (instance.machines.len(), instance.resources().len());
    if resources == 0 && instance.calendar.is_none() && instance.downtime_entries.is_empty() {
        return;
    }
    let spells = |is_pause| {
        Spells::new(&instance.downtime_entries, is_pause, machines, &instance.groups, resources)
    };
    let (stops, breaks) = (spells(false), spells(true));
    let wall = instance.calendar.as_deref().filter(|it| it.0.clock() == Clock::Wall);
    let mut all = Availabilities {
        resource_downtime: stops.resources,
        shop_downtime: stops.shop,
        ..Availabilities::default()
    };
    if wall.is_some() || resources > 0 || instance.downtime_entries.iter().any(|it| it.is_pause) {
        let clock =
            wall.map(|(calendar, tick)| WallClock::new(calendar.clone(), *tick, instance.now));
        add_classes(&mut all, instance, clock.map(Arc::new), entries, &breaks);
    }
    (instance.downtime, instance.availabilities) = (stops.machines, Arc::new(all));
}

/// Tells shifts apart without looking into their weeks, which are shared wherever they are equal.
type ShiftKey = (*const Week, Option<RangeInclusive<i64>>, u32);

fn add_classes(
    all: &mut Availabilities,
    instance: &Instance,
    clock: Option<Arc<WallClock>>,
    entries: &[Entry],
    breaks: &Spells,
) {
    let machines = instance.machines.len();
    // The shop comes first, then the machines and then the resources.
    let mut own: Vec<Vec<&Entry>> = vec![Vec::new(); 1 + machines + instance.resources().len()];
    for entry in entries {
        match entry.subject {
            Subject::Everything => own.iter_mut().for_each(|entries| entries.push(entry)),
            Subject::Station(station) => {
                station.members(&instance.groups).for_each(|it| own[1 + it.index()].push(entry));
            }
            Subject::Resource(resource) => own[1 + machines + resource.index()].push(entry),
        }
    }
    let default = clock.as_ref().map(|clock| Arc::new(clock.calendar.week().clone()));
    let mut sets = HashMap::<Vec<ShiftKey>, usize>::default();
    let mut shift_sets: Vec<Vec<Shift>> = Vec::new();
    let mut classes = HashMap::<(Option<usize>, u32, &[Range<Time>]), Class>::default();
    for (at, entries) in own.iter().enumerate() {
        let resource = at.checked_sub(1 + machines);
        let (capacity, is_tool) = resource.map_or((1, false), |resource| {
            (instance.resources()[resource].capacity, instance.resources()[resource].tool)
        });
        let timed = clock.as_ref().zip(default.as_ref()).filter(|_| !is_tool);
        let shifts = timed.map(|(_, default)| shifts_of(entries, default, capacity));
        let most = shifts
            .as_ref()
            .map_or(capacity, |it| it.iter().map(|it| it.capacity).fold(0, u32::max));
        let never_closes = |shift: &Shift| {
            let is_full = shift.days.is_none() && shift.capacity == most;
            let has_closed_days =
                timed.is_some_and(|it| it.0.calendar.closed_days().next().is_some());
            is_full && shift.week.length() == 7 * DAY && !has_closed_days
        };
        let set = shifts.filter(|shifts| !shifts.iter().any(never_closes)).map(|shifts| {
            let key = shifts.iter().map(|it| (Arc::as_ptr(&it.week), it.days.clone(), it.capacity));
            *sets.entry(key.collect()).or_insert_with(|| {
                shift_sets.push(shifts);
                shift_sets.len() - 1
            })
        });
        let breaks = match (at.checked_sub(1), resource) {
            (_, Some(resource)) => breaks.resources.get(resource),
            (Some(machine), None) => breaks.machines.get(machine),
            (None, None) => &breaks.shop,
        };
        let next = classes.len() as Class;
        let class = *classes.entry((set, most, breaks)).or_insert(next);
        match resource {
            Some(_) => all.resources.push(class),
            None => all.machines.extend((at > 0).then_some(class)),
        }
    }
    all.clock = clock.filter(|_| !shift_sets.is_empty());
    all.exceptions = exceptions(instance, all.clock.as_deref(), entries);
    let count = shift_sets.len();
    let hours =
        shift_sets.into_iter().map(|it| Some(Arc::new(Hours::new(all.clock.clone()?, it, count))));
    let hours: Vec<_> = hours.collect();
    let mut classes: Vec<_> = classes.into_iter().collect();
    classes.sort_unstable_by_key(|&(_, class)| class);
    all.classes.extend(classes.into_iter().map(|((set, most, breaks), _)| Availability {
        hours: set.and_then(|set| hours[set].clone()),
        most,
        breaks: breaks.to_vec(),
    }));
}

/// The shifts of something that has these entries and this capacity of its own.
fn shifts_of(entries: &[&Entry], default: &Arc<Week>, capacity: u32) -> Vec<Shift> {
    let given = entries.iter().filter_map(|entry| {
        let capacity = entry.capacity.unwrap_or(capacity);
        Some(Shift { week: entry.week.clone()?, days: entry.days.clone(), capacity })
    });
    let keeps_default = entries.iter().all(|entry| entry.days.is_some());
    let default = keeps_default.then(|| Shift { week: Arc::clone(default), days: None, capacity });
    given.chain(default).collect()
}

fn exceptions(instance: &Instance, clock: Option<&WallClock>, entries: &[Entry]) -> Vec<Time> {
    let breaks = instance.downtime_entries.iter().filter(|entry| entry.is_pause);
    let mut times: Vec<Time> = breaks.flat_map(|it| [it.spell.start, it.spell.end]).collect();
    if let Some(clock) = clock {
        let closed: Vec<i64> = clock.calendar.closed_days().collect();
        let closed = closed.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..=run[run.len() - 1]);
        let runs = closed.chain(entries.iter().filter_map(|entry| entry.days.clone()));
        let edges = runs.flat_map(|days| [*days.start(), *days.end()]);
        times.extend(edges.flat_map(|day| clock.reach_of(day)));
    }
    times.sort_unstable();
    times.dedup();
    times
}
