//! Files in; tables, JSON, workbooks and charts out. `read` and `write` share only the files
//! beside them.

pub mod extent;
mod formula_guard;
mod name_escapes;
mod plan_headings;
mod printable;
pub mod read;
mod verdict;
pub mod write;

pub use printable::printable;
pub use verdict::Verdict;
pub use write::{Report, RunFacts, Table};
