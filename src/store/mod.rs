//! Batches, runs and the queue, on SQLite or PostgreSQL. This is the only SQL.
//!
//! Each statement is written once, for both databases; [`sql`] bridges their syntax, and
//! [`sqlite`] and [`postgres`] hold what really differs: opening, committing and waking.
//!
//! On PostgreSQL a transaction locks batches in order of id, and before their runs. Only a claim
//! goes the other way, and it never waits for a run.

mod cancel;
mod claim;
mod copy;
mod delete;
pub mod encoding;
mod error;
mod exchange;
mod finish;
mod history;
mod ids;
mod lease;
mod location;
mod postgres;
mod read;
mod records;
mod signals;
mod sql;
mod sqlite;
mod submit;
#[cfg(test)]
mod tests;
mod transaction;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use claim::{Claim, Demand};
pub use copy::{backup, copy};
pub use error::{Result, StoreError};
pub use exchange::{Exchange, Reply};
pub use finish::{Ending, Outcome};
pub use history::{BatchFilter, RunFilter, Scope};
pub use ids::{BatchId, RunId};
pub use lease::{Heartbeat, Lease};
pub use location::Location;
pub use read::FullRun;
pub use records::{Batch, BatchState, Labels, Run, RunState, StoredSolution};
pub use signals::{Signals, Subscription};
pub use sqlite::skip_memory_statistics;
pub use submit::{NewBatch, NewRun};

use crate::metrics::Metrics;
use sql::{Connection, args};
use transaction::{Transaction, Write};

/// A handle on the database. Clones share their connections.
#[derive(Clone)]
pub struct Store {
    backend: Backend,
    shared: Arc<Shared>,
}

#[derive(Clone)]
enum Backend {
    Sqlite(Arc<sqlite::Database>),
    Postgres(Arc<postgres::Database>),
}

/// What a transaction tells the rest of the process.
#[derive(Default)]
struct Shared {
    signals: Signals,
    metrics: Metrics,
    last_write_failed: AtomicBool,
}

impl Store {
    /// Opens the database, creating and migrating it as needed.
    pub async fn open(location: &Location) -> Result<Store> {
        let shared = Arc::<Shared>::default();
        let backend = match location {
            Location::Sqlite(path) => {
                Backend::Sqlite(Arc::new(sqlite::Database::open(path, &shared).await?))
            }
            Location::Postgres(options) => {
                Backend::Postgres(Arc::new(postgres::Database::open(options, &shared).await?))
            }
        };
        Ok(Store { backend, shared })
    }

    pub async fn close(&self) {
        match &self.backend {
            Backend::Sqlite(database) => database.close().await,
            Backend::Postgres(database) => database.close().await,
        }
    }

    /// Whether other daemons may be using the database too.
    pub fn is_shared(&self) -> bool {
        matches!(self.backend, Backend::Postgres(_))
    }

    pub fn signals(&self) -> &Signals {
        &self.shared.signals
    }

    pub fn metrics(&self) -> &Metrics {
        &self.shared.metrics
    }

    /// Checks that the database answers and, if it refused the last write, that it takes one now.
    pub async fn check_health(&self) -> Result<()> {
        struct Probe;
        impl Write for Probe {
            type Output = ();
            async fn apply(&self, tx: &mut Transaction) -> Result<()> {
                let now = tx.now();
                tx.execute("UPDATE health SET checked_at = ?", args![now]).await.map(drop)
            }
        }
        if self.shared.last_write_failed.load(Relaxed) {
            self.write(Probe).await?;
            self.shared.last_write_failed.store(false, Relaxed);
        }
        self.reader().await?.fetch("SELECT checked_at FROM health", &[]).await.map(drop)
    }

    async fn reader(&self) -> Result<Connection> {
        match &self.backend {
            Backend::Sqlite(database) => database.reader().await,
            Backend::Postgres(database) => database.connection().await,
        }
    }

    /// Applies a write and commits it. It goes ahead even if the caller stops waiting.
    async fn write<W: Write>(&self, write: W) -> Result<W::Output> {
        let outcome = match &self.backend {
            Backend::Sqlite(database) => database.write(write).await,
            Backend::Postgres(database) => database.write(write).await,
        };
        if outcome.as_ref().is_err_and(|error| !error.is_refusal()) {
            self.shared.last_write_failed.store(true, Relaxed);
        }
        outcome
    }
}
