//! A sheet's cells, whatever file they came from.

use std::ops::{Range, RangeInclusive};

use crate::formats::read::budget::{Budget, within};
use crate::formats::read::diagnostic::Location;
use crate::formats::read::notation::Written;
use crate::formats::read::quoting::shortened;
use crate::shop::limits::MAX_OPERATIONS;

pub const MAX_SHEETS: usize = 256;
/// As many as Excel has.
pub const MAX_COLUMNS: u32 = 16_384;
/// A row for each operation of the largest instance, and some for titles and totals.
const MAX_ROWS: usize = MAX_OPERATIONS + 1_000;
/// Those rows at eight columns.
const MAX_CELLS: usize = 8 * MAX_ROWS;
/// Positions in a sheet's text have 32 bits.
const MAX_TEXT_BYTES: usize = 2 << 30;

/// What a column takes to be understood and accounted for, and what a blank one does.
pub const COLUMN_BYTES: usize = 1024;
const BLANK_COLUMN_BYTES: usize = 256;
/// What a cell, and a byte of its text, count for each further time that they are read.
const REREAD_CELL_BYTES: usize = 128;
const REREAD_TEXT_BYTES: usize = 8;

/// The cells that are not blank, trimmed and in reading order, stored flat.
#[derive(Default)]
pub struct Grid {
    /// The sheet's name in its workbook.
    pub name: Option<String>,
    pub is_one_of_several: bool,
    pub is_hidden_sheet: bool,
    pub is_comma_separated: bool,
    /// Whether its rows are the file's columns.
    pub is_transposed: bool,
    /// The columns that a workbook hides, and how many rows.
    pub hidden_columns: Vec<bool>,
    pub hidden_rows: usize,
    /// The rows whose formulas add up the others, in order.
    pub subtotals: Vec<u32>,
    /// What machines are called whose columns have no heading.
    pub default_names: Vec<String>,
    width: usize,
    text: String,
    cells: Vec<Cell>,
    /// Each row's number, from 1, and its first cell.
    rows: Vec<(u32, u32)>,
}

/// Merged cells. Rows count from 1 and columns from 0.
pub struct Region {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

#[derive(Clone)]
struct Cell {
    column: u16,
    is_typed: bool,
    text: Range<u32>,
}

impl Cell {
    fn reread_bytes(&self) -> usize {
        REREAD_CELL_BYTES + REREAD_TEXT_BYTES * self.text.len()
    }
}

impl Grid {
    pub fn new(name: Option<String>, is_comma_separated: bool) -> Self {
        Self { name, is_comma_separated, ..Self::default() }
    }

    /// Adds the next cell. Rows count from 1 and columns from 0.
    pub fn push(
        &mut self,
        row: u32,
        column: u32,
        value: Written<'_>,
        budget: &Budget,
    ) -> Result<(), String> {
        let text = value.text.trim();
        if text.is_empty() {
            return Ok(());
        }
        let last = self.rows.last().zip(self.cells.last());
        let last = last.map(|(&(row, _), cell)| (row, u32::from(cell.column)));
        if last >= Some((row, column)) {
            return Err(format!("the cells of row {row} are stored out of order"));
        }
        if last.is_none_or(|(last_row, _)| last_row != row) {
            self.rows.push((row, self.cells.len() as u32));
        }
        within("columns", column as usize + 1, MAX_COLUMNS as usize)?;
        within("rows", self.rows.len(), MAX_ROWS).map_err(|cause| {
            format!("{cause}; an instance has at most {MAX_OPERATIONS} operations")
        })?;
        within("cells", self.cells.len() + 1, MAX_CELLS)?;
        within("bytes of text", self.text.len() + text.len(), MAX_TEXT_BYTES)?;
        // Vectors have room for up to twice what they hold.
        budget.spend(2 * (size_of::<Cell>() + text.len()))?;
        self.width = self.width.max(column as usize + 1);
        let start = self.text.len() as u32;
        self.text.push_str(text);
        let text = start..self.text.len() as u32;
        self.cells.push(Cell { column: column as u16, is_typed: value.is_typed, text });
        Ok(())
    }

    /// Gives these cells one text. Rows count from 1 and columns from 0.
    pub fn replace(&mut self, cells: impl Iterator<Item = (u32, u32)>, text: &str) {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        for (row, column) in cells {
            let Ok(index) = self.rows.binary_search_by_key(&row, |row| row.0) else { continue };
            let own = self.row(index).cells.binary_search_by_key(&column, |it| it.column.into());
            if let Ok(at) = own {
                let cell = &mut self.cells[self.rows[index].1 as usize + at];
                (cell.is_typed, cell.text) = (false, start..self.text.len() as u32);
            }
        }
    }

    /// What its columns count for against a budget, each time that they are given roles.
    pub fn column_bytes(&self) -> usize {
        let mut is_used = vec![false; self.width];
        self.cells.iter().for_each(|cell| is_used[usize::from(cell.column)] = true);
        is_used.iter().map(|&it| if it { COLUMN_BYTES } else { BLANK_COLUMN_BYTES }).sum()
    }

    /// What its cells count for against a budget, each further time that they are read.
    pub fn reread_bytes(&self) -> usize {
        self.rows().map(Row::reread_bytes).sum()
    }

    /// One more than the last column that has a cell.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn is_hidden(&self, column: usize) -> bool {
        self.hidden_columns.get(column).is_some_and(|&is_hidden| is_hidden)
    }

    pub fn is_subtotal(&self, row: u32) -> bool {
        self.subtotals.binary_search(&row).is_ok()
    }

    /// A copy of its first rows.
    pub fn head(&self, rows: usize, budget: &Budget) -> Result<Grid, String> {
        let mut head = Grid {
            hidden_columns: self.hidden_columns.clone(),
            subtotals: self.subtotals.iter().take(rows).copied().collect(),
            ..self.emptied()
        };
        for row in self.rows().take(rows) {
            row.cells()
                .try_for_each(|(at, cell)| head.push(row.number, at as u32, cell, budget))?;
        }
        Ok(head)
    }

    /// A copy in which the row at this position is joined, cell by cell, to the one below it.
    pub fn joined(&self, upper: usize, budget: &Budget) -> Result<Grid, String> {
        let mut grid = Grid {
            hidden_columns: self.hidden_columns.clone(),
            hidden_rows: self.hidden_rows,
            subtotals: self.subtotals.clone(),
            ..self.emptied()
        };
        for row in self.rows().filter(|row| row.index as usize != upper) {
            if row.index as usize != upper + 1 {
                row.cells()
                    .try_for_each(|(at, cell)| grid.push(row.number, at as u32, cell, budget))?;
                continue;
            }
            for at in 0..self.width {
                let [top, bottom] =
                    [self.row(upper), row].map(|it| it.get(at).unwrap_or_default().text);
                let text = &format!("{top} {bottom}");
                grid.push(row.number, at as u32, Written { text, is_typed: false }, budget)?;
            }
        }
        Ok(grid)
    }

    fn emptied(&self) -> Grid {
        let &Grid { is_one_of_several, is_hidden_sheet, is_comma_separated, .. } = self;
        Grid {
            is_one_of_several,
            is_hidden_sheet,
            ..Grid::new(self.name.clone(), is_comma_separated)
        }
    }

    /// The rows that are not blank.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        (0..self.rows.len()).map(|index| self.row(index))
    }

    /// The row at a position among those.
    pub fn row(&self, index: usize) -> Row<'_> {
        let (number, first) = self.rows[index];
        let end = self.rows.get(index + 1).map_or(self.cells.len(), |next| next.1 as usize);
        Row {
            number,
            index: index as u32,
            text: &self.text,
            cells: &self.cells[first as usize..end],
        }
    }

    /// Repeats a merged cell's value in each row that it spans, and a number in each column too.
    /// Words that span columns are a title.
    pub fn spread(&mut self, merged: &[Region], budget: &Budget) -> Result<(), String> {
        let mut copies = Vec::new();
        for Region { rows, columns } in merged {
            let first = self.rows.partition_point(|row| row.0 < *rows.start());
            let source =
                self.rows.get(first).filter(|row| row.0 == *rows.start()).map(|_| self.row(first));
            let Some(cell) = source.and_then(|row| row.cell(*columns.start() as usize)) else {
                continue;
            };
            let last = if cell.is_typed {
                (*columns.end()).min(self.width as u32 - 1)
            } else {
                *columns.start()
            };
            for index in
                (first..self.rows.len()).take_while(|&index| self.rows[index].0 <= *rows.end())
            {
                let own = (*columns.start()..=last.max(*columns.start()))
                    .map(|column| Cell { column: column as u16, ..cell.clone() });
                budget.spend(own.size_hint().0 * cell.reread_bytes())?;
                copies.extend(own.map(|cell| (index as u32, cell)));
                within("cells", self.cells.len() + copies.len(), MAX_CELLS)?;
            }
        }
        if copies.is_empty() {
            return Ok(());
        }
        budget.spend(3 * size_of::<Cell>() * self.cells.len())?;
        // The copies come first, and so replace any value that lies hidden under a merged cell.
        copies.extend(
            self.rows().flat_map(|row| row.cells.iter().map(move |it| (row.index, it.clone()))),
        );
        copies.sort_by_key(|(index, cell)| (*index, cell.column));
        copies.dedup_by_key(|(index, cell)| (*index, cell.column));
        for (at, (index, _)) in copies.iter().enumerate().rev() {
            self.rows[*index as usize].1 = at as u32;
        }
        self.cells = copies.into_iter().map(|(_, cell)| cell).collect();
        Ok(())
    }

    /// These rows as columns. `corner` replaces the first cell.
    pub fn transposed<'a>(
        &'a self,
        rows: impl Iterator<Item = Row<'a>>,
        corner: Option<&str>,
        budget: &Budget,
    ) -> Result<Grid, String> {
        budget.spend(self.cells.len() * size_of::<(u32, u32, Written<'_>)>())?;
        let cells = rows
            .zip(0..)
            .flat_map(|(row, to)| row.cells().map(move |(from, cell)| (from as u32 + 1, to, cell)));
        let mut cells: Vec<(u32, u32, Written<'_>)> = cells.collect();
        cells.sort_by_key(|&(row, column, _)| (row, column));
        let mut grid = Grid { is_transposed: true, ..self.emptied() };
        let first = cells.first().map_or(1, |cell| cell.0);
        if let Some(text) = corner {
            grid.push(first, 0, Written { text, is_typed: false }, budget)?;
        }
        let mut cells =
            cells.into_iter().filter(|cell| corner.is_none() || (cell.0, cell.1) != (first, 0));
        cells.try_for_each(|(row, column, cell)| grid.push(row, column, cell, budget))?;
        Ok(grid)
    }

    /// Names the sheet, a row of it, or a cell under a heading, for a message.
    pub fn place(&self, row: Option<u32>, heading: Option<&str>) -> Location {
        let (sheet, column) = (self.name.clone(), heading.map(|it| shortened(it).to_owned()));
        let (is_headed, is_transposed) = (heading.is_some(), self.is_transposed);
        let is_transposed = is_transposed && (is_headed || row.is_some());
        Location { sheet, row, column, is_headed, is_transposed, ..Location::default() }
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// As a spreadsheet program shows it, from 1.
    pub number: u32,
    /// Its position among the rows that are not blank.
    pub index: u32,
    text: &'a str,
    cells: &'a [Cell],
}

impl<'a> Row<'a> {
    /// The cells that are not blank, with their columns.
    pub fn cells(self) -> impl Iterator<Item = (usize, Written<'a>)> + Clone {
        self.cells.iter().map(move |cell| (usize::from(cell.column), self.value(cell)))
    }

    /// The cell in a column, unless it is blank.
    pub fn get(self, column: usize) -> Option<Written<'a>> {
        self.cell(column).map(|cell| self.value(cell))
    }

    /// How many of its cells are not blank.
    pub fn width(self) -> usize {
        self.cells.len()
    }

    /// What it counts for against a budget, each further time that it is read.
    pub fn reread_bytes(self) -> usize {
        self.cells.iter().map(Cell::reread_bytes).sum()
    }

    fn cell(self, column: usize) -> Option<&'a Cell> {
        let found = self.cells.binary_search_by_key(&column, |cell| usize::from(cell.column));
        found.ok().map(|index| &self.cells[index])
    }

    fn value(self, cell: &Cell) -> Written<'a> {
        let text = &self.text[cell.text.start as usize..cell.text.end as usize];
        Written { text, is_typed: cell.is_typed }
    }
}
