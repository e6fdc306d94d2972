//! Admits a call or refuses it, before its message has been received.

use std::convert::Infallible;
use std::sync::Arc;

use futures_util::{StreamExt, stream};
use http::{Request, Response};
use http_body::Frame;
use http_body_util::{BodyExt, BodyStream, Limited, StreamBody};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tower::ServiceExt;

use super::auth::{Owner, Tokens};
use super::connections::Calls;
use crate::api::MAX_REQUEST_BYTES;
use crate::api::error::{Reason, too_large};

/// The most bytes in any request but a submission. Decoded, it is still small.
pub const MAX_SMALL_REQUEST_BYTES: usize = 64 << 10;

/// The most bytes of large submissions held at once.
const UPLOAD_BYTES: usize = 4 * MAX_REQUEST_BYTES;

/// A gRPC message starts with a flag byte and its length.
const PREFIX_BYTES: usize = 5;

/// A share of [`UPLOAD_BYTES`], held for as long as its submission is in memory.
#[derive(Clone)]
pub struct Upload {
    _permit: Arc<OwnedSemaphorePermit>,
}

pub struct Gate {
    routes: Routes,
    tokens: Option<Tokens>,
    max_calls: usize,
    open_calls: Gauge,
    uploads: Arc<Semaphore>,
}

/// One of the calls that `open_calls` counts.
struct Place(Gauge);

impl Drop for Place {
    fn drop(&mut self) {
        self.0.dec();
    }
}

impl Gate {
    pub fn new(
        routes: Routes,
        tokens: Option<Tokens>,
        max_calls: usize,
        open_calls: Gauge,
    ) -> Self {
        Self {
            routes,
            tokens,
            max_calls,
            open_calls,
            uploads: Arc::new(Semaphore::new(UPLOAD_BYTES)),
        }
    }

    pub async fn call(
        self: Arc<Self>,
        request: Request<Body>,
    ) -> Result<Response<Body>, Infallible> {
        Ok(self.admit(request).await.unwrap_or_else(Status::into_http))
    }

    async fn admit(&self, mut request: Request<Body>) -> Result<Response<Body>, Status> {
        let mut place = None;
        // Load balancers have no token, and must get an answer however busy the daemon is.
        if !request.uri().path().starts_with("/grpc.health.v1.Health/") {
            let owner = match &self.tokens {
                Some(tokens) => tokens.authenticate(request.headers())?,
                None => Owner::local(),
            };
            request.extensions_mut().insert(owner);
            place = Some(self.take_place()?);
        }
        let open = (place, Calls::open(request.extensions()));
        if request.uri().path().starts_with("/mixshop.") {
            request = self.check_size(request).await?;
        }
        let Ok(response) = self.routes.clone().oneshot(request).await;
        // A stream is open for as long as its body exists.
        let hold = move |frame| {
            let _held = &open;
            frame
        };
        Ok(response.map(|body| Body::new(body.map_frame(hold))))
    }

    fn take_place(&self) -> Result<Place, Status> {
        let (others, place) = (self.open_calls.inc(), Place(self.open_calls.clone()));
        if others as usize >= self.max_calls {
            let limit = self.max_calls;
            return Err(Reason::Busy.status(format!("the limit of {limit} open calls is reached")));
        }
        Ok(place)
    }

    /// Reads the length that the message declares, and holds the request to it.
    async fn check_size(&self, request: Request<Body>) -> Result<Request<Body>, Status> {
        let (mut parts, mut body) = request.into_parts();
        let mut start = Vec::new();
        let length = loop {
            if let [_, a, b, c, d, ..] = start[..] {
                break u32::from_be_bytes([a, b, c, d]);
            }
            let Some(frame) = body.frame().await else {
                return Err(Reason::InvalidRequest.status("the request has no message"));
            };
            start.extend_from_slice(&frame?.into_data().unwrap_or_default());
        };
        let is_submission = parts.uri.path().ends_with("/SubmitBatch");
        let limit = if is_submission { MAX_REQUEST_BYTES } else { MAX_SMALL_REQUEST_BYTES };
        let bytes = length as usize;
        if bytes > limit {
            return Err(too_large(bytes, limit));
        }
        // It does not wait for room: its unread bytes would block the connection's other calls.
        if bytes > MAX_SMALL_REQUEST_BYTES {
            let busy = |_| Reason::Busy.status("too many large submissions are in progress");
            let permit = self.uploads.clone().try_acquire_many_owned(length).map_err(busy)?;
            parts.extensions.insert(Upload { _permit: Arc::new(permit) });
        }
        let frames = stream::iter([Ok(Frame::data(start.into()))]).chain(BodyStream::new(body));
        let body = Limited::new(StreamBody::new(frames), PREFIX_BYTES + bytes);
        Ok(Request::from_parts(parts, Body::new(body)))
    }
}
