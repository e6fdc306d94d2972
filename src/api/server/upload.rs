//! Receives a request's message within its limit, which counts a gzipped one as inflated.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use flate2::bufread::MultiGzDecoder;
use futures_util::{StreamExt, stream};
use http::Request;
use http_body::Frame;
use http_body_util::{BodyExt, BodyStream, Full, Limited, StreamBody};
use tokio::sync::OwnedSemaphorePermit;
use tonic::Status;
use tonic::body::Body;

use crate::service::{Error, MAX_REQUEST_BYTES, MAX_SMALL_REQUEST_BYTES, Reason, Result, Uploads};

/// A gRPC message starts with a byte that says whether it is compressed, and its length.
const PREFIX_BYTES: usize = 5;

/// A share of the room for uploads, held for as long as its submission is in memory.
#[derive(Clone)]
pub struct Upload {
    _permit: Arc<OwnedSemaphorePermit>,
}

/// Reads the length that the message declares, and holds the request to it.
pub async fn receive(uploads: &Uploads, request: Request<Body>) -> Result<Request<Body>, Status> {
    let (mut parts, mut body) = request.into_parts();
    let mut start = Vec::new();
    let (is_compressed, bytes) = loop {
        if let [flag, a, b, c, d, ..] = start[..] {
            break (flag == 1, u32::from_be_bytes([a, b, c, d]) as usize);
        }
        let Some(frame) = body.frame().await else {
            return Err(Reason::InvalidRequest.error("the request has no message").into());
        };
        start.extend_from_slice(&frame?.into_data().unwrap_or_default());
    };
    let is_submission =
        matches!(parts.uri.path().rsplit('/').next(), Some("SubmitBatch" | "Solve"));
    let limit = if is_submission { MAX_REQUEST_BYTES } else { MAX_SMALL_REQUEST_BYTES };
    if bytes > limit {
        return Err(Error::too_large(bytes, limit).into());
    }
    let mut permit = uploads.reserve_if_large(bytes)?;
    let frames = stream::iter([Ok(Frame::data(start.into()))]).chain(BodyStream::new(body));
    let mut body = Body::new(Limited::new(StreamBody::new(frames), PREFIX_BYTES + bytes));
    if is_compressed && parts.headers.get("grpc-encoding").is_some_and(|name| name == "gzip") {
        let (message, uploads) = (body.collect().await?.to_bytes(), uploads.clone());
        let work = move || inflate(&uploads, &message[PREFIX_BYTES..], limit);
        let inflated = tokio::task::spawn_blocking(work).await;
        let (message, room) = inflated.map_err(Error::internal)??;
        (body, permit) = (Body::new(Full::new(message)), room);
    }
    parts.extensions.insert(Upload { _permit: Arc::new(permit) });
    Ok(Request::from_parts(parts, body))
}

/// The message as if it had been sent plain. It takes its room as it grows.
fn inflate(uploads: &Uploads, gzip: &[u8], limit: usize) -> Result<(Bytes, OwnedSemaphorePermit)> {
    let (mut decoder, mut message) = (MultiGzDecoder::new(gzip), vec![0; PREFIX_BYTES]);
    let mut permit = uploads.reserve(0)?;
    loop {
        let step = decoder.by_ref().take(MAX_SMALL_REQUEST_BYTES as u64).read_to_end(&mut message);
        let damaged = |error| Reason::InvalidRequest.error(format!("it is not gzip: {error}"));
        let (added, bytes) = (step.map_err(damaged)?, message.len() - PREFIX_BYTES);
        if added == 0 {
            message[1..PREFIX_BYTES].copy_from_slice(&(bytes as u32).to_be_bytes());
            return Ok((message.into(), permit));
        }
        if bytes > limit {
            return Err(Error::too_large(format_args!("inflated to at least {bytes}"), limit));
        }
        if bytes > MAX_SMALL_REQUEST_BYTES {
            permit.merge(uploads.reserve(added)?);
        }
    }
}
