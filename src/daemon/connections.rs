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
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_util::either::Either;
use tokio_util::sync::CancellationToken;
use tonic::body::Body;
use tower::ServiceExt;

use super::certificate::Certificate;
use crate::api::server::Gate;
use crate::service::Service;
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
        let calls = Calls::default();
        let service = service_fn(|request| self.clone().answer(request, arrival, calls.open()));
        let mut http = auto::Builder::new(TokioExecutor::new());
        http.http1().timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT);
        http.http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(STREAMS_PER_CONNECTION)
            .keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE);
        let mut connection = pin!(http.serve_connection(TokioIo::new(stream), service));
        // How a connection broke is its client's to report.
        let is_idle = tokio::select! {
            _ = connection.as_mut() => return,
            () = calls.idle_for(self.idle_timeout) => true,
            () = self.stop.cancelled() => false,
        };
        connection.as_mut().graceful_shutdown();
        // A call may have been on its way to an idle connection, and is then served to its end.
        let quiet = self.stop.run_until_cancelled(calls.idle_for(GRACE.min(self.idle_timeout)));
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
        call: OpenCall,
    ) -> Result<Response<Body>, Infallible> {
        if is_grpc(&request) {
            return Ok(self.gate.call(request.map(Body::new), arrival.peer, call).await);
        }
        request.extensions_mut().insert(arrival);
        Ok(self.page.clone().oneshot(request).await?.map(Body::new))
    }

    /// Completes once the peer has begun to speak.
    async fn open(&self, socket: TcpStream) -> io::Result<impl AsyncRead + AsyncWrite + use<>> {
        socket.set_nodelay(true)?;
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

/// Counts the calls that are open on one connection.
#[derive(Default)]
struct Calls(watch::Sender<usize>);

/// Keeps its connection from being idle.
struct OpenCall(watch::Sender<usize>);

impl Calls {
    fn open(&self) -> OpenCall {
        self.0.send_modify(|count| *count += 1);
        OpenCall(self.0.clone())
    }

    async fn idle_for(&self, limit: Duration) {
        let mut count = self.0.subscribe();
        // Neither wait can fail, since the sender is here.
        while count.wait_for(|&count| count == 0).await.is_ok()
            && timeout(limit, count.changed()).await.is_ok()
        {}
    }
}

impl Drop for OpenCall {
    fn drop(&mut self) {
        self.0.send_modify(|count| *count -= 1);
    }
}
