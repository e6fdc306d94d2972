//! A write transaction, and what follows its commit.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use futures_util::FutureExt;
use sqlx::{AssertSqlSafe, Executor, Row as _};

use super::connection::Connection;
use crate::metrics::Metrics;
use crate::store::error::Result;
use crate::store::ids::BatchId;
use crate::store::pool::Pooled;
use crate::store::signals::{CHANNEL, Event, Signals};

/// What a transaction tells the rest of the process.
#[derive(Default)]
pub struct Shared {
    pub signals: Signals,
    pub metrics: Metrics,
}

/// The room that a write must leave on the disk of a SQLite file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reserve {
    ForDeleting,
    ForResultsAndDeleting,
}

/// A change to the database. It may be applied again after a rollback, so it keeps no state.
pub trait Write: Send + Sync + 'static {
    type Output: Send + 'static;

    /// Whether heartbeats wait for it, so that it must not queue behind clients' calls.
    const IS_URGENT: bool = false;

    /// `None` if it may use the last of the disk.
    fn reserve(&self) -> Option<Reserve> {
        Some(Reserve::ForDeleting)
    }

    fn apply(&self, tx: &mut Transaction) -> impl Future<Output = Result<Self::Output>> + Send;
}

/// A connection that writes, one transaction after another.
pub struct Transaction {
    pub connection: Connection,
    shared: Arc<Shared>,
    asked: Instant,
    began: Instant,
    /// The database's clock at some moment from `asked` to `began`.
    began_at: i64,
    events: Vec<Event>,
    ended: Vec<(&'static str, u64)>,
}

impl Transaction {
    pub fn new(connection: Connection, shared: &Arc<Shared>) -> Self {
        let (events, ended) = (Vec::new(), Vec::new());
        Self {
            connection,
            shared: shared.clone(),
            asked: Instant::now(),
            began: Instant::now(),
            began_at: 0,
            events,
            ended,
        }
    }

    /// The database's clock, in microseconds since 1970.
    pub fn now(&self) -> i64 {
        self.began_at + self.began.elapsed().as_micros() as i64
    }

    /// The latest that the database's clock can have shown at an instant before the transaction.
    pub fn clock_at(&self, instant: Instant) -> i64 {
        self.began_at - self.asked.saturating_duration_since(instant).as_micros() as i64
    }

    /// Tells every daemon, once the transaction has committed.
    pub fn signal(&mut self, event: Event) {
        if !self.events.contains(&event) {
            self.events.push(event);
        }
    }

    /// Counts runs that have ended, once the transaction has committed.
    pub fn count_ended(&mut self, state: &'static str, runs: u64) {
        self.ended.push((state, runs));
    }

    /// Waits until no other transaction is changing these batches, and keeps it so.
    pub async fn lock_batches(&mut self, batches: impl IntoIterator<Item = BatchId>) -> Result<()> {
        if let Connection::Postgres(connection) = &mut self.connection {
            let sql = "SELECT FROM batches WHERE id = ANY($1) ORDER BY id FOR UPDATE";
            let query = sqlx::query(sql).bind(Vec::from_iter(batches.into_iter().map(|id| id.0)));
            connection.run(0, |db| query.execute(db).boxed()).await?;
        }
        Ok(())
    }

    /// Gives up the row locks taken so far, which on PostgreSQL takes a commit. So what came before
    /// must be safe to apply twice. SQLite has no such locks, and saves the fsync.
    pub async fn unlock(&mut self) -> Result<()> {
        if let Connection::Postgres(_) = self.connection {
            self.commit().await?;
            self.begin().await?;
        }
        Ok(())
    }

    pub async fn begin(&mut self) -> Result<()> {
        self.events.clear();
        self.ended.clear();
        self.asked = Instant::now();
        self.began_at = match &mut self.connection {
            Connection::Postgres(connection) => begin_postgres(connection).await?,
            sqlite => sqlite.execute("BEGIN IMMEDIATE", &[]).await.map(|_| system_clock())?,
        };
        self.began = Instant::now();
        Ok(())
    }

    pub async fn commit(&mut self) -> Result<()> {
        match &mut self.connection {
            Connection::Postgres(connection) => {
                commit_postgres(connection, &self.shared.signals, &self.events).await?;
            }
            sqlite => drop(sqlite.execute("COMMIT", &[]).await?),
        }
        let Shared { signals, metrics, .. } = &*self.shared;
        // Every change signals something, so this leaves out the polls that found nothing to do.
        if !self.events.is_empty() {
            metrics.commit_time.observe(self.began.elapsed().as_secs_f64());
        }
        self.ended.drain(..).for_each(|(state, runs)| metrics.count_ended(state, runs));
        self.events.drain(..).for_each(|event| signals.publish(event));
        Ok(())
    }

    /// Fails if the database has rolled back already, or the connection is lost.
    pub async fn rollback(&mut self) -> Result<()> {
        self.connection.execute("ROLLBACK", &[]).await.map(drop)
    }
}

impl Deref for Transaction {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.connection
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Connection {
        &mut self.connection
    }
}

/// Begins a transaction, and returns the server's clock in microseconds since 1970.
async fn begin_postgres(connection: &mut Pooled) -> Result<i64> {
    let sql = "BEGIN; SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint";
    let rows = connection.run(0, |db| db.fetch_all(sql)).await?;
    Ok(rows.first().ok_or(sqlx::Error::RowNotFound)?.try_get(0)?)
}

/// Commits, and tells the other daemons in the same round trip.
async fn commit_postgres(connection: &mut Pooled, from: &Signals, events: &[Event]) -> Result<()> {
    let notify = |event: &Event| format!("NOTIFY {CHANNEL}, '{} {}'; ", from.origin, event.word());
    let sql = events.iter().map(notify).collect::<String>() + "COMMIT";
    connection.run(0, |db| db.execute(AssertSqlSafe(sql))).await?;
    Ok(())
}

/// Microseconds since 1970.
pub fn system_clock() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_micros() as i64)
}
