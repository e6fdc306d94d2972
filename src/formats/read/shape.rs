//! What a sheet can be about, how it can be laid out, and the roles that each layout has a use for.

use std::fmt::{self, Display};
use std::str::FromStr;

use super::names::words;
use super::quoting::quoted;
use super::role::Role;

/// What a sheet is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Operations,
    /// The machines and durations of operations that another sheet lists.
    Alternatives,
    Jobs,
    Machines,
    People,
    Tools,
    Setups,
    Downtime,
    Shifts,
    /// Dated shifts that come on top of the usual ones.
    Overtime,
    Breaks,
    Settings,
    Ignore,
}

impl Subject {
    pub const ALL: [Subject; 13] = {
        use Subject::*;
        [
            Operations,
            Alternatives,
            Jobs,
            Machines,
            People,
            Tools,
            Setups,
            Downtime,
            Shifts,
            Overtime,
            Breaks,
            Settings,
            Ignore,
        ]
    };

    /// Its word in `--sheet` and in a mapping.
    pub fn as_str(self) -> &'static str {
        self.declaration().0
    }

    /// The words that suggest it in a sheet's name.
    pub(super) fn titles(self) -> &'static str {
        self.declaration().1
    }

    fn declaration(self) -> (&'static str, &'static str) {
        match self {
            Subject::Operations => {
                ("operations", "operation operations ops routing routings route routes steps tasks")
            }
            Subject::Alternatives => ("alternatives", ""),
            Subject::Jobs => {
                ("jobs", "job jobs order orders workorders patient patients lots demand auftrage")
            }
            Subject::Machines => (
                "machines",
                "machine machines resource resources workcenters workcentres centers centres \
                 center centre equipment stations workstations rooms lines group groups maschinen",
            ),
            Subject::People => (
                "people",
                "operator operators worker workers staff crew crews people personnel employee \
                 employees workforce team teams skill skills qualifications doctors nurses \
                 surgeons technicians setters mitarbeiter personal",
            ),
            Subject::Tools => {
                ("tools", "tool tools tooling fixtures jigs moulds molds dies werkzeuge")
            }
            Subject::Setups => {
                ("setups", "setup setups ups up changeover changeovers overs cleaning")
            }
            Subject::Downtime => (
                "downtime",
                "downtime downtimes down maintenance breakdown breakdowns outage outages \
                 unavailable unavailability stops holiday holidays absence absences absent leave \
                 vacation vacations urlaub off closed closures shutdown shutdowns",
            ),
            Subject::Shifts => (
                "shifts",
                "shift shifts calendar calendars hours roster rota session sessions availability \
                 opening schichten",
            ),
            Subject::Overtime => ("overtime", "overtime extra uberstunden"),
            Subject::Breaks => ("breaks", "break breaks lunch pauses pausen"),
            Subject::Settings => ("settings", "settings"),
            Subject::Ignore => ("ignore", ""),
        }
    }
}

impl FromStr for Subject {
    type Err = String;

    fn from_str(text: &str) -> Result<Subject, String> {
        Subject::ALL.into_iter().find(|it| it.as_str() == words(text)).ok_or_else(|| {
            let all = Subject::ALL.map(Subject::as_str).join(", ");
            format!("{} is not a kind of sheet; the kinds are {all}", quoted(text))
        })
    }
}

/// What the rows and columns of a sheet stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Operations,
    /// A row for each operation, and a column for each machine that could do it.
    Choices,
    Proportionate,
    MachineColumns,
    /// A row for each job, which names its machines in their order.
    Routes,
    /// The durations of the steps whose machines are in a [`Shape::StepMachines`] sheet.
    StepTimes,
    StepMachines,
    SetupMatrix,
    /// A row for each of what the subject says. Nothing is read of [`Subject::Ignore`].
    List(Subject),
    /// Not understood, or of no use.
    Unread,
}

/// The roles of a whole job. Here and below, a role that has a narrower heading comes first.
const OF_JOBS: &[Role] = {
    use Role::*;
    &[
        Kind,
        Status,
        Done,
        BaseQuantity,
        BatchSize,
        Quantity,
        QuantityUnit,
        Deadline,
        Release,
        Due,
        Weight,
        After,
        Family,
    ]
};

impl Shape {
    /// Whether a job has several rows.
    pub(super) fn has_operation_rows(self) -> bool {
        matches!(self, Shape::Operations | Shape::Choices)
    }

    /// `None` if no word of `--sheet` stands for it.
    pub(super) fn subject(self) -> Option<Subject> {
        match self {
            Shape::StepTimes | Shape::StepMachines | Shape::Unread => None,
            Shape::SetupMatrix => Some(Subject::Setups),
            Shape::List(subject) => Some(subject),
            _ => Some(Subject::Operations),
        }
    }

    /// The roles that make up the shape. A reading of the sheet has to find their columns.
    pub(super) fn frame(self) -> &'static [Role] {
        use Role::*;
        match self {
            Shape::Operations => {
                &[Job, Machine, Duration, PerPiece, Rate, Span, Step, Operation, AfterStep]
            }
            Shape::Choices => &[Job, Times, PersonTimes, Setup, Step, Operation, AfterStep],
            Shape::Proportionate => &[Job, Duration, PerPiece],
            Shape::MachineColumns => &[Job, Times, PersonTimes, Setup],
            Shape::Routes => &[Job, Route, Machine, Duration, PerPiece, Times, Setup],
            Shape::StepTimes => &[Job, Times],
            Shape::StepMachines => &[Job, Machine],
            Shape::SetupMatrix => &[From, Times],
            Shape::List(Subject::Alternatives) => &[Job, Operation, Machine, Duration, PerPiece],
            Shape::List(Subject::Jobs) => &[Job, Product],
            Shape::List(Subject::Machines) => &[Machine, Group, Rate],
            Shape::List(Subject::People) => &[Person, Marks],
            Shape::List(Subject::Tools) => &[Tool],
            Shape::List(Subject::Setups) => &[From, To, Duration],
            Shape::List(Subject::Downtime | Subject::Breaks) => {
                &[Machine, Person, Date, Start, End, Duration]
            }
            Shape::List(Subject::Shifts | Subject::Overtime) => {
                &[Machine, Person, Date, Start, End]
            }
            Shape::List(_) | Shape::Unread => &[],
        }
    }

    /// The further roles that it has a use for, which a column takes by its heading and its cells.
    pub(super) fn details(self) -> impl Iterator<Item = Role> {
        use Role::*;
        let lists: [&[Role]; 2] = match self {
            Shape::Operations | Shape::Choices => [
                &[
                    Stage,
                    Outline,
                    Unit,
                    Locked,
                    LockedStart,
                    Start,
                    End,
                    Remaining,
                    Unbroken,
                    WholeLot,
                    Setter,
                    Headcount,
                    Person,
                    Skill,
                    Tool,
                    Subcontractor,
                    SeparateSetup,
                    Setup,
                    Extra,
                    Wait,
                ],
                OF_JOBS,
            ],
            Shape::MachineColumns | Shape::Routes => [&[Unit, Person, Tool], OF_JOBS],
            Shape::Proportionate => [&[Unit], OF_JOBS],
            Shape::List(Subject::Jobs) => [&[Person, Tool], OF_JOBS],
            Shape::List(Subject::Alternatives) => [&[Unit, Setup, Extra], &[]],
            Shape::List(Subject::Machines) => {
                [&[Count, Setup, Status, Efficiency, Person], &[Hours, Shift, Days, Start, End]]
            }
            Shape::List(Subject::People) => {
                [&[Count, Status, Setter, Skill], &[Hours, Shift, Days, Start, End]]
            }
            Shape::List(Subject::Tools) => [&[Count], &[]],
            Shape::List(Subject::Setups) => [&[Machine, Unit], &[]],
            Shape::SetupMatrix => [&[Machine], &[]],
            Shape::List(Subject::Downtime | Subject::Breaks) => [&[Repeat, Days], &[]],
            Shape::List(Subject::Shifts | Subject::Overtime) => [&[Hours, Shift, Days, Count], &[]],
            _ => [&[], &[]],
        };
        lists.into_iter().flatten().copied()
    }
}

impl Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Shape::Operations => "a row for each operation",
            Shape::Choices => "a row for each operation, with its alternative machines in columns",
            Shape::Proportionate => "a row for each job, which takes its duration on every machine",
            Shape::MachineColumns => "a row for each job, and a column for each machine",
            Shape::Routes => "a row for each job, with its machines in their order",
            Shape::StepTimes => "a row for each job, with the duration of each step",
            Shape::StepMachines => "a row for each job, with the machine of each step",
            Shape::SetupMatrix => "a matrix of set-ups, from the row's family to the column's",
            Shape::List(Subject::Setups) => "a list of set-ups",
            Shape::List(Subject::Settings) => "settings",
            Shape::List(Subject::Ignore) => "passed over",
            Shape::List(subject) => return write!(f, "a list of {}", subject.as_str()),
            Shape::Unread => "not read",
        })
    }
}
