//! SQLite: one daemon, one writing connection, and a few that read.

mod file;
mod schema;
mod writer;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

pub use file::{create_private, lock_and_check, open_checked};

use crate::store::error::Result;
use crate::store::pool::sqlite::Pool;
use crate::store::sql::{Connection, Shared, Transaction, Write};
use writer::Writer;

/// Enough that a slow page of history holds up no watcher.
const READERS: u32 = 4;

/// Pages given back to the file system in one transaction, so that other writes get their turn.
const VACUUM_STEP: &str = "PRAGMA incremental_vacuum(2048)";

pub struct Database {
    readers: Arc<Pool>,
    /// Holds the one connection that `writer` uses.
    writing: Arc<Pool>,
    writer: Writer,
    lock: File,
}

impl Database {
    pub(super) async fn open(path: &Path, shared: &Arc<Shared>) -> Result<Self> {
        create_private(path)?;
        let (lock, _) = lock_and_check(path).await?;
        schema::migrate(path).await?;
        let (readers, writing) = (Pool::reading(path, READERS), Pool::writing(path));
        // From here on the log has a connection that may write, which the readers rely on.
        writing.acquire().await?;
        let writer = Writer::start(writing.clone(), shared.clone())?;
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
        self.writing.acquire().await?.run(|db| Ok(db.execute_batch(truncate)?))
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
#[allow(unsafe_code, reason = "rusqlite has no way to set this")]
pub fn skip_memory_statistics() {
    // SAFETY: this option takes one int. Once SQLite is in use, the call only returns an error.
    unsafe { libsqlite3_sys::sqlite3_config(libsqlite3_sys::SQLITE_CONFIG_MEMSTATUS, 0) };
}
