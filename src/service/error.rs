//! Why the service did not do what it was asked.

use std::fmt::Display;

use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_NAME_BYTES};
use crate::solve::Status;
use crate::store::StoreError;

// An error stays small enough to travel in a header, of which stock clients take 8 KiB. There the
// message goes twice, once at up to three bytes for one, and the faults at four bytes for three.
const MAX_MESSAGE_BYTES: usize = 500;
const MAX_FAULT_BYTES: usize = 3500;

/// A request with this many faults is not looked at any further.
const MAX_COUNTED_FAULTS: usize = 1000;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub reason: Reason,
    pub message: String,
    /// Of an invalid request, the fields at fault.
    pub faults: Faults,
    /// Of a search that ended with no schedule, whether it proved that there is none.
    pub status: Option<Status>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    InvalidRequest,
    RequestTooLarge,
    NotFound,
    NoSchedule,
    ClientTooOld,
    RequestIdReused,
    QueueFull,
    StorageFull,
    Busy,
    ReaderTooSlow,
    DeadlineExceeded,
    Unauthenticated,
    DatabaseUnavailable,
    ShuttingDown,
    DataCorrupt,
    Internal,
}

impl Reason {
    /// Its word in errors, metrics and the log. Clients depend on these.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::InvalidRequest => "INVALID_REQUEST",
            Self::RequestTooLarge => "REQUEST_TOO_LARGE",
            Self::NotFound => "NOT_FOUND",
            Self::NoSchedule => "NO_SCHEDULE",
            Self::ClientTooOld => "CLIENT_TOO_OLD",
            Self::RequestIdReused => "REQUEST_ID_REUSED",
            Self::QueueFull => "QUEUE_FULL",
            Self::StorageFull => "STORAGE_FULL",
            Self::Busy => "BUSY",
            Self::ReaderTooSlow => "READER_TOO_SLOW",
            Self::DeadlineExceeded => "DEADLINE_EXCEEDED",
            Self::Unauthenticated => "UNAUTHENTICATED",
            Self::DatabaseUnavailable => "DATABASE_UNAVAILABLE",
            Self::ShuttingDown => "SHUTTING_DOWN",
            Self::DataCorrupt => "DATA_CORRUPT",
            Self::Internal => "INTERNAL",
        }
    }

    pub fn error(self, message: impl Display) -> Error {
        Error {
            reason: self,
            message: shorten(message.to_string()),
            faults: Faults::default(),
            status: None,
        }
    }
}

impl Error {
    pub fn too_large(bytes: impl Display, limit: usize) -> Self {
        let limit = match limit >> 20 {
            0 => format!("{limit} bytes"),
            mebibytes => format!("{limit} bytes ({mebibytes} MiB)"),
        };
        Reason::RequestTooLarge
            .error(format!("the request is {bytes} bytes, over the limit of {limit}"))
    }

    /// A bug, which the log has too.
    pub fn internal(error: impl Display) -> Self {
        tracing::error!(%error, "a call failed");
        Reason::Internal.error(error)
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        let reason = match error {
            StoreError::NotFound => return Reason::NotFound.error("the batch has been deleted"),
            StoreError::RequestIdReused(_) => Reason::RequestIdReused,
            StoreError::QueueFull { .. } => Reason::QueueFull,
            StoreError::DiskFull(_) => Reason::StorageFull,
            StoreError::Unavailable(_) | StoreError::Conflict(_) => Reason::DatabaseUnavailable,
            StoreError::Corrupt(_) | StoreError::NotSqlite => Reason::DataCorrupt,
            StoreError::Newer(_) | StoreError::InUse | StoreError::Other(_) => Reason::Internal,
        };
        if matches!(reason, Reason::StorageFull | Reason::DataCorrupt | Reason::Internal) {
            tracing::error!(%error, "a call failed");
        }
        reason.error(error)
    }
}

/// The faults of a request. Those past a cap are only counted.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    /// Each one's field path and cause.
    pub listed: Vec<(String, String)>,
    bytes: usize,
    pub count: usize,
}

impl Faults {
    pub fn one(field: &str, cause: impl Display) -> Error {
        let mut faults = Self::default();
        faults.add(field, cause);
        faults.error()
    }

    pub fn add(&mut self, field: impl Display, cause: impl Display) {
        self.count += 1;
        if self.listed.len() == MAX_LISTED_FAULTS || self.bytes > MAX_FAULT_BYTES {
            return;
        }
        let (field, cause) = (field.to_string(), shorten(cause.to_string()));
        self.bytes += field.len() + cause.len();
        if self.bytes <= MAX_FAULT_BYTES {
            self.listed.push((field, cause));
        }
    }

    /// Checks text that the history is searched by. PostgreSQL cannot hold a null character.
    pub fn check_text(&mut self, field: impl Display, text: &str) {
        if self.within(&field, text.len(), "bytes", MAX_NAME_BYTES) && text.contains('\0') {
            self.add(field, "it contains a null character; remove it");
        }
    }

    /// Whether a count keeps to its limit. If not, that is a fault.
    pub fn within(&mut self, field: impl Display, count: usize, noun: &str, limit: usize) -> bool {
        if count > limit {
            self.add(field, format_args!("{count} {noun}, over the limit of {limit}"));
        }
        count <= limit
    }

    pub fn are_enough(&self) -> bool {
        self.count >= MAX_COUNTED_FAULTS
    }

    pub fn finish(self) -> Result<()> {
        if self.count == 0 { Ok(()) } else { Err(self.error()) }
    }

    pub fn error(self) -> Error {
        let first = self.listed.first().map(|(field, cause)| format!("{field}: {cause}"));
        let mut message = first.unwrap_or_default();
        if self.count > 1 {
            let at_least = if self.are_enough() { "at least " } else { "" };
            message += &format!(" (and {at_least}{} more)", self.count - 1);
        }
        Error { faults: self, ..Reason::InvalidRequest.error(message) }
    }
}

fn shorten(mut text: String) -> String {
    if text.len() > MAX_MESSAGE_BYTES {
        text.truncate(text.floor_char_boundary(MAX_MESSAGE_BYTES - '…'.len_utf8()));
        text.push('…');
    }
    text
}
