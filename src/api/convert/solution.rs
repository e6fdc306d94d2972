//! Solutions and progress.

use super::{duration_from, duration_message};
use crate::api::v1;
use crate::shop::{Objective, Schedule, Time};
use crate::solve::{Progress, Solution, StopReason};
use crate::store::encoding::Details;

impl From<Progress> for v1::Progress {
    fn from(Progress { elapsed, makespan, lower_bound, .. }: Progress) -> Self {
        Self { elapsed: Some(duration_message(elapsed)), makespan, lower_bound }
    }
}

/// Without `starts`, the message says that they are omitted.
pub fn solution_message(details: Details, starts: Option<Vec<Time>>) -> v1::Solution {
    let stop_reason = match details.stop_reason {
        StopReason::Proved => v1::StopReason::Proved,
        StopReason::GapReached => v1::StopReason::GapReached,
        StopReason::TimeLimit => v1::StopReason::TimeLimit,
        StopReason::Cancelled => v1::StopReason::Cancelled,
        StopReason::Finished => v1::StopReason::Finished,
    };
    v1::Solution {
        starts_omitted: starts.is_none(),
        starts: starts.unwrap_or_default(),
        algorithm: details.algorithm,
        guarantee: details.guarantee,
        stop_reason: stop_reason.into(),
        history: details.history.into_iter().map(Into::into).collect(),
    }
}

/// A solution that a daemon has sent. Its schedule is yet to be checked.
pub fn solution_from(run: &v1::Run, message: v1::Solution) -> Solution {
    let elapsed = |duration: Option<_>| duration.and_then(duration_from).unwrap_or_default();
    let history = message.history.iter().map(|progress| {
        Progress::of_makespan(elapsed(progress.elapsed), progress.makespan, progress.lower_bound)
    });
    Solution {
        makespan: run.makespan(),
        lower_bound: run.lower_bound(),
        objective: Objective::Makespan,
        objective_value: run.makespan(),
        objective_bound: run.lower_bound(),
        elapsed: elapsed(run.solve_time),
        history: history.collect(),
        stop_reason: match message.stop_reason() {
            v1::StopReason::Proved => StopReason::Proved,
            v1::StopReason::GapReached => StopReason::GapReached,
            v1::StopReason::TimeLimit => StopReason::TimeLimit,
            v1::StopReason::Cancelled => StopReason::Cancelled,
            v1::StopReason::Finished | v1::StopReason::Unspecified => StopReason::Finished,
        },
        guarantee: message.guarantee,
        algorithm: message.algorithm,
        schedule: Schedule::new(message.starts),
    }
}
