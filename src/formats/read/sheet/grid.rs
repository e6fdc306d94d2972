//! A sheet's cells, whatever file they came from.

use std::fmt::{self, Display};

use crate::formats::read::faults::{quoted, within};
use crate::formats::read::notation::Written;
use crate::shop::limits::MAX_OPERATIONS;

/// As many as Excel has.
const MAX_COLUMNS: u32 = 16_384;
/// A row for each operation of the largest instance, and some for titles and totals.
const MAX_ROWS: usize = MAX_OPERATIONS + 1_000;
/// Those rows at eight columns.
pub const MAX_CELLS: usize = 8 * MAX_ROWS;
/// A workbook stores a repeated text once, so its size does not bound this.
pub const MAX_TEXT_BYTES: usize = 256 << 20;

/// The cells that are not blank, trimmed and in reading order, stored flat.
#[derive(Default)]
pub struct Grid {
    /// The sheet's name in its workbook.
    pub name: Option<String>,
    pub is_comma_separated: bool,
    text: String,
    cells: Vec<Cell>,
    /// Each row's number, from 1, and its first cell.
    rows: Vec<(u32, u32)>,
}

struct Cell {
    column: u16,
    is_typed: bool,
    text: std::ops::Range<u32>,
}

impl Grid {
    pub fn new(name: Option<String>, is_comma_separated: bool) -> Self {
        Self { name, is_comma_separated, ..Self::default() }
    }

    /// Adds the next cell. Rows count from 1 and columns from 0.
    pub fn push(&mut self, row: u32, column: u32, value: Written<'_>) -> Result<(), String> {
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
        let start = self.text.len() as u32;
        self.text.push_str(text);
        let text = start..self.text.len() as u32;
        self.cells.push(Cell { column: column as u16, is_typed: value.is_typed, text });
        Ok(())
    }

    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }

    /// The rows that are not blank.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.rows.iter().enumerate().map(|(index, &(number, first))| {
            let end = self.rows.get(index + 1).map_or(self.cells.len(), |next| next.1 as usize);
            Row { number, text: &self.text, cells: &self.cells[first as usize..end] }
        })
    }

    /// Names the sheet, a row of it, or a cell under a heading, for a message.
    pub fn place(&self, row: Option<u32>, heading: Option<&str>) -> impl Display {
        fmt::from_fn(move |f| {
            let parts = [
                self.name.as_deref().map(|name| format!("sheet {}", quoted(name))),
                row.map(|row| format!("row {row}")),
                heading.map(|heading| format!("column {}", quoted(heading))),
            ];
            f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
        })
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// As a spreadsheet program shows it, from 1.
    pub number: u32,
    text: &'a str,
    cells: &'a [Cell],
}

impl<'a> Row<'a> {
    /// The cells that are not blank, with their columns.
    pub fn cells(self) -> impl Iterator<Item = (usize, Written<'a>)> {
        self.cells.iter().map(move |cell| (usize::from(cell.column), self.value(cell)))
    }

    /// The cell in a column, unless it is blank.
    pub fn get(self, column: usize) -> Option<Written<'a>> {
        let found = self.cells.binary_search_by_key(&column, |cell| usize::from(cell.column));
        found.ok().map(|index| self.value(&self.cells[index]))
    }

    fn value(self, cell: &Cell) -> Written<'a> {
        let text = &self.text[cell.text.start as usize..cell.text.end as usize];
        Written { text, is_typed: cell.is_typed }
    }
}
