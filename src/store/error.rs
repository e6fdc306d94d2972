//! Why the store did not do what it was asked.

use std::time::Duration;

use sqlx::migrate::MigrateError;

use super::ids::BatchId;

pub type Result<T, E = StoreError> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    /// There is no such batch or run, or it is another owner's.
    #[error("not found")]
    NotFound,
    #[error("the request id was used for batch {0}, whose content is different")]
    RequestIdReused(BatchId),
    #[error("the queue is full: {queued} runs wait, {adding} more would pass the limit of {limit}")]
    QueueFull { queued: u64, adding: u64, limit: u64 },
    #[error(
        "the database cannot be written, most likely because its disk is full ({0}); \
         delete some batches, or free other room on it"
    )]
    DiskFull(String),
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    /// PostgreSQL undid the transaction to break a deadlock, or a wait for a lock.
    #[error("the transaction lost a conflict: {0}")]
    Conflict(String),
    #[error("the database is corrupt: {0}")]
    Corrupt(String),
    #[error("it is not a SQLite file, or its start is corrupt")]
    NotSqlite,
    #[error("the database has schema version {0}, from a newer mixshop; upgrade mixshop to use it")]
    Newer(i64),
    #[error("the database is in use by another mixshop daemon; a SQLite file takes only one")]
    InUse,
    #[error("{0}")]
    Other(String),
}

impl StoreError {
    /// Whether the request was turned down, before it wrote anything, by a sound database.
    pub(super) fn is_refusal(&self) -> bool {
        matches!(self, Self::NotFound | Self::RequestIdReused(_) | Self::QueueFull { .. })
    }

    pub(super) fn timed_out(limit: Duration) -> Self {
        Self::Unavailable(format!("no answer in {}", humantime::format_duration(limit)))
    }

    fn from_sqlite(code: i32, message: String) -> Self {
        use libsqlite3_sys as codes;
        match (code, code & 0xff) {
            // A quota or a file size limit shows as a failed write.
            (codes::SQLITE_IOERR_WRITE | codes::SQLITE_IOERR_SHMSIZE, _)
            | (_, codes::SQLITE_FULL) => Self::DiskFull(message),
            (_, codes::SQLITE_CORRUPT) => Self::Corrupt(message),
            (_, codes::SQLITE_NOTADB) => Self::NotSqlite,
            (_, codes::SQLITE_IOERR | codes::SQLITE_BUSY | codes::SQLITE_CANTOPEN) => {
                Self::Unavailable(message)
            }
            _ => Self::Other(message),
        }
    }

    /// The codes are those of the PostgreSQL manual's appendix A.
    fn from_postgres(code: &str, message: String) -> Self {
        match (code, code.get(..2).unwrap_or("")) {
            ("53100", _) => Self::DiskFull(message),
            ("XX001" | "XX002", _) => Self::Corrupt(message),
            ("55P03", _) | (_, "40") => Self::Conflict(message),
            ("25P03" | "25006", _) | (_, "08" | "53" | "57" | "58") => Self::Unavailable(message),
            _ => Self::Other(message),
        }
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error;
        match error {
            Error::Database(error) => {
                let (code, message) = (error.code().unwrap_or_default(), error.message().into());
                match error.try_downcast_ref::<sqlx::sqlite::SqliteError>() {
                    Some(_) => Self::from_sqlite(code.parse().unwrap_or(0), message),
                    None => Self::from_postgres(&code, message),
                }
            }
            Error::ColumnDecode { .. } => Self::Corrupt(error.to_string()),
            Error::PoolTimedOut => Self::Unavailable("no connection could be made in time".into()),
            Error::Io(_) | Error::Tls(_) | Error::PoolClosed | Error::Protocol(_) => {
                Self::Unavailable(error.to_string())
            }
            _ => Self::Other(error.to_string()),
        }
    }
}

impl From<MigrateError> for StoreError {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::VersionMissing(version) => Self::Newer(version),
            MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
            _ => Self::Other(error.to_string()),
        }
    }
}

impl From<std::io::Error> for StoreError {
    fn from(error: std::io::Error) -> Self {
        Self::Other(error.to_string())
    }
}
