//! A plan as a file, written as the command line writes it.

use std::io::{self, Write};

use axum::extract::{Path, State};
use axum::response::Response;
use bytes::Bytes;
use tokio::sync::OwnedSemaphorePermit;

use crate::formats::write::{self, CsvColumns};
use crate::service::{MAX_REQUEST_BYTES, Solved, Stored};
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::stored;
use crate::web::view::{Visitor, attachment};

type Writer = fn(&mut Vec<u8>, &Solved) -> io::Result<()>;

/// Each format's extension, media type and writer.
const FORMATS: [(&str, &str, Writer); 5] = [
    ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", |out, it| {
        write::xlsx(out, &it.plan())
    }),
    ("csv", "text/csv; charset=utf-8", csv),
    ("html", "text/html; charset=utf-8", |out, it| write::html(out, &it.plan())),
    ("svg", "image/svg+xml", |out, it| write::svg(out, &it.plan())),
    ("json", "application/json", |out, it| write::json_line(out, &it.report())),
];

pub async fn download(
    State(app): State<App>,
    visitor: Visitor,
    Path((id, format)): Path<(String, String)>,
    query: Query,
) -> Result<Response, Problem> {
    let found = FORMATS.into_iter().find(|it| it.0 == format);
    let (extension, kind, write) = found.ok_or(Problem::not_found("There is no such format."))?;
    let work = move |stored: Stored| {
        let (solved, mut bytes) = (stored::solved(stored, &query)?, Vec::new());
        write(&mut bytes, &solved)?;
        Ok((solved.run.name, bytes))
    };
    let (name, bytes) = app.drawing.run(stored::load(&app, &visitor, &id), work).await?;
    let _room = app.service.uploads.reserve_if_large(bytes.len().min(MAX_REQUEST_BYTES))?;
    let file = Bytes::from_owner(Outgoing { bytes, _room });
    Ok(attachment(&format!("{name}-plan"), extension, kind, file))
}

/// A large file takes room until it has been sent, so that slow readers cannot fill the memory.
struct Outgoing {
    bytes: Vec<u8>,
    _room: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Outgoing {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

fn csv(out: &mut Vec<u8>, solved: &Solved) -> io::Result<()> {
    let mut columns = CsvColumns::default();
    columns.fit(&solved.instance);
    // Excel takes a file for UTF-8 only by its byte-order mark.
    out.write_all("\u{feff}".as_bytes())?;
    columns.header(out)?;
    columns.rows(out, &solved.plan())
}
