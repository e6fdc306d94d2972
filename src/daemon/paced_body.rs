//! Hands a response to its connection in small pieces, each of which shows that the client reads.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};

use super::activity::{Activity, Busy};
use crate::service::Pace;

/// As large as a frame of HTTP/2 and a record of TLS.
const PIECE_BYTES: usize = 16 << 10;

pub struct PacedBody<B> {
    body: B,
    /// What is left of the body's last frame.
    rest: Bytes,
    pace: Pace,
    activity: Activity,
    /// Set while the connection waits for the body, and not the body for the client.
    preparing: Option<Busy>,
    _call: Option<Busy>,
}

impl<B> PacedBody<B> {
    /// With `call`, the connection is busy until the response ends, whether it is read or not.
    pub fn new(body: B, pace: Pace, activity: Activity, call: Option<Busy>) -> Self {
        Self { body, rest: Bytes::new(), pace, activity, preparing: None, _call: call }
    }
}

impl<B: Body<Data = Bytes> + Unpin> Body for PacedBody<B> {
    type Data = Bytes;
    type Error = B::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
        if self.preparing.is_none() {
            self.pace.note_progress();
            self.preparing = Some(self.activity.begin());
        }
        if self.rest.is_empty() {
            match ready!(Pin::new(&mut self.body).poll_frame(context)) {
                Some(Ok(frame)) if frame.is_data() => {
                    self.rest = frame.into_data().unwrap_or_default();
                }
                other => {
                    self.preparing = None;
                    return Poll::Ready(other);
                }
            }
        }
        self.preparing = None;
        let bytes = self.rest.len().min(PIECE_BYTES);
        Poll::Ready(Some(Ok(Frame::data(self.rest.split_to(bytes)))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let whole = self.body.size_hint().exact().map(|bytes| bytes + self.rest.len() as u64);
        whole.map_or_else(SizeHint::default, SizeHint::with_exact)
    }
}
