//! A plan as a file, written as the command line writes it, while the browser reads it.

use std::io::{self, BufWriter, Write};

use axum::Extension;
use axum::body::Body;
use axum::extract::{Path, State};
use axum::response::Response;
use futures_util::{StreamExt, TryStreamExt, stream};

use crate::formats::write::{self, CsvColumns};
use crate::service::{Error, Pace, Recipient, Sender, Share, Solved, decoding_bytes};
use crate::store::FullRun;
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::stored;
use crate::web::view::{Visitor, attachment};

const PART_BYTES: usize = 64 << 10;

type Output<'a> = BufWriter<Parts<'a>>;
type Writer = fn(&mut Output<'_>, &Solved) -> io::Result<()>;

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
    Extension(pace): Extension<Pace>,
    Path((id, format)): Path<(String, String)>,
    query: Query,
) -> Result<Response, Problem> {
    let found = FORMATS.into_iter().find(|it| it.0 == format);
    let (extension, kind, write) = found.ok_or(Problem::not_found("There is no such format."))?;
    let FullRun { run, details, .. } = app.service.run(&visitor.owner, &id, 0).await?;
    let (stem, bytes) = (format!("{}-plan", run.name), decoding_bytes(&run));
    let work = move |stored, share: &Share, send: Sender<'_, Vec<u8>>| {
        let solved = stored::solved(stored, &query, share)?;
        share.shrink_to(solved.bytes);
        let mut out = BufWriter::with_capacity(PART_BYTES, Parts { send, failure: None });
        let written = write(&mut out, &solved).and_then(|()| out.flush());
        out.into_parts().0.failure.map_or_else(|| written.map_err(Error::internal), Err)
    };
    let (to, load) = (Recipient { owner: visitor.owner, pace }, app.service.stored(run, details));
    let mut parts = app.service.download(&to, bytes, load, work).await?;
    // Until the first part has gone out, a failure can still be told in a view.
    let first = parts.try_next().await?;
    let file = Body::from_stream(stream::iter(first).map(Ok).chain(parts));
    Ok(attachment(&stem, extension, kind, file))
}

/// Sends what is written to it. After a failure it sends no more, so that no file has a gap.
struct Parts<'a> {
    send: Sender<'a, Vec<u8>>,
    failure: Option<Error>,
}

impl Write for Parts<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let part = &bytes[..bytes.len().min(PART_BYTES)];
        self.failure = self.failure.take().or_else(|| (self.send)(part.to_vec()).err());
        self.failure.clone().map_or(Ok(part.len()), |failure| Err(io::Error::other(failure)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn csv(out: &mut Output<'_>, solved: &Solved) -> io::Result<()> {
    let mut columns = CsvColumns::default();
    columns.fit(&solved.instance);
    // Excel takes a file for UTF-8 only by its byte-order mark.
    out.write_all("\u{feff}".as_bytes())?;
    columns.header(out)?;
    columns.rows(out, &solved.plan())
}
