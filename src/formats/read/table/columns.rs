//! A sheet's columns and the rows below its header.

use std::fmt::Display;

use foldhash::{HashMap, HashSet};

use super::column::Column;
use super::header;
use super::heading::Heading;
use crate::formats::read::account::{ColumnAccount, Shape, SheetAccount, shortened};
use crate::formats::read::faults::quoted;
use crate::formats::read::names::words;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{Grid, MAX_KEYWORD_BYTES, Row, is_dash, is_total};
use crate::formats::read::unit::Unit;

/// The rows that are compared with each other to tell what a column is.
const SAMPLE_ROWS: usize = 2_000;

/// The rows that an account shows, for a person to know the columns by.
const SHOWN_ROWS: usize = 4;

#[derive(Clone)]
pub struct Table<'a> {
    pub grid: &'a Grid,
    pub header: Option<Row<'a>>,
    pub shape: Shape,
    /// Every column that has a heading or a cell, left to right.
    pub columns: Vec<Column<'a>>,
    pub remarks: Vec<Remark>,
    /// The position of the first row below the header and its units.
    first_row: usize,
}

/// Something to tell the user about a sheet.
#[derive(Clone)]
pub struct Remark {
    pub place: String,
    pub text: String,
    /// Whether it stays with the result.
    pub is_warning: bool,
}

impl<'a> Table<'a> {
    /// The columns with the roles that their headings or `--column` name.
    pub fn new(grid: &'a Grid, options: &ReadOptions) -> Self {
        Self::counting(grid, usize::MAX, options)
    }

    /// As [`Table::new`], but only the first rows' cells are counted.
    pub fn of_first_rows(grid: &'a Grid, options: &ReadOptions) -> Self {
        Self::counting(grid, SAMPLE_ROWS, options)
    }

    fn counting(grid: &'a Grid, rows: usize, options: &ReadOptions) -> Self {
        let index = header::find(grid).map(|header| header.index);
        let header = index.map(|index| grid.row(index));
        let is_title = |row: &Row<'_>| row.width() == 1;
        let first_row = index.map_or_else(|| grid.rows().take_while(is_title).count(), |it| it + 1);
        let (shape, columns, remarks) = (Shape::Unread, Vec::new(), Vec::new());
        let mut table = Table { grid, header, shape, columns, remarks, first_row };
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
            column.heading.unit = column.heading.unit.or_else(below);
            columns[index] = Some(column);
        }
        for (index, cell) in table.data().take(rows).flat_map(|row| row.cells()) {
            let column = columns[index].get_or_insert_with(|| Column::new(index, ""));
            column.cells.add(cell.text);
        }
        table.columns = columns.into_iter().flatten().collect();
        for (heading, role) in &options.columns {
            for column in table.columns.iter_mut().filter(|it| is_called(grid, it, heading)) {
                (column.role, column.is_given) = (Some(*role), true);
            }
        }
        table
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
        self.body().filter(|row| !row.cells().next().is_some_and(|(_, cell)| is_total(cell.text)))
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

    /// The positions of a role's columns, the surest first.
    pub fn ranked(&self, role: Role) -> Vec<usize> {
        let mut found = self.find(|column| column.is(role));
        found.sort_by_key(|&at| {
            let column = &self.columns[at];
            (
                !column.is_given,
                column.cells.is_empty(),
                column.heading.rank,
                column.heading.words.len(),
            )
        });
        found
    }

    /// Gives every column of one role another, except where the user gave it.
    pub fn reassign(&mut self, from: Role, to: Role) {
        self.columns.iter_mut().filter(|it| it.is(from)).for_each(|it| it.assign(to));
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

    pub fn is_list_of_jobs(&self) -> bool {
        self.shape == Shape::Jobs
    }

    /// The words of the sheet's name.
    pub fn title(&self) -> Heading<'a> {
        Heading::new(self.grid.name.as_deref().unwrap_or_default())
    }

    pub fn place(&self, row: Option<u32>, column: Option<&Column<'_>>) -> String {
        let place =
            self.grid.place(row, column.map(|it| it.heading.text).filter(|it| !it.is_empty()));
        match (place.to_string(), column.filter(|it| it.heading.text.is_empty())) {
            (place, None) => place,
            (place, Some(column)) if place.is_empty() => column.label().into_owned(),
            (place, Some(column)) => format!("{place}, {}", column.label()),
        }
    }

    pub fn note(&mut self, at: usize, text: impl Display) {
        let place = self.place(None, Some(&self.columns[at]));
        self.remarks.push(Remark { place, text: text.to_string(), is_warning: false });
    }

    pub fn warn(&mut self, at: usize, text: impl Display) {
        let place = self.place(None, Some(&self.columns[at]));
        self.remarks.push(Remark { place, text: text.to_string(), is_warning: true });
    }

    /// The flag that gives the column at this position a role.
    pub fn flag(&self, at: usize, role: Role) -> String {
        self.flag_for(&self.columns[at], role)
    }

    pub fn flag_for(&self, column: &Column<'_>, role: Role) -> String {
        let label = column.label();
        match label.chars().all(|char| char.is_alphanumeric() || char == '_') {
            true => format!("--column {}={role}", shortened(&label)),
            false => format!("--column {}={role}", quoted(&label)),
        }
    }

    pub fn account(&self) -> SheetAccount {
        let rows: Vec<_> = self.body().take(SHOWN_ROWS).collect();
        let columns = self.columns.iter().map(|column| ColumnAccount {
            heading: column.label().into_owned(),
            role: column.role.unwrap_or(Role::Ignore),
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
    match (called.split_once('!'), &grid.name) {
        (Some((sheet, heading)), Some(name)) if words(sheet) == words(name) => is_heading(heading),
        _ => is_heading(called),
    }
}
