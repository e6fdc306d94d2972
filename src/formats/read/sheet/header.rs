//! Finds a sheet's header below its titles, and what each heading means.

use super::cues::{MAX_KEYWORD_BYTES, NOTES, begins_as_a_number, is_dash};
use super::grid::{Grid, Row};
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::names::words;
use crate::formats::read::notation::Written;
use crate::formats::read::unit::Unit;

/// Rows, not counting blank ones, that may stand above the header.
pub const MAX_TITLE_ROWS: usize = 100;

/// These end a heading as its unit. A shorter word might be part of a machine's name.
const UNITS_WITHOUT_BRACKETS: [&str; 7] =
    ["hours", "hrs", "minutes", "mins", "min", "seconds", "secs"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Job,
    Kind,
    Machine,
    Duration,
    Stage,
    Instance,
    Operation,
    Start,
    End,
}

impl Role {
    const ALL: [Role; 9] = {
        use Role::{Duration, End, Instance, Job, Kind, Machine, Operation, Stage, Start};
        [Job, Kind, Machine, Duration, Stage, Instance, Operation, Start, End]
    };

    /// Its headings, the documented one first. A sheet that has two means the earlier.
    pub fn headings(self) -> &'static [&'static str] {
        match self {
            Role::Job => &["job", "job name", "job id", "jobs", "name"],
            Role::Kind => &["kind", "job kind", "job type", "type"],
            Role::Machine => &["machine", "machine name", "machine id"],
            Role::Duration => &["duration", "durations", "processing time"],
            Role::Stage => &["stage"],
            Role::Instance => &["instance"],
            Role::Operation => &["operation"],
            Role::Start => &["start", "start time", "begin"],
            Role::End => &["end", "end time", "finish"],
        }
    }
}

/// A column with a heading.
#[derive(Clone)]
pub struct Column<'a> {
    pub index: usize,
    /// The heading as typed.
    pub heading: &'a str,
    /// The heading without a unit of time.
    pub name: &'a str,
    /// The words of the heading, without a unit or anything else in brackets.
    pub key: String,
    pub unit: Option<Unit>,
}

impl<'a> Column<'a> {
    fn new((index, cell): (usize, Written<'a>)) -> Self {
        let heading = cell.text;
        let mut column = Column { index, heading, name: heading, key: String::new(), unit: None };
        if heading.len() > MAX_KEYWORD_BYTES {
            return column;
        }
        let bracketed =
            heading.strip_suffix([')', ']', '）']).and_then(|it| it.rsplit_once(['(', '[', '（']));
        let (before, inside) = bracketed.unwrap_or((heading, ""));
        column.key = words(before);
        // The brackets of "Press (old)" are part of a name; those after "duration" never are.
        let is_duration = Role::Duration.headings().contains(&&*column.key);
        column.unit = if is_duration { Unit::named(inside) } else { Unit::known(inside) };
        if column.unit.is_some() {
            column.name = before.trim_end();
        } else if let Some(unit) = column.key.strip_prefix("duration ").and_then(Unit::known) {
            (column.key, column.unit) = ("duration".to_owned(), Some(unit));
        } else if let Some((name, last)) = heading.rsplit_once(' ')
            && UNITS_WITHOUT_BRACKETS.contains(&&*words(last))
        {
            (column.name, column.key, column.unit) =
                (name.trim_end(), words(name), Unit::known(last));
        }
        column
    }

    pub fn cell<'r>(&self, row: Row<'r>) -> Option<Written<'r>> {
        row.get(self.index)
    }
}

pub struct Header<'a> {
    pub grid: &'a Grid,
    pub row: Row<'a>,
    pub columns: Vec<Column<'a>>,
    /// The header's last row, which is the next one if that holds nothing but units.
    last_row: u32,
}

impl<'a> Header<'a> {
    /// The row that has the most of these roles, the first among equals.
    pub fn find(grid: &'a Grid, roles: &[Role]) -> Option<Self> {
        let mut best: Option<(usize, Header<'a>)> = None;
        for row in grid.rows().take(MAX_TITLE_ROWS + 1) {
            let header = Header::at(grid, row);
            let count = roles.iter().filter(|&&role| header.column(role).is_some()).count();
            if count == roles.len() {
                return Some(header);
            } else if count > best.as_ref().map_or(0, |(most, _)| *most) {
                best = Some((count, header));
            }
        }
        best.map(|(_, header)| header)
    }

    fn at(grid: &'a Grid, row: Row<'a>) -> Self {
        let mut columns: Vec<Column<'a>> = row.cells().map(Column::new).collect();
        let is_unit = |cell: Written<'_>| {
            cell.text.len() <= MAX_KEYWORD_BYTES && Unit::known(cell.text).is_some()
        };
        let next = grid.rows().find(|next| next.number > row.number);
        let units = next.filter(|next| next.cells().all(|(_, it)| is_unit(it) || is_dash(it.text)));
        for column in columns.iter_mut().filter(|column| column.unit.is_none()) {
            column.unit = units.and_then(|units| Unit::known(column.cell(units)?.text));
        }
        Header { grid, row, columns, last_row: units.unwrap_or(row).number }
    }

    pub fn column(&self, role: Role) -> Option<&Column<'a>> {
        let headed = |heading| self.columns.iter().find(|column| column.key == heading);
        role.headings().iter().copied().find_map(headed)
    }

    /// The columns that play none of these roles.
    pub fn others(&self, roles: &[Role]) -> impl Iterator<Item = &Column<'a>> + use<'a, '_> {
        let taken = roles.iter().filter_map(|&role| self.column(role));
        let taken: Vec<usize> = taken.map(|column| column.index).collect();
        self.columns.iter().filter(move |column| !taken.contains(&column.index))
    }

    pub fn has_all(&self, roles: &[Role]) -> bool {
        roles.iter().all(|&role| self.column(role).is_some())
    }

    /// The column of a role that the sheet cannot do without.
    pub fn required(&self, role: Role, faults: &mut Faults) -> Option<&Column<'a>> {
        let column = self.column(role);
        if column.is_none() {
            let cause = format!("the header has no column \"{}\"", role.headings()[0]);
            faults.add(self.grid.place(Some(self.row.number), None), cause);
        }
        column
    }

    /// Reports each of these roles that two columns claim.
    pub fn check_unique(&self, roles: &[Role], faults: &mut Faults) {
        for column in roles.iter().filter_map(|&role| self.column(role)) {
            if self.columns.iter().filter(|other| other.key == column.key).count() > 1 {
                let cause = format!("two columns are headed {}; keep one", quoted(&column.key));
                faults.add(self.grid.place(Some(self.row.number), None), cause);
            }
        }
    }

    /// The rows below the header, without the copies of it that long printouts have.
    pub fn body(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        let (header, last_row) = (self.row, self.last_row);
        let texts = |row: Row<'a>| row.cells().map(|(column, cell)| (column, cell.text));
        (self.grid.rows())
            .filter(move |&row| row.number > last_row && !texts(row).eq(texts(header)))
    }

    /// Reports a number with no heading above it, as an unquoted `7,5` leaves between commas.
    pub fn check_headed(&self, row: Row<'_>, faults: &mut Faults) {
        let first = self.columns.first().map_or(0, |column| column.index);
        let stray = row.cells().find(|&(column, cell)| {
            column > first && self.row.get(column).is_none() && begins_as_a_number(cell.text)
        });
        if let Some((column, cell)) = stray {
            let place = self.grid.place(Some(row.number), None);
            faults.add(
                format_args!("{place}, column {}", column + 1),
                format_args!(
                    "{} has no heading; give its column one, or quote a value that holds the \
                     separator, as in \"7,5\"",
                    quoted(cell.text)
                ),
            );
        }
    }

    /// Notes the first bare number among the notes, which is where such a `7,5` may end up too.
    pub fn note_numbers_in_notes(&self, faults: &mut Faults) {
        let notes = self.columns.iter().find(|column| NOTES.contains(&&*column.key));
        let Some(notes) = notes.filter(|_| self.grid.is_comma_separated) else { return };
        let is_bare = |cell: Written<'_>| cell.text.bytes().all(|byte| byte.is_ascii_digit());
        if let Some(row) = self.body().find(|&row| notes.cell(row).is_some_and(is_bare)) {
            let remark = "this number is read as a note; quote a time with a comma, as in \"7,5\"";
            faults.note(self.grid.place(Some(row.number), Some(notes.heading)), remark);
        }
    }
}

/// How many roles a row's cells name.
pub fn known_headings(row: Row<'_>) -> usize {
    let keys: Vec<String> = row.cells().map(|cell| Column::new(cell).key).collect();
    let is_named = |role: &&Role| keys.iter().any(|key| role.headings().contains(&key.as_str()));
    Role::ALL.iter().filter(is_named).count()
}
