//! Solutions and progress.

use std::mem::take;

use super::duration::{duration_from, duration_message};
use super::run::{run_progress, stop_reason_from, stop_reason_number};
use super::schedule::schedule_message;
use crate::api::v1;
use crate::shop::{Instance, Objective, Schedule, Timetable};
use crate::solve::{Progress, Solution};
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
pub fn solution_message(details: Details, stored: Option<StoredSchedule>) -> v1::Solution {
    let starts_omitted = stored.is_none();
    let whole = |StoredSchedule { schedule, machine_names, resource_names }| {
        let all = schedule_message(&schedule, 0..schedule.starts().len());
        v1::ReadScheduleResponse { machine_names, resource_names, ..all }
    };
    let v1::ReadScheduleResponse { starts, machines, machine_names, assignments, resource_names } =
        stored.map(whole).unwrap_or_default();
    v1::Solution {
        starts_omitted,
        starts,
        machines,
        machine_names,
        assignments,
        resource_names,
        algorithm: details.algorithm,
        guarantee: details.guarantee,
        stop_reason: stop_reason_number(details.stop_reason),
        history: details.history.into_iter().map(Into::into).collect(),
    }
}

/// Takes the schedule out of a solution's message.
pub fn take_schedule(message: &mut v1::Solution) -> v1::ReadScheduleResponse {
    v1::ReadScheduleResponse {
        starts: take(&mut message.starts),
        machines: take(&mut message.machines),
        machine_names: take(&mut message.machine_names),
        assignments: take(&mut message.assignments),
        resource_names: take(&mut message.resource_names),
    }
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
        stop_reason: stop_reason_from(message.stop_reason),
        guarantee: message.guarantee,
        algorithm: message.algorithm.clone(),
        schedule,
    })
}
