//! Why a client's call failed.

use std::error::Error;
use std::fmt;

use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::api::v1;
use crate::service::Reason;

/// Why a call to the daemon failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum ClientError {
    /// The [`ClientOptions`](super::ClientOptions) are faulty.
    Options(String),
    /// Nothing listens at the address, or it cannot be reached.
    Unreachable(String),
    /// Something listens, but TLS or gRPC could not be agreed with it.
    Handshake(String),
    /// The daemon does not know the call or some rule of the instances, and has queued nothing.
    DaemonTooOld(String),
    /// The daemon refused the call, or the connection was lost for too long.
    Status(Status),
}

impl ClientError {
    /// The daemon's word for the error, such as `QUEUE_FULL`, if it gave one.
    pub fn reason(&self) -> Option<String> {
        let Self::Status(status) = self else { return None };
        status.get_details_error_info().map(|info| info.reason)
    }

    /// [`v1::Status::Infeasible`] or [`v1::Status::Unknown`], if [`Client::solve`](super::Client::solve)
    /// failed because the search ended with no schedule.
    pub fn no_schedule_status(&self) -> Option<v1::Status> {
        let Self::Status(status) = self else { return None };
        let word = status.get_details_error_info()?.metadata.remove("status")?;
        v1::Status::from_str_name(&format!("STATUS_{}", word.to_uppercase()))
    }

    /// Whether the request itself is at fault.
    pub(crate) fn is_bad_request(&self) -> bool {
        let reasons = [Reason::InvalidRequest, Reason::RequestTooLarge, Reason::RequestIdReused];
        self.reason().is_some_and(|word| reasons.iter().any(|reason| reason.as_str() == word))
    }

    pub(super) fn is_transient(&self) -> bool {
        let Self::Status(status) = self else { return false };
        match self.reason() {
            Some(reason) => status.code() == Code::Unavailable || reason == Reason::Busy.as_str(),
            // A lost connection comes as any of these, depending on when it was lost.
            None => matches!(
                status.code(),
                Code::Unavailable | Code::Unknown | Code::Internal | Code::Cancelled
            ),
        }
    }
}

impl From<Status> for ClientError {
    fn from(status: Status) -> Self {
        Self::Status(status)
    }
}

/// A refused request's faults come one a line.
impl fmt::Display for ClientError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = match self {
            Self::Options(cause)
            | Self::Unreachable(cause)
            | Self::Handshake(cause)
            | Self::DaemonTooOld(cause) => {
                return f.write_str(cause);
            }
            Self::Status(status) => status,
        };
        let details = status.get_error_details();
        let Some(info) = details.error_info() else {
            return write!(f, "the connection to the daemon failed: {}", root_cause(status));
        };
        let Some(faults) = details.bad_request().map(|bad| &bad.field_violations) else {
            f.write_str(status.message())?;
            let delay = details.retry_info().and_then(|retry| retry.retry_delay);
            return match delay.filter(|_| !self.is_transient()) {
                Some(delay) => write!(f, "; try again in {}", humantime::format_duration(delay)),
                None => Ok(()),
            };
        };
        for (index, fault) in faults.iter().enumerate() {
            let joint = if index == 0 { "" } else { "\n" };
            write!(f, "{joint}{}: {}", fault.field, fault.description)?;
        }
        let count = info.metadata.get("faults").and_then(|count| count.parse::<usize>().ok());
        match count.unwrap_or(0).saturating_sub(faults.len()) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more"),
        }
    }
}

impl Error for ClientError {}

/// The innermost error, which is the one that says what happened.
pub(super) fn root_cause(error: &(dyn Error + 'static)) -> String {
    let root = std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error);
    root.downcast_ref::<Status>().map_or_else(|| root.to_string(), |status| status.message().into())
}
