//! Receives a request's message within its limit, which counts a gzipped one as inflated.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use flate2::bufread::MultiGzDecoder;
use futures_util::{StreamExt, stream};
use http::Request;
use http_body::Frame;
use http_body_util::{BodyExt, BodyStream, Full, Limited, StreamBody};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;
use tonic::body::Body;

use crate::api::MAX_REQUEST_BYTES;
use crate::api::error::{Reason, too_large};

/// The most bytes in any request but a submission. Decoded, it is still small.
pub const MAX_SMALL_REQUEST_BYTES: usize = 64 << 10;

/// The most bytes of large submissions held at once.
const UPLOAD_BYTES: usize = 4 * MAX_REQUEST_BYTES;

/// A gRPC message starts with a byte that says whether it is compressed, and its length.
const PREFIX_BYTES: usize = 5;

/// A share of [`UPLOAD_BYTES`], held for as long as its submission is in memory.
#[derive(Clone)]
pub struct Upload {
    _permit: Arc<OwnedSemaphorePermit>,
}

/// The room for large submissions. Clones share it.
#[derive(Clone)]
pub struct Uploads(Arc<Semaphore>);

impl Default for Uploads {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(UPLOAD_BYTES)))
    }
}

impl Uploads {
    /// Reads the length that the message declares, and holds the request to it.
    pub async fn receive(&self, request: Request<Body>) -> Result<Request<Body>, Status> {
        let (mut parts, mut body) = request.into_parts();
        let mut start = Vec::new();
        let (is_compressed, bytes) = loop {
            if let [flag, a, b, c, d, ..] = start[..] {
                break (flag == 1, u32::from_be_bytes([a, b, c, d]) as usize);
            }
            let Some(frame) = body.frame().await else {
                return Err(Reason::InvalidRequest.status("the request has no message"));
            };
            start.extend_from_slice(&frame?.into_data().unwrap_or_default());
        };
        let is_submission =
            matches!(parts.uri.path().rsplit('/').next(), Some("SubmitBatch" | "Solve"));
        let limit = if is_submission { MAX_REQUEST_BYTES } else { MAX_SMALL_REQUEST_BYTES };
        if bytes > limit {
            return Err(too_large(bytes, limit));
        }
        let mut permit = self.reserve_if_large(bytes)?;
        let frames = stream::iter([Ok(Frame::data(start.into()))]).chain(BodyStream::new(body));
        let mut body = Body::new(Limited::new(StreamBody::new(frames), PREFIX_BYTES + bytes));
        if is_compressed && parts.headers.get("grpc-encoding").is_some_and(|name| name == "gzip") {
            let (message, uploads) = (body.collect().await?.to_bytes(), self.clone());
            let inflate = move || uploads.inflate(&message[PREFIX_BYTES..], limit);
            let inflated = tokio::task::spawn_blocking(inflate).await;
            let (message, room) = inflated.map_err(|error| Reason::Internal.status(error))??;
            (body, permit) = (Body::new(Full::new(message)), room);
        }
        parts.extensions.insert(Upload { _permit: Arc::new(permit) });
        Ok(Request::from_parts(parts, body))
    }

    /// The message as if it had been sent plain. It takes its room as it grows.
    fn inflate(&self, gzip: &[u8], limit: usize) -> Result<(Bytes, OwnedSemaphorePermit), Status> {
        let (mut decoder, mut message) = (MultiGzDecoder::new(gzip), vec![0; PREFIX_BYTES]);
        let mut permit = self.reserve(0)?;
        loop {
            let step =
                decoder.by_ref().take(MAX_SMALL_REQUEST_BYTES as u64).read_to_end(&mut message);
            let damaged = |error| Reason::InvalidRequest.status(format!("it is not gzip: {error}"));
            let (added, bytes) = (step.map_err(damaged)?, message.len() - PREFIX_BYTES);
            if added == 0 {
                message[1..PREFIX_BYTES].copy_from_slice(&(bytes as u32).to_be_bytes());
                return Ok((message.into(), permit));
            }
            if bytes > limit {
                return Err(too_large(format_args!("inflated to at least {bytes}"), limit));
            }
            if bytes > MAX_SMALL_REQUEST_BYTES {
                permit.merge(self.reserve(added)?);
            }
        }
    }

    pub fn reserve_if_large(&self, bytes: usize) -> Result<OwnedSemaphorePermit, Status> {
        self.reserve(if bytes > MAX_SMALL_REQUEST_BYTES { bytes } else { 0 })
    }

    /// It does not wait for room: unread bytes would block the connection's other calls.
    fn reserve(&self, bytes: usize) -> Result<OwnedSemaphorePermit, Status> {
        let permit = self.0.clone().try_acquire_many_owned(bytes as u32);
        permit.map_err(|_| Reason::Busy.status("too many large submissions are in progress"))
    }
}
