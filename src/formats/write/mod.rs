//! Writes results for people and for programs.

pub mod changes;
pub mod chart;
mod csv;
mod details;
mod duties;
pub mod facts;
mod json;
mod listing;
mod loads;
mod plan;
mod report;
mod table;
mod verdict;
pub mod wording;
mod workbook;

pub use chart::{Terminal, html, svg};
pub use csv::CsvColumns;
pub use details::details;
pub use duties::Duty;
pub use json::json_line;
pub use listing::Listing;
pub use loads::Load;
pub use plan::{Plan, Task};
pub use report::{Report, RunFacts, just_in_time};
pub use table::Table;
pub use verdict::{verdict_json, verdict_text};
pub use workbook::xlsx;
