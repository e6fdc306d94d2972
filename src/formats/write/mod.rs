//! Writes results for people and for programs.

mod json;
mod printable;
mod report;
mod summary;
mod table;

pub use json::json_line;
pub use printable::printable;
pub use report::{Report, RunFacts};
pub use summary::{Listing, details};
pub use table::Table;
