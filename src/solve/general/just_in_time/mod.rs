//! Moves work as late as it can go without ending any job later.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use super::place::{Engine, Workload};
use super::problem;
use crate::shop::{Instance, InvalidSchedule, OperationId, Schedule, Slot, Time, Timetable};

impl Schedule {
    /// The schedule with each job's earlier operations started as late as they can be, so that jobs
    /// wait less between their operations. Every job's end, every operation's machine and
    /// resources, the order on each machine and within each job, and so the objective's value, stay as
    /// they are. So do locks, and set-ups that are under way.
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
            let Slot { start, end, wait, .. } = timetable.slot(op);
            Reverse((start, end + wait, stage))
        });
        // Without hours and resources, the latest start is plain to see.
        let is_plain = instance.rules().is_within(problem::handles);
        let workload = (!is_plain).then(|| Workload::new(instance));
        let mut engine = workload.as_ref().map(Engine::new);
        engine.iter_mut().for_each(|engine| engine.adopt(&timetable));

        let mut job_limits: Vec<Time> = instance.jobs().map(|job| timetable.job_end(job)).collect();
        let mut machine_limits = vec![Time::MAX; instance.machines().len()];
        let mut starts = self.starts().to_vec();
        for op in order {
            let (slot, job) = (timetable.slot(op), instance.job_of(op).id().index());
            let machine_limit =
                machine_limits.get_mut(slot.machine.index()).filter(|_| slot.end > slot.start);
            let limit = (job_limits[job] - slot.wait)
                .min(machine_limit.as_deref().copied().unwrap_or(Time::MAX));
            let is_fixed =
                instance.pin(op).or(instance.lock(op)).or(instance.setup_left(op)).is_some();
            let (begin, start) = match &mut engine {
                _ if is_fixed => (slot.setup_start, slot.start),
                _ if slot.end == slot.start => (0, limit.max(slot.start)),
                Some(engine) => {
                    let run = engine.postpone(op, limit);
                    (run.begin, run.start)
                }
                None => {
                    let start = latest_start(instance, slot, limit);
                    (start - slot.setup, start)
                }
            };
            starts[op.index()] = start;
            job_limits[job] = job_limits[job].min(start);
            machine_limit.into_iter().for_each(|limit| *limit = begin);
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
