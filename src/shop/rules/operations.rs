//! What is said of single operations.

use crate::shop::boxed::Boxed;
use crate::shop::{NeedSpec, Time};

/// What an [`OperationSpec`](crate::shop::OperationSpec) may say beside its machine and duration.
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
    pub(in crate::shop) const NONE: Self = Self {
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

/// What an [`OperationSpec`](crate::shop::OperationSpec) may say of people and hours, and of how far it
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
    pub(in crate::shop) const NONE: Self = Self {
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
