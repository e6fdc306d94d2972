//! Opens either database, and reads and writes through it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::error::{Result, StoreError};
use super::ids::BatchId;
use super::location::Location;
use super::postgres;
use super::records::Batch;
use super::signals::Signals;
use super::sql::{Connection, Shared, Transaction, Write, args};
use super::sqlite;
use crate::metrics::Metrics;

/// A handle on the database. Clones share their connections.
#[derive(Clone)]
pub struct Store {
    pub(super) backend: Backend,
    pub(super) shared: Arc<Shared>,
}

#[derive(Clone)]
pub(super) enum Backend {
    Sqlite(Arc<sqlite::Database>),
    Postgres(Arc<postgres::Database>),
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

    pub(super) async fn reader(&self) -> Result<Connection> {
        match &self.backend {
            Backend::Sqlite(database) => database.reader().await,
            Backend::Postgres(database) => database.connection().await,
        }
    }

    /// Applies a write and commits it. It goes ahead even if the caller stops waiting.
    pub(super) async fn write<W: Write>(&self, write: W) -> Result<W::Output> {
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

impl Connection {
    pub(super) async fn batch(&mut self, owner: &str, id: BatchId) -> Result<Batch> {
        let sql = format!("SELECT {} FROM batches WHERE id = ? AND owner = ?", Batch::COLUMNS);
        Batch::read(
            &mut self.fetch_first(&sql, args![id, owner]).await?.ok_or(StoreError::NotFound)?,
        )
    }
}
