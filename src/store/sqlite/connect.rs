//! Pools of connections to a SQLite file, and their settings.

use std::path::Path;
use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePool, SqlitePoolOptions};

use crate::store::error::Result;

/// A statement with `{rows}` is prepared in a dozen sizes.
const STATEMENTS_KEPT: usize = 256;

/// A connection has a thread, which gives this many rows before it waits for their reader. That is a
/// whole claim, or a page of results.
const ROWS_AHEAD: usize = 2048;

/// The same for rows that may each hold a large instance or schedule.
const LARGE_ROWS_AHEAD: usize = 4;

/// Longer than any transaction takes, since a write waits its turn for the one connection.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(600);

pub fn reading(path: &Path, size: u32) -> SqlitePool {
    pool(options(path).read_only(true), size)
}

/// For a reader of whole histories.
pub fn copying(path: &Path) -> SqlitePool {
    pool(options(path).read_only(true).row_buffer_size(LARGE_ROWS_AHEAD), 1)
}

pub fn writing(path: &Path) -> Result<SqlitePool> {
    let mut options = options(path)
        .pragma("journal_mode", "WAL")
        .pragma("synchronous", "FULL")
        // On macOS a plain fsync leaves the data in the drive's cache. Elsewhere these do nothing.
        .pragma("fullfsync", "ON")
        .pragma("checkpoint_fullfsync", "ON")
        // In KiB. It holds the indexes that a large batch touches at random.
        .pragma("cache_size", "-32768")
        // In pages. A long log lets a checkpoint write a busy page once, not many times.
        .pragma("wal_autocheckpoint", "4096")
        .pragma("journal_size_limit", "33554432");
    // It takes effect only in a new file. In an old one it would still write, and so keep the
    // daemon from starting on a full disk.
    if path.metadata()?.len() == 0 {
        options = options.pragma("auto_vacuum", "INCREMENTAL");
    }
    Ok(pool(options, 1))
}

fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new()
        // A bare relative path could be read as `:memory:` or as a `file:` URI.
        .filename(Path::new(".").join(path))
        .pragma("temp_store", "MEMORY")
        .statement_cache_capacity(STATEMENTS_KEPT)
        .row_buffer_size(ROWS_AHEAD)
        .disable_statement_logging()
}

/// A connection to a file never goes stale, so none is tested or retired.
fn pool(options: SqliteConnectOptions, size: u32) -> SqlitePool {
    SqlitePoolOptions::new()
        .max_connections(size)
        .test_before_acquire(false)
        .idle_timeout(None)
        .max_lifetime(None)
        .acquire_timeout(ACQUIRE_TIMEOUT)
        .acquire_slow_threshold(ACQUIRE_TIMEOUT)
        .connect_lazy_with(options)
}
