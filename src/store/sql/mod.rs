//! Statements and transactions, the same on either database.

mod connection;
mod row;
mod statement;
mod transaction;

pub use connection::Connection;
pub use row::Row;
pub use statement::Value;
pub(super) use statement::args;
pub use transaction::{Reserve, Shared, Transaction, Write, system_clock};
