//! Batches, runs and the queue, on SQLite or PostgreSQL. This is the only SQL.
//!
//! The [`history`] and the [`queue`] write each statement once, for both databases. [`sql`] bridges
//! their syntax, and [`sqlite`] and [`postgres`] hold what really differs: opening, committing and
//! waking. Each of these imports only from those named after it, and from the plain values beside them.
//!
//! On PostgreSQL a transaction locks batches in order of id, and before their runs. Only a claim
//! goes the other way, and it never waits for a run.

mod database;
pub mod encoding;
mod error;
mod history;
mod ids;
mod location;
mod postgres;
mod queue;
mod records;
mod signals;
mod sql;
mod sqlite;

pub use database::Store;
pub use encoding::Labels;
pub use error::{Result, StoreError};
pub use history::{BatchFilter, FullRun, RunFilter, Scope, backup, copy};
pub use ids::{BatchId, RunId};
pub use location::Location;
pub use queue::{
    Claim, Demand, Ending, Exchange, Heartbeat, Lease, NewBatch, NewRun, Outcome, Reply,
};
pub use records::{Batch, BatchState, Run, RunState, StoredSolution};
pub use signals::{Signals, Subscription};
pub use sqlite::skip_memory_statistics;
