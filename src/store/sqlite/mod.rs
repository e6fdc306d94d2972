//! SQLite: one daemon, one writing connection, and a few that read.

mod connect;
mod file;
mod writer;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use sqlx::SqlitePool;

pub use file::{create_private, lock_and_check, open_checked};

use crate::store::error::Result;
use crate::store::sql::{Connection, Shared, Transaction, Write};
use connect::{MIGRATOR, options, pool};
use writer::Writer;

/// Enough that a slow page of history holds up no watcher.
const READERS: u32 = 4;

/// Pages given back to the file system in one transaction, so that other writes get their turn.
const VACUUM_STEP: &str = "PRAGMA incremental_vacuum(2048)";

pub struct Database {
    readers: SqlitePool,
    /// Holds the one connection that `writer` uses.
    writing: SqlitePool,
    writer: Writer,
    lock: File,
}

impl Database {
    pub(super) async fn open(path: &Path, shared: &Arc<Shared>) -> Result<Self> {
        create_private(path)?;
        let (lock, checked) = lock_and_check(path).await?;
        checked.close().await;

        let mut options = options(path);
        // It takes effect only in a new file. In an old one it would still write, and so keep the
        // daemon from starting on a full disk.
        if path.metadata()?.len() == 0 {
            options = options.pragma("auto_vacuum", "INCREMENTAL");
        }
        let options = options
            .pragma("journal_mode", "WAL")
            .pragma("synchronous", "FULL")
            // On macOS a plain fsync leaves the data in the drive's cache. Elsewhere these do nothing.
            .pragma("fullfsync", "ON")
            .pragma("checkpoint_fullfsync", "ON")
            // In KiB. It holds the indexes that a large batch touches at random.
            .pragma("cache_size", "-32768")
            // In pages. A longer log lets a checkpoint write a busy page once, not many times.
            .pragma("wal_autocheckpoint", "4096")
            .pragma("journal_size_limit", "33554432");
        let writing = pool(1).connect_with(options).await?;
        MIGRATOR.run(&writing).await?;
        let readers = pool(READERS).connect_lazy_with(connect::options(path).read_only(true));
        let writer = Writer::start(writing.clone(), shared.clone());
        Ok(Self { readers, writing, writer, lock })
    }

    pub async fn reader(&self) -> Result<Connection> {
        Ok(Connection::Sqlite(self.readers.acquire().await?))
    }

    /// The writing connection, for a caller that has the database to itself.
    pub async fn writing(&self) -> Result<Connection> {
        Ok(Connection::Sqlite(self.writing.acquire().await?))
    }

    pub async fn write<W: Write>(&self, write: W) -> Result<W::Output> {
        self.writer.write(write).await
    }

    /// Gives the pages of deleted batches back to the file system. A file without `auto_vacuum`,
    /// such as one restored from a dump, cannot: it keeps them for later batches.
    pub async fn shrink(&self) -> Result<()> {
        struct Step;
        impl Write for Step {
            /// Whether it freed some pages, and there are more.
            type Output = bool;
            async fn apply(&self, tx: &mut Transaction) -> Result<bool> {
                let before = tx.fetch_int("PRAGMA freelist_count", &[]).await?;
                tx.execute(VACUUM_STEP, &[]).await?;
                Ok((1..before).contains(&tx.fetch_int("PRAGMA freelist_count", &[]).await?))
            }
        }
        let freeable = "SELECT freelist_count FROM pragma_freelist_count, pragma_auto_vacuum
            WHERE auto_vacuum = 2";
        if self.reader().await?.fetch_int(freeable, &[]).await? == 0 {
            return Ok(());
        }
        while self.write(Step).await? {}
        // Writes wait meanwhile, so it does not wait long for a reader such as a backup.
        let truncate = "PRAGMA busy_timeout = 50; PRAGMA wal_checkpoint(TRUNCATE); \
            PRAGMA busy_timeout = 5000";
        sqlx::raw_sql(truncate).execute(&self.writing).await?;
        Ok(())
    }

    pub async fn close(&self) {
        // The last connection to close folds the log into the file, if it may write.
        self.readers.close().await;
        self.writing.close().await;
        // Dropping the file would do the same, but handles on the store may linger.
        let _ = self.lock.unlock();
    }
}

/// Stops SQLite from counting its memory, which takes a process-wide lock for every allocation.
/// Call it while the process has one thread, and before SQLite is used.
#[allow(unsafe_code, reason = "sqlx has no way to set this")]
pub fn skip_memory_statistics() {
    // SAFETY: this option takes one int. Once SQLite is in use, the call only returns an error.
    unsafe { libsqlite3_sys::sqlite3_config(libsqlite3_sys::SQLITE_CONFIG_MEMSTATUS, 0) };
}
