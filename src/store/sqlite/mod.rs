//! SQLite: one daemon, one writing connection, and a few that read.

mod connect;
mod disk;
mod file;
mod writer;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use sqlx::SqlitePool;

pub use file::{create_private, lock_and_check, open_checked};

use crate::store::error::Result;
use crate::store::sql::{Connection, Shared, Write};
use disk::Disk;
use writer::Writer;

/// Enough that a slow page of history holds up no watcher.
const READERS: u32 = 4;

pub struct Database {
    readers: SqlitePool,
    /// Holds the one connection that `writer` uses.
    writing: SqlitePool,
    writer: Writer,
    disk: Disk,
    lock: File,
}

impl Database {
    pub(super) async fn open(path: &Path, shared: &Arc<Shared>) -> Result<Self> {
        create_private(path)?;
        let (lock, checked) = lock_and_check(path).await?;
        checked.close().await;
        let (readers, writing) = (connect::reading(path, READERS), connect::writing(path)?);
        // From here on the log has a connection that may write, which the readers rely on.
        file::MIGRATOR.run_direct(None, &mut *writing.acquire().await?, false).await?;
        let disk = Disk::of(path)?;
        let writer = Writer::start(writing.clone(), disk.clone(), shared.clone());
        Ok(Self { readers, writing, writer, disk, lock })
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

    pub fn is_short_of_room(&self) -> bool {
        self.disk.is_short()
    }

    /// Moves the log into the file, and gives back the room that it took.
    pub async fn empty_log(&self) -> Result<()> {
        disk::empty_log(&mut self.writing().await?).await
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
