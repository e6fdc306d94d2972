//! Fits a table to the terminal's width. An id or a number is never shortened.

use unicode_width::UnicodeWidthStr;

use crate::formats::{Table, printable};

/// The space between two columns.
const GAP: usize = 2;

/// A text is shortened to this before any column is left out.
const MIN_TEXT: usize = 12;

pub struct Column {
    heading: &'static str,
    cells: Vec<String>,
    kind: Kind,
    /// Columns are left out in this order while the table is too wide.
    spare: Option<u8>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Word,
    Number,
    /// It may be shortened. A table has at most one.
    Text,
}

impl Column {
    pub fn new(heading: &'static str, kind: Kind, cells: impl Iterator<Item = String>) -> Self {
        let cells = cells.map(|cell| printable(&cell).into_owned()).collect();
        Self { heading, cells, kind, spare: None }
    }

    pub fn spare(self, order: u8) -> Self {
        Self { spare: Some(order), ..self }
    }

    fn width(&self) -> usize {
        self.cells.iter().map(|cell| cell.width()).fold(self.heading.len(), usize::max)
    }

    fn least_width(&self) -> usize {
        self.width().min(if self.kind == Kind::Text { MIN_TEXT } else { usize::MAX })
    }
}

pub fn table(mut columns: Vec<Column>, width: usize) -> Table {
    let least =
        |columns: &[Column]| columns.iter().map(|it| it.least_width() + GAP).sum::<usize>() - GAP;
    while least(&columns) > width {
        let Some(first) = columns.iter().filter_map(|column| column.spare).min() else { break };
        columns.retain(|column| column.spare != Some(first));
    }
    let slack = width.saturating_sub(least(&columns));
    for column in columns.iter_mut().filter(|column| column.kind == Kind::Text) {
        let room = column.least_width() + slack;
        for cell in column.cells.iter_mut().filter(|cell| cell.width() > room) {
            cell.truncate(cell.floor_char_boundary(room * char::MAX_LEN_UTF8));
            while cell.width() >= room {
                cell.pop();
            }
            cell.push('…');
        }
    }
    let headings = |wanted: fn(Kind) -> bool| {
        Vec::from_iter(columns.iter().filter(|it| wanted(it.kind)).map(|it| it.heading))
    };
    let mut table = Table::new(&headings(|_| true)).align_right(&headings(|it| it == Kind::Number));
    for row in 0..columns[0].cells.len() {
        table.row(columns.iter().map(|column| &column.cells[row]));
    }
    table
}
