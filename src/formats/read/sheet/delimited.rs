//! CSV and its relatives.
//!
//! The `csv` crate lets one stray quote swallow the rows after it without a word, takes a quote
//! after a space literally, and does not count blank rows. Hand-edited files need all three.

use std::borrow::Cow;

use super::grid::Grid;
use crate::formats::read::budget::Budget;
use crate::formats::read::notation::Written;
use crate::formats::read::options::ReadOptions;

/// Room for the titles and the widest header.
const SAMPLE_BYTES: usize = 4 << 20;

/// The first rows that a delimiter gives.
pub fn first_rows(text: &str, delimiter: u8, count: usize) -> Grid {
    let (mut grid, sample) = (Grid::default(), &text[..text.floor_char_boundary(SAMPLE_BYTES)]);
    // A wrong delimiter or the sample's cut may well cause an error; the rows before it count.
    let _ = fill(&mut grid, sample, delimiter, count, &Budget::new(0, &ReadOptions::default()));
    grid
}

/// A space as the delimiter stands for any run of them.
pub fn delimited(text: &str, delimiter: u8, budget: &Budget) -> Result<Grid, String> {
    let mut grid = Grid::new(None, matches!(delimiter, b',' | b' '));
    fill(&mut grid, text, delimiter, usize::MAX, budget)?;
    Ok(grid)
}

/// The delimiter that a first line such as `sep=;` names.
pub fn declared_delimiter(text: &str) -> Option<u8> {
    match text.trim_start_matches('"').as_bytes() {
        [s, e, p, b'=', delimiter, ..] if [*s, *e, *p].eq_ignore_ascii_case(b"sep") => {
            let is_usable = delimiter.is_ascii_punctuation() || b"\t ".contains(delimiter);
            (is_usable && *delimiter != b'"').then_some(*delimiter)
        }
        _ => None,
    }
}

fn fill(
    grid: &mut Grid,
    mut rest: &str,
    delimiter: u8,
    max_rows: usize,
    budget: &Budget,
) -> Result<(), String> {
    let (mut row, mut column) = (1, 0);
    while !rest.is_empty() && (grid.rows().len() < max_rows || column > 0) {
        if delimiter == b' ' {
            rest = rest.trim_start_matches([' ', '\t']);
        }
        let (text, length) = field(rest, delimiter).ok_or_else(|| {
            format!("a quote opens in row {row}, column {}, and never closes", column + 1)
        })?;
        grid.push(row, column, Written { text: &text, is_typed: false }, budget)?;
        (row, column) = match rest.as_bytes().get(length) {
            Some(b'\n') => (row + 1, 0),
            _ => (row, column + 1),
        };
        rest = rest.get(length + 1..).unwrap_or_default();
    }
    Ok(())
}

/// The first field, and the bytes up to the delimiter or line end after it.
fn field(text: &str, delimiter: u8) -> Option<(Cow<'_, str>, usize)> {
    let end_from = |start: usize| {
        let length = text.as_bytes()[start..].iter().position(|&it| it == delimiter || it == b'\n');
        length.map_or(text.len(), |length| start + length)
    };
    let plain_end = end_from(0);
    let plain = Some((Cow::Borrowed(&text[..plain_end]), plain_end));
    // Exporters write ="0042" so that Excel keeps the zeros.
    let padded = text[..plain_end].trim_start();
    let Some(opened) = padded.strip_prefix('"').or(padded.strip_prefix("=\"")) else {
        return plain;
    };
    let start = plain_end - opened.len();
    let mut close = start + text[start..].find('"')?;
    while text[close + 1..].starts_with('"') {
        close += 2 + text[close + 2..].find('"')?;
    }
    let end = end_from(close + 1);
    if !text[close + 1..end].trim().is_empty() {
        // As in `"Big" press`: the quotes are part of the text.
        return plain;
    }
    Some((Cow::Owned(text[start..close].replace("\"\"", "\"").replace("\r\n", "\n")), end))
}
