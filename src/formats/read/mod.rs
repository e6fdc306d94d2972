//! Reads instances and schedules from the files that people have. The content tells the format.

mod account;
mod benchmark;
mod book;
mod budget;
mod collection;
mod content;
mod decimal;
mod diagnostic;
mod dispatch;
mod draft;
mod faults;
mod folder;
mod fraction;
mod json;
mod keywords;
mod mapping;
mod names;
mod notation;
mod numbered;
mod options;
mod plan;
mod quoting;
mod role;
mod shape;
mod sheet;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod timeline;
mod trial;
mod unit;
mod weekly;

pub use account::{ColumnAccount, SheetAccount};
pub use budget::usual_budget;
pub use diagnostic::{Code, Diagnostic, Location, Remedy, Severity};
pub use dispatch::{instances, instances_at, resembles_input};
pub use faults::{Account, ReadError, Reading};
pub use mapping::{MAX_MAPPING_BYTES, mapping_of, with_mapping};
pub use options::{
    Choice, DecimalMark, ReadOptions, Rows, Setting, ShopKind, parse_column, parse_encoding,
    parse_group, parse_objective, parse_sheet, parse_word,
};
pub use plan::{EarlierPlan, replanned, resembles_plan, verdicts};
pub use quoting::quoted;
pub use role::Role;
pub use shape::{Shape, Subject};
pub use source::Source;
