//! Tells a file's format from its content, since names mislead and standard input has none.

use super::budget::Budget;
use super::diagnostic::Diagnostic;
use super::faults::Faults;
use super::options::ReadOptions;
use super::sheet::{self, Grid};
use super::{table, text};

const ZIP: &[u8] = b"PK\x03\x04";
const OLE: &[u8] = b"\xd0\xcf\x11\xe0";
const GZIP: &[u8] = b"\x1f\x8b";
const SQLITE: &[u8] = b"SQLite format 3\0";

pub enum Content {
    Json(String),
    /// Delimited text with a header or named rows, or a workbook's sheets.
    Sheets(Vec<Grid>),
    Other(String),
}

impl Content {
    /// The content of a file that is only looked at, so that nobody is told of it.
    pub fn of_unknown(bytes: Vec<u8>) -> (Result<Self, Diagnostic>, Budget) {
        let options = ReadOptions::default();
        let mut faults = Faults::new("", Budget::new(bytes.len(), &options));
        (Self::of(bytes, &options, &mut faults), faults.budget)
    }

    pub fn of(
        bytes: Vec<u8>,
        options: &ReadOptions,
        faults: &mut Faults,
    ) -> Result<Self, Diagnostic> {
        // Decoding and cutting a text copy it.
        faults.budget.spend(2 * bytes.len())?;
        if bytes.starts_with(ZIP) {
            return Ok(Content::Sheets(sheet::workbook(&bytes, &faults.budget)?));
        } else if bytes.starts_with(OLE) {
            return Ok(Content::Sheets(sheet::old_workbook(&bytes, &faults.budget)?));
        } else if bytes.starts_with(GZIP) {
            return Err("this file is compressed; unpack it first".into());
        } else if bytes.starts_with(SQLITE) {
            return Err("this is a database; `mixshop serve --database` opens one".into());
        }
        let text = text::decode(bytes, options.encoding, faults)?;
        if text.trim().is_empty() {
            return Err("the file is empty".into());
        } else if begins_as_json(&text) {
            // Python prints a pair in round brackets.
            let is_numbers = text
                .bytes()
                .all(|it| it.is_ascii_whitespace() || b"0123456789.,[]()".contains(&it));
            return Ok(Content::Json(if is_numbers {
                text.replace('(', "[").replace(')', "]")
            } else {
                text
            }));
        }
        match table::text_sheet(&text, &faults.budget) {
            Some(grid) => Ok(Content::Sheets(vec![grid?])),
            // Broken JSON is better told by its line and column than as an unknown format.
            None if options.shop.is_none() && text.trim_start().starts_with(['{', '[']) => {
                Ok(Content::Json(text))
            }
            None => Ok(Content::Other(text)),
        }
    }
}

/// A sheet's title may begin with a bracket too, but then no key follows. Comments are passed
/// over here so that the JSON reader can say what is wrong with them.
fn begins_as_json(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with(['#', '/']));
    let mut marks = lines.flat_map(str::chars).filter(|char| !char.is_whitespace());
    matches!([marks.next(), marks.next()], [Some('{'), Some('"')] | [Some('['), Some('{' | '[')])
}
