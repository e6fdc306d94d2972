//! Refuses an operation that could not run even if it had the shop to itself.
//!
//! It refuses only what it is sure of. Where the search for a crew is cut short, the operation is
//! let through, and the solver has the last word.

use foldhash::{HashMap, HashSet};

use super::faults::Faults;
use crate::shop::availability::Team;
use crate::shop::{
    During, Field, Instance, MachineId, Need, OperationId, ResourceId, Rule, Station, Time, Way,
};

/// The teams that are tried for one way to run an operation, and for a whole instance.
const MAX_TRIES: usize = 2_000;
const MAX_TRIES_IN_ALL: usize = 200_000;

/// A team that is never in has to be followed past every closed day and change of the clocks, so
/// the tries alone do not bound the time. This many lookups take well under a second.
const MAX_LOOKUPS: usize = 4_000_000;

/// Why a way to run an operation never works.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    Capacity,
    NoSharedHour,
    NoLongStretch,
}

pub fn check(instance: &Instance, faults: &mut Faults) {
    if !(instance.rules.contains(Rule::Needs) || instance.has_pauses()) {
        return;
    }
    let mut search = CrewSearch { instance, tries: 0, tries_in_all: 0, lookups: 0 };
    // For each kind of way, the longest stretch known to exist, and the shortest known not to.
    let mut known = HashMap::<_, (Time, Option<(Time, Obstacle)>)>::default();
    for op in (0..instance.operations.len()).map(OperationId::new) {
        let is_set_up = instance.setup_left(op).unwrap_or(instance.own_setup(op)) > 0;
        let mut obstacle = |(at, Way { station, duration }): (usize, Way)| {
            let length = if instance.is_unbroken(op) { duration } else { duration.min(1) };
            let is_set_up = is_set_up && station != Station::Machine(MachineId::NONE);
            let needs = instance.needs_id(op, at);
            let (fits, fails) = known.entry((station, needs, is_set_up)).or_default();
            if length <= *fits {
                return None;
            } else if fails.is_none_or(|(failed, _)| length < failed) {
                match search.obstacle(station, instance.needs_by_id(needs), is_set_up, length) {
                    Some(obstacle) => *fails = Some((length, obstacle)),
                    None => *fits = length,
                }
            }
            fails.filter(|&(failed, _)| length >= failed).map(|(_, obstacle)| (obstacle, at))
        };
        let ways = instance.ways(op).enumerate().take_while(|_| instance.pin(op).is_none());
        let obstacles: Option<Vec<_>> = ways.map(&mut obstacle).collect();
        if let Some((obstacle, at)) = obstacles.into_iter().flatten().max() {
            report(instance, op, at, obstacle, faults);
        }
    }
}

struct CrewSearch<'a> {
    instance: &'a Instance,
    tries: usize,
    tries_in_all: usize,
    lookups: usize,
}

impl CrewSearch<'_> {
    fn obstacle(
        &mut self,
        station: Station,
        needs: &[Need],
        is_set_up: bool,
        length: Time,
    ) -> Option<Obstacle> {
        let instance = self.instance;
        let mut needs: Vec<Need> = needs.to_vec();
        needs.retain(|need| is_set_up || need.during == During::Whole);
        needs.sort_by_key(|&need| instance.able(need).len());
        let (mut machines, mut seen) = (Vec::new(), HashSet::default());
        let members = station.members(&instance.groups);
        machines.extend(members.filter(|&it| seen.insert(instance.availabilities.of_machine(it))));
        let mut has_crew = |machines: &[MachineId], length: Option<Time>| {
            self.tries = 0;
            machines.iter().any(|&machine| self.extend(machine, &needs, &mut Vec::new(), length))
        };
        if short_need(instance, &needs).is_some() {
            Some(Obstacle::Capacity)
        } else if has_crew(&machines, Some(length)) {
            None
        } else if !has_crew(&machines[..1], None) {
            Some(Obstacle::Capacity)
        } else if length == 1 || !has_crew(&machines, Some(1)) {
            Some(Obstacle::NoSharedHour)
        } else {
            Some(Obstacle::NoLongStretch)
        }
    }

    /// Whether the crew can be completed, so that it has a stretch of this length for its work. With
    /// no length, the hours are passed over.
    fn extend(
        &mut self,
        machine: MachineId,
        needs: &[Need],
        crew: &mut Vec<ResourceId>,
        length: Option<Time>,
    ) -> bool {
        let instance = self.instance;
        (self.tries, self.tries_in_all) = (self.tries + 1, self.tries_in_all + 1);
        if self.tries > MAX_TRIES
            || self.tries_in_all > MAX_TRIES_IN_ALL
            || self.lookups > MAX_LOOKUPS
        {
            return true;
        }
        let takes = || crew.iter().copied().zip(needs);
        if let Some(&last) = crew.last() {
            let counts = takes().filter(|it| it.0 == last).map(|it| u64::from(it.1.count));
            if counts.sum::<u64>() > u64::from(instance.resource_availability(last).most()) {
                return false;
            }
        }
        // Until it has a person, an operation with no machine would go by the shop's hours.
        let has_own_hours =
            machine.real().is_some() || crew.iter().any(|&it| !instance.resource(it).tool);
        if let Some(length) = length.filter(|_| has_own_hours || crew.len() == needs.len()) {
            let whole = takes().filter(|it| it.1.during == During::Whole);
            let work = Team::new(instance, machine, whole.map(|it| (it.0, it.1.count)));
            let all = Team::new(instance, machine, takes().map(|it| (it.0, it.1.count)));
            let stretch = all.first_stretch(0, 1).and_then(|_| work.first_stretch(0, length));
            self.lookups += all.lookups() + work.lookups();
            if stretch.is_none() {
                return false;
            }
        }
        let Some(&need) = needs.get(crew.len()) else { return true };
        instance.able(need).iter().any(|&resource| {
            crew.push(resource);
            let is_found = self.extend(machine, needs, crew, length);
            crew.pop();
            is_found
        })
    }
}

/// A need that, with the others of its name, takes more than those who can meet it ever have.
fn short_need(instance: &Instance, needs: &[Need]) -> Option<(Need, u64, u64)> {
    needs.iter().find_map(|&need| {
        let capacities =
            instance.able(need).iter().map(|&it| instance.resource_availability(it).most());
        let (largest, total) = capacities.fold((0, 0), |(largest, total), capacity| {
            (capacity.max(largest), total + u64::from(capacity))
        });
        let alike = needs.iter().filter(|other| other.name == need.name);
        let wanted: u64 = alike.map(|need| u64::from(need.count)).sum();
        match need.count > largest {
            // Nobody who is never in has a capacity, but their hours are what is at fault.
            _ if total == 0 => None,
            true => Some((need, need.count.into(), largest.into())),
            false => (wanted > total).then_some((need, wanted, total)),
        }
    })
}

fn report(
    instance: &Instance,
    op: OperationId,
    at: usize,
    obstacle: Obstacle,
    faults: &mut Faults,
) {
    let (needs, way) = (instance.needs(op, at), instance.ways(op).nth(at));
    let Some(Way { station, duration }) = way else { return };
    let machine = Some(instance.station_name(station)).filter(|name| !name.is_empty());
    let names =
        machine.into_iter().chain(needs.iter().map(|&it| instance.need_name(it).to_owned()));
    let mut names: Vec<String> = names.map(|name| format!("{name:?}")).collect();
    let (listed, mut seen) = (names.len(), HashSet::default());
    names.retain(|name| seen.insert(name.clone()));
    let whom = match &names[..] {
        [] => "the shop".to_owned(),
        [one] => one.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    };
    let is_never_in = |&need: &Need| {
        instance.able(need).iter().all(|&it| instance.resource_availability(it).most() == 0)
    };
    let (field, cause) = match (obstacle, short_need(instance, needs)) {
        (Obstacle::Capacity, Some((need, wanted, capacity))) => {
            let name = instance.need_name(need);
            let advice = "to take several people, list the need once for each";
            let advice = if instance.able(need).len() > 1 && need.count > 1 {
                advice
            } else {
                "lower the need, or add capacity"
            };
            (
                Field::Needs,
                format!(
                    "it needs {wanted} of {name:?}, and the most that it can get is {capacity}; {advice}"
                ),
            )
        }
        (Obstacle::Capacity, None) if !needs.iter().any(is_never_in) => (
            Field::Needs,
            "there are too few resources to meet all of its needs at once".to_owned(),
        ),
        (Obstacle::Capacity | Obstacle::NoSharedHour, _) => {
            let field = if needs.is_empty() { Field::Machine } else { Field::Needs };
            let cause =
                if names.len() > 1 { "are never in at the same time" } else { "is never in" };
            let is_counted = |need: &Need| need.count > 1;
            let has_counts = names.len() < listed || needs.iter().any(is_counted);
            let enough = if has_counts { " with enough capacity" } else { "" };
            (field, format!("{whom} {cause}{enough}; change the shifts"))
        }
        (Obstacle::NoLongStretch, _) => {
            let duration = instance.scale.display(duration);
            let cause = format!(
                "its {duration} of unbroken work is longer than any stretch of hours for {whom}"
            );
            (Field::Unbroken, cause)
        }
    };
    faults.add(
        instance.place(op, field),
        format_args!("{} can never run: {cause}", instance.describe(op)),
    );
}
