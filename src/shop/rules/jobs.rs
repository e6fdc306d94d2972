//! What is said of whole jobs.

use crate::shop::boxed::Boxed;
use crate::shop::{Moment, Time};

/// What a [`JobSpec`](crate::shop::JobSpec) may say beside its work.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobRules {
    /// None of the job's operations starts sooner. 0 by default.
    pub release: Time,
    /// When the job should have ended. It matters to the objective alone: a job may be late.
    pub due: Option<Time>,
    /// How much the job counts in the objectives that add jobs up. 0 or more, and 1 by default.
    pub weight: i64,
    /// The names of the jobs that must have ended before this one starts.
    pub after: Vec<String>,
    /// What set-ups go by, for those of the job's operations that name no family of their own.
    pub family: Option<String>,
    /// The job must have ended by then. An instance in which it cannot has no schedule.
    pub deadline: Option<Time>,
    pub(crate) dates: Boxed<JobDates>,
}

impl JobRules {
    pub(in crate::shop) const NONE: Self = Self {
        release: 0,
        due: None,
        weight: 1,
        after: Vec::new(),
        family: None,
        deadline: None,
        dates: Boxed(None),
    };

    /// The dates from which its times were worked out.
    pub fn dates(&self) -> JobDates {
        self.dates.0.as_deref().copied().unwrap_or_default()
    }

    /// The dates from which its times were worked out, to be changed.
    pub fn dates_mut(&mut self) -> &mut JobDates {
        self.dates.0.get_or_insert_default()
    }
}

/// A job's dates as its author gave them. They bind nothing. On the working clock one time stands
/// for a whole night or weekend, and these say which of its dates a result should show. One that
/// does not agree with its time is passed over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobDates {
    /// The date of its release.
    pub release: Option<Moment>,
    /// Its due date.
    pub due: Option<Moment>,
    /// The date of its deadline.
    pub deadline: Option<Moment>,
}

impl Default for JobRules {
    fn default() -> Self {
        Self::NONE
    }
}

/// A fact about the jobs that means nothing to the solver, such as the customer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// Its heading.
    pub name: String,
    /// A text for each job, in the order of the jobs.
    pub values: Vec<String>,
}

impl Attribute {
    /// These texts under this heading.
    pub fn new(name: impl Into<String>, values: Vec<String>) -> Self {
        Self { name: name.into(), values }
    }
}
