//! Keeps room on the disk for deleting, which SQLite cannot do without writing.
//!
//! A commit goes to the log, and reaches the file only at a checkpoint. A disk that the log has
//! filled has no room for that checkpoint, so the log can never be emptied. When room is short, a
//! commit is therefore made while a scratch file holds what the file is to grow by, and a reserve
//! besides. If the commit fits beside that, so does its checkpoint, and the reserve is left over.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use fs4::FileExt;

use crate::store::error::{Result, StoreError};
use crate::store::sql::{Connection, Reserve};

/// More than the largest group of writes takes, in the log and in the file together.
const PLENTY: u64 = 512 << 20;

/// Submissions leave an eighth of the disk, within these bounds. Results may use half of that, and
/// the other half of the least reserve is several times what deleting one run writes.
const RESERVED_SHARE: u64 = 8;
const MIN_RESERVE: u64 = 512 << 10;
const MAX_RESERVE: u64 = 64 << 20;

/// Writes wait meanwhile, so it does not wait long for a reader such as a backup.
const EMPTY_LOG: &str = "PRAGMA busy_timeout = 50; PRAGMA wal_checkpoint(TRUNCATE)";

#[derive(Clone)]
pub struct Disk {
    database: PathBuf,
}

impl Disk {
    pub fn of(database: &Path) -> Result<Self> {
        Ok(Self { database: database.canonicalize()? })
    }

    /// Whether room is short. A file system that does not say is taken to have plenty.
    pub fn is_short(&self) -> bool {
        fs4::statvfs(&self.database)
            .is_ok_and(|it| it.total_space() > 0 && it.available_space() < PLENTY)
    }

    /// Takes up the reserve, and what the file lacks of `size` bytes, until the result is dropped.
    pub async fn hold(&self, size: u64, reserve: Reserve) -> Result<Option<File>> {
        let disk = self.clone();
        let held = tokio::task::spawn_blocking(move || disk.allocate(size, reserve)).await;
        match held.map_err(io::Error::from)? {
            Ok(scratch) => Ok(Some(scratch)),
            Err(error)
                if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) =>
            {
                Err(StoreError::DiskFull("what is left is kept for deleting".into()))
            }
            // Not every file system can allocate ahead, and the write may well fit.
            Err(_) => Ok(None),
        }
    }

    fn allocate(&self, size: u64, reserve: Reserve) -> io::Result<File> {
        let whole =
            (fs4::total_space(&self.database)? / RESERVED_SHARE).clamp(MIN_RESERVE, MAX_RESERVE);
        let reserved = if reserve == Reserve::ForResultsAndDeleting { whole } else { whole / 2 };
        let path = self.database.with_added_extension("reserve");
        let scratch = File::create(&path)?;
        // Without a name, it cannot outlast a daemon that is killed.
        fs::remove_file(path)?;
        scratch.allocate(reserved + size.saturating_sub(self.database.metadata()?.len()))?;
        Ok(scratch)
    }
}

/// Moves the log into the file, and gives back the room that it took.
pub async fn empty_log(db: &mut Connection) -> Result<()> {
    let emptied = db.execute(EMPTY_LOG, &[]).await;
    db.execute("PRAGMA busy_timeout = 5000", &[]).await.and(emptied).map(drop)
}
