//! Queues what a file holds, read afresh with the choices of the form.

use axum::extract::{Path, State};
use axum::response::{IntoResponse, Redirect, Response};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use bytes::Bytes;
use http::StatusCode;
use sha2::{Digest, Sha256};

use super::choices::Fault;
use super::reading::{Reading, read};
use super::review::{gone, view};
use crate::api::server::EncodedBatch;
use crate::web::app::App;
use crate::web::origin_labels;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::view::Visitor;

pub async fn submit(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    address: Query,
    body: Bytes,
) -> Result<Response, Problem> {
    let choices = Query::parse(&body);
    let Some(upload) = app.uploads.find(&visitor.owner, &id) else {
        return Ok(gone(&visitor, &choices));
    };
    let review = choices.at(format_args!("/files/{}", upload.id));
    let request_id = request_id(&address, &review);
    let labels = origin_labels::labels(&upload, &choices);
    let encode = move |reading: Reading| {
        let Reading { instances, options, faults, .. } = reading;
        let batch = |labels| EncodedBatch::new(&instances, &options, labels, request_id);
        faults.is_empty().then(|| (labels.map(batch), instances.len()))
    };
    let problem = match read(&app, &visitor, upload.clone(), choices.clone(), encode).await? {
        None => return Ok(Redirect::to(&format!("{review}#faults")).into_response()),
        Some((None, _)) => Problem::new(
            StatusCode::BAD_REQUEST,
            "These choices are too many to keep with the plan. Put some of them in the file.",
        ),
        Some((Some(batch), runs)) => match app.backend.submit(&visitor.owner, batch).await {
            Ok(id) if runs == 1 => {
                return Ok(Redirect::to(&format!("/runs/{id}-0")).into_response());
            }
            Ok(id) => return Ok(Redirect::to(&format!("/batches/{id}")).into_response()),
            Err(status) => status.into(),
        },
    };
    let viewer = visitor.clone();
    let refuse = move |mut reading: Reading| {
        reading.faults.push(Fault { field: None, text: problem.message.clone() });
        problem.shown_in(view(&viewer, &reading))
    };
    read(&app, &visitor, upload, choices, refuse).await
}

/// The same for two clicks in one view with the same choices, which then queue one batch.
fn request_id(address: &Query, review: &str) -> String {
    let Some(once) = address.get("once") else { return String::new() };
    let hash = Sha256::new().chain_update(once).chain_update(review).finalize();
    format!("page-{}", URL_SAFE_NO_PAD.encode(&hash[..12]))
}
