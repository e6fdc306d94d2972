//! A pool of SQLite connections. Statements run on the caller's thread: sqlx would hand each to a
//! thread of its own and copy every value on the way, which costs more than most statements do.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rusqlite::{Connection, OpenFlags};
use tokio::runtime::{Handle, RuntimeFlavor};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::store::error::{Result, StoreError};

/// A statement with `{rows}` is prepared in a dozen sizes.
const STATEMENTS_KEPT: usize = 256;

const READING: &str = "PRAGMA temp_store = MEMORY";

/// On macOS a plain fsync leaves the data in the drive's cache; elsewhere `fullfsync` does nothing.
/// The cache, in KiB, holds the indexes that a large batch touches at random. A long log, in pages,
/// lets a checkpoint write a busy page once, not many times.
const WRITING: &str = "
    PRAGMA temp_store = MEMORY;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;
    PRAGMA checkpoint_fullfsync = ON;
    PRAGMA cache_size = -32768;
    PRAGMA wal_autocheckpoint = 4096;
    PRAGMA journal_size_limit = 33554432";

pub struct Pool {
    path: PathBuf,
    flags: OpenFlags,
    settings: &'static str,
    size: u32,
    places: Arc<Semaphore>,
    idle: Mutex<Vec<Connection>>,
}

impl Pool {
    pub fn reading(path: &Path, size: u32) -> Arc<Self> {
        Self::new(path, OpenFlags::SQLITE_OPEN_READ_ONLY, READING, size)
    }

    pub fn writing(path: &Path) -> Arc<Self> {
        Self::new(path, OpenFlags::SQLITE_OPEN_READ_WRITE, WRITING, 1)
    }

    fn new(path: &Path, access: OpenFlags, settings: &'static str, size: u32) -> Arc<Self> {
        let (path, flags) = (plain_path(path), access | OpenFlags::SQLITE_OPEN_NO_MUTEX);
        let places = Arc::new(Semaphore::new(size as usize));
        Arc::new(Self { path, flags, settings, size, places, idle: Mutex::default() })
    }

    pub async fn acquire(self: &Arc<Self>) -> Result<Pooled> {
        let _place = self.places.clone().acquire_owned().await.map_err(|_| closed())?;
        let idle = self.idle().pop();
        let connection = idle.map_or_else(|| blocking(|| self.connect()), Ok)?;
        Ok(Pooled { connection: Some(connection), pool: self.clone(), _place })
    }

    fn connect(&self) -> Result<Connection> {
        let connection = Connection::open_with_flags(&self.path, self.flags)?;
        connection.set_prepared_statement_cache_capacity(STATEMENTS_KEPT);
        connection.execute_batch(self.settings)?;
        Ok(connection)
    }

    /// Waits for the connections in use, and closes all.
    pub async fn close(&self) {
        let _all = self.places.acquire_many(self.size).await;
        self.places.close();
        blocking(|| self.idle().clear());
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Connection>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Pooled {
    connection: Option<Connection>,
    pool: Arc<Pool>,
    _place: OwnedSemaphorePermit,
}

impl Pooled {
    /// Works with the connection, while the runtime's other tasks go on elsewhere.
    pub fn run<T>(&mut self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let connection = self.direct()?;
        blocking(|| work(connection))
    }

    /// For a command that streams a whole history, and has no other tasks to hold up.
    pub fn direct(&mut self) -> Result<&Connection> {
        self.connection.as_ref().ok_or_else(closed)
    }
}

impl Drop for Pooled {
    fn drop(&mut self) {
        // One that is left in a transaction is closed, which undoes that.
        self.pool.idle().extend(self.connection.take().filter(Connection::is_autocommit));
    }
}

/// A relative path could be read as `:memory:` or as a `file:` URI.
pub fn plain_path(path: &Path) -> PathBuf {
    Path::new(".").join(path)
}

fn blocking<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}

fn closed() -> StoreError {
    StoreError::Unavailable("it is closed".into())
}
