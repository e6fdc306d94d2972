//! What a schedule should minimise.

use std::fmt;
use std::str::FromStr;

use super::{Scale, Time};

/// What a schedule should minimise. Each objective is a cost for every job, which never falls
/// when the job ends later, and either the sum or the largest of those costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The last job's end.
    #[default]
    Makespan,
    /// The sum of weight × tardiness.
    TotalTardiness,
    /// The largest tardiness, unweighted.
    MaxTardiness,
    /// The sum of the late jobs' weights.
    TardyJobs,
    /// The sum of weight × (end − release).
    TotalFlowTime,
}

/// What an objective needs to know of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// When the job may start.
    pub release: Time,
    /// When it should have ended.
    pub due: Option<Time>,
    /// How much it counts.
    pub weight: i64,
}

impl Default for Terms {
    fn default() -> Self {
        Self { release: 0, due: None, weight: 1 }
    }
}

impl Terms {
    /// How far `end` is past the due date, or 0.
    pub fn tardiness(self, end: Time) -> Time {
        self.due.map_or(0, |due| end.saturating_sub(due).max(0))
    }
}

impl Objective {
    /// Every objective.
    pub const ALL: &'static [Objective] = &[
        Objective::Makespan,
        Objective::TotalTardiness,
        Objective::MaxTardiness,
        Objective::TardyJobs,
        Objective::TotalFlowTime,
    ];

    /// The objective's word in files, flags and results.
    pub fn as_str(self) -> &'static str {
        match self {
            Objective::Makespan => "makespan",
            Objective::TotalTardiness => "total_tardiness",
            Objective::MaxTardiness => "max_tardiness",
            Objective::TardyJobs => "tardy_jobs",
            Objective::TotalFlowTime => "total_flow_time",
        }
    }

    /// Its name in a sentence.
    pub fn label(self) -> &'static str {
        match self {
            Objective::Makespan => "makespan",
            Objective::TotalTardiness => "total tardiness",
            Objective::MaxTardiness => "max tardiness",
            Objective::TardyJobs => "tardy jobs",
            Objective::TotalFlowTime => "total flow time",
        }
    }

    /// The cost of a job that ends at `end`.
    pub fn cost(self, job: Terms, end: Time) -> i64 {
        match self {
            Objective::Makespan => end,
            Objective::TotalTardiness => job.weight.saturating_mul(job.tardiness(end)),
            Objective::MaxTardiness => job.tardiness(end),
            Objective::TardyJobs => job.weight * i64::from(job.tardiness(end) > 0),
            Objective::TotalFlowTime => job.weight.saturating_mul(end.saturating_sub(job.release)),
        }
    }

    /// The time past which a job's end costs something, if it ever does.
    pub(crate) fn costs_from(self, job: Terms) -> Option<Time> {
        match self {
            Objective::Makespan => Some(0),
            Objective::TotalFlowTime => Some(job.release),
            Objective::TotalTardiness | Objective::MaxTardiness | Objective::TardyJobs => job.due,
        }
    }

    /// The value of two sets of jobs together, given the value of each. No jobs have the value 0.
    pub fn combine(self, one: i64, other: i64) -> i64 {
        if self.is_sum() { one.saturating_add(other) } else { one.max(other) }
    }

    /// The value of jobs that end at these times.
    pub fn value(self, ends: impl IntoIterator<Item = (Terms, Time)>) -> i64 {
        ends.into_iter().fold(0, |value, (job, end)| self.combine(value, self.cost(job, end)))
    }

    /// Whether the jobs' costs add up. Otherwise the largest counts.
    pub fn is_sum(self) -> bool {
        !matches!(self, Objective::Makespan | Objective::MaxTardiness)
    }

    /// Whether it goes by due dates.
    pub fn needs_due_dates(self) -> bool {
        !matches!(self, Objective::Makespan | Objective::TotalFlowTime)
    }

    /// Whether its values are times, in ticks and with a unit. Otherwise they are counts.
    pub fn is_time(self) -> bool {
        self != Objective::TardyJobs
    }

    /// The scale of its values, in an instance whose times have this scale.
    pub fn scale(self, times: Scale) -> Scale {
        if self.is_time() { times } else { Scale::default() }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// A word that names no objective.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{word:?} is not an objective; use makespan, total_tardiness, max_tardiness, tardy_jobs or \
     total_flow_time"
)]
#[non_exhaustive]
pub struct UnknownObjective {
    /// The word.
    pub word: String,
}

impl FromStr for Objective {
    type Err = UnknownObjective;

    fn from_str(word: &str) -> Result<Self, UnknownObjective> {
        let found = Self::ALL.iter().copied().find(|objective| objective.as_str() == word);
        found.ok_or_else(|| UnknownObjective { word: word.to_owned() })
    }
}
