//! How a sheet was read: a value that a front end can show, and `--column` can change.

use super::quoting::{listed, shortened};
use super::role::Role;
use super::shape::{Shape, Subject};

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
    /// Whether the role would hold for other cells too. A column that is empty has none to keep.
    pub is_settled: bool,
    /// The unit of its times, if that is known.
    pub unit: Option<String>,
    /// The start of its cell in each of the first rows.
    pub cells: Vec<String>,
}

impl SheetAccount {
    pub fn is_read(&self) -> bool {
        !matches!(self.shape, Shape::Unread | Shape::List(Subject::Ignore))
    }

    /// One line for the shape and the columns of each role, and one for the outline.
    pub(super) fn lines(&self) -> Vec<String> {
        let shape = match (self.is_transposed, self.header_row) {
            (true, _) => "a row for each machine, and a column for each job".to_owned(),
            (_, Some(row @ 2..)) => format!("{}, under the headings in row {row}", self.shape),
            _ => self.shape.to_string(),
        };
        let mut roles: Vec<Role> = Vec::new();
        for column in self.columns.iter().filter(|_| self.is_read()) {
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
