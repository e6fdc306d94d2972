//! Why a request was not served, as a view.

use std::fmt::Display;

use axum::response::{IntoResponse, Response};
use http::StatusCode;
use maud::html;

use super::view::{Frame, sentence};
use crate::service::{Error, Reason};
use crate::store::StoreError;

const NOT_FOUND: &str =
    "There is no such run or batch. It may have been deleted, or be somebody else’s.";

pub struct Problem {
    pub code: StatusCode,
    pub message: String,
    /// The error as the service has it, by which refusals are counted.
    error: Option<Box<Error>>,
}

impl Problem {
    pub fn new(code: StatusCode, message: impl Display) -> Self {
        Self { code, message: message.to_string(), error: None }
    }

    pub fn not_found(message: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub fn internal(error: impl Display) -> Self {
        Error::internal(error).into()
    }

    /// Answers with a view that shows the message beside its cause.
    pub fn shown_in(self, view: impl IntoResponse) -> Response {
        let mut response = (self.code, view).into_response();
        if let Some(error) = self.error {
            response.extensions_mut().insert(*error);
        }
        response
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let code = match error.reason {
            Reason::NotFound => return Self::not_found(NOT_FOUND),
            Reason::InvalidRequest => StatusCode::BAD_REQUEST,
            Reason::RequestTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Reason::Unauthenticated => StatusCode::UNAUTHORIZED,
            Reason::NoSchedule | Reason::ClientTooOld | Reason::RequestIdReused => {
                StatusCode::CONFLICT
            }
            Reason::QueueFull
            | Reason::StorageFull
            | Reason::Busy
            | Reason::DatabaseUnavailable
            | Reason::ShuttingDown => StatusCode::SERVICE_UNAVAILABLE,
            Reason::ReaderTooSlow | Reason::DeadlineExceeded => StatusCode::REQUEST_TIMEOUT,
            Reason::DataCorrupt | Reason::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self { code, message: sentence(&error.message), error: Some(error.into()) }
    }
}

impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        Error::from(error).into()
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Self {
        Self::internal(error)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let title = match self.code {
            StatusCode::NOT_FOUND => "Not found",
            StatusCode::SERVICE_UNAVAILABLE => "Please try again shortly",
            code if code.is_client_error() => "That cannot be done",
            _ => "Something went wrong",
        };
        let view = Frame::bare(title).around(html! {
            section.card.narrow {
                h1 { (title) }
                p { (self.message) }
                p.actions { a.button href="/" { "New plan" } a.button href="/runs" { "History" } }
            }
        });
        self.shown_in(view)
    }
}
