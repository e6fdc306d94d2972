//! What is wrong with an instance, and where.

use std::fmt;

use super::limits::MAX_LISTED_FAULTS;

/// A place in an [`InstanceSpec`](super::InstanceSpec). It displays as a field path such as
/// `jobs[7].operations[2].duration`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The job's position, if the field belongs to a job or to one of its operations.
    pub job: Option<usize>,
    /// The operation's position in that job, if the field belongs to an operation.
    pub operation: Option<usize>,
    /// The field.
    pub field: Field,
}

/// A field of an instance, job or operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The name of the instance or job.
    Name,
    /// The instance's unit.
    Unit,
    /// The list of machines as a whole.
    Machines,
    /// One entry in the list of machines.
    MachineAt(usize),
    /// The list of jobs as a whole.
    Jobs,
    /// A job's list of operations as a whole.
    Operations,
    /// An operation's machine.
    Machine,
    /// The duration of a job or operation.
    Duration,
    /// An operation's stage.
    Stage,
    /// The instance's objective.
    Objective,
    /// The instance's `now`.
    Now,
    /// The list of groups as a whole.
    Groups,
    /// One group.
    GroupAt(usize),
    /// The list of set-ups as a whole.
    Setups,
    /// One set-up entry.
    SetupAt(usize),
    /// The list of downtime as a whole.
    Downtime,
    /// One entry of downtime.
    DowntimeAt(usize),
    /// The instance's warnings.
    Warnings,
    /// The instance's attributes.
    Attributes,
    /// A job's release time.
    Release,
    /// A job's due date.
    Due,
    /// A job's weight.
    Weight,
    /// The jobs that a job comes after.
    After,
    /// The family of a job or operation.
    Family,
    /// An operation's alternatives as a whole.
    Alternatives,
    /// One of an operation's alternatives.
    AlternativeAt(usize),
    /// An operation's wait.
    Wait,
    /// An operation's pin.
    Start,
    /// Where an earlier plan had an operation.
    Previous,
    /// The calendar's start.
    CalendarStart,
    /// The calendar's hours.
    CalendarHours,
    /// One entry in the calendar's closed days.
    CalendarClosed(usize),
    /// The calendar's clock.
    CalendarClock,
    /// The calendar's zone.
    CalendarZone,
    /// The list of resources as a whole.
    Resources,
    /// One resource.
    ResourceAt(usize),
    /// The list of shifts as a whole.
    Shifts,
    /// One entry of shifts.
    ShiftAt(usize),
    /// A job's deadline.
    Deadline,
    /// An operation's needs as a whole.
    Needs,
    /// One of an operation's needs.
    NeedAt(usize),
    /// An operation's own set-up.
    Setup,
    /// Whether an operation's work may pause.
    Unbroken,
    /// Whether an operation is locked.
    Locked,
    /// An operation's reported end.
    End,
    /// An operation's remaining work.
    Remaining,
    /// What is left of an operation's set-up.
    SetupLeft,
}

impl Place {
    pub(super) fn instance(field: Field) -> Self {
        Self { job: None, operation: None, field }
    }

    pub(super) fn job(job: usize, field: Field) -> Self {
        Self { job: Some(job), operation: None, field }
    }

    pub(super) fn operation(job: usize, operation: usize, field: Field) -> Self {
        Self { job: Some(job), operation: Some(operation), field }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(job) = self.job {
            write!(f, "jobs[{job}].")?;
        }
        if let Some(operation) = self.operation {
            write!(f, "operations[{operation}].")?;
        }
        f.write_str(match self.field {
            Field::MachineAt(index) => return write!(f, "machines[{index}]"),
            Field::Name => "name",
            Field::Unit => "unit",
            Field::Machines => "machines",
            Field::Jobs => "jobs",
            Field::Operations => "operations",
            Field::Machine => "machine",
            Field::Duration => "duration",
            Field::Stage => "stage",
            Field::Objective => "objective",
            Field::Now => "now",
            Field::Groups => "groups",
            Field::GroupAt(index) => return write!(f, "groups[{index}]"),
            Field::Setups => "setups",
            Field::SetupAt(index) => return write!(f, "setups[{index}]"),
            Field::Downtime => "downtime",
            Field::DowntimeAt(index) => return write!(f, "downtime[{index}]"),
            Field::Warnings => "warnings",
            Field::Attributes => "attributes",
            Field::Release => "release",
            Field::Due => "due",
            Field::Weight => "weight",
            Field::After => "after",
            Field::Family => "family",
            Field::Alternatives => "alternatives",
            Field::AlternativeAt(index) => return write!(f, "alternatives[{index}]"),
            Field::Wait => "wait",
            Field::Start => "start",
            Field::Previous => "previous",
            Field::CalendarStart => "calendar.start",
            Field::CalendarHours => "calendar.hours",
            Field::CalendarClosed(index) => return write!(f, "calendar.closed[{index}]"),
            Field::CalendarClock => "calendar.clock",
            Field::CalendarZone => "calendar.zone",
            Field::Resources => "resources",
            Field::ResourceAt(index) => return write!(f, "resources[{index}]"),
            Field::Shifts => "shifts",
            Field::ShiftAt(index) => return write!(f, "shifts[{index}]"),
            Field::Deadline => "deadline",
            Field::Needs => "needs",
            Field::NeedAt(index) => return write!(f, "needs[{index}]"),
            Field::Setup => "setup",
            Field::Unbroken => "unbroken",
            Field::Locked => "locked",
            Field::End => "end",
            Field::Remaining => "remaining",
            Field::SetupLeft => "setup_left",
        })
    }
}

/// One thing wrong with an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct Fault {
    /// Where.
    pub place: Place,
    /// What, and what would do. Names in it are quoted and escaped.
    pub cause: String,
}

/// Why an instance was refused.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidInstance {
    /// The first faults found, at least one.
    pub faults: Vec<Fault>,
    /// How many more there were.
    pub unlisted: usize,
}

impl InvalidInstance {
    pub(super) fn add(&mut self, place: Place, cause: fmt::Arguments<'_>) {
        if self.faults.len() < MAX_LISTED_FAULTS {
            self.faults.push(Fault { place, cause: cause.to_string() });
        } else {
            self.unlisted += 1;
        }
    }
}

impl fmt::Display for InvalidInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_lines(f, &self.faults, self.unlisted)
    }
}

impl std::error::Error for InvalidInstance {}

/// Writes a capped list, one item a line.
pub(super) fn write_lines(
    f: &mut fmt::Formatter<'_>,
    items: &[impl fmt::Display],
    unlisted: usize,
) -> fmt::Result {
    for (index, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { "\n" })?;
    }
    if unlisted > 0 {
        write!(f, "\nand {unlisted} more")?;
    }
    Ok(())
}
