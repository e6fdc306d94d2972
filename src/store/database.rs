//! Opens either database, and reads and writes through it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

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
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    last_write_failed: bool,
    /// Why the workers' last write failed. They try again until one succeeds.
    workers_error: Option<StoreError>,
    /// The batches that are being written in parts.
    partial: Vec<Weak<BatchId>>,
}

#[derive(Clone)]
pub(super) enum Backend {
    Sqlite(Arc<sqlite::Database>),
    Postgres(Arc<postgres::Database>),
}

impl Store {
    /// Opens the database, creating and migrating it as needed.
    pub async fn open(location: &Location) -> Result<Store> {
        Self::open_for_lease(location, Duration::MAX).await
    }

    /// The same for a daemon, which must notice a silent connection well within its lease.
    pub async fn open_for_lease(location: &Location, lease: Duration) -> Result<Store> {
        location.warn_of_wider_trust();
        let shared = Arc::<Shared>::default();
        let backend = match location {
            Location::Sqlite(path) => {
                Backend::Sqlite(Arc::new(sqlite::Database::open(path, &shared).await?))
            }
            Location::Postgres { options, .. } => Backend::Postgres(Arc::new(
                postgres::Database::open(options, lease, &shared).await?,
            )),
        };
        Ok(Store { backend, shared, state: Arc::default() })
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

    /// Checks that the workers can write, that the database answers and, if it refused the last
    /// write, that it takes one now.
    pub async fn check_health(&self) -> Result<()> {
        struct Probe;
        impl Write for Probe {
            type Output = ();
            async fn apply(&self, tx: &mut Transaction) -> Result<()> {
                let now = tx.now();
                tx.execute("UPDATE health SET checked_at = ?", args![now]).await.map(drop)
            }
        }
        self.state().workers_error.clone().map_or(Ok(()), Err)?;
        if self.state().last_write_failed {
            self.write(Probe).await?;
            self.state().last_write_failed = false;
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
        let (mut state, error) =
            (self.state(), outcome.as_ref().err().filter(|it| !it.is_refusal()));
        state.last_write_failed |= error.is_some();
        if W::IS_URGENT {
            state.workers_error = error.cloned();
        }
        outcome
    }

    /// Repeats a write while it says that there is more, in smaller steps if the disk has no room.
    pub(super) async fn write_in_steps<W>(
        &self,
        mut size: usize,
        step: impl Fn(usize) -> W,
    ) -> Result<()>
    where
        W: Write<Output = bool>,
    {
        loop {
            match self.write(step(size)).await {
                Ok(true) => {}
                Err(StoreError::DiskFull(_)) if size > 1 => size /= 2,
                last => return last.map(drop),
            }
        }
    }

    /// Notes that a batch is being written in parts, for as long as `id` is kept.
    pub(super) fn note_partial(&self, id: &Arc<BatchId>) {
        let mut state = self.state();
        state.partial.retain(|other| other.strong_count() > 0);
        state.partial.push(Arc::downgrade(id));
    }

    pub(super) fn is_being_written(&self, id: BatchId) -> bool {
        self.state().partial.iter().any(|other| other.upgrade().is_some_and(|other| *other == id))
    }

    /// The condition on `runs` that hides those of batches which are being written or deleted.
    pub(super) fn whole_batches(&self) -> &'static str {
        if self.is_shared() { "true" } else { "batch NOT IN (SELECT id FROM partial_batches)" }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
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
