//! Writes results for people and for programs.

mod chart;
mod csv;
mod json;
mod printable;
mod report;
mod summary;
mod table;
mod verdict;

pub use chart::{Terminal, html, svg};
pub use csv::{CSV_HEADER, csv_rows, unguarded};
pub use json::json_line;
pub use printable::printable;
pub use report::{Report, RunFacts};
pub use summary::{Listing, details};
pub use table::Table;
pub use verdict::{verdict_json, verdict_text};
