//! Moves work as late as it can go without ending any job later.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use super::{Instance, InvalidSchedule, OperationId, Schedule, Slot, Time, Timetable};

impl Schedule {
    /// The schedule with each job's earlier operations started as late as they can be, so that jobs
    /// wait less between their operations. Every job's end, every operation's machine, the order on
    /// each machine and within each job, and so the objective's value, stay as they are.
    ///
    /// # Errors
    /// Lists the conflicts of a schedule that is not feasible.
    pub fn just_in_time(&self, instance: &Instance) -> Result<Schedule, InvalidSchedule> {
        self.check(instance)?;
        let timetable = Timetable::new(instance, self);
        // In this order, whatever has to follow an operation has been moved before it.
        let mut order: Vec<OperationId> =
            instance.jobs().flat_map(|job| job.operation_ids()).collect();
        order.sort_by_cached_key(|&op| {
            let stage = instance.operations()[op.index()].stage;
            Reverse((self.starts()[op.index()], timetable.end_of_wait(op), stage))
        });

        let mut job_limits: Vec<Time> = instance.jobs().map(|job| timetable.job_end(job)).collect();
        let mut machine_limits = vec![Time::MAX; instance.machines().len()];
        let mut starts = self.starts().to_vec();
        for op in order {
            let (slot, job) = (timetable.slot(op), instance.job_of(op).id().index());
            let (duration, machine) = (slot.end - slot.start, slot.machine.index());
            let latest_end = job_limits[job] - slot.wait;
            let start = match (instance.pin(op), duration) {
                (Some(pin), _) => pin,
                (None, 0) => latest_end.max(slot.start),
                (None, _) => latest_start(instance, slot, latest_end.min(machine_limits[machine])),
            };
            starts[op.index()] = start;
            job_limits[job] = job_limits[job].min(start);
            if duration > 0 {
                machine_limits[machine] = start - slot.setup;
            }
        }
        let moved = self.with_starts(starts);
        moved.check(instance).map(|_| moved)
    }
}

/// The latest start that ends by `limit` and keeps the work and its set-up out of downtime.
fn latest_start(instance: &Instance, slot: Slot, limit: Time) -> Time {
    let (stops, duration) = (instance.downtime(slot.machine), slot.end - slot.start);
    let mut end = limit;
    for stop in stops[..stops.partition_point(|stop| stop.start < limit)].iter().rev() {
        if stop.end <= end - duration - slot.setup {
            break;
        }
        end = end.min(stop.start);
    }
    (end - duration).max(slot.start)
}
