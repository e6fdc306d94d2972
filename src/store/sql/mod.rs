//! Statements and transactions, the same on either database.

mod connection;
mod transaction;

pub(super) use connection::args;
pub use connection::{Connection, Row, Value};
pub use transaction::{Shared, Transaction, Write, system_clock};
