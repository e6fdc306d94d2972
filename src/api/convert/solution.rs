//! Solutions and progress.

use foldhash::HashMap;

use super::duration::{duration_from, duration_message};
use super::run::run_progress;
use crate::api::v1;
use crate::shop::{Instance, MachineId, Objective, Schedule, Timetable};
use crate::solve::{Progress, Solution, StopReason};
use crate::store::encoding::{Details, StoredSchedule};

impl From<Progress> for v1::Progress {
    fn from(progress: Progress) -> Self {
        let Progress { elapsed, makespan, lower_bound, objective_value, objective_bound } =
            progress;
        let elapsed = Some(duration_message(elapsed));
        Self { elapsed, makespan, lower_bound, objective_value, objective_bound }
    }
}

/// Without a schedule, the message says that it is omitted.
pub fn solution_message(details: Details, schedule: Option<StoredSchedule>) -> v1::Solution {
    let starts_omitted = schedule.is_none();
    let StoredSchedule { starts, machines, machine_names } = schedule.unwrap_or_default();
    let stop_reason = match details.stop_reason {
        StopReason::Proved => v1::StopReason::Proved,
        StopReason::GapReached => v1::StopReason::GapReached,
        StopReason::TimeLimit => v1::StopReason::TimeLimit,
        StopReason::Cancelled => v1::StopReason::Cancelled,
        StopReason::Finished => v1::StopReason::Finished,
    };
    v1::Solution {
        starts_omitted,
        starts,
        machines,
        machine_names,
        algorithm: details.algorithm,
        guarantee: details.guarantee,
        stop_reason: stop_reason.into(),
        history: details.history.into_iter().map(Into::into).collect(),
    }
}

/// A schedule that a daemon has sent, unless it names a machine that the instance lacks.
pub fn schedule_from(instance: &Instance, message: v1::ReadScheduleResponse) -> Option<Schedule> {
    if message.machines.is_empty() {
        return Some(Schedule::new(message.starts));
    }
    let known: HashMap<&String, usize> = instance.machines().iter().zip(0..).collect();
    let ids = message.machine_names.iter().map(|name| known.get(name).copied().map(MachineId::new));
    let ids: Vec<_> = ids.collect::<Option<_>>()?;
    let machines = message.machines.iter().map(|&position| ids.get(position as usize).copied());
    Some(Schedule::with_machines(message.starts, machines.collect::<Option<_>>()?))
}

/// A solution that a daemon has sent, unless its schedule fails the check or has other values. It
/// has come through a disk and a network since it was last checked.
pub fn solution_from(
    instance: &Instance,
    run: &v1::Run,
    message: &v1::Solution,
    schedule: Schedule,
) -> Option<Solution> {
    let (last, objective) = (run_progress(run)?, instance.objective());
    let makespan = schedule.check(instance).ok().filter(|&it| it == last.makespan)?;
    let value = match objective {
        Objective::Makespan => makespan,
        _ => Timetable::new(instance, &schedule).value(),
    };
    let history = message.history.iter().map(|point| {
        let elapsed = point.elapsed.and_then(duration_from).unwrap_or_default();
        let times = Progress::of_makespan(elapsed, point.makespan, point.lower_bound);
        let v1::Progress { objective_value, objective_bound, .. } = *point;
        match objective {
            Objective::Makespan => times,
            _ => Progress { objective_value, objective_bound, ..times },
        }
    });
    (value == last.objective_value).then(|| Solution {
        makespan,
        lower_bound: last.lower_bound,
        objective,
        objective_value: value,
        objective_bound: last.objective_bound,
        elapsed: last.elapsed,
        history: history.collect(),
        stop_reason: match message.stop_reason() {
            v1::StopReason::Proved => StopReason::Proved,
            v1::StopReason::GapReached => StopReason::GapReached,
            v1::StopReason::TimeLimit => StopReason::TimeLimit,
            v1::StopReason::Cancelled => StopReason::Cancelled,
            v1::StopReason::Finished | v1::StopReason::Unspecified => StopReason::Finished,
        },
        guarantee: message.guarantee,
        algorithm: message.algorithm.clone(),
        schedule,
    })
}
