//! What is said of machines: their groups, their set-ups and their downtime.

use crate::shop::Time;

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
