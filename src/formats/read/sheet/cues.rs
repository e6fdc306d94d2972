//! What a cell's text gives away about it.

use crate::formats::read::names::words;

/// A longer cell is no keyword, and is not worth normalising.
pub const MAX_KEYWORD_BYTES: usize = 100;

/// Headings of columns that are passed over without a word.
pub const NOTES: [&str; 7] =
    ["note", "notes", "comment", "comments", "remark", "remarks", "description"];

const TOTALS: [&str; 5] = ["total", "totals", "subtotal", "grand total", "sum"];

pub fn begins_as_a_number(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '.', ',']).starts_with(char::is_numeric)
}

/// People write a dash for "does not apply".
pub fn is_dash(text: &str) -> bool {
    matches!(text, "-" | "–" | "—")
}

/// Whether it labels a row of totals.
pub fn is_total(text: &str) -> bool {
    text.len() <= MAX_KEYWORD_BYTES && TOTALS.contains(&&*words(text))
}
