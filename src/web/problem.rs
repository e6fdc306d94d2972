//! Why a request was not served, as a view.

use std::fmt::Display;

use axum::response::{IntoResponse, Response};
use http::StatusCode;
use maud::html;
use tonic::{Code, Status};

use super::view::{Frame, sentence};
use crate::api::error::Reason;
use crate::store::StoreError;

pub struct Problem {
    pub code: StatusCode,
    pub message: String,
    /// The error as the service has it, by which refusals are counted.
    status: Option<Box<Status>>,
}

impl Problem {
    pub fn new(code: StatusCode, message: impl Display) -> Self {
        Self { code, message: message.to_string(), status: None }
    }

    pub fn not_found(message: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub fn internal(error: impl Display) -> Self {
        tracing::error!(%error, "a request for the page failed");
        Reason::Internal.status(error).into()
    }

    pub fn too_large(message: impl Display) -> Self {
        Self {
            code: StatusCode::PAYLOAD_TOO_LARGE,
            ..Reason::RequestTooLarge.status(message).into()
        }
    }

    /// Answers with a view that shows the message beside its cause.
    pub fn shown_in(self, view: impl IntoResponse) -> Response {
        let mut response = (self.code, view).into_response();
        if let Some(status) = self.status {
            response.extensions_mut().insert(*status);
        }
        response
    }
}

impl From<Status> for Problem {
    fn from(status: Status) -> Self {
        let code = match status.code() {
            Code::NotFound => return StoreError::NotFound.into(),
            Code::InvalidArgument => StatusCode::BAD_REQUEST,
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::FailedPrecondition | Code::AlreadyExists => StatusCode::CONFLICT,
            Code::ResourceExhausted | Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            Code::DeadlineExceeded => StatusCode::REQUEST_TIMEOUT,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self { code, message: sentence(status.message()), status: Some(status.into()) }
    }
}

impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::NotFound => Self::not_found(
                "There is no such run or batch. It may have been deleted, or be somebody else’s.",
            ),
            error => Status::from(error).into(),
        }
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
