//! How a sheet was read: a value that a front end can show, and `--column` can change.

use std::fmt::{self, Display};

use super::role::Role;

/// Names listed in one line of an account; the rest are only counted.
const MAX_LISTED: usize = 24;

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
    Jobs,
    Machines,
    SetupList,
    SetupMatrix,
    Downtime,
    Settings,
    /// Not understood, or of no use.
    Unread,
}

impl Shape {
    /// Whether a job has several rows.
    pub(super) fn has_operation_rows(self) -> bool {
        matches!(self, Shape::Operations | Shape::Choices)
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
            Shape::Jobs => "a list of jobs",
            Shape::Machines => "a list of machines",
            Shape::SetupList => "a list of set-ups",
            Shape::SetupMatrix => "a matrix of set-ups, from the row's family to the column's",
            Shape::Downtime => "a list of downtime",
            Shape::Settings => "settings",
            Shape::Unread => "not read",
        })
    }
}

/// How one sheet was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SheetAccount {
    /// The sheet's name in its workbook, or the file's in its folder.
    pub name: Option<String>,
    pub shape: Shape,
    /// Whether rows and columns were exchanged first, as for a sheet with a row for each machine.
    pub is_transposed: bool,
    /// The row of the headings, from 1, if there is one.
    pub header_row: Option<u32>,
    pub columns: Vec<ColumnAccount>,
    /// The jobs, machines and unit of the instance whose work it holds.
    pub outline: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColumnAccount {
    /// As typed, or such as `column 3` if it is blank. `--column` takes either.
    pub heading: String,
    pub role: Role,
    /// The start of its cell in each of the first rows.
    pub cells: Vec<String>,
}

impl SheetAccount {
    /// One line for the shape and the columns of each role, and one for the outline.
    pub(super) fn lines(&self) -> Vec<String> {
        let shape = match (self.is_transposed, self.header_row) {
            (true, _) => "a row for each machine, and a column for each job".to_owned(),
            (_, Some(row @ 2..)) => format!("{}, under the headings in row {row}", self.shape),
            _ => self.shape.to_string(),
        };
        let mut roles: Vec<Role> = Vec::new();
        for column in self.columns.iter().filter(|_| self.shape != Shape::Unread) {
            if !roles.contains(&column.role) {
                roles.push(column.role);
            }
        }
        roles.sort_by_key(|role| matches!(role, Role::Carry | Role::Unsupported | Role::Ignore));
        let parts = roles.iter().map(|&role| {
            let columns = self.columns.iter().filter(|column| column.role == role);
            let label = match role {
                Role::Times if matches!(self.shape, Shape::MachineColumns | Shape::Choices) => {
                    "machines"
                }
                Role::Carry => "carried along",
                Role::Unsupported => "not honoured",
                Role::Ignore => "passed over",
                _ => role.as_str(),
            };
            format!(
                "{label} {}",
                listed(columns.map(|it| format!("\"{}\"", shortened(&it.heading))))
            )
        });
        let line = [shape].into_iter().chain(parts).collect::<Vec<_>>().join("; ");
        [line].into_iter().chain(self.outline.clone()).collect()
    }
}

/// The start of a text that may be very long.
pub(super) fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(100)]
}

/// The first items with commas between them, and the count of the rest.
pub(super) fn listed(mut items: impl Iterator<Item = impl Display>) -> String {
    let first: Vec<_> = items.by_ref().take(MAX_LISTED).map(|item| item.to_string()).collect();
    match items.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}
