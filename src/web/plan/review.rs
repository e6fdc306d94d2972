//! The view of how a file was read, with the choices that change that.

use axum::extract::{Path, State};
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use maud::{Markup, html};

use super::reading::{Reading, read};
use super::summary::summary;
use super::upload::start_view;
use super::{settings, sheets};
use crate::formats::printable;
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::uploads::MAX_UPLOAD_BYTES;
use crate::web::view::{Frame, Section, Visitor, explained, warnings};

const GONE: &str =
    "mixshop no longer has that file. Choose it again, and your choices will be kept.";

pub async fn review(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Result<Response, Problem> {
    let Some(upload) = app.uploads.find(&visitor.owner, &id) else {
        return Ok(gone(&visitor, &query));
    };
    let viewer = visitor.clone();
    let show = move |reading: Reading| view(&viewer, &reading).into_response();
    read(&app, &visitor, upload, query, show).await
}

pub fn gone(visitor: &Visitor, choices: &Query) -> Response {
    (StatusCode::NOT_FOUND, start_view(visitor, choices, Some(GONE))).into_response()
}

pub fn view(visitor: &Visitor, reading: &Reading) -> Markup {
    let Reading { upload, query, .. } = reading;
    Frame::new(&upload.name, visitor, Section::Plan).around(html! {
        header.title {
            div {
                h1 { (upload.name) }
                p.lead {
                    @if let Some(earlier) = &reading.earlier {
                        "A new plan that follows on from "
                        a href={ "/runs/" (earlier.id) } { (printable(&earlier.name)) } ". "
                    }
                    "Check how the file was read, then plan."
                }
            }
            form #replace method="post" action=(query.at("/files")) enctype="multipart/form-data" {
                label.button {
                    "Replace the file"
                    input.unseen #file type="file" name="file" data-prompt
                        data-limit=(MAX_UPLOAD_BYTES);
                }
                noscript { button { "Read it" } }
                p #file-fault .fault role="alert" {}
            }
        }
        form #choices .review action={ "/files/" (upload.id) } {
            // Enter presses a form's first button, which must not be the one that plans.
            button.unseen tabindex="-1" aria-hidden="true" { "Read again" }
            div #verdict data-part aria-live="polite" { (verdict(reading)) }
            (settings::panel(reading))
            div #sheets data-part { (sheets::sheets(reading)) }
        }
    })
}

fn verdict(reading: &Reading) -> Markup {
    let notes: Vec<_> = reading.notes.iter().filter(|it| !sheets::has_place(reading, it)).collect();
    html! {
        @if reading.faults.is_empty() {
            (summary(reading))
        } @else {
            section.notice.error #faults tabindex="-1" {
                h2 { "This cannot be planned yet" }
                ul { @for fault in &reading.faults { li { (explained(&fault.text, true)) } } }
                p.hint {
                    "Change a column’s role or a setting, or correct the file and replace it."
                }
            }
        }
        (warnings(reading.warnings.iter().map(String::as_str), true))
        (sheets::notes(notes.into_iter().map(String::as_str)))
    }
}
