//! Accepts connections up to a limit, and closes those that stay idle.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::future::{BoxFuture, Fuse, FusedFuture};
use futures_util::{FutureExt, Stream, stream};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tonic::transport::server::{Connected, TlsConnectInfo};

use super::Settings;

/// After a failed accept, as when the process is out of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Connections over the limit are closed at once, so that their clients learn of it.
pub fn accept(
    listener: TcpListener,
    settings: &Settings,
    hang_up: CancellationToken,
) -> impl Stream<Item = io::Result<Connection>> + use<> {
    let (limit, idle_timeout) = (settings.max_connections, settings.idle_timeout);
    let places = Arc::new(Semaphore::new(limit.min(Semaphore::MAX_PERMITS)));
    stream::unfold((listener, places, hang_up), move |(listener, places, hang_up)| async move {
        let mut has_warned = false;
        loop {
            let refusal = match listener.accept().await {
                Ok((socket, _)) => match places.clone().try_acquire_owned() {
                    Ok(place) => {
                        let connection = Connection::new(socket, place, idle_timeout, &hang_up);
                        return Some((Ok(connection), (listener, places, hang_up)));
                    }
                    Err(_) => format!("{limit} are open, which is the limit"),
                },
                Err(error) => sleep(ACCEPT_PAUSE).map(|()| error.to_string()).await,
            };
            if !std::mem::replace(&mut has_warned, true) {
                tracing::warn!(cause = refusal, "refusing connections");
            }
        }
    })
}

/// Counts the calls that are open on one connection.
#[derive(Clone, Default)]
pub struct Calls(watch::Sender<usize>);

/// Keeps its connection from being idle.
pub struct OpenCall(Calls);

impl Calls {
    pub fn open(extensions: &http::Extensions) -> Option<OpenCall> {
        let secured = || extensions.get::<TlsConnectInfo<Calls>>().map(TlsConnectInfo::get_ref);
        let calls = extensions.get::<Calls>().or_else(secured)?;
        calls.0.send_modify(|count| *count += 1);
        Some(OpenCall(calls.clone()))
    }

    async fn idle_for(self, limit: Duration) {
        let mut count = self.0.subscribe();
        // Neither wait can fail, since the sender is here.
        while count.wait_for(|&count| count == 0).await.is_ok()
            && timeout(limit, count.changed()).await.is_ok()
        {}
    }
}

impl Drop for OpenCall {
    fn drop(&mut self) {
        self.0.0.send_modify(|count| *count -= 1);
    }
}

pub struct Connection {
    socket: TcpStream,
    calls: Calls,
    /// Completes when the connection is to be cut.
    end: Fuse<BoxFuture<'static, ()>>,
    _place: OwnedSemaphorePermit,
}

impl Connection {
    fn new(
        socket: TcpStream,
        place: OwnedSemaphorePermit,
        idle_timeout: Duration,
        hang_up: &CancellationToken,
    ) -> Self {
        // It fails only if the peer has gone already, which the first read will show.
        let _ = socket.set_nodelay(true);
        let calls = Calls::default();
        let end = hang_up.clone().run_until_cancelled_owned(calls.clone().idle_for(idle_timeout));
        Self { socket, calls, end: end.map(drop).boxed().fuse(), _place: place }
    }

    fn socket(&mut self, context: &mut Context<'_>) -> io::Result<Pin<&mut TcpStream>> {
        if self.end.is_terminated() || self.end.poll_unpin(context).is_ready() {
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        Ok(Pin::new(&mut self.socket))
    }
}

impl Connected for Connection {
    type ConnectInfo = Calls;

    fn connect_info(&self) -> Calls {
        self.calls.clone()
    }
}

type Polled<T> = Poll<io::Result<T>>;

impl AsyncRead for Connection {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context, buf: &mut ReadBuf) -> Polled<()> {
        self.socket(cx)?.poll_read(cx, buf)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context, buf: &[u8]) -> Polled<usize> {
        self.socket(cx)?.poll_write(cx, buf)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        bufs: &[IoSlice],
    ) -> Polled<usize> {
        self.socket(cx)?.poll_write_vectored(cx, bufs)
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Polled<()> {
        Pin::new(&mut self.socket).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context) -> Polled<()> {
        Pin::new(&mut self.socket).poll_shutdown(cx)
    }
}
