//! Errors as clients receive them: a canonical code, an `ErrorInfo`, and details (AIP-193).

use std::collections::HashMap;
use std::fmt::Display;
use std::time::Duration;

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, FieldViolation, StatusExt};

use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_NAME_BYTES};
use crate::store::StoreError;

const DOMAIN: &str = "mixshop";

// Stock clients refuse trailers over 8 KiB. The message is sent twice, once percent-encoded at up
// to three bytes for one, and the details at four bytes for three.
const MAX_MESSAGE_BYTES: usize = 500;
const MAX_FAULT_BYTES: usize = 3500;

/// A request with this many faults is not looked at any further.
const MAX_COUNTED_FAULTS: usize = 1000;

/// The values of `ErrorInfo.reason`. Clients depend on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    InvalidRequest,
    RequestTooLarge,
    NotFound,
    NoSchedule,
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
    pub fn as_str(self) -> &'static str {
        self.parts().0
    }

    /// Its word, its code, and the seconds after which trying again may help.
    fn parts(self) -> (&'static str, Code, Option<u64>) {
        match self {
            Self::InvalidRequest => ("INVALID_REQUEST", Code::InvalidArgument, None),
            Self::RequestTooLarge => ("REQUEST_TOO_LARGE", Code::ResourceExhausted, None),
            Self::NotFound => ("NOT_FOUND", Code::NotFound, None),
            Self::NoSchedule => ("NO_SCHEDULE", Code::FailedPrecondition, None),
            Self::RequestIdReused => ("REQUEST_ID_REUSED", Code::AlreadyExists, None),
            Self::QueueFull => ("QUEUE_FULL", Code::ResourceExhausted, Some(5)),
            Self::StorageFull => ("STORAGE_FULL", Code::ResourceExhausted, Some(30)),
            Self::Busy => ("BUSY", Code::ResourceExhausted, Some(1)),
            Self::ReaderTooSlow => ("READER_TOO_SLOW", Code::DeadlineExceeded, None),
            Self::DeadlineExceeded => ("DEADLINE_EXCEEDED", Code::DeadlineExceeded, None),
            Self::Unauthenticated => ("UNAUTHENTICATED", Code::Unauthenticated, None),
            Self::DatabaseUnavailable => ("DATABASE_UNAVAILABLE", Code::Unavailable, Some(1)),
            Self::ShuttingDown => ("SHUTTING_DOWN", Code::Unavailable, Some(1)),
            Self::DataCorrupt => ("DATA_CORRUPT", Code::DataLoss, None),
            Self::Internal => ("INTERNAL", Code::Internal, None),
        }
    }

    pub fn status(self, message: impl Display) -> Status {
        self.status_with(message, HashMap::new(), ErrorDetails::new())
    }

    fn status_with(
        self,
        message: impl Display,
        metadata: HashMap<String, String>,
        mut details: ErrorDetails,
    ) -> Status {
        let (reason, code, retry) = self.parts();
        details.set_error_info(reason, DOMAIN, metadata);
        if let Some(seconds) = retry {
            details.set_retry_info(Some(Duration::from_secs(seconds)));
        }
        Status::with_error_details(code, shorten(message.to_string()), details)
    }
}

impl From<StoreError> for Status {
    fn from(error: StoreError) -> Status {
        let reason = match error {
            StoreError::NotFound => return Reason::NotFound.status("the batch has been deleted"),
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
        reason.status(error)
    }
}

pub fn too_large(bytes: impl Display, limit: usize) -> Status {
    let limit = match limit >> 20 {
        0 => format!("{limit} bytes"),
        mebibytes => format!("{limit} bytes ({mebibytes} MiB)"),
    };
    Reason::RequestTooLarge
        .status(format!("the request is {bytes} bytes, over the limit of {limit}"))
}

/// The faults of a request, with their field paths. Those past a cap are only counted.
#[derive(Default)]
pub struct Faults {
    listed: Vec<FieldViolation>,
    bytes: usize,
    pub count: usize,
}

impl Faults {
    pub fn one(field: &str, cause: impl Display) -> Status {
        let mut faults = Self::default();
        faults.add(field, cause);
        faults.status()
    }

    pub fn add(&mut self, field: impl Display, cause: impl Display) {
        self.count += 1;
        if self.listed.len() == MAX_LISTED_FAULTS || self.bytes > MAX_FAULT_BYTES {
            return;
        }
        let (field, cause) = (field.to_string(), shorten(cause.to_string()));
        self.bytes += field.len() + cause.len();
        if self.bytes <= MAX_FAULT_BYTES {
            self.listed.push(FieldViolation::new(field, cause));
        }
    }

    /// Checks text that the history is searched by. PostgreSQL cannot hold a null character.
    pub fn check_text(&mut self, field: impl Display, text: &str) {
        let bytes = text.len();
        if bytes > MAX_NAME_BYTES {
            self.add(field, format_args!("{bytes} bytes, over the limit of {MAX_NAME_BYTES}"));
        } else if text.contains('\0') {
            self.add(field, "it contains a null character; remove it");
        }
    }

    pub fn are_enough(&self) -> bool {
        self.count >= MAX_COUNTED_FAULTS
    }

    pub fn finish(self) -> Result<(), Status> {
        if self.count == 0 { Ok(()) } else { Err(self.status()) }
    }

    pub fn status(self) -> Status {
        let first =
            self.listed.first().map(|first| format!("{}: {}", first.field, first.description));
        let mut message = first.unwrap_or_default();
        if self.count > 1 {
            message += &format!(
                " (and {}{} more)",
                if self.are_enough() { "at least " } else { "" },
                self.count - 1
            );
        }
        let metadata = HashMap::from([("faults".to_owned(), self.count.to_string())]);
        let details = ErrorDetails::with_bad_request(self.listed);
        Reason::InvalidRequest.status_with(message, metadata, details)
    }
}

fn shorten(mut text: String) -> String {
    if text.len() > MAX_MESSAGE_BYTES {
        text.truncate(text.floor_char_boundary(MAX_MESSAGE_BYTES - '…'.len_utf8()));
        text.push('…');
    }
    text
}
