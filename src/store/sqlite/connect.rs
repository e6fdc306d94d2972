//! How a SQLite file is connected to, and the migrations that it gets.

use std::path::Path;
use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::migrate::Migrator;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};

pub static MIGRATOR: Migrator = sqlx::migrate!("migrations/sqlite");

pub fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new()
        // A relative path could be read as `:memory:` or as a `file:` URI.
        .filename(Path::new(".").join(path))
        .pragma("temp_store", "MEMORY")
        .statement_cache_capacity(256)
        // A page of rows crosses from SQLite's thread without that thread having to wait.
        .row_buffer_size(1024)
        .disable_statement_logging()
}

pub fn pool(connections: u32) -> SqlitePoolOptions {
    SqlitePoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(Duration::from_secs(120))
        .test_before_acquire(false)
        .idle_timeout(None)
        .max_lifetime(None)
}
