//! Writes results for people and for programs.

pub mod changes;
pub mod chart;
mod csv;
mod details;
pub mod extent;
pub mod facts;
mod json;
mod listing;
mod plan;
mod report;
mod table;
mod verdict;
pub mod wording;
mod workbook;

pub use chart::{Terminal, html, svg};
pub use csv::CsvColumns;
pub use details::details;
pub use json::json_line;
pub use listing::Listing;
pub use plan::{Load, Plan, Task};
pub use report::{Report, RunFacts, just_in_time};
pub use table::Table;
pub use verdict::{verdict_json, verdict_text};
pub use workbook::xlsx;
