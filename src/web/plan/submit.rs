//! Queues what a file holds, read afresh with the choices of the form.

use axum::extract::{Path, State};
use axum::response::{IntoResponse, Redirect, Response};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use http::StatusCode;
use sha2::{Digest, Sha256};

use super::choices::Fault;
use super::reading::{Reading, read};
use super::review::{gone, view};
use crate::service::Submission;
use crate::web::app::App;
use crate::web::form::Form;
use crate::web::origin_labels;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::view::Visitor;

const TOO_MANY: &str =
    "These choices are too many to keep with the plan. Put some of them in the file.";

pub async fn submit(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    address: Query,
    Form(choices): Form,
) -> Result<Response, Problem> {
    let Some(upload) = app.uploads.find(&visitor.owner, &id) else {
        return Ok(gone(&visitor, &choices));
    };
    let review = choices.at(format_args!("/files/{}", upload.id));
    let request_id = request_id(&address, &review);
    let labels = origin_labels::labels(&upload, &choices);
    let (service, viewer) = (app.service.clone(), visitor.clone());
    let queue = move |mut reading: Reading| {
        if !reading.faults.is_empty() {
            return Redirect::to(&format!("{review}#faults")).into_response();
        }
        let queued =
            labels.ok_or(Problem::new(StatusCode::BAD_REQUEST, TOO_MANY)).and_then(|labels| {
                let submission =
                    Submission { owner: viewer.owner.clone(), request_id, labels, priority: 0 };
                Ok(service.submit_instances(submission, &reading.instances, &reading.options)?)
            });
        match queued {
            Ok(batch) if batch.run_count == 1 => {
                Redirect::to(&format!("/runs/{}", batch.id.run(0))).into_response()
            }
            Ok(batch) => Redirect::to(&format!("/batches/{}", batch.id)).into_response(),
            Err(problem) => {
                reading.faults.push(Fault::new(None, &problem.message));
                problem.shown_in(view(&viewer, &reading))
            }
        }
    };
    read(&app, &visitor, upload, choices, queue).await
}

/// The same for two clicks in one view with the same choices, which then queue one batch.
fn request_id(address: &Query, review: &str) -> String {
    let Some(once) = address.get("once") else { return String::new() };
    let hash = Sha256::new().chain_update(once).chain_update(review).finalize();
    format!("page-{}", URL_SAFE_NO_PAD.encode(&hash[..12]))
}
