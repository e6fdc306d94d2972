//! What is checked before a SQLite file is written to.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use sqlx::migrate::Migrator;

use super::connect;
use crate::store::error::{Result, StoreError};
use crate::store::sql::Connection;

pub static MIGRATOR: Migrator = sqlx::migrate!("migrations/sqlite");

/// Creates an empty file that only this user can read, and says whether it is new.
pub fn create_private(path: &Path) -> Result<bool> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Ok(_) => Ok(true),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(error.into()),
    }
}

/// Keeps other daemons off the database until the file is dropped or the process ends. The lock is
/// on a file of its own, because on some systems it would collide with SQLite's locks.
fn lock(path: &Path) -> Result<File> {
    if path.is_dir() {
        return Err(StoreError::Other("it is a directory; name a file in it".into()));
    }
    // Windows locks no file that is open only for appending.
    let file =
        OpenOptions::new().write(true).create(true).truncate(false).open(lock_path(path)?)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StoreError::InUse),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}

fn lock_path(path: &Path) -> Result<PathBuf> {
    Ok(path.canonicalize()?.with_added_extension("lock"))
}

/// Takes the lock and checks the file. One that is refused is left with no lock file beside it.
pub async fn lock_and_check(path: &Path) -> Result<(File, Connection)> {
    let lock = lock(path)?;
    let checked = open_checked(path).await;
    if checked.is_err() {
        let _ = fs::remove_file(lock_path(path)?);
    }
    Ok((lock, checked?))
}

/// Opens the file for reading alone, and refuses one that is corrupt, foreign or too new.
pub async fn open_checked(path: &Path) -> Result<Connection> {
    // SQLite would take a file this short for an empty database, and overwrite it.
    if (1..512).contains(&path.metadata()?.len()) {
        return Err(StoreError::NotSqlite);
    }
    let mut db = Connection::Sqlite(connect::copying(path).acquire().await?);
    if let Err(error) = check(&mut db).await {
        db.close().await;
        return Err(error);
    }
    Ok(db)
}

async fn check(db: &mut Connection) -> Result<()> {
    let tables = "SELECT count(*) FROM sqlite_schema WHERE type = 'table' AND name";
    let mut version = 0;
    if db.fetch_int(&format!("{tables} = '_sqlx_migrations'"), &[]).await? > 0 {
        version = db.fetch_int("SELECT max(version) FROM _sqlx_migrations", &[]).await?;
    }
    let has_tables = db.fetch_int(&format!("{tables} <> '_sqlx_migrations'"), &[]).await? > 0;
    let has_ours = db.fetch_int(&format!("{tables} IN ('batches', 'runs')"), &[]).await? == 2;
    if has_tables && (version == 0 || !has_ours) {
        return Err(StoreError::Other("it is another program's database".into()));
    }
    if version > 0 && !MIGRATOR.version_exists(version) {
        return Err(StoreError::Newer(version));
    }
    for mut row in db.fetch("PRAGMA quick_check(1)", &[]).await? {
        let verdict: String = row.take()?;
        if verdict != "ok" {
            return Err(StoreError::Corrupt(verdict.replace('\n', " ")));
        }
    }
    Ok(())
}
