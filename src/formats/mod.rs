//! Files in; tables, JSON and charts out.

pub mod read;
pub mod write;

pub use write::{Report, RunFacts, Table, printable};
