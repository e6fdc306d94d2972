//! What an instance comes to once it is spelt out, counted before anything is.

use foldhash::{HashMap, HashSet};

use super::faults::Faults;
use super::machines::Machines;
use crate::shop::limits::{
    MAX_ALTERNATIVES, MAX_CHOICES, MAX_CLOSED_DAYS, MAX_DOWNTIME, MAX_GROUP_MEMBERS, MAX_LINKS,
    MAX_MACHINE_SETUPS, MAX_MACHINES, MAX_NAME_BYTES, MAX_NEEDS, MAX_OPERATIONS, MAX_RESOURCES,
    MAX_SETUPS, MAX_SHIFTS, MAX_SKILLS,
};
use crate::shop::{Field, Instance, InstanceSpec, JobRules, Members, OperationRules, Place, Work};

/// A few bytes of a spec can name thousands of machines, operations or days. These are the counts
/// that validation would reach, or somewhat more.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Expansion {
    /// The members of groups included.
    pub machines: usize,
    /// A machine counts once for each of its groups.
    pub members: usize,
    pub operations: usize,
    pub alternatives: usize,
    /// The machines that all operations can choose from.
    pub choices: usize,
    pub links: usize,
    /// Set-up entries, counting each member of a group.
    pub setups: usize,
    /// Entries of downtime, counting each machine stopped.
    pub stops: usize,
    pub closed_days: usize,
    pub skills: usize,
    pub needs: usize,
    /// Entries of shifts, counting each machine or resource that one holds for.
    pub shifts: usize,
    /// The choices among alternatives, which validation compares one by one.
    compared_choices: usize,
    /// The bytes of the names, and of the rules that take room only where they are written.
    written_bytes: usize,
}

impl Expansion {
    /// Takes time in proportion to the spec as it is written.
    pub fn of(spec: &InstanceSpec) -> Self {
        let (mut groups, mut named) = (HashMap::default(), HashSet::default());
        let [mut members, mut counted, mut name_bytes] = [0_usize; 3];
        for group in &spec.groups {
            let size = match &group.members {
                Members::Count(count) => {
                    let count = (*count as usize).min(MAX_GROUP_MEMBERS + 1);
                    counted += count;
                    name_bytes += count * group.name.len().min(MAX_NAME_BYTES);
                    count
                }
                Members::Named(names) => {
                    named.extend(names.iter().map(String::as_str));
                    names.len()
                }
            };
            members += size;
            groups.insert(&*group.name, size);
        }
        let size = |name: &str| groups.get(name).copied().unwrap_or(1);
        let route = route(spec);
        let route_choices = route.iter().map(|name| size(name)).sum();
        let machines = route.iter().filter(|&name| !groups.contains_key(name));
        let machines = machines.filter(|&name| !named.contains(name)).chain(&named);
        let (count, bytes) = machines.fold((0, 0), |(count, sum), it| (count + 1, sum + it.len()));

        let mut expansion = Self::count(spec, counted + count, [route.len(), route_choices], size);
        expansion.members = members;
        // The list of machines, the index of their names and the groups each hold a copy.
        expansion.written_bytes += 3 * (name_bytes.min(MAX_GROUP_MEMBERS * MAX_NAME_BYTES) + bytes);
        expansion
    }

    /// The bytes that validation allocates, kept or not, with one or two for each step of the work
    /// that allocates nothing. So they bound its time too. What is over a limit of its own counts
    /// only up to that limit, since validation stops there.
    pub fn bytes(&self) -> usize {
        let parts = [
            (self.machines, MAX_GROUP_MEMBERS, 128),
            (self.members, MAX_GROUP_MEMBERS, 128),
            (self.operations, MAX_OPERATIONS, 16),
            (self.alternatives, MAX_ALTERNATIVES, 24),
            (self.compared_choices, MAX_CHOICES, 1),
            (self.links, MAX_LINKS, 16),
            (self.setups, MAX_MACHINE_SETUPS, 2),
            (self.stops, MAX_DOWNTIME, 56),
            (self.skills, MAX_SKILLS, 160),
            (self.needs, MAX_NEEDS, 48),
            (self.shifts, MAX_SHIFTS, 96),
            (self.closed_days, MAX_CLOSED_DAYS, 48),
        ];
        let expanded = parts.map(|(count, limit, each)| count.min(limit) * each);
        size_of::<Instance>() + self.written_bytes + expanded.iter().sum::<usize>()
    }

    /// `route` has the stations that a job of one duration visits, and their machines. `size` gives
    /// the machines that a name stands for.
    fn count(
        spec: &InstanceSpec,
        machines: usize,
        route: [usize; 2],
        size: impl Fn(&str) -> usize,
    ) -> Self {
        let size = |name: &str| if spec.groups.is_empty() { 1 } else { size(name) };
        let mut it = Self { machines, ..Self::default() };
        // One operation's rule gives every operation before it an entry too.
        let mut has_rules = !spec.groups.is_empty();
        for job in &spec.jobs {
            it.links += job.rules().after.len();
            it.written_bytes += 16 + 2 * job.name.len();
            if job.may_have_rules() && *job.rules() != JobRules::NONE {
                has_rules |= job.rules().family.is_some();
                it.written_bytes += 96 + job.rules().family.as_ref().map_or(0, String::len);
            }
            let Work::Operations(listed) = &job.work else {
                it.operations += route[0];
                it.choices += route[1];
                continue;
            };
            // An empty job is a fault, but its entry takes room until that is reported.
            it.operations += listed.len().max(1);
            for operation in listed {
                let rules = operation.rules();
                let choices: usize = operation.named_ways().map(|(_, name, _)| size(name)).sum();
                it.choices += choices;
                if operation.may_have_rules() && *rules != OperationRules::NONE {
                    has_rules = true;
                    it.alternatives += rules.alternatives.len();
                    let needs = rules.alternatives.iter().filter_map(|way| way.needs());
                    it.needs += needs.map(<[_]>::len).sum::<usize>();
                    it.needs += operation.conditions().needs.len();
                    it.compared_choices += if rules.alternatives.len() > 1 { choices } else { 0 };
                    it.written_bytes += 32 + rules.family.as_ref().map_or(0, String::len);
                }
            }
        }
        it.written_bytes += usize::from(has_rules) * it.operations.min(MAX_OPERATIONS) * 32;
        it.written_bytes += 192 * spec.setups.len() + 64 * spec.downtime.len();
        it.setups = spec.setups.iter().map(|it| it.machine.as_deref().map_or(1, size)).sum();
        let resources = spec.resources.len();
        let subjects = |machine: &Option<String>, resource: &Option<String>, all: usize| {
            machine.as_deref().map_or(if resource.is_some() { 1 } else { all }, &size)
        };
        let stopped = |is_pause| machines + if is_pause { resources } else { 0 };
        let stops =
            spec.downtime.iter().map(|it| subjects(&it.machine, &it.resource, stopped(it.pause)));
        it.stops = stops.sum();
        let shifts =
            spec.shifts.iter().map(|it| subjects(&it.machine, &it.resource, machines + resources));
        it.shifts = shifts.sum();
        it.skills = spec.resources.iter().map(|it| it.skills.len()).sum();
        it.written_bytes += 512 * resources;
        it.written_bytes += spec.shifts.iter().map(|it| 1024 + 64 * it.hours.len()).sum::<usize>();
        if let Some(calendar) = spec.calendar.as_ref().filter(|it| it.zone.is_some()) {
            // A search for hours that do not exist spells out each change of the clocks in 40 years.
            let texts = spec.shifts.iter().map(|it| &it.hours).chain([&calendar.hours]);
            let texts: HashSet<&String> = texts.collect();
            it.written_bytes += texts.iter().map(|text| 65_536 + 4096 * text.len()).sum::<usize>();
        }
        for entry in spec.calendar.iter().flat_map(|calendar| &calendar.closed) {
            it.closed_days += most_days(entry);
            it.written_bytes += 3 * (64 + entry.len());
        }
        it.written_bytes += spec.calendar.as_ref().map_or(0, |it| 1024 + 32 * it.hours.len());
        it
    }
}

/// The machines and groups that the instance lists, or else those that its operations name.
fn route(spec: &InstanceSpec) -> Vec<&str> {
    if !spec.machines.is_empty() {
        return spec.machines.iter().map(String::as_str).collect();
    }
    let operations = spec.jobs.iter().flat_map(|job| match &job.work {
        Work::Operations(operations) => &operations[..],
        Work::Proportionate(_) => &[],
    });
    let mut seen = HashSet::default();
    let names = operations.flat_map(|it| it.named_ways()).map(|(_, name, _)| name);
    let most = MAX_MACHINES + spec.groups.len() + 1;
    let names: Vec<&str> = names.filter(|&name| seen.insert(name)).take(most).collect();
    if names.is_empty() { vec!["M1", "M2", "M3"] } else { names }
}

/// The days in a calendar's entry of closed days, or somewhat more.
fn most_days(entry: &str) -> usize {
    let Some((first, last)) = entry.split_once("..") else { return 1 };
    let [first, last] = [first, last].map(|day| day.trim().parse::<jiff::civil::Date>().ok());
    first
        .zip(last)
        .map_or(MAX_CLOSED_DAYS, |(first, last)| (last - first).get_days().max(0) as usize + 1)
}

/// The number of operations, unless it is zero or something is over its limit.
pub fn count_operations(
    spec: &InstanceSpec,
    machines: &Machines<'_>,
    faults: &mut Faults,
) -> Option<usize> {
    let (groups, route) = (&machines.groups, machines.route());
    let size = |name: &str| machines.find(name).map_or(1, |station| station.size(groups));
    let route = [route.len(), route.iter().map(|station| station.size(groups)).sum()];
    let Expansion {
        operations,
        alternatives,
        choices,
        links,
        setups,
        stops,
        skills,
        needs,
        shifts,
        ..
    } = Expansion::count(spec, machines.len(), route, size);

    if operations == 0 {
        let cause = format_args!("there are no jobs; give at least one");
        faults.add(Place::instance(Field::Jobs), cause);
        return None;
    }
    let counts = [
        (Field::Jobs, operations, "operations", MAX_OPERATIONS),
        (Field::Jobs, alternatives, "alternatives", MAX_ALTERNATIVES),
        (Field::Jobs, choices, "choices of machine in all operations", MAX_CHOICES),
        (Field::Jobs, links, "names in \"after\" lists", MAX_LINKS),
        (Field::Setups, spec.setups.len(), "set-ups", MAX_SETUPS),
        (Field::Setups, setups, "set-ups, counting each member of a group", MAX_MACHINE_SETUPS),
        (Field::Downtime, stops, "stops, counting each machine stopped", MAX_DOWNTIME),
        (Field::Resources, spec.resources.len(), "resources", MAX_RESOURCES),
        (Field::Resources, skills, "skills, counting each resource that has one", MAX_SKILLS),
        (Field::Jobs, needs, "needs", MAX_NEEDS),
        (Field::Shifts, shifts, "shifts, counting each machine and person", MAX_SHIFTS),
    ];
    let fits = |(field, count, what, limit)| {
        faults.check_count(Place::instance(field), count, what, limit)
    };
    counts.into_iter().all(fits).then_some(operations)
}
