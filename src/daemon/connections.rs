//! Accepts connections up to a limit, speaks TLS and HTTP on them, and closes those that idle.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use http::header::CONTENT_TYPE;
use http::{Request, Response, Version};
use hyper::body::Incoming;
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto;
use tokio::io::{self, AsyncBufReadExt, AsyncRead, AsyncWrite, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_util::either::Either;
use tokio_util::sync::CancellationToken;
use tonic::body::Body;
use tower::ServiceExt;

use super::activity::Activity;
use super::certificate::Certificate;
use super::paced_body::PacedBody;
use crate::api::server::Gate;
use crate::service::{Pace, Service};
use crate::web::Arrival;

/// After a failed accept, as when the process is out of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// For the TLS handshake, and the first byte after it.
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

/// For the headers of the next request in HTTP/1.1. A browser keeps several connections, and this
/// frees their places.
const HEADER_TIMEOUT: Duration = Duration::from_secs(30);

/// More calls on one connection wait in the client.
const STREAMS_PER_CONNECTION: u32 = 256;

/// Calls that a client may cancel before the daemon has seen them start. Each frees its place among
/// the streams, so a client with many calls waiting can cancel several times as many as that.
const CANCELLED_AT_ONCE: usize = 16 * STREAMS_PER_CONNECTION as usize;

/// What HTTP/1.1 and the system each hold of a response that has yet to be sent. With megabytes
/// there, a slow reader would seem to have stopped.
const BUFFERED_BYTES: usize = 128 << 10;

/// A peer that is pinged this often, and does not answer in as long, has gone.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// A connection that is still open this long after it was asked to close is cut.
const GRACE: Duration = Duration::from_secs(2);

pub struct Connections {
    pub gate: Gate,
    pub page: Router,
    pub service: Service,
    pub certificate: Certificate,
    pub limit: usize,
    pub idle_timeout: Duration,
    pub stop: CancellationToken,
}

impl Connections {
    /// Serves until `stop`, and then until the connections have closed. Connections over the limit
    /// are closed at once, so that their clients learn of it.
    pub async fn accept(self, listener: TcpListener) {
        let (this, mut open) = (Arc::new(self), JoinSet::new());
        while let Some(accepted) = this.stop.run_until_cancelled(listener.accept()).await {
            while open.try_join_next().is_some() {}
            match accepted {
                Ok((socket, peer)) if open.len() < this.limit => {
                    open.spawn(this.clone().serve(socket, peer));
                }
                Ok((_, peer)) => {
                    let cause = format!("{} are open, which is the limit", this.limit);
                    this.service.refusals.connection("TOO_MANY_CONNECTIONS", Some(peer), &cause);
                }
                Err(error) => {
                    this.service.refusals.connection(
                        "TOO_MANY_CONNECTIONS",
                        None,
                        &error.to_string(),
                    );
                    sleep(ACCEPT_PAUSE).await;
                }
            }
        }
        drop(listener);
        while open.join_next().await.is_some() {}
    }

    async fn serve(self: Arc<Self>, socket: TcpStream, peer: SocketAddr) {
        let Ok(local) = socket.local_addr() else { return };
        let arrival = Arrival { peer, local, is_tls: self.certificate.acceptor().is_some() };
        let opening = timeout(HANDSHAKE_TIMEOUT.min(self.idle_timeout), self.open(socket));
        let stream = match self.stop.run_until_cancelled(opening).await {
            Some(Ok(Ok(stream))) => stream,
            Some(Ok(Err(error))) if error.kind() == io::ErrorKind::InvalidData => {
                return self.service.refusals.connection(
                    "TLS_FAILED",
                    Some(peer),
                    &error.to_string(),
                );
            }
            // A load balancer's probe connects and leaves, which is no refusal.
            _ => return,
        };
        let activity = Activity::default();
        let service = service_fn(|request| self.clone().answer(request, arrival, activity.clone()));
        let mut http = auto::Builder::new(TokioExecutor::new());
        http.http1()
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(BUFFERED_BYTES);
        http.http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(STREAMS_PER_CONNECTION)
            .max_pending_accept_reset_streams(CANCELLED_AT_ONCE)
            .keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE);
        let mut connection = pin!(http.serve_connection(TokioIo::new(stream), service));
        // How a connection broke is its client's to report.
        let is_idle = tokio::select! {
            _ = connection.as_mut() => return,
            () = activity.idle_for(self.idle_timeout) => true,
            () = self.stop.cancelled() => false,
        };
        connection.as_mut().graceful_shutdown();
        // A call may have been on its way to an idle connection, and is then served to its end.
        // So is a response for as long as it moves.
        let limit = match activity.has_been_any() {
            true => self.service.limits.stall_timeout,
            false => GRACE.min(self.idle_timeout),
        };
        let quiet = self.stop.run_until_cancelled(activity.idle_for(limit));
        let grace = async {
            if !is_idle || quiet.await.is_none() {
                sleep(GRACE).await;
            }
        };
        tokio::select! {
            _ = connection => {}
            () = grace => {}
        }
    }

    async fn answer(
        self: Arc<Self>,
        mut request: Request<Incoming>,
        arrival: Arrival,
        activity: Activity,
    ) -> Result<Response<PacedBody<Body>>, Infallible> {
        let (busy, pace) = (activity.begin(), Pace::default());
        request.extensions_mut().insert(pace.clone());
        // A watcher may read when it likes, but a browser that stops reading is idle.
        let (response, call) = if is_grpc(&request) {
            (self.gate.call(request.map(Body::new), arrival.peer).await, Some(busy))
        } else {
            request.extensions_mut().insert(arrival);
            (self.page.clone().oneshot(request).await?.map(Body::new), None)
        };
        Ok(response.map(|body| PacedBody::new(body, pace, activity, call)))
    }

    /// Completes once the peer has begun to speak.
    async fn open(&self, socket: TcpStream) -> io::Result<impl AsyncRead + AsyncWrite + use<>> {
        socket.set_nodelay(true)?;
        // A system that lacks this only notices a slow reader's progress less often.
        #[cfg(target_os = "linux")]
        let _ = socket2::SockRef::from(&socket).set_tcp_notsent_lowat(BUFFERED_BYTES as u32);
        let mut stream = BufReader::new(match self.certificate.acceptor() {
            Some(tls) => Either::Left(Box::new(tls.accept(socket).await?)),
            None => Either::Right(socket),
        });
        stream.fill_buf().await?;
        Ok(stream)
    }
}

/// No site can have a browser send this to another. A browser speaks HTTP/2 only under TLS, where a
/// name cannot be rebound, and first asks leave for this content type, which the page never gives.
fn is_grpc<B>(request: &Request<B>) -> bool {
    let kind = request.headers().get(CONTENT_TYPE);
    request.version() == Version::HTTP_2
        && kind.is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}
