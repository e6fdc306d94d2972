//! Reads instances and schedules from the files that people have. The content tells the format.

mod account;
mod benchmark;
mod book;
mod budget;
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

pub use account::{ColumnAccount, Shape, SheetAccount};
pub use budget::usual_budget;
pub use decimal::DecimalMark;
pub use dispatch::{instances, instances_at, resembles_input};
pub use faults::{Account, Reading, quoted};
pub use keywords::parse_objective;
pub use options::{ReadOptions, Rows, ShopKind, parse_column, parse_encoding, parse_group};
pub use plan::{EarlierPlan, replanned, resembles_plan, verdicts};
pub use role::Role;
pub use source::Source;
