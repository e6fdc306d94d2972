//! The first view, and receiving a file.

use axum::extract::{FromRequest, Multipart, Path, Request, State};
use axum::response::{IntoResponse, Redirect, Response};
use bytes::Bytes;
use http::StatusCode;
use http_body::Body;
use maud::{Markup, html};

use crate::formats::printable;
use crate::service::{MAX_SMALL_REQUEST_BYTES, Reason};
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
    Ok(attachment(stem, extension, "application/octet-stream", example.bytes))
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
    // While it arrives, it shares the room of the large submissions.
    let bytes = request.body().size_hint().upper().map_or(MAX_FORM_BYTES, |it| it as usize);
    if bytes > MAX_FORM_BYTES {
        return Err(too_large());
    }
    let _room = app.service.uploads.reserve_if_large(bytes)?;
    let mut form =
        Multipart::from_request(request, &()).await.map_err(|it| damaged(it.status()))?;
    let mut id = None;
    for _ in 0..MAX_FIELDS {
        let Some(field) = form.next_field().await.map_err(|it| damaged(it.status()))? else {
            break;
        };
        let (name, file) =
            (field.name().unwrap_or_default().to_owned(), field.file_name().map(base_name));
        let bytes = field.bytes().await.map_err(|it| damaged(it.status()))?;
        match file {
            Some(file) if file.is_empty() => {}
            Some(file) if bytes.len() <= MAX_UPLOAD_BYTES => {
                // The copy has none of the spare room that the buffer grew while it was filled.
                let owner = visitor.owner.clone();
                let hash = move |bytes: Bytes| Ok(Upload::new(&owner, file, bytes.to_vec().into()));
                let upload = app.reading.run(async { Ok(bytes) }, hash).await?;
                id = Some(upload.id.clone());
                app.uploads.keep(&visitor.owner, upload);
            }
            None if bytes.len() <= MAX_NAME_BYTES => {
                *choices = choices.with(&name, String::from_utf8_lossy(&bytes));
            }
            None => return Err(damaged(StatusCode::BAD_REQUEST)),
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

fn damaged(code: StatusCode) -> Problem {
    match code {
        StatusCode::PAYLOAD_TOO_LARGE => too_large(),
        _ => Problem::new(
            StatusCode::BAD_REQUEST,
            "The form did not arrive whole. Please send it again.",
        ),
    }
}
