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
use crate::web::view::{Diagnosed, Frame, Section, Visitor, attachment, explained, warning_list};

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

/// The file's reading under these choices, as a mapping to keep.
pub async fn download_mapping(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Result<Response, Problem> {
    let Some(upload) = app.uploads.find(&visitor.owner, &id) else {
        return Ok(gone(&visitor, &query));
    };
    let save = |reading: Reading| {
        attachment("mapping", "toml", "application/toml; charset=utf-8", reading.mapping.into())
    };
    read(&app, &visitor, upload, query, save).await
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
                ul { @for fault in &reading.faults { li { (explained(&fault.diagnostic, Diagnosed::Whole)) } } }
                p.hint {
                    "Change a column’s role or a setting, or correct the file and replace it."
                }
            }
        }
        (warning_list(reading.warnings.iter().map(|it| explained(it, Diagnosed::Whole))))
        (sheets::notes(notes, Diagnosed::Whole))
    }
}
