//! Understands sheets: finds each header, gives every column a role, and tells which sheets make
//! up which instance. Nothing here reads a value.

mod column;
mod columns;
mod doubts;
mod header;
mod heading;
mod job_column;
mod leftovers;
mod lists;
mod machine_columns;
mod matrices;
mod orientation;
mod separator;
mod shops;
mod subject;
mod work;

pub(super) use column::Column;
pub(super) use columns::{Remark, Table, is_called};
pub(super) use orientation::oriented;
pub(super) use separator::{bare_matrix, text_sheet};
pub(super) use shops::{Shop, Shops};
pub(super) use subject::is_settings;
