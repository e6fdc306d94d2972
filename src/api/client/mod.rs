//! A client that rides out a daemon's restart.

mod connect;
mod error;
mod watch;

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::uri::PathAndQuery;
use prost::Message;
use tonic::client::Grpc;
use tonic::{Request, Status};
use tonic_prost::ProstCodec;

pub use connect::ClientOptions;
pub use error::ClientError;
pub use watch::Watch;

use super::error::too_large;
use super::wire::Undecoded;
use super::{MAX_REQUEST_BYTES, v1};
use crate::shop::Instance;
use connect::Transport;

type Stub = v1::scheduler_service_client::SchedulerServiceClient<Transport>;

/// The first wait before another try, and the longest.
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// A connection to a daemon. Clones share it.
///
/// Every call is safe to repeat, and is repeated while the daemon is away or busy, for up to
/// [`ClientOptions::retry_for`].
#[derive(Clone)]
pub struct Client {
    transport: Transport,
    retry_for: Duration,
    on_outage: Arc<dyn Fn(&ClientError) + Send + Sync>,
}

/// Sends a request until it is answered, and gives the response.
macro_rules! call {
    ($client:expr, $method:ident, $request:expr) => {{
        let request = $request;
        let send = |mut stub: Stub| {
            let request = request.clone();
            async move { Ok(stub.$method(request).await?.into_inner()) }
        };
        $client.retrying(send).await
    }};
}

impl Client {
    /// Connects, and checks that a daemon answers.
    ///
    /// # Errors
    /// At once if none does, or if the options are faulty.
    pub async fn connect(options: &ClientOptions) -> Result<Client, ClientError> {
        let transport = connect::connect(options).await?;
        Ok(Client { transport, retry_for: options.retry_for, on_outage: Arc::new(|_| {}) })
    }

    /// Calls `observer` whenever a call starts to be retried.
    pub(crate) fn on_outage(&mut self, observer: impl Fn(&ClientError) + Send + Sync + 'static) {
        self.on_outage = Arc::new(observer);
    }

    /// Queues a batch. A request without a request id gets a new one, so that it is queued once.
    pub async fn submit_batch(
        &self,
        request: v1::SubmitBatchRequest,
    ) -> Result<v1::Batch, ClientError> {
        self.submit_with(request, &[]).await
    }

    /// The same with these instances added, which are never all in memory as messages.
    pub(crate) async fn submit_with(
        &self,
        mut request: v1::SubmitBatchRequest,
        instances: &[Instance],
    ) -> Result<v1::Batch, ClientError> {
        if request.request_id.is_empty() {
            request.request_id = uuid::Uuid::now_v7().to_string();
        }
        // Messages laid end to end read as one. It is encoded once, however often it is sent.
        let mut encoded = request.encode_to_vec();
        for instance in instances {
            let instances = vec![instance.into()];
            encoded
                .extend(v1::SubmitBatchRequest { instances, ..Default::default() }.encode_to_vec());
        }
        if encoded.len() > MAX_REQUEST_BYTES {
            return Err(too_large(encoded.len(), MAX_REQUEST_BYTES).into());
        }
        let encoded = Bytes::from(encoded);
        let send = |_| async {
            let mut grpc = Grpc::new(self.transport.clone());
            grpc.ready().await.map_err(|error| Status::unavailable(error.to_string()))?;
            let request = Request::new(Undecoded(encoded.clone()));
            let path = PathAndQuery::from_static("/mixshop.v1.SchedulerService/SubmitBatch");
            Ok(grpc.unary(request, path, ProstCodec::default()).await?.into_inner())
        };
        let response: v1::SubmitBatchResponse = self.retrying(send).await?;
        Ok(response.batch.unwrap_or_default())
    }

    /// Follows a batch to its end.
    pub fn watch_batch(&self, request: v1::WatchBatchRequest) -> Watch {
        Watch::new(self.clone(), request)
    }

    /// A batch and its counts.
    pub async fn get_batch(&self, batch_id: &str) -> Result<v1::Batch, ClientError> {
        let request = v1::GetBatchRequest { batch_id: batch_id.to_owned() };
        Ok(call!(self, get_batch, request)?.batch.unwrap_or_default())
    }

    /// A run with its options, and its instance and schedule unless they are large.
    pub async fn get_run(&self, run_id: &str) -> Result<v1::GetRunResponse, ClientError> {
        call!(self, get_run, v1::GetRunRequest { run_id: run_id.to_owned() })
    }

    /// A run's instance, whatever its size.
    pub async fn read_instance(&self, run_id: &str) -> Result<v1::Instance, ClientError> {
        let read = |mut stub: Stub| async move {
            let request = v1::ReadInstanceRequest { run_id: run_id.to_owned() };
            let mut chunks = stub.read_instance(request).await?.into_inner();
            let first = chunks.message().await?.and_then(|chunk| chunk.instance);
            let mut whole = first.unwrap_or_default();
            while let Some(chunk) = chunks.message().await? {
                let mut jobs = chunk.instance.unwrap_or_default().jobs.into_iter();
                if let Some(last) = whole.jobs.last_mut().filter(|_| chunk.continues_job) {
                    last.operations.extend(jobs.next().unwrap_or_default().operations);
                }
                whole.jobs.extend(jobs);
            }
            Ok(whole)
        };
        self.retrying(read).await
    }

    /// A run's start times, however many.
    pub async fn read_schedule(&self, run_id: &str) -> Result<Vec<i64>, ClientError> {
        let read = |mut stub: Stub| async move {
            let request = v1::ReadScheduleRequest { run_id: run_id.to_owned() };
            let mut chunks = stub.read_schedule(request).await?.into_inner();
            let mut starts = Vec::new();
            while let Some(chunk) = chunks.message().await? {
                starts.extend(chunk.starts);
            }
            Ok(starts)
        };
        self.retrying(read).await
    }

    /// One page of batches.
    pub async fn list_batches(
        &self,
        request: v1::ListBatchesRequest,
    ) -> Result<v1::ListBatchesResponse, ClientError> {
        call!(self, list_batches, request)
    }

    /// One page of runs.
    pub async fn list_runs(
        &self,
        request: v1::ListRunsRequest,
    ) -> Result<v1::ListRunsResponse, ClientError> {
        call!(self, list_runs, request)
    }

    /// Cancels the runs of a batch that have not ended.
    pub async fn cancel_batch(&self, batch_id: &str) -> Result<v1::Batch, ClientError> {
        let request = v1::CancelBatchRequest { batch_id: batch_id.to_owned() };
        Ok(call!(self, cancel_batch, request)?.batch.unwrap_or_default())
    }

    /// Cancels a run, unless it has ended.
    pub async fn cancel_run(&self, run_id: &str) -> Result<v1::Run, ClientError> {
        let request = v1::CancelRunRequest { run_id: run_id.to_owned() };
        Ok(call!(self, cancel_run, request)?.run.unwrap_or_default())
    }

    /// Stops a batch, and removes it with its runs.
    pub async fn delete_batch(&self, batch_id: &str) -> Result<(), ClientError> {
        call!(self, delete_batch, v1::DeleteBatchRequest { batch_id: batch_id.to_owned() })
            .map(drop)
    }

    fn stub(&self) -> Stub {
        Stub::new(self.transport.clone())
    }

    async fn retrying<T, F>(&self, send: impl Fn(Stub) -> F) -> Result<T, ClientError>
    where
        F: Future<Output = Result<T, Status>>,
    {
        let mut outage = None;
        loop {
            match send(self.stub()).await {
                Ok(response) => return Ok(response),
                Err(status) => self.pause(&mut outage, status).await?,
            }
        }
    }

    /// Waits before another try, or gives up. `outage` is when the failures began.
    async fn pause(&self, outage: &mut Option<Instant>, status: Status) -> Result<(), ClientError> {
        let (error, is_first) = (ClientError::from(status), outage.is_none());
        let lasted = outage.get_or_insert_with(Instant::now).elapsed();
        if !error.is_transient() || lasted >= self.retry_for {
            return Err(error);
        }
        if is_first {
            (self.on_outage)(&error);
        }
        // At random, so that the clients of a restarted daemon do not all return together.
        let pause = (lasted / 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        tokio::time::sleep(pause.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
        Ok(())
    }
}
