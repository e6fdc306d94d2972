//! Admits a call or refuses it, before its message has been received, and says when it must end.

use std::net::SocketAddr;

use futures_util::FutureExt;
use http::header::AUTHORIZATION;
use http::{Request, Response};
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tower::ServiceExt;

use super::cutoff::{CutShort, Cutoff, deadline};
use super::upload::receive;
use crate::api::error::{cause_of, of_undecoded};
use crate::service::{CALL_TIMEOUT, OpenCall, Owner, Reason, Result, Service, TokenHash};

pub struct Gate {
    pub(super) routes: Routes,
    pub(super) service: Service,
    /// Cancelled once health has said its last word.
    pub(super) health_closed: CancellationToken,
}

impl Gate {
    pub async fn call(&self, request: Request<Body>, peer: SocketAddr) -> Response<Body> {
        let response = self.answer(request).await.unwrap_or_else(Status::into_http);
        if let Some(error) = response.extensions().get().and_then(cause_of) {
            self.service.refusals.call(error, peer);
        }
        response
    }

    async fn answer(&self, mut request: Request<Body>) -> Result<Response<Body>, Status> {
        let (place, mut cutoff) = self.admit(&mut request)?;
        let response = tokio::select! {
            biased;
            response = self.route(request) => response?,
            error = &mut cutoff => return Err(error.into()),
            () = tokio::time::sleep(CALL_TIMEOUT) => {
                let limit = humantime::format_duration(CALL_TIMEOUT);
                let error = Reason::DeadlineExceeded.error(format!("the call took over {limit}"));
                return Err(error.into());
            }
        };
        Ok(response.map(|body| Body::new(CutShort::new(body, cutoff, place))))
    }

    fn admit(&self, request: &mut Request<Body>) -> Result<(Option<OpenCall>, Cutoff)> {
        // Load balancers have no token, and must get an answer however busy the daemon is.
        let (place, end) = match request.uri().path().strip_prefix("/grpc.health.v1.Health/") {
            Some("Watch") => {
                let closed = self.health_closed.clone().cancelled_owned();
                let error = |()| Reason::ShuttingDown.error("the daemon is shutting down");
                (None, closed.map(error).boxed())
            }
            Some(_) => (None, std::future::pending().boxed()),
            None => {
                let token = request.headers().get(AUTHORIZATION).and_then(TokenHash::of_bearer);
                let (owner, revoked) = self.service.access.authenticate(token)?;
                request.extensions_mut().insert(owner);
                (Some(self.service.open_call()?), revoked.boxed())
            }
        };
        let first = futures_util::future::select(end, deadline(request.headers()).boxed());
        Ok((place, first.map(|either| either.factor_first().0).boxed()))
    }

    async fn route(&self, mut request: Request<Body>) -> Result<Response<Body>, Status> {
        let is_ours = request.uri().path().starts_with("/mixshop.");
        if let Some(owner) = request.extensions().get::<Owner>().filter(|_| is_ours).cloned() {
            request = receive(&self.service, &owner, request).await?;
        }
        let Ok(response) = self.routes.clone().oneshot(request).await;
        match response.extensions().get().and_then(of_undecoded) {
            Some(error) => Err(error.into()),
            None => Ok(response),
        }
    }
}
