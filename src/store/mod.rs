//! Batches, runs and the queue, on SQLite or PostgreSQL. This is the only SQL.
//!
//! The [`history`] and the [`queue`] write each statement once, for both databases. [`sql`] bridges
//! their syntax, and [`sqlite`] and [`postgres`] hold what really differs: opening, committing and
//! waking. Each of these imports only from those named after it, from the [`pool`] of
//! PostgreSQL connections, and from the plain values beside them.
//!
//! On PostgreSQL every transaction locks batches first, in order of id, then their runs, and last
//! instances, in order of hash. So none can deadlock with another.

mod database;
pub mod encoding;
mod error;
mod history;
mod ids;
mod location;
mod pool;
mod postgres;
mod queue;
mod records;
mod signals;
mod sql;
mod sqlite;

pub use database::Store;
pub use encoding::Labels;
pub use error::{Result, StoreError};
pub use history::{BatchFilter, FullRun, QueueState, RunFilter, Scope, backup, copy};
pub use ids::{BatchId, RunId};
pub use location::Location;
pub use queue::{
    Claim, Demand, Ending, Exchange, Heartbeat, HeldLease, Lease, NewBatch, NewRun, Outcome,
    OwnerName, Reply, Shares, Usage,
};
pub use records::{Batch, BatchState, Run, RunState, Score, StoredSolution};
pub use signals::{Signals, Subscription};
pub use sqlite::skip_memory_statistics;
