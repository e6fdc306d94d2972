//! Finds a plan's header below its titles, and what each heading means.

use crate::formats::plan_headings::PlanColumn;
use crate::formats::read::faults::Faults;
use crate::formats::read::names::words;
use crate::formats::read::notation::Written;
use crate::formats::read::quoting::quoted;
use crate::formats::read::sheet::{Grid, Row, is_dash};
use crate::formats::read::unit::Unit;

/// Rows, not counting blank ones, that may stand above the header.
const MAX_TITLE_ROWS: usize = 100;
/// A longer cell is no heading, and is not worth normalising.
const MAX_HEADING_BYTES: usize = 400;

/// A column with a heading.
pub struct Column<'a> {
    pub index: usize,
    pub heading: &'a str,
    /// The words of the heading, without a unit or anything else in brackets.
    key: String,
    pub unit: Option<Unit>,
}

impl<'a> Column<'a> {
    fn new((index, cell): (usize, Written<'a>)) -> Self {
        let heading = cell.text;
        let text = if heading.len() > MAX_HEADING_BYTES { "" } else { heading };
        let (name, unit) = match (text.split_once(['(', '[', '（']), text.rsplit_once(' ')) {
            (Some((name, inside)), _) => (name, Unit::known(inside)),
            (None, Some((name, last))) if Unit::known(last).is_some() => (name, Unit::known(last)),
            _ => (text, None),
        };
        Column { index, heading, key: words(name), unit }
    }

    pub fn cell<'r>(&self, row: Row<'r>) -> Option<Written<'r>> {
        row.get(self.index)
    }
}

pub struct Header<'a> {
    pub grid: &'a Grid,
    pub row: Row<'a>,
    columns: Vec<Column<'a>>,
    /// The header's last row, which is the next one if that holds nothing but units.
    last_row: u32,
}

impl<'a> Header<'a> {
    /// The first row that names the jobs and their starts, or else the first with one of the two.
    pub fn find(grid: &'a Grid) -> Option<Self> {
        let mut partial = None;
        for row in grid.rows().take(MAX_TITLE_ROWS + 1) {
            let header = Header::at(grid, row);
            match (header.has(PlanColumn::Job), header.has_starts()) {
                (true, true) => return Some(header),
                (false, false) => {}
                _ => partial = partial.or(Some(header)),
            }
        }
        partial
    }

    fn at(grid: &'a Grid, row: Row<'a>) -> Self {
        let mut columns: Vec<Column<'a>> = row.cells().map(Column::new).collect();
        let unit_of = |cell: Written<'_>| {
            Unit::known(Some(cell.text).filter(|it| it.len() <= MAX_HEADING_BYTES)?)
        };
        let next = grid.rows().find(|next| next.number > row.number);
        let units = next
            .filter(|next| next.cells().all(|(_, it)| unit_of(it).is_some() || is_dash(it.text)));
        for column in columns.iter_mut().filter(|column| column.unit.is_none()) {
            column.unit = units.and_then(|units| unit_of(column.cell(units)?));
        }
        Header { grid, row, columns, last_row: units.unwrap_or(row).number }
    }

    pub fn column(&self, role: PlanColumn) -> Option<&Column<'a>> {
        role.headings().iter().find_map(|heading| self.headed(heading).next())
    }

    /// The columns with this heading.
    pub fn headed(&self, heading: &str) -> impl Iterator<Item = &Column<'a>> {
        self.columns.iter().filter(move |column| column.key.eq_ignore_ascii_case(heading))
    }

    pub fn has(&self, role: PlanColumn) -> bool {
        self.column(role).is_some()
    }

    fn has_starts(&self) -> bool {
        self.has(PlanColumn::Start) || self.has(PlanColumn::StartAt)
    }

    /// The first column that a plan cannot do without, and that this sheet lacks.
    pub fn missing(&self) -> Option<PlanColumn> {
        use PlanColumn::{Job, Machine, Operation, Start, Step};
        let has_operations = [Machine, Operation, Step].into_iter().any(|role| self.has(role));
        let needs = [(Job, self.has(Job)), (Start, self.has_starts()), (Machine, has_operations)];
        needs.into_iter().find(|(_, is_met)| !is_met).map(|(role, _)| role)
    }

    /// Reports each role that two columns claim.
    pub fn check_unique(&self, faults: &mut Faults) {
        for column in PlanColumn::ALL.into_iter().filter_map(|role| self.column(role)) {
            if self.headed(&column.key).count() > 1 {
                let cause = format!("two columns are headed {}; keep one", quoted(&column.key));
                faults.add(self.grid.place(Some(self.row.number), None), cause);
            }
        }
    }

    /// The rows below the header, without the copies of it that long printouts have.
    pub fn body(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let (header, last_row) = (self.row, self.last_row);
        let texts = |row: Row<'a>| row.cells().map(|(column, cell)| (column, cell.text));
        self.grid.rows().filter(move |&row| row.number > last_row && !texts(row).eq(texts(header)))
    }

    /// A number with no heading above it, as an unquoted `7,5` leaves between commas.
    pub fn unheaded_number<'r>(&self, row: Row<'r>) -> Option<(usize, Written<'r>)> {
        let first = self.columns.first().map_or(0, |column| column.index);
        row.cells().find(|&(column, cell)| {
            column > first
                && self.row.get(column).is_none()
                && cell.text.starts_with(char::is_numeric)
        })
    }
}
