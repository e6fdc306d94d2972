//! A sheet's columns and the rows below its header.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::column::{Column, Evidence};
use super::header;
use super::heading::Heading;
use crate::formats::read::account::{ColumnAccount, SheetAccount};
use crate::formats::read::diagnostic::{Diagnostic, Location};
use crate::formats::read::names::words;
use crate::formats::read::options::{Choice, ReadOptions, Setting};
use crate::formats::read::quoting::shortened;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;
use crate::formats::read::sheet::{Grid, MAX_KEYWORD_BYTES, Row, is_dash, is_total};
use crate::formats::read::unit::Unit;

/// The rows that are compared with each other to tell what a column is.
const SAMPLE_ROWS: usize = 2_000;

/// The rows that an account shows, for a person to know the columns by.
const SHOWN_ROWS: usize = 4;

#[derive(Clone)]
pub struct Table<'a> {
    pub grid: &'a Grid,
    pub options: &'a ReadOptions,
    pub header: Option<Row<'a>>,
    pub shape: Shape,
    /// Every column that has a heading or a cell, left to right.
    pub columns: Vec<Column<'a>>,
    pub remarks: Vec<Diagnostic>,
    /// The position of the first row below the header and its units.
    first_row: usize,
}

/// One way to read a sheet.
pub struct Reading<'a> {
    pub table: Table<'a>,
    /// What it lacks to be a whole reading.
    pub fault: Option<Diagnostic>,
}

impl<'a> Table<'a> {
    /// The columns, none of which has a role yet.
    pub fn new(grid: &'a Grid, options: &'a ReadOptions) -> Self {
        Self::counting(grid, usize::MAX, options)
    }

    /// As [`Table::new`], but only the first rows' cells are counted.
    pub fn of_first_rows(grid: &'a Grid, options: &'a ReadOptions) -> Self {
        Self::counting(grid, SAMPLE_ROWS, options)
    }

    fn counting(grid: &'a Grid, rows: usize, options: &'a ReadOptions) -> Self {
        let index = header::find(grid).map(|header| header.index);
        let header = index.map(|index| grid.row(index));
        let is_title = |row: &Row<'_>| row.width() == 1;
        let first_row = index.map_or_else(|| grid.rows().take_while(is_title).count(), |it| it + 1);
        let (shape, columns, remarks) = (Shape::Unread, Vec::new(), Vec::new());
        let mut table = Table { grid, options, header, shape, columns, remarks, first_row };
        let is_unit = |text: &str| text.len() <= MAX_KEYWORD_BYTES && Unit::known(text).is_some();
        let are_units =
            |row: &Row<'_>| row.cells().all(|(_, it)| is_unit(it.text) || is_dash(it.text));
        let units = header.and(grid.rows().nth(first_row)).filter(are_units);
        table.first_row += usize::from(units.is_some());

        let mut columns: Vec<Option<Column<'a>>> = vec![None; grid.width()];
        for (index, cell) in header.iter().flat_map(|row| row.cells()) {
            // Programs that export a table call a blank heading "Unnamed: 0".
            let text = if cell.text.starts_with("Unnamed: ") { "" } else { cell.text };
            let mut column = Column::new(index, text);
            let below = || Unit::known(units?.get(index)?.text);
            let heading = Rc::make_mut(&mut column.heading);
            heading.unit = heading.unit.take().or_else(below);
            columns[index] = Some(column);
        }
        for (index, cell) in table.data().take(rows).flat_map(|row| row.cells()) {
            let column = columns[index].get_or_insert_with(|| Column::new(index, ""));
            column.cells.add(cell.text);
        }
        table.columns = columns.into_iter().flatten().collect();
        for (heading, role) in options.mapped.columns.iter().chain(&options.columns) {
            for column in table.columns.iter_mut().filter(|it| is_called(grid, it, heading)) {
                (column.named, column.is_given) = (Some(*role), true);
            }
        }
        for (heading, unit) in &options.mapped.units {
            for column in table.columns.iter_mut().filter(|it| is_called(grid, it, heading)) {
                Rc::make_mut(&mut column.heading).unit = Unit::named(unit);
            }
        }
        table
    }

    /// Begins a reading of the sheet in this shape, with the roles that the user has given.
    pub fn read_as(&self, shape: Shape) -> Self {
        let mut table = Table { shape, ..self.clone() };
        for column in table.columns.iter_mut().filter(|it| it.is_given) {
            column.named.into_iter().for_each(|role| column.claim(role, Evidence::Given));
        }
        table
    }

    pub fn claim(&mut self, at: usize, role: Role, evidence: Evidence) {
        self.columns[at].claim(role, evidence);
    }

    /// Gives a role to the first of these columns, unless some column has it.
    pub fn claim_first(&mut self, among: &[usize], role: Role, evidence: Evidence) {
        if let Some(&at) = among.first().filter(|_| !self.has(role)) {
            self.claim(at, role, evidence);
        }
    }

    /// The rows below the header, without the copies of it that long printouts have.
    pub fn body(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        let header = self.header;
        let texts = |row: Row<'a>| row.cells().map(|(column, cell)| (column, cell.text));
        let rows = self.grid.rows().skip(self.first_row);
        rows.filter(move |&row| header.is_none_or(|header| !texts(row).eq(texts(header))))
    }

    /// The body without rows that begin as totals do.
    pub fn data(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        let grid = self.grid;
        let is_labelled = |row: &Row<'_>| row.cells().next().is_some_and(|it| is_total(it.1.text));
        self.body().filter(move |row| !is_labelled(row) && !grid.is_subtotal(row.number))
    }

    pub fn sample(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        self.data().take(SAMPLE_ROWS)
    }

    /// The first cells of the column at this position.
    pub fn texts(&self, at: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a, '_> {
        self.sample().filter_map(move |row| self.columns[at].text(row))
    }

    /// The different cells of a column.
    pub fn values(&self, column: &Column<'_>) -> HashSet<&'a str> {
        self.body().filter_map(|row| column.text(row)).collect()
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Column<'a>> + Clone {
        self.columns.iter().filter(move |column| column.is(role))
    }

    pub fn column(&self, role: Role) -> Option<&Column<'a>> {
        self.with_role(role).next()
    }

    pub fn has(&self, role: Role) -> bool {
        self.column(role).is_some()
    }

    /// The positions of the columns that pass a test.
    pub fn find(&self, test: impl Fn(&Column<'a>) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&at| test(&self.columns[at])).collect()
    }

    /// The same, of the columns that have no role yet.
    pub fn free(&self, test: impl Fn(&Column<'a>) -> bool) -> Vec<usize> {
        self.find(|column| column.role().is_none() && test(column))
    }

    pub fn position(&self, role: Role) -> Option<usize> {
        self.columns.iter().position(|column| column.is(role))
    }

    /// The columns with no role yet whose headings name this one, the surest first.
    pub fn headed(&self, role: Role) -> Vec<usize> {
        let mut found = self.free(|column| column.is_named(role));
        found.sort_by_key(|&at| {
            let Column { cells, heading, .. } = &self.columns[at];
            (cells.is_empty(), heading.rank, heading.words.len())
        });
        found
    }

    /// Whether a column has this role, or has none yet and is named for it.
    pub fn offers(&self, role: Role) -> bool {
        self.columns.iter().any(|it| it.role().or(it.named) == Some(role))
    }

    /// Whether a cell of the column comes twice.
    pub fn has_duplicates(&self, at: usize) -> bool {
        let mut seen = HashSet::default();
        self.data().filter_map(|row| self.columns[at].text(row)).any(|text| !seen.insert(text))
    }

    /// Whether a column has one value for each value of another.
    pub fn follows(&self, at: usize, other: usize) -> bool {
        let mut seen = HashMap::default();
        let cells = |row| Some((self.columns[other].text(row)?, self.columns[at].text(row)?));
        self.sample().filter_map(cells).all(|(key, own)| *seen.entry(key).or_insert(own) == own)
    }

    /// Whether a cell of the column comes twice, or is left blank to continue the row above.
    pub fn repeats(&self, at: usize) -> bool {
        let mut seen = HashSet::default();
        let mut rows = self.data().filter(|row| row.width() > 1);
        rows.any(|row| self.columns[at].text(row).is_none_or(|text| !seen.insert(text)))
    }

    /// Marks the columns that differ between the rows of one job.
    pub fn mark_varying(&mut self, job: usize) {
        let mut positions = vec![0; self.grid.width()];
        self.columns.iter().enumerate().for_each(|(at, column)| positions[column.index] = at);
        self.columns.iter_mut().for_each(|column| column.varies = false);
        let (mut seen, mut name) = (HashMap::default(), "");
        for row in self.sample() {
            name = self.columns[job].text(row).unwrap_or(name);
            for (index, cell) in row.cells().take(256).filter(|(_, cell)| !is_dash(cell.text)) {
                let first = *seen.entry((name, index)).or_insert(cell.text);
                self.columns[positions[index]].varies |= first != cell.text;
            }
        }
    }

    /// The words of the sheet's name.
    pub fn title(&self) -> Heading<'a> {
        Heading::new(self.grid.name.as_deref().unwrap_or_default())
    }

    pub fn place(&self, row: Option<u32>, column: Option<&Column<'_>>) -> Location {
        let label = column.map(Column::label);
        let is_headed = column.is_some_and(|it| !it.heading.text.is_empty());
        Location { is_headed, ..self.grid.place(row, label.as_deref()) }
    }

    /// Says something of the column at this position.
    pub fn remark(&mut self, at: usize, diagnostic: Diagnostic) {
        self.remarks.push(diagnostic.at(self.place(None, Some(&self.columns[at]))));
    }

    /// The choice that gives the column at this position a role.
    pub fn giving(&self, at: usize, role: Role) -> Choice {
        self.giving_to(&self.columns[at], role)
    }

    pub fn giving_to(&self, column: &Column<'_>, role: Role) -> Choice {
        let label = column.label().split_whitespace().collect::<Vec<_>>().join(" ");
        let label = shortened(&label);
        Setting::Column.to(match self.grid.name.as_ref().filter(|_| self.grid.is_one_of_several) {
            Some(sheet) => format!("{}!{label}={role}", sheet.trim()),
            None => format!("{label}={role}"),
        })
    }

    pub fn account(&self) -> SheetAccount {
        let rows: Vec<_> = self.body().take(SHOWN_ROWS).collect();
        let columns = self.columns.iter().map(|column| ColumnAccount {
            heading: column.label().into_owned(),
            role: column.role().unwrap_or(Role::Ignore),
            is_settled: column.evidence() > Evidence::None
                || !column.cells.is_empty() && !column.is(Role::Ignore),
            unit: (column.unit().map(|unit| unit.symbol().to_owned()))
                .filter(|_| column.role().is_some_and(Role::is_read)),
            cells: (rows.iter())
                .map(|row| row.get(column.index).map_or("", |it| shortened(it.text)).to_owned())
                .collect(),
        });
        SheetAccount {
            name: self.grid.name.clone(),
            shape: self.shape,
            is_transposed: self.grid.is_transposed,
            header_row: self.header.map(|row| row.number),
            columns: columns.collect(),
            outline: None,
        }
    }
}

/// Whether `--column` means this column, by its heading or as `Sheet!Heading`.
pub fn is_called(grid: &Grid, column: &Column<'_>, called: &str) -> bool {
    let is_heading = |called: &str| {
        let key = words(called);
        let names = [&*column.label(), column.heading.name];
        names.iter().any(|&name| name == called || (!key.is_empty() && words(name) == key))
    };
    match (called.rsplit_once('!'), &grid.name) {
        (Some((sheet, heading)), Some(name)) if words(sheet) == words(name) => is_heading(heading),
        _ => is_heading(called),
    }
}
