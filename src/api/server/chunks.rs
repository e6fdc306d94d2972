//! Streams an instance or a schedule of any size, in messages that a stock client accepts.

use std::iter;
use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::{self, BoxStream, StreamExt};
use prost::Message;
use tokio::sync::{Semaphore, mpsc};
use tonic::Status;

use crate::api::error::Reason;
use crate::api::v1;
use crate::shop::limits::MAX_OPERATIONS;
use crate::shop::{InstanceSpec, Time};
use crate::store;

/// The jobs in one chunk. With the longest list of machines, the first is still under 4 MiB.
const CHUNK_BYTES: usize = 1 << 20;

/// A field's key and length, at most.
const FRAMING_BYTES: usize = 4;

/// At up to eight bytes each, these fill a chunk.
const CHUNK_STARTS: usize = CHUNK_BYTES / 8;

/// A reader who takes no chunk for this long is dropped, to free the memory for others.
const STALL: Duration = Duration::from_secs(30);

pub type Chunks<T> = BoxStream<'static, Result<T, Status>>;

/// Bounds the operations that streams hold in memory, at two of the largest instances.
#[derive(Clone)]
pub struct Budget(Arc<Semaphore>);

impl Default for Budget {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(2 * MAX_OPERATIONS)))
    }
}

impl Budget {
    /// Waits for room, loads the stored bytes, and splits them off the runtime as the client reads.
    pub async fn stream<T: Send + 'static, I: Iterator<Item = T>>(
        &self,
        operations: u32,
        load: impl Future<Output = store::Result<Vec<u8>>>,
        split: impl FnOnce(Vec<u8>) -> store::Result<I> + Send + 'static,
    ) -> Result<Chunks<T>, Status> {
        // Even a small stream takes a thread, so it counts for a share.
        let weight = operations.clamp(MAX_OPERATIONS as u32 / 32, MAX_OPERATIONS as u32);
        let permit = self.0.clone().acquire_many_owned(weight).await;
        let bytes = load.await?;
        let (sender, receiver) = mpsc::channel(1);
        let runtime = tokio::runtime::Handle::current();
        let producer = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            let stalled = |_| Reason::ReaderTooSlow.status("the client stopped reading");
            split(bytes)?.try_for_each(|chunk| {
                runtime.block_on(sender.send_timeout(chunk, STALL)).map_err(stalled)
            })
        });
        let chunks = tokio_stream::wrappers::ReceiverStream::new(receiver).map(Ok);
        // A stream that is cut short must not end as if it were whole.
        let error = stream::once(producer).filter_map(|ended| async {
            ended.unwrap_or_else(|error| Err(Reason::Internal.status(error))).err().map(Err)
        });
        Ok(chunks.chain(error).boxed())
    }
}

pub fn schedule_chunks(starts: Vec<Time>) -> impl Iterator<Item = v1::ReadScheduleResponse> {
    (0..starts.len()).step_by(CHUNK_STARTS).map(move |first| v1::ReadScheduleResponse {
        starts: starts[first..starts.len().min(first + CHUNK_STARTS)].to_vec(),
    })
}

pub fn instance_chunks(spec: InstanceSpec) -> impl Iterator<Item = v1::ReadInstanceResponse> {
    let InstanceSpec { name, machines, jobs, scale, unit, .. } = spec;
    let mut head =
        v1::Instance { name, machines, scale: scale.decimals(), unit, ..Default::default() };
    let mut pieces = jobs.into_iter().flat_map(|job| job_pieces(job.into())).peekable();
    iter::from_fn(move || {
        let (continues_job, first) = pieces.next()?;
        let mut instance = std::mem::take(&mut head);
        let mut bytes = first.encoded_len();
        instance.jobs.push(first);
        while let Some((_, job)) = pieces.next_if(|(continues, job)| {
            bytes += job.encoded_len() + FRAMING_BYTES;
            !continues && bytes <= CHUNK_BYTES
        }) {
            instance.jobs.push(job);
        }
        Some(v1::ReadInstanceResponse { instance: Some(instance), continues_job })
    })
}

/// A job in pieces that each fit in a chunk, with whether each continues the one before.
fn job_pieces(mut job: v1::Job) -> impl Iterator<Item = (bool, v1::Job)> {
    let mut operations = std::mem::take(&mut job.operations).into_iter().peekable();
    let mut first = Some(job);
    iter::from_fn(move || {
        let continues = first.is_none();
        let mut piece = first.take().or_else(|| operations.peek().map(|_| v1::Job::default()))?;
        let mut bytes = 0;
        piece.operations.extend(iter::from_fn(|| {
            operations.next_if(|operation| {
                bytes += operation.encoded_len() + FRAMING_BYTES;
                bytes <= CHUNK_BYTES
            })
        }));
        Some((continues, piece))
    })
}
