//! Creates a SQLite file's tables, and migrates them.

use std::path::Path;

use sqlx::migrate::Migrator;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};

use crate::store::error::Result;
use crate::store::pool::sqlite::plain_path;

pub static MIGRATOR: Migrator = sqlx::migrate!("migrations/sqlite");

pub async fn migrate(path: &Path) -> Result<()> {
    let mut options =
        SqliteConnectOptions::new().filename(plain_path(path)).disable_statement_logging();
    // It takes effect only in a new file. In an old one it would still write, and so keep the
    // daemon from starting on a full disk.
    if path.metadata()?.len() == 0 {
        options = options.pragma("auto_vacuum", "INCREMENTAL");
    }
    let options = options.pragma("journal_mode", "WAL").pragma("temp_store", "MEMORY");
    let mut connection = options.pragma("fullfsync", "ON").connect().await?;
    MIGRATOR.run_direct(None, &mut connection, false).await?;
    Ok(connection.close().await?)
}
