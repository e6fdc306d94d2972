//! Admits a call or refuses it, before its message has been received, and says when it must end.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use http::{Request, Response};
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tower::ServiceExt;

use super::backend::{Backend, Place};
use super::cutoff::{CutShort, Cutoff, deadline};
use crate::api::error::Reason;

/// Until a call's first response. It bounds how long a stalled upload holds its memory.
pub const CALL_TIMEOUT: Duration = Duration::from_secs(300);

pub struct Gate {
    pub routes: Routes,
    pub backend: Backend,
    /// Cancelled once health has said its last word.
    pub health_closed: CancellationToken,
}

impl Gate {
    /// Answers a call, and keeps `held` for as long as it is open.
    pub async fn call(
        self: Arc<Self>,
        request: Request<Body>,
        peer: SocketAddr,
        held: impl Send + Unpin + 'static,
    ) -> Response<Body> {
        let response = self.answer(request, held).await.unwrap_or_else(Status::into_http);
        if let Some(status) = response.extensions().get::<Status>() {
            self.backend.note_refusal(status, peer);
        }
        response
    }

    async fn answer(
        &self,
        mut request: Request<Body>,
        held: impl Send + Unpin + 'static,
    ) -> Result<Response<Body>, Status> {
        let (place, mut cutoff) = self.admit(&mut request)?;
        let response = tokio::select! {
            biased;
            response = self.route(request) => response?,
            status = &mut cutoff => return Err(status),
            () = tokio::time::sleep(CALL_TIMEOUT) => {
                let limit = humantime::format_duration(CALL_TIMEOUT);
                return Err(Reason::DeadlineExceeded.status(format!("the call took over {limit}")));
            }
        };
        Ok(response.map(|body| Body::new(CutShort::new(body, cutoff, (place, held)))))
    }

    fn admit(&self, request: &mut Request<Body>) -> Result<(Option<Place>, Cutoff), Status> {
        // Load balancers have no token, and must get an answer however busy the daemon is.
        let (place, end) = match request.uri().path().strip_prefix("/grpc.health.v1.Health/") {
            Some("Watch") => {
                let closed = self.health_closed.clone().cancelled_owned();
                let status = |()| Reason::ShuttingDown.status("the daemon is shutting down");
                (None, closed.map(status).boxed())
            }
            Some(_) => (None, std::future::pending().boxed()),
            None => {
                let (owner, revoked) = self.backend.access.authenticate(request.headers())?;
                request.extensions_mut().insert(owner);
                (Some(self.backend.take_place()?), revoked.boxed())
            }
        };
        let first = futures_util::future::select(end, deadline(request.headers()).boxed());
        Ok((place, first.map(|either| either.factor_first().0).boxed()))
    }

    async fn route(&self, mut request: Request<Body>) -> Result<Response<Body>, Status> {
        if request.uri().path().starts_with("/mixshop.") {
            request = self.backend.uploads.receive(request).await?;
        }
        let Ok(response) = self.routes.clone().oneshot(request).await;
        Ok(response)
    }
}
