//! Receives a form that has no file.

use axum::extract::{FromRequest, Request};
use futures_util::TryStreamExt;

use super::app::App;
use super::problem::Problem;
use super::query::Query;
use crate::service::{Error, MAX_SMALL_REQUEST_BYTES, Owner};

pub struct Form(pub Query);

impl FromRequest<App> for Form {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &App) -> Result<Self, Problem> {
        // It is too small to be charged for, so it does not matter whose it is.
        let receipt = app.service.receive(&Owner::local());
        let (mut body, mut form) =
            (receipt.charged(request.into_body().into_data_stream()), vec![]);
        while let Some(piece) = body.try_next().await? {
            form.extend_from_slice(&piece);
            if form.len() > MAX_SMALL_REQUEST_BYTES {
                let bytes = format!("at least {}", form.len());
                return Err(Error::too_large(bytes, MAX_SMALL_REQUEST_BYTES).into());
            }
        }
        Ok(Self(Query::parse(&form)))
    }
}
