//! What a solve reports, on the way and at the end.

use std::fmt;
use std::time::Duration;

use crate::shop::{Objective, Schedule, Time};

/// Whether there is a schedule, and whether it is proved to be the best under its objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The bound meets the objective's value.
    Optimal,
    /// A better schedule may exist, though none under the bound.
    Feasible,
    /// It is proved that there is no schedule. Only a [`NoSchedule`](super::NoSchedule) has this.
    Infeasible,
    /// No schedule was found, but there may be one. Only a `NoSchedule` has this.
    Unknown,
}

impl Status {
    /// The status of a schedule with this value, given this bound.
    pub(crate) fn of(value: i64, bound: i64) -> Status {
        if value == bound { Status::Optimal } else { Status::Feasible }
    }

    /// The status's word in results.
    pub fn as_str(self) -> &'static str {
        match self {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Infeasible => "infeasible",
            Status::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Why the search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// The bound met the objective's value, or it was proved that there is no schedule.
    Proved,
    /// The bound came within [`Options::gap`](super::Options::gap) of the value.
    GapReached,
    /// The time limit passed.
    TimeLimit,
    /// [`Control::stop`](super::Control::stop) was called.
    Cancelled,
    /// The algorithm had no more to do: an approximation ran to its end, or an exact method
    /// reached its memory cap.
    Finished,
}

impl StopReason {
    /// The reason's word in results.
    pub fn as_str(self) -> &'static str {
        match self {
            StopReason::Proved => "proved",
            StopReason::GapReached => "gap_reached",
            StopReason::TimeLimit => "time_limit",
            StopReason::Cancelled => "cancelled",
            StopReason::Finished => "finished",
        }
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The state of a search just after its schedule or its bound improved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the solve began.
    pub elapsed: Duration,
    /// The makespan of the best schedule so far.
    pub makespan: Time,
    /// No schedule is shorter than this.
    pub lower_bound: Time,
    /// That schedule's value under the instance's objective.
    pub objective_value: i64,
    /// No schedule has a lower value than this.
    pub objective_bound: i64,
}

impl Progress {
    /// The state of a search whose objective is the makespan.
    pub(crate) fn of_makespan(elapsed: Duration, makespan: Time, lower_bound: Time) -> Self {
        let (objective_value, objective_bound) = (makespan, lower_bound);
        Self { elapsed, makespan, lower_bound, objective_value, objective_bound }
    }
}

/// A schedule that has passed the check, with a proven lower bound.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) schedule: Schedule,
    pub(crate) makespan: Time,
    pub(crate) lower_bound: Time,
    pub(crate) objective: Objective,
    pub(crate) objective_value: i64,
    pub(crate) objective_bound: i64,
    pub(crate) algorithm: String,
    pub(crate) guarantee: Option<f64>,
    pub(crate) stop_reason: StopReason,
    pub(crate) elapsed: Duration,
    pub(crate) history: Vec<Progress>,
}

impl Solution {
    /// The start times and machines.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The last job's end, whatever the objective.
    pub fn makespan(&self) -> Time {
        self.makespan
    }

    /// No schedule is shorter than this.
    pub fn lower_bound(&self) -> Time {
        self.lower_bound
    }

    /// What was minimised.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The schedule's value under that objective.
    pub fn objective_value(&self) -> i64 {
        self.objective_value
    }

    /// No schedule has a lower value than this.
    pub fn objective_bound(&self) -> i64 {
        self.objective_bound
    }

    /// The state in which the search ended.
    pub(crate) fn progress(&self) -> Progress {
        let Self { elapsed, makespan, lower_bound, objective_value, objective_bound, .. } = *self;
        Progress { elapsed, makespan, lower_bound, objective_value, objective_bound }
    }

    /// Optimal exactly when the objective's bound meets its value.
    pub fn status(&self) -> Status {
        Status::of(self.objective_value, self.objective_bound)
    }

    /// (value − bound) / value of the objective: the most that a better schedule could save.
    pub fn gap(&self) -> f64 {
        gap(self.objective_value, self.objective_bound)
    }

    /// The solver that ran, such as `subset-sum`. For people to read; names may be added.
    pub fn algorithm(&self) -> &str {
        &self.algorithm
    }

    /// The algorithm's worst-case ratio of makespan to optimum, if it has one and ran far enough
    /// to earn it.
    pub fn guarantee(&self) -> Option<f64> {
        self.guarantee
    }

    /// Why the search ended.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }

    /// The time from validated instance to checked schedule.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// How value and bound closed, oldest first. A long history is thinned; the first and the
    /// last state are always there.
    pub fn history(&self) -> &[Progress] {
        &self.history
    }
}

pub(crate) fn gap(value: i64, bound: i64) -> f64 {
    if value == 0 { 0.0 } else { (value - bound) as f64 / value as f64 }
}
