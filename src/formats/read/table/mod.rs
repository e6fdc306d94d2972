//! Understands sheets: finds each header, gives every column a role, and tells which sheets make
//! up which instance. Nothing here reads a value.
//!
//! A reading of a sheet claims each column once, with its evidence. `work` weighs the readings of a
//! sheet of work against each other, and `leftovers` accounts for whatever none has claimed.

mod column;
mod columns;
mod details;
mod header;
mod heading;
mod job_column;
mod leftovers;
mod lists;
mod machine_columns;
mod matrices;
mod operation_columns;
mod orientation;
mod rosters;
mod separator;
mod shops;
mod steps;
mod subject;
mod work;

pub(super) use column::{Column, Evidence};
pub(super) use columns::{Table, is_called};
pub(super) use leftovers::could_be_a_rule;
pub(super) use orientation::oriented;
pub(super) use rosters::Names;
pub(super) use separator::{bare_matrix, text_sheet};
pub(super) use shops::{Shop, Shops};
