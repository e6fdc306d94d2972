//! Errors as clients receive them: a canonical code, an `ErrorInfo`, and details (AIP-193).

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::service::{Error, Reason};
use crate::store::StoreError;

const DOMAIN: &str = "mixshop";

/// A reason's code, and the seconds after which trying again may help.
fn code_and_delay(reason: Reason) -> (Code, Option<u64>) {
    match reason {
        Reason::InvalidRequest => (Code::InvalidArgument, None),
        Reason::RequestTooLarge => (Code::ResourceExhausted, None),
        Reason::NotFound => (Code::NotFound, None),
        Reason::NoSchedule | Reason::ClientTooOld => (Code::FailedPrecondition, None),
        Reason::RequestIdReused => (Code::AlreadyExists, None),
        Reason::QueueFull => (Code::ResourceExhausted, Some(5)),
        Reason::StorageFull => (Code::ResourceExhausted, Some(30)),
        Reason::Busy => (Code::ResourceExhausted, Some(1)),
        Reason::ReaderTooSlow | Reason::DeadlineExceeded => (Code::DeadlineExceeded, None),
        Reason::Unauthenticated => (Code::Unauthenticated, None),
        Reason::DatabaseUnavailable | Reason::ShuttingDown => (Code::Unavailable, Some(1)),
        Reason::DataCorrupt => (Code::DataLoss, None),
        Reason::Internal => (Code::Internal, None),
    }
}

/// The status keeps the error as its source, which is not sent.
impl From<Error> for Status {
    fn from(error: Error) -> Status {
        let ((code, delay), faults) = (code_and_delay(error.reason), &error.faults);
        let (mut details, mut metadata) = (ErrorDetails::new(), HashMap::new());
        for (field, cause) in &faults.listed {
            details.add_bad_request_violation(field, cause);
        }
        if faults.count > 0 {
            metadata.insert("faults".to_owned(), faults.count.to_string());
        }
        metadata.extend(error.status.map(|status| ("status".to_owned(), status.to_string())));
        details.set_error_info(error.reason.as_str(), DOMAIN, metadata);
        if let Some(seconds) = delay {
            details.set_retry_info(Some(Duration::from_secs(seconds)));
        }
        let mut status = Status::with_error_details(code, &error.message, details);
        status.set_source(Arc::new(error));
        status
    }
}

impl From<StoreError> for Status {
    fn from(error: StoreError) -> Status {
        Error::from(error).into()
    }
}

/// The service's error that a status was made of.
pub fn cause_of(status: &Status) -> Option<&Error> {
    std::error::Error::source(status)?.downcast_ref()
}

/// The error for a request that tonic could not decode. It says so in a bare status, and takes a
/// malformed message for its own fault.
pub fn of_undecoded(status: &Status) -> Option<Error> {
    let reason = match status.code() {
        Code::Internal => Reason::InvalidRequest,
        Code::OutOfRange => Reason::RequestTooLarge,
        _ => return None,
    };
    cause_of(status).is_none().then(|| reason.error(status.message()))
}
