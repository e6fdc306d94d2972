//! A client that rides out a daemon's restart.

mod chunks;
mod connect;
mod error;
mod parsed_file;
mod solve;
mod submission;
mod watch;

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::uri::PathAndQuery;
use tonic::client::Grpc;
use tonic::{Request, Status};
use tonic_prost::ProstCodec;

pub use connect::ClientOptions;
pub use error::ClientError;
pub use parsed_file::ParsedFile;
pub use watch::Watch;

use super::wire::Undecoded;
use super::{MODEL_VERSION, v1};
use crate::service::{Error, MAX_REQUEST_BYTES};
use crate::shop::Instance;
use connect::Transport;
use submission::Submission;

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

/// Sends a request until its stream has come whole, and gives the chunks as `$join` joins them.
macro_rules! join {
    ($client:expr, $method:ident, $request:expr, $join:path) => {{
        let read = |mut stub: Stub| {
            let request = $request.clone();
            async move {
                let mut stream = stub.$method(request).await?.into_inner();
                let mut whole = Default::default();
                while let Some(chunk) = stream.message().await? {
                    $join(&mut whole, chunk);
                }
                Ok::<_, Status>(whole)
            }
        };
        $client.retrying(read).await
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
    ///
    /// # Errors
    /// [`ClientError::DaemonTooOld`] if the daemon would leave out a rule of the instances.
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
        // It is encoded once, however often it is sent.
        let mut submission = Submission::new(request, instances);
        let encoded = Bytes::from(std::mem::take(&mut submission.encoded));
        if encoded.len() > MAX_REQUEST_BYTES {
            return Err(Status::from(Error::too_large(encoded.len(), MAX_REQUEST_BYTES)).into());
        }
        let send = |_| async {
            let mut grpc = Grpc::new(self.transport.clone());
            grpc.ready().await.map_err(|error| Status::unavailable(error.to_string()))?;
            let request = Request::new(Undecoded(encoded.clone()));
            let path = PathAndQuery::from_static("/mixshop.v1.SchedulerService/SubmitBatch");
            Ok(grpc.unary(request, path, ProstCodec::default()).await?.into_inner())
        };
        let response: v1::SubmitBatchResponse =
            self.retrying(send).await.map_err(|it| submission.explain(it))?;
        Ok(response.batch.unwrap_or_default())
    }

    /// Follows a batch to its end.
    pub fn watch_batch(&self, request: v1::WatchBatchRequest) -> Watch {
        let model_version = Some(request.model_version).filter(|&given| given != 0);
        let model_version = model_version.unwrap_or(MODEL_VERSION);
        Watch::new(self.clone(), v1::WatchBatchRequest { model_version, ..request })
    }

    /// A batch and its counts.
    pub async fn get_batch(&self, batch_id: &str) -> Result<v1::Batch, ClientError> {
        let request = v1::GetBatchRequest { batch_id: batch_id.to_owned() };
        Ok(call!(self, get_batch, request)?.batch.unwrap_or_default())
    }

    /// A run with its options, and its instance and schedule unless they are large.
    pub async fn get_run(&self, run_id: &str) -> Result<v1::GetRunResponse, ClientError> {
        let request = v1::GetRunRequest {
            run_id: run_id.to_owned(),
            include_timetable: false,
            model_version: MODEL_VERSION,
        };
        call!(self, get_run, request)
    }

    /// The same with its operations and jobs, however many, if it has a schedule.
    pub async fn get_run_with_timetable(
        &self,
        run_id: &str,
    ) -> Result<v1::GetRunResponse, ClientError> {
        let request = v1::GetRunRequest {
            run_id: run_id.to_owned(),
            include_timetable: true,
            model_version: MODEL_VERSION,
        };
        let mut got = call!(self, get_run, request)?;
        // An older daemon passes over the request, and does not say that it has left them out.
        if got.solution.is_some() && got.jobs.is_empty() {
            let v1::ReadTimetableResponse { operations, jobs } =
                self.read_timetable(run_id).await?;
            (got.operations, got.jobs, got.timetable_omitted) = (operations, jobs, false);
        }
        Ok(got)
    }

    /// A run's instance, whatever its size.
    pub async fn read_instance(&self, run_id: &str) -> Result<v1::Instance, ClientError> {
        let request =
            v1::ReadInstanceRequest { run_id: run_id.to_owned(), model_version: MODEL_VERSION };
        let whole: Option<_> = join!(self, read_instance, request, chunks::join_message)?;
        Ok(whole.unwrap_or_default())
    }

    /// The same, validated. `sent` is the instance if it has come with its run. `None` if it is not
    /// valid.
    pub(crate) async fn instance(
        &self,
        run_id: &str,
        sent: Option<v1::Instance>,
    ) -> Result<Option<Instance>, ClientError> {
        let mut whole = None;
        if sent.is_some() {
            let chunk = v1::ReadInstanceResponse { instance: sent, continues_job: false };
            chunks::join_instance(&mut whole, chunk);
        } else {
            let request =
                v1::ReadInstanceRequest { run_id: run_id.to_owned(), model_version: MODEL_VERSION };
            whole = join!(self, read_instance, request, chunks::join_instance)?;
        }
        Ok(chunks::validate(whole))
    }

    /// A run's start times, however many.
    pub async fn read_schedule(&self, run_id: &str) -> Result<Vec<i64>, ClientError> {
        Ok(self.read_schedule_with_machines(run_id).await?.starts)
    }

    /// A run's start times, with the machines and resources chosen, as one message.
    pub async fn read_schedule_with_machines(
        &self,
        run_id: &str,
    ) -> Result<v1::ReadScheduleResponse, ClientError> {
        let request =
            v1::ReadScheduleRequest { run_id: run_id.to_owned(), model_version: MODEL_VERSION };
        join!(self, read_schedule, request, chunks::join_schedule)
    }

    /// A run's operations and jobs with their machines and times, as one message.
    pub async fn read_timetable(
        &self,
        run_id: &str,
    ) -> Result<v1::ReadTimetableResponse, ClientError> {
        let request =
            v1::ReadTimetableRequest { run_id: run_id.to_owned(), model_version: MODEL_VERSION };
        join!(self, read_timetable, request, chunks::join_timetable)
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
        let objective = request.objective();
        let mut page = call!(self, list_runs, request)?;
        // A daemon of release 0.1.0 knows neither this filter nor any objective but the makespan.
        if !matches!(objective, v1::Objective::Unspecified | v1::Objective::Makespan) {
            page.runs.retain(|run| run.objective() == objective);
        }
        Ok(page)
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

    /// Has the daemon read a planner's file. A file that it refuses is no error of the call.
    pub async fn parse_file(
        &self,
        request: v1::ParseFileRequest,
    ) -> Result<ParsedFile, ClientError> {
        join!(self, parse_file, request, ParsedFile::add)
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
