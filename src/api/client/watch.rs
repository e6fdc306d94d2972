//! Follows a batch over any number of connections.

use tonic::{Status, Streaming};

use super::{Client, ClientError};
use crate::api::v1;

/// The responses of `WatchBatch`. When the connection is lost it resumes where it was, so each
/// result is given exactly once.
pub struct Watch {
    client: Client,
    request: v1::WatchBatchRequest,
    stream: Option<Streaming<v1::WatchBatchResponse>>,
    /// Whether the last response showed the batch as done.
    is_done: bool,
}

impl Watch {
    pub(super) fn new(client: Client, request: v1::WatchBatchRequest) -> Self {
        Self { client, request, stream: None, is_done: false }
    }

    /// The next response, or `None` once the batch is done and every result has been given.
    pub async fn next(&mut self) -> Result<Option<v1::WatchBatchResponse>, ClientError> {
        let mut outage = None;
        loop {
            match self.receive().await {
                Ok(response) => return Ok(response),
                Err(status) => {
                    self.stream = None;
                    self.client.pause(&mut outage, status).await?;
                }
            }
        }
    }

    async fn receive(&mut self) -> Result<Option<v1::WatchBatchResponse>, Status> {
        let stream = match &mut self.stream {
            Some(stream) => stream,
            unopened => {
                let opened = self.client.stub().watch_batch(self.request.clone()).await?;
                unopened.insert(opened.into_inner())
            }
        };
        let Some(response) = stream.message().await? else {
            let cut_short = || Status::unavailable("the stream ended before the batch did");
            return self.is_done.then_some(None).ok_or_else(cut_short);
        };
        self.request.resume_token.clone_from(&response.resume_token);
        self.is_done = response.batch.as_ref().is_some_and(|batch| batch.finish_time.is_some());
        Ok(Some(response))
    }
}
