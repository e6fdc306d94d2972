//! The rules of a real shop, as a user wrote them. Every one of them is optional.

mod jobs;
mod machines;
mod operations;

pub use jobs::{Attribute, JobDates, JobRules};
pub use machines::{DowntimeSpec, GroupSpec, Members, SetupSpec};
pub use operations::{Alternative, Conditions, OperationRules, PreviousSpec};
