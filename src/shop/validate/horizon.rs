//! Refuses an instance whose times or objective could pass 2^53.
//!
//! In a schedule without needless waiting, every start follows from a chain of operations, waits
//! and set-ups that begins at one of the instance's fixed times. So nothing ends after the horizon:
//! the last fixed time, plus all the work at its slowest.

use super::faults::Faults;
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Field, Instance, Objective, OperationId, Place, Time};

pub fn check(instance: &Instance, faults: &mut Faults) {
    let scale = instance.scale;
    let horizon = horizon(instance);
    let Some(horizon) = Time::try_from(horizon).ok().filter(|&it| it <= MAX_TOTAL_TIME) else {
        let total = horizon / i128::from(scale.ticks_per_unit());
        let limit = scale.display(MAX_TOTAL_TIME);
        let what = match instance.has_classic_rules() {
            true => "the durations",
            false => "the latest date, the durations, the waits and the set-ups",
        };
        let cause = format_args!(
            "{what} add up to {total}, over the limit of {limit} (under 2^53 ticks); use a coarser \
             unit"
        );
        return faults.add(Place::instance(Field::Jobs), cause);
    };
    let objective = instance.objective;
    let ends = instance.jobs().map(|job| (job.terms(), horizon));
    if objective != Objective::Makespan && objective.value(ends) > MAX_TOTAL_TIME {
        let cause =
            format_args!("{objective} could pass 2^53; use a coarser unit, or smaller weights");
        faults.add(Place::instance(Field::Objective), cause);
    }
}

fn horizon(instance: &Instance) -> i128 {
    let releases = instance.terms.iter().map(|terms| terms.release);
    let stops = instance.downtime_entries.iter().map(|(_, spell)| spell.end);
    let last_fixed = releases.chain(stops).fold(instance.now.max(0), Time::max);

    let (mut into_family, mut into_any) = (vec![0; instance.families.len()], 0);
    for &(key, duration) in instance.setups.entries() {
        let longest = key.to.map_or(&mut into_any, |family| &mut into_family[family.index()]);
        *longest = duration.max(*longest);
    }
    let work = (0..instance.operations.len()).map(OperationId::new).map(|op| {
        let duration = instance.ways(op).map(|way| way.duration).fold(0, Time::max);
        let setup = instance.family(op).map_or(0, |it| into_family[it.index()].max(into_any));
        i128::from(duration) + i128::from(setup) + i128::from(instance.wait(op).max(0))
    });
    i128::from(last_fixed) + work.sum::<i128>()
}
