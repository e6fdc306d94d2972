//! Reads instances and schedules from the files that people have. The content tells the format.

mod account;
mod benchmark;
mod book;
mod collection;
mod content;
mod decimal;
mod dispatch;
mod draft;
mod faults;
mod folder;
mod fraction;
mod json;
mod keywords;
mod names;
mod notation;
mod numbered;
mod options;
mod plan;
mod role;
mod sheet;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod timeline;
mod unit;

pub use decimal::DecimalMark;
pub use faults::Reading;
pub use keywords::parse_objective;
pub use options::{ReadOptions, Rows, ShopKind};
pub use plan::{EarlierPlan, replanned, resembles_plan, verdicts};
pub use source::Source;

#[cfg(test)]
use dispatch::instances;
pub use dispatch::{instances_at, resembles_input};
pub use faults::Account;
pub use role::Role;
