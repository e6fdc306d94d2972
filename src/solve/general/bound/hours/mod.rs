//! Bounds that go by the hours, for a shop under any rule.

mod supply;
#[cfg(test)]
mod tests;

use crate::shop::{During, Instance, JobId, OperationId, Rule, Time};
use crate::solve::general::place::{Mode, Timing, Workload};

/// An operation with more modes than this is taken to run without a pause.
const MAX_MODES: usize = 64;

/// Operations between two looks at the stop signal.
const STOP_INTERVAL: usize = 256;

/// Whether these bounds hold under a rule. They do if they keep it, and if they drop it and it can
/// only delay work.
pub fn hold_under(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        // Kept.
        OtherObjective | EarliestStarts | Links | Waits | Choices | NoMachine | Pauses | Locks => {
            true
        }
        Deadlines | Pins | ReportedProgress => true,
        // Kept for each operation by itself, and needs also in total.
        Downtime | Unbroken | Needs => true,
        // Dropped.
        FamilySetups | OwnSetups | SetupsUnderWay => true,
    }
}

/// Bounds on the value and on the makespan, or `None` if there is no schedule.
pub fn bounds(workload: &Workload<'_>, stop: impl Fn() -> bool) -> Option<(i64, Time)> {
    debug_assert!(workload.instance.rules().is_within(hold_under));
    let earliest = Earliest::new(workload, &stop)?;
    let ends = workload.instance.jobs().map(|job| (job.terms(), earliest.job_end(job.id())));
    let makespan = earliest.job_ends.iter().copied().fold(0, Time::max);
    supply::bounds(workload, &earliest, (workload.instance.objective().value(ends), makespan), stop)
}

/// The times of each job if it had the shop to itself, and needed no set-up.
struct Earliest {
    starts: Vec<Time>,
    job_ends: Vec<Time>,
}

impl Earliest {
    /// `None` if even so a lock or a deadline is missed, or the hours run out.
    fn new(workload: &Workload<'_>, stop: impl Fn() -> bool) -> Option<Self> {
        let instance = workload.instance;
        let (mut starts, mut job_ends) =
            (vec![0; workload.ops().len()], vec![0; instance.jobs().len()]);
        let (mut timing, mut seen, mut is_late) =
            (Timing::new(instance.availabilities()), 0, false);
        for job in workload.jobs.iter().map(|&job| instance.job(job)) {
            let mut ready =
                job.after().iter().map(|it| job_ends[it.index()]).fold(job.release(), Time::max);
            for stage in workload.stages_of(job.id()) {
                let (mut first_start, mut length, mut last_end) = (Time::MAX, 0, ready);
                for &op in workload.ops_of(stage) {
                    seen += 1;
                    is_late = is_late || (seen % STOP_INTERVAL == 0 && stop());
                    let (start, end) = match instance.pin(op).zip(instance.pinned_end(op)) {
                        Some(pinned) => pinned,
                        None => {
                            let ready =
                                ready.max(instance.now()).max(instance.lock(op).unwrap_or(0));
                            let plain = (ready, ready + workload.span(op) - instance.wait(op));
                            let (start, end) = if is_late {
                                plain
                            } else {
                                alone(instance, op, plain, &mut timing)?
                            };
                            instance.lock(op).is_none_or(|lock| start == lock).then_some(())?;
                            (first_start, length) =
                                (first_start.min(start), length + workload.span(op));
                            (start, end)
                        }
                    };
                    starts[op.index()] = start;
                    last_end = last_end.max(end + instance.wait(op));
                }
                ready = if length > 0 { last_end.max(first_start + length) } else { last_end };
            }
            job.deadline().is_none_or(|deadline| ready <= deadline).then_some(())?;
            job_ends[job.id().index()] = ready;
        }
        Some(Self { starts, job_ends })
    }

    fn job_end(&self, job: JobId) -> Time {
        self.job_ends[job.index()]
    }
}

/// The earliest start and the earliest end in any mode, given those with no hours. It leaves out
/// the needs that several resources can meet.
fn alone<'a>(
    instance: &'a Instance,
    op: OperationId,
    plain: (Time, Time),
    timing: &mut Timing<'a>,
) -> Option<(Time, Time)> {
    if Mode::all(instance, op).nth(MAX_MODES).is_some() {
        return Some(plain);
    }
    let runs = Mode::all(instance, op).filter_map(|(mode, duration)| {
        if duration == 0 {
            return Some((plain.0, plain.0));
        }
        (timing.setup, timing.duration, timing.is_unbroken) =
            (0, duration, instance.is_unbroken(op));
        timing.takes.clear();
        let mut is_whole = true;
        for &need in instance
            .needs(op, mode.alternative as usize)
            .iter()
            .filter(|it| it.during == During::Whole)
        {
            match *instance.able(need) {
                [only] => timing.take(only, instance.resource(only).tool, need.count, need.during),
                _ => is_whole = false,
            }
        }
        timing.assemble(mode.machine, instance.downtime(mode.machine), is_whole).then_some(())?;
        timing.earliest(plain.0, plain.0, instance.horizon()).map(|run| (run.start, run.end))
    });
    runs.reduce(|one, other| (one.0.min(other.0), one.1.min(other.1)))
}
