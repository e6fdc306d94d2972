//! The rules of a real shop, as a user wrote them. Every one of them is optional.

use super::boxed::Boxed;
use super::{Moment, NeedSpec, Time};

/// What a [`JobSpec`](super::JobSpec) may say beside its work.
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
    pub(super) const NONE: Self = Self {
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

/// What an [`OperationSpec`](super::OperationSpec) may say beside its machine and duration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OperationRules {
    /// In place of the machine and duration: the operation runs on exactly one of these.
    pub alternatives: Vec<Alternative>,
    /// The job, but not the machine, stays busy this long after the operation.
    pub wait: Time,
    /// What set-ups go by. It overrides the job's family.
    pub family: Option<String>,
    /// Pins the operation: it began at this time, on the one machine named. With
    /// [`Conditions::locked`], it has yet to begin then.
    pub start: Option<Time>,
    /// Where an earlier plan had the operation. This binds nothing, but the solver keeps that
    /// plan's machines and orders unless it finds a better value.
    pub previous: Option<PreviousSpec>,
    pub(crate) conditions: Boxed<Conditions>,
}

impl OperationRules {
    pub(super) const NONE: Self = Self {
        alternatives: Vec::new(),
        wait: 0,
        family: None,
        start: None,
        previous: None,
        conditions: Boxed(None),
    };
}

impl Default for OperationRules {
    fn default() -> Self {
        Self::NONE
    }
}

/// What an [`OperationSpec`](super::OperationSpec) may say of people and hours, and of how far it
/// has got.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conditions {
    /// It takes no machine, and so has no set-up. Its `machine` must be empty.
    pub no_machine: bool,
    /// What it needs beside its machine, unless the alternative that is chosen says otherwise.
    pub needs: Vec<NeedSpec>,
    /// A set-up that it always needs, on top of the one that its family does.
    pub setup: Time,
    /// Its work may not pause.
    pub unbroken: bool,
    /// It has not begun, and must start exactly at its `start`.
    pub locked: bool,
    /// It is pinned, and was finished then, by `now`.
    pub end: Option<Time>,
    /// It is pinned, and this much work, more than 0, is left at `now`.
    pub remaining: Option<Time>,
    /// It has not started, and this much of its set-up is left at `now`. It names one machine, on
    /// which it comes next.
    pub setup_left: Option<Time>,
}

impl Conditions {
    pub(super) const NONE: Self = Self {
        no_machine: false,
        needs: Vec::new(),
        setup: 0,
        unbroken: false,
        locked: false,
        end: None,
        remaining: None,
        setup_left: None,
    };
}

impl Default for Conditions {
    fn default() -> Self {
        Self::NONE
    }
}

/// One way to run an operation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternative {
    /// The name of a machine or a group. Empty if it takes none.
    pub machine: String,
    /// Zero or more ticks.
    pub duration: Time,
    conditions: Boxed<AlternativeConditions>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct AlternativeConditions {
    no_machine: bool,
    needs: Option<Vec<NeedSpec>>,
}

impl Alternative {
    /// This duration on this machine, or on any member of this group.
    pub fn new(machine: impl Into<String>, duration: Time) -> Self {
        Self { machine: machine.into(), duration, conditions: Boxed(None) }
    }

    /// This duration on no machine.
    pub fn without_machine(duration: Time) -> Self {
        let conditions = AlternativeConditions { no_machine: true, needs: None };
        Self { conditions: Boxed(Some(Box::new(conditions))), ..Self::new("", duration) }
    }

    /// Gives it needs, which replace those of its operation even if there are none.
    #[must_use]
    pub fn with_needs(mut self, needs: Vec<NeedSpec>) -> Self {
        self.conditions.0.get_or_insert_default().needs = Some(needs);
        self
    }

    /// Whether it runs on a machine.
    pub fn takes_machine(&self) -> bool {
        !self.conditions.0.as_ref().is_some_and(|conditions| conditions.no_machine)
    }

    /// Its own needs, if it was given any.
    pub fn needs(&self) -> Option<&[NeedSpec]> {
        self.conditions.0.as_ref()?.needs.as_deref()
    }
}

/// An operation's place in an earlier plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PreviousSpec {
    /// The machine's name. The shop need not have that machine any more.
    pub machine: String,
    /// The start in that plan.
    pub start: Time,
}

impl PreviousSpec {
    /// This start on this machine.
    pub fn new(machine: impl Into<String>, start: Time) -> Self {
        Self { machine: machine.into(), start }
    }
}

/// A named set of machines. An operation that names it runs on any one member, and a set-up or
/// downtime that names it holds for each.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupSpec {
    /// The group's name, which no machine may have.
    pub name: String,
    /// At least one machine.
    pub members: Members,
}

/// The two ways to give a group's members.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Members {
    /// This many machines, named after the group: "Saw 1", "Saw 2" and so on.
    Count(u32),
    /// The machines with these names.
    Named(Vec<String>),
}

impl GroupSpec {
    /// A group of `count` machines that are numbered after it.
    pub fn counted(name: impl Into<String>, count: u32) -> Self {
        Self { name: name.into(), members: Members::Count(count) }
    }

    /// A group of the machines with these names.
    pub fn named(
        name: impl Into<String>,
        members: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let members = Members::Named(members.into_iter().map(Into::into).collect());
        Self { name: name.into(), members }
    }
}

/// The time that a machine takes to get ready for an operation that has a family.
///
/// The first of these entries that exists applies, and at each step one for the machine goes
/// before one for all: both families match; `to` matches and there is no `from`; `from` matches
/// and there is no `to`; there is neither. Between equal families only the first step applies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetupSpec {
    /// The machine or group, or `None` for every machine.
    pub machine: Option<String>,
    /// The family of the machine's previous operation.
    pub from: Option<String>,
    /// The family of the operation.
    pub to: Option<String>,
    /// Zero or more ticks.
    pub duration: Time,
}

impl SetupSpec {
    /// A set-up for every change of family on every machine, until its fields narrow it.
    pub fn new(duration: Time) -> Self {
        Self { machine: None, from: None, to: None, duration }
    }
}

/// A spell in which a machine neither works nor sets up, or a resource is away.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DowntimeSpec {
    /// The machine or group. An entry that names neither this nor a resource holds for every
    /// operation.
    pub machine: Option<String>,
    /// When it begins.
    pub start: Time,
    /// When the machine is back.
    pub end: Time,
    /// The resource, in place of a machine.
    pub resource: Option<String>,
    /// Work pauses for it, as between two shifts. Otherwise nothing is under way across it.
    pub pause: bool,
}

impl DowntimeSpec {
    /// Downtime for every operation, until `machine` or `resource` narrows it.
    pub fn new(start: Time, end: Time) -> Self {
        Self { machine: None, start, end, resource: None, pause: false }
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
