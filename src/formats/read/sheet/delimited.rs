//! CSV and its relatives.
//!
//! The `csv` crate lets one stray quote swallow the rows after it without a word, takes a quote
//! after a space literally, and does not count blank rows. Hand-edited files need all three.

use std::borrow::Cow;

use super::grid::Grid;
use super::header::{MAX_TITLE_ROWS, known_headings};
use crate::formats::read::notation::Written;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Room for the titles and the widest header.
const SAMPLE_BYTES: usize = 4 << 20;

/// The delimiter that a `sep=` line names, or else the one that brings out the most headings.
/// `None` if the text is no sheet. If it `may_be_prose`, one heading is not enough.
pub fn delimiter(text: &str, may_be_prose: bool) -> Option<u8> {
    if let Some(declared) = declared_delimiter(text) {
        return Some(declared);
    }
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let headings = |delimiter| {
        let mut grid = Grid::default();
        // A wrong delimiter or the sample's cut may well cause an error; the rows before it count.
        let _ = fill(&mut grid, sample, delimiter, MAX_TITLE_ROWS + 1);
        grid.rows().map(known_headings).max().unwrap_or(0)
    };
    let scored = DELIMITERS.into_iter().rev().map(|delimiter| (headings(delimiter), delimiter));
    let (count, delimiter) = scored.max_by_key(|&(count, _)| count)?;
    (count > usize::from(may_be_prose)).then_some(delimiter)
}

pub fn delimited(text: &str, delimiter: u8) -> Result<Grid, String> {
    let mut grid = Grid::new(None, delimiter == b',');
    fill(&mut grid, text, delimiter, usize::MAX)?;
    Ok(grid)
}

fn declared_delimiter(text: &str) -> Option<u8> {
    match text.trim_start_matches('"').as_bytes() {
        [s, e, p, b'=', delimiter, ..] if [*s, *e, *p].eq_ignore_ascii_case(b"sep") => {
            let is_usable = delimiter.is_ascii_punctuation() || b"\t ".contains(delimiter);
            (is_usable && *delimiter != b'"').then_some(*delimiter)
        }
        _ => None,
    }
}

fn fill(grid: &mut Grid, mut rest: &str, delimiter: u8, max_rows: usize) -> Result<(), String> {
    let (mut row, mut column) = (1, 0);
    while !rest.is_empty() && grid.rows().len() <= max_rows {
        let (text, length) = field(rest, delimiter).ok_or_else(|| {
            format!("a quote opens in row {row}, column {}, and never closes", column + 1)
        })?;
        grid.push(row, column, Written { text: &text, is_typed: false })?;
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
