//! Matches a schedule from anywhere to its instance, and judges it.

mod index;
mod judge;
mod timetable;

pub use judge::Verdict;
pub(super) use timetable::{Entry, Origin, Timetable, Timetables};
