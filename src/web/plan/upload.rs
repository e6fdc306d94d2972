//! The first view, and receiving a file.

use std::error::Error as _;

use axum::body::Body;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Path, Request, State};
use axum::response::{IntoResponse, Redirect, Response};
use http::StatusCode;
use http_body::Body as _;
use maud::{Markup, html};

use crate::formats::printable;
use crate::service::{Error, MAX_SMALL_REQUEST_BYTES, Reason, append};
use crate::shop::limits::MAX_NAME_BYTES;
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::uploads::{EXAMPLES, MAX_UPLOAD_BYTES, Upload};
use crate::web::view::{Frame, Section, Visitor, attachment, drop_zone};

/// A file, with the fields and boundaries around it.
pub const MAX_FORM_BYTES: usize = MAX_UPLOAD_BYTES + MAX_SMALL_REQUEST_BYTES;

/// No form of the page sends more beside its file.
const MAX_FIELDS: usize = 8;

pub async fn start(visitor: Visitor) -> Markup {
    start_view(&visitor, &Query::default(), None)
}

/// The choices hold for the file to come.
pub fn start_view(visitor: &Visitor, choices: &Query, fault: Option<&str>) -> Markup {
    Frame::new("New plan", visitor, Section::Plan).around(html! {
        div.start {
            h1 { "Plan your shop" }
            p.lead {
                "Give mixshop your list of jobs. "
                "It works out which machine does what and when, and tells you how close to the "
                "best that is."
            }
            form method="post" action=(choices.at("/files")) enctype="multipart/form-data" {
                (drop_zone("Drop your spreadsheet here", true, fault))
                noscript { button.primary { "Read the file" } }
            }
            p.hint {
                "Use the sheet that you already have, such as one with the columns "
                b { "job" } ", " b { "machine" } " and " b { "duration" }
                ". You will see how it was read before anything is planned."
            }
            h2 { "Or try an example" }
            ul.examples {
                @for (file, title, about, _) in EXAMPLES {
                    li.card {
                        a.cover href={ "/files/" (file) } { (title) }
                        p { (about) }
                        a.hint href={ "/examples/" (file) } { "Download " (file) }
                    }
                }
            }
        }
    })
}

pub async fn download_example(Path(name): Path<String>) -> Result<Response, Problem> {
    let example = Upload::example(&name).ok_or(Problem::not_found("There is no such example."))?;
    let (stem, extension) = name.rsplit_once('.').unwrap_or_default();
    Ok(attachment(stem, extension, "application/octet-stream", example.bytes.into()))
}

/// Keeps the file, and leads to its review with the choices in the address and in the form.
pub async fn upload(
    State(app): State<App>,
    visitor: Visitor,
    mut choices: Query,
    request: Request,
) -> Response {
    match receive(&app, &visitor, &mut choices, request).await {
        Ok(id) => Redirect::to(&choices.at(format_args!("/files/{id}"))).into_response(),
        Err(problem) => {
            let view = start_view(&visitor, &choices, Some(&problem.message));
            problem.shown_in(view)
        }
    }
}

/// Gives the id of the file, or else of the kept one that the field `same` names.
async fn receive(
    app: &App,
    visitor: &Visitor,
    choices: &mut Query,
    request: Request,
) -> Result<String, Problem> {
    if request.body().size_hint().lower() > MAX_FORM_BYTES as u64 {
        return Err(too_large());
    }
    let receipt = app.service.receive(&visitor.owner);
    let request = request.map(|body| Body::from_stream(receipt.charged(body.into_data_stream())));
    let mut form = Multipart::from_request(request, &()).await.map_err(|_| damaged())?;
    let mut id = None;
    for _ in 0..MAX_FIELDS {
        let Some(mut field) = form.next_field().await.map_err(unread)? else {
            break;
        };
        let (name, file) =
            (field.name().unwrap_or_default().to_owned(), field.file_name().map(base_name));
        let mut bytes = Vec::new();
        while let Some(piece) = field.chunk().await.map_err(unread)? {
            append(&mut bytes, &piece);
        }
        match file {
            Some(file) if file.is_empty() => {}
            Some(file) if bytes.len() <= MAX_UPLOAD_BYTES => {
                bytes.shrink_to_fit();
                let owner = visitor.owner.clone();
                let hash = move || Upload::new(&owner, file, bytes.into());
                let upload = tokio::task::spawn_blocking(hash).await.map_err(Problem::internal)?;
                id = Some(upload.id.clone());
                app.uploads.keep(&visitor.owner, upload);
            }
            None if bytes.len() <= MAX_NAME_BYTES => {
                *choices = choices.with(&name, String::from_utf8_lossy(&bytes));
            }
            None => return Err(damaged()),
            Some(_) => return Err(too_large()),
        }
    }
    let same = choices.get("same").and_then(|id| app.uploads.find(&visitor.owner, id));
    *choices = choices.without(&["same"]);
    let id = id.or(same.map(|upload| upload.id));
    id.ok_or(Problem::new(StatusCode::BAD_REQUEST, "Choose a file first."))
}

/// A file's name without its folders, fit to be a label.
fn base_name(path: &str) -> String {
    let name = printable(path.rsplit(['/', '\\']).next().unwrap_or_default());
    name[..name.floor_char_boundary(MAX_NAME_BYTES)].to_owned()
}

fn too_large() -> Problem {
    let limit = MAX_UPLOAD_BYTES >> 20;
    Reason::RequestTooLarge.error(format_args!("the file is over the limit of {limit} MiB")).into()
}

fn unread(error: MultipartError) -> Problem {
    let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
    match causes.find_map(|cause| cause.downcast_ref::<Error>()) {
        Some(cause) => cause.clone().into(),
        None if error.status() == StatusCode::PAYLOAD_TOO_LARGE => too_large(),
        None => damaged(),
    }
}

fn damaged() -> Problem {
    Problem::new(StatusCode::BAD_REQUEST, "The form did not arrive whole. Please send it again.")
}
