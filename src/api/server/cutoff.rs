//! Ends a call before its time, with a status that says why.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::{BoxFuture, FutureExt};
use http::HeaderMap;
use http_body::Frame;
use tonic::Status;
use tonic::body::Body;

use crate::service::{Error, Reason};

/// Completes when the call is to end.
pub type Cutoff = BoxFuture<'static, Error>;

/// Completes when the deadline that the client has sent passes, if there is one.
pub fn deadline(headers: &HeaderMap) -> impl Future<Output = Error> + use<> {
    let text = headers.get("grpc-timeout").and_then(|value| value.to_str().ok());
    let timer = text.and_then(parse_timeout).map(tokio::time::sleep);
    async move {
        match timer {
            Some(timer) => timer.await,
            None => std::future::pending().await,
        }
        Reason::DeadlineExceeded.error("the call's deadline has passed")
    }
}

/// A number and a letter for its unit, as gRPC over HTTP/2 has it.
fn parse_timeout(text: &str) -> Option<Duration> {
    let (number, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(number.parse().ok()?)
}

/// A response that ends at its cutoff, and keeps something for as long as it is open.
pub struct CutShort<T> {
    body: Body,
    state: State,
    _held: T,
}

enum State {
    Open(Cutoff),
    Cut(Status),
    Ended,
}

impl<T> CutShort<T> {
    pub fn new(body: Body, cutoff: Cutoff, held: T) -> Self {
        Self { body, state: State::Open(cutoff), _held: held }
    }
}

impl<T: Unpin> http_body::Body for CutShort<T> {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        if let State::Open(cutoff) = &mut self.state {
            if let Poll::Ready(error) = cutoff.poll_unpin(context) {
                self.state = State::Cut(error.into());
            }
            // One frame that is ready still goes out, such as health's last word.
            let frame = Pin::new(&mut self.body).poll_frame(context);
            if frame.is_ready() || matches!(self.state, State::Open(_)) {
                return frame;
            }
        }
        let State::Cut(status) = std::mem::replace(&mut self.state, State::Ended) else {
            return Poll::Ready(None);
        };
        let mut trailers = HeaderMap::new();
        Poll::Ready(Some(status.add_header(&mut trailers).map(|()| Frame::trailers(trailers))))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream() || matches!(self.state, State::Ended)
    }
}
