//! A plain table for the terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::formats::printable::{padding, printable};

/// Columns as wide as their widest cell. Cells are made printable.
pub struct Table {
    /// The headings, then the rows.
    rows: Vec<Vec<String>>,
    right_aligned: Vec<bool>,
}

impl Table {
    pub fn new(headings: &[&str]) -> Self {
        let rows = vec![headings.iter().map(|&heading| heading.to_owned()).collect()];
        Self { rows, right_aligned: vec![false; headings.len()] }
    }

    /// Aligns the columns with these headings to the right, as suits numbers.
    #[must_use]
    pub fn align_right(mut self, headings: &[&str]) -> Self {
        self.right_aligned = self.rows[0].iter().map(|it| headings.contains(&&**it)).collect();
        self
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        self.rows.push(cells.into_iter().map(|it| printable(it.as_ref()).into_owned()).collect());
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let column = |(at, &right_aligned): (usize, &bool)| {
            let widths = self.rows.iter().filter_map(|row| row.get(at)).map(|cell| cell.width());
            Column { width: widths.max().unwrap_or(0), right_aligned }
        };
        let columns: Vec<Column> = self.right_aligned.iter().enumerate().map(column).collect();
        self.rows.iter().try_for_each(|row| write_row(out, &columns, row))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub width: usize,
    pub right_aligned: bool,
}

/// Writes printable cells. One that is too wide pushes the rest along.
pub(super) fn write_row(
    out: &mut impl Write,
    columns: &[Column],
    cells: &[impl AsRef<str>],
) -> io::Result<()> {
    let mut line = String::new();
    for (column, cell) in columns.iter().zip(cells) {
        let (cell, padding) = (cell.as_ref(), padding(cell.as_ref(), column.width));
        line.extend(if column.right_aligned { [&*padding, cell] } else { [cell, &*padding] });
        line.push_str("  ");
    }
    writeln!(out, "{}", line.trim_end())
}
