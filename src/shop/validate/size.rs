//! Counts an instance against the limits, before anything is expanded.

use super::faults::Faults;
use super::machines::Machines;
use crate::shop::limits::{
    MAX_ALTERNATIVES, MAX_CHOICES, MAX_DOWNTIME, MAX_LINKS, MAX_MACHINE_SETUPS, MAX_OPERATIONS,
    MAX_SETUPS,
};
use crate::shop::{Field, InstanceSpec, Place, Work};

/// The number of operations, unless it is zero or something is over its limit.
pub fn count_operations(
    spec: &InstanceSpec,
    machines: &Machines<'_>,
    faults: &mut Faults,
) -> Option<usize> {
    let groups = &machines.groups;
    let size = |name: &str| match groups.is_empty() {
        true => 1,
        false => machines.find(name).map_or(1, |station| station.size(groups)),
    };
    let route = machines.route();
    let route_choices: usize = route.iter().map(|station| station.size(groups)).sum();
    let [mut operations, mut alternatives, mut choices, mut links] = [0_usize; 4];
    for job in &spec.jobs {
        links += job.rules().after.len();
        match &job.work {
            Work::Proportionate(_) => {
                operations = operations.saturating_add(route.len());
                choices = choices.saturating_add(route_choices);
            }
            Work::Operations(listed) => {
                // An empty job is a fault, but its entry takes room until that is reported.
                operations = operations.saturating_add(listed.len().max(1));
                for operation in listed {
                    alternatives += operation.rules().alternatives.len();
                    let sizes = operation.named_ways().map(|(_, name, _)| size(name));
                    choices = sizes.fold(choices, usize::saturating_add);
                }
            }
        }
    }
    let setups = spec.setups.iter().map(|it| it.machine.as_deref().map_or(1, size));
    let setups = setups.fold(0, usize::saturating_add);
    let stops = spec.downtime.iter().map(|it| it.machine.as_deref().map_or(machines.len(), size));
    let stops = stops.fold(0, usize::saturating_add);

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
    ];
    let fits = |(field, count, what, limit)| {
        faults.check_count(Place::instance(field), count, what, limit)
    };
    counts.into_iter().all(fits).then_some(operations)
}
