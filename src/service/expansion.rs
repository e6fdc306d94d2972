//! What validating a batch takes once its groups are spelt out. A few bytes can name thousands of
//! machines, so without these limits a small request could keep the daemon busy for hours.

use foldhash::HashMap;

use crate::shop::limits::{
    MAX_CHOICES, MAX_CLOSED_DAYS, MAX_DOWNTIME, MAX_GROUP_MEMBERS, MAX_MACHINE_SETUPS, MAX_MACHINES,
};
use crate::shop::{GroupSpec, InstanceSpec, Members, OperationSpec, Work};

/// What is counted, with the limit for one instance and for a batch.
const LIMITS: [(&str, usize, usize); 5] = [
    ("members of groups in all", MAX_GROUP_MEMBERS, 10_000_000),
    ("choices among groups' members in all", MAX_CHOICES, MAX_CHOICES),
    ("set-ups in all, counting each member of a group", MAX_MACHINE_SETUPS, MAX_MACHINE_SETUPS),
    ("stops in all, counting each machine stopped", MAX_DOWNTIME, 100_000_000),
    ("closed days in all", MAX_CLOSED_DAYS, 100_000_000),
];

#[derive(Default)]
pub struct Expansion([usize; LIMITS.len()]);

impl Expansion {
    /// Counts one more instance, whose operations name this many machines. Gives the totals so far,
    /// each with what it counts and its limit.
    pub fn add(
        &mut self,
        spec: &InstanceSpec,
        machines: usize,
    ) -> [(usize, &'static str, usize); 5] {
        let members = |group: &GroupSpec| match &group.members {
            Members::Count(count) => (*count as usize).min(MAX_GROUP_MEMBERS + 1),
            Members::Named(names) => names.len(),
        };
        let groups: HashMap<&str, usize> =
            spec.groups.iter().map(|it| (&*it.name, members(it))).collect();
        let size = |name: &str| groups.get(name).copied();
        let all_members: usize = groups.values().sum();
        let machines = MAX_MACHINES.min(machines + all_members);

        let choices = |operation: &OperationSpec| {
            let others = operation.rules().alternatives.iter().map(|way| &*way.machine);
            others.chain([&*operation.machine]).filter_map(size).sum::<usize>()
        };
        let route = match spec.machines.is_empty() {
            true => all_members,
            false => spec.machines.iter().filter_map(|name| size(name)).sum(),
        };
        let jobs = spec.jobs.iter().filter(|_| !groups.is_empty()).map(|job| match &job.work {
            Work::Proportionate(_) => route,
            Work::Operations(operations) => operations.iter().map(choices).sum(),
        });
        let named = |name: &Option<String>| name.as_deref().map(|name| size(name).unwrap_or(1));
        let closed = spec.calendar.iter().flat_map(|calendar| &calendar.closed);
        let counts = [
            all_members,
            jobs.sum(),
            spec.setups.iter().map(|setup| named(&setup.machine).unwrap_or(1)).sum(),
            spec.downtime.iter().map(|stop| named(&stop.machine).unwrap_or(machines)).sum(),
            closed.map(|days| most_days(days)).sum(),
        ];
        std::array::from_fn(|index| {
            // An instance over its own limit is refused for that, and not expanded beyond it.
            let (noun, own_limit, limit) = LIMITS[index];
            self.0[index] += counts[index].min(own_limit);
            (self.0[index], noun, limit)
        })
    }
}

/// The days in a calendar's entry of closed days, or somewhat more.
fn most_days(entry: &str) -> usize {
    let Some((first, last)) = entry.split_once("..") else { return 1 };
    let [first, last] = [first, last].map(|day| day.trim().parse::<jiff::civil::Date>().ok());
    first
        .zip(last)
        .map_or(MAX_CLOSED_DAYS, |(first, last)| (last - first).get_days().max(0) as usize + 1)
}
