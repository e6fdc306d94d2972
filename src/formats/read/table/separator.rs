//! Tells whether a text is a sheet, and what parts its cells.

use super::header::{self, MAX_TITLE_ROWS};
use super::heading::Heading;
use crate::formats::read::budget::Budget;
use crate::formats::read::sheet::{CellKind, Grid, Row, declared_delimiter, delimited, first_rows};

/// A comma comes late, since it may be a decimal mark. A space stands for any run of them.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// The text as a sheet, if it has a header or its rows begin with names.
pub fn text_sheet(text: &str, budget: &Budget) -> Option<Result<Grid, String>> {
    let rated = DELIMITERS.into_iter().rev().filter_map(|delimiter| {
        Some((evidence(&first_rows(text, delimiter, MAX_TITLE_ROWS + 20), delimiter)?, delimiter))
    });
    let best = || rated.max_by_key(|&(evidence, _)| evidence).map(|(_, delimiter)| delimiter);
    Some(delimited(text, declared_delimiter(text).or_else(best)?, budget))
}

/// The text as a sheet, if it is nothing but a rectangle of numbers.
pub fn bare_matrix(text: &str, budget: &Budget) -> Option<Result<Grid, String>> {
    let is_matrix = |&delimiter: &u8| {
        let grid = first_rows(text, delimiter, MAX_TITLE_ROWS);
        let rows = grid.rows().skip_while(|row| row.width() == 1);
        let is_full = |row: Row<'_>| row.width() == grid.width() || delimiter != b' ';
        rows.clone().count() > 1 && rows.clone().all(|row| is_numbers(row) && is_full(row))
    };
    Some(delimited(text, DELIMITERS.into_iter().find(is_matrix)?, budget))
}

fn is_numbers(row: Row<'_>) -> bool {
    row.cells()
        .all(|(_, cell)| matches!(CellKind::of(cell.text), CellKind::Time | CellKind::Nothing))
}

/// How surely these are the rows of a sheet: by the roles in its header, and then by its shape.
fn evidence(grid: &Grid, delimiter: u8) -> Option<(usize, bool)> {
    let is_spaced = delimiter.is_ascii_whitespace();
    let Some(found) = header::find(grid) else {
        let is_named = |row: Row<'_>| {
            row.width() > 1 && row.get(0).is_some_and(|it| CellKind::of(it.text) == CellKind::Word)
        };
        let has_times = |row: Row<'_>| {
            row.cells().skip(1).all(|(_, it)| CellKind::of(it.text) != CellKind::Word)
        };
        let is_matrix =
            grid.rows().len() > 1 && grid.rows().all(|row| is_named(row) && has_times(row));
        return is_matrix.then_some((0, true));
    };
    let (header, below) = (grid.row(found.index), grid.rows().skip(found.index + 1));
    let last = |row: Row<'_>| row.cells().last().map_or(0, |(column, _)| column);
    let fits = |row: &Row<'_>| match delimiter {
        b' ' => row.width() == header.width(),
        _ => last(*row) > 0 && last(*row) <= last(header) + 1,
    };
    let fitting = below.clone().filter(fits).count();
    let is_even = header.width() > 1 && fitting > 0 && 3 * fitting >= 2 * below.clone().count();
    // Benchmark files have such a legend above their sizes, and labels among their numbers.
    let headings: Vec<_> =
        header.cells().take(64).map(|(_, cell)| Heading::new(cell.text)).collect();
    let is_legend =
        ["jobs", "machines"].iter().all(|word| headings.iter().any(|it| it.has_word(word)));
    let is_row_of_numbers = |row: Row<'_>| {
        let mut words = row.cells().flat_map(|(_, cell)| cell.text.split_whitespace());
        words.clone().nth(1).is_some() && words.all(|word| word.parse::<f64>().is_ok())
    };
    let is_among_numbers = grid.rows().take(found.index).any(is_row_of_numbers)
        || below.take(20).any(|row| row.width() == 1 && is_row_of_numbers(row));
    let is_series = headings.iter().filter(|it| it.stem().is_some()).count() > 1;
    let is_sheet = match delimiter {
        _ if is_among_numbers && !(is_even && found.roles > 1 && !is_spaced) => false,
        b' ' => is_even && !is_legend && (found.roles > 1 || is_series),
        b'\t' if is_legend => found.roles > 2,
        _ => is_even || found.roles > 1 || (found.roles > 0 && header.width() > 1),
    };
    is_sheet.then_some((found.roles, is_even))
}
