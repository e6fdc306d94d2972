//! Pools of connections to either database.

pub mod postgres;
mod session;
pub mod sqlite;
