//! A plan as a list, and how the engine is steered through it.

use std::ops::Range;

use crate::shop::{OperationId, Schedule, Time};
use crate::solve::general::place::{Engine, Mode, Preference, Workload};

/// Placements between two questions whether to go on.
const CHECK_INTERVAL: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The operations that are not pinned, each after all that it must follow.
    pub order: Vec<OperationId>,
    /// By operation.
    pub preferences: Vec<Preference>,
}

impl Plan {
    /// The order of a feasible schedule, and its modes.
    pub fn of_schedule(workload: &Workload<'_>, schedule: &Schedule) -> Plan {
        let mode = |op| Mode::in_schedule(workload.instance, schedule, op);
        Plan::by_time(workload, |op| (Some(schedule.starts()[op.index()]), Some(mode(op))))
    }

    /// The order and the machines of the instance's earlier plan. What is new comes last, or else as
    /// early as its job allows.
    pub fn of_previous(workload: &Workload<'_>, is_new_last: bool) -> Plan {
        let instance = workload.instance;
        Plan::by_time(workload, |op| {
            let previous = instance.previous(op);
            let machine = previous.and_then(|previous| previous.machine);
            let mut modes = Mode::all(instance, op)
                .map(|(mode, _)| mode)
                .filter(|it| Some(it.machine) == machine);
            // An earlier plan does not say which of several alternatives on its machine it took.
            let mode = machine.and_then(|_| modes.next());
            (previous.map(|it| it.start).or(is_new_last.then_some(Time::MAX)), mode)
        })
    }

    /// Lists the operations by their times, as far as their jobs allow.
    fn by_time(
        workload: &Workload<'_>,
        given: impl Fn(OperationId) -> (Option<Time>, Option<Mode>),
    ) -> Plan {
        let (instance, count) = (workload.instance, workload.ops().len());
        let (mut keys, mut preferences) = (vec![0; count], vec![Preference::default(); count]);
        let mut job_keys = vec![0; instance.jobs().len()];
        for job in workload.jobs.iter().map(|&job| instance.job(job)) {
            let mut floor =
                job.after().iter().map(|it| job_keys[it.index()]).fold(Time::MIN, Time::max);
            for ops in workload.stages_of(job.id()).map(|stage| workload.ops_of(stage)) {
                for &op in ops {
                    let (time, mode) = given(op);
                    keys[op.index()] = time.unwrap_or(job.release()).max(floor);
                    preferences[op.index()].mode = mode;
                }
                floor = ops.iter().map(|op| keys[op.index()]).fold(floor, Time::max);
            }
            job_keys[job.id().index()] = floor;
        }
        let mut order: Vec<_> =
            workload.ops().iter().copied().filter(|&op| instance.pin(op).is_none()).collect();
        order.sort_by_key(|op| keys[op.index()]);
        Plan { order, preferences }
    }

    /// Places a part of the list on an engine that holds all before it. Gives up, and returns false,
    /// once the engine is no longer `promising`.
    pub fn place(
        &self,
        engine: &mut Engine<'_>,
        part: Range<usize>,
        promising: impl Fn(&Engine<'_>) -> bool,
    ) -> bool {
        if part.start == 0 && part.end > 0 {
            engine.reserve_locks(|op| self.preferences[op.index()]);
        }
        self.order[part].chunks(CHECK_INTERVAL).all(|ops| {
            ops.iter().for_each(|&op| engine.place(op, self.preferences[op.index()]));
            promising(engine)
        })
    }
}
