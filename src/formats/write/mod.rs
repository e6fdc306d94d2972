//! Writes results for people and for programs.

mod changes;
mod chart;
mod csv;
mod details;
mod facts;
mod json;
mod listing;
mod plan;
mod report;
mod table;
mod verdict;
mod wording;
mod workbook;

pub use chart::{Terminal, html, svg};
pub use csv::CsvColumns;
pub use details::details;
pub use json::json_line;
pub use listing::Listing;
pub use plan::Plan;
pub use report::{Report, RunFacts};
pub use table::Table;
pub use verdict::{verdict_json, verdict_text};
pub use workbook::xlsx;
