//! A schedule spelt out, for clients that should not have to work out ends and set-ups.

use prost::Message;

use super::chunks::{CHUNK_BYTES, FRAMING_BYTES};
use super::model_version::ModelVersion;
use crate::api::convert::{scheduled_job, scheduled_operation};
use crate::api::v1;
use crate::service::{
    Download, Owner, Reason, Recipient, Result, Sender, Service, Share, decoding_bytes,
    instance_of, scheduled,
};
use crate::shop::Timetable;
use crate::store::{Run, RunId};

/// The most operations of a timetable that is sent along with its run.
const MAX_INLINE_OPERATIONS: u32 = 10_000;

/// The most bytes in a result with its timetable, which leaves room for the rest of a response.
const MAX_RESULT_BYTES: usize = 3 << 20;

type Chunk = v1::ReadTimetableResponse;

/// The timetable of one of the recipient's runs.
pub async fn stream(
    service: &Service,
    to: &Recipient,
    run: &Run,
    known: ModelVersion,
) -> Result<Download<Chunk>> {
    service.download(to, decoding_bytes(run), load(service, run.id, known), send_timetable).await
}

/// Adds its timetable to the owner's result if that has a schedule, or marks it as left out.
pub async fn add_to(
    result: &mut v1::RunResult,
    service: &Service,
    owner: &Owner,
    run: &Run,
    known: ModelVersion,
) -> Result<()> {
    if result.solution.is_none() {
        return Ok(());
    }
    let whole = match in_one_chunk(service, owner, run, known).await {
        // One such run must not end a watch of its batch. `ReadTimetable` reports the cause.
        Err(error) if matches!(error.reason, Reason::DataCorrupt | Reason::ClientTooOld) => None,
        whole => whole?,
    };
    match whole.filter(|it| result.encoded_len() + it.encoded_len() <= MAX_RESULT_BYTES) {
        Some(whole) => (result.operations, result.jobs) = (whole.operations, whole.jobs),
        None => result.timetable_omitted = true,
    }
    Ok(())
}

async fn in_one_chunk(
    service: &Service,
    owner: &Owner,
    run: &Run,
    known: ModelVersion,
) -> Result<Option<Chunk>> {
    if run.operation_count > MAX_INLINE_OPERATIONS {
        return Ok(None);
    }
    let only_chunk = |stored, share: &Share| {
        let (mut last, mut count) = (None, 0);
        send_timetable(stored, share, &mut |chunk| {
            (last, count) = (Some(chunk), count + 1);
            Ok(())
        })?;
        Ok(last.filter(|_| count == 1))
    };
    service.work(owner, decoding_bytes(run), load(service, run.id, known), only_chunk).await
}

async fn load(service: &Service, run: RunId, known: ModelVersion) -> Result<(Vec<u8>, Vec<u8>)> {
    Ok((known.admit(run, service.store.instance(run).await?)?, service.store.schedule(run).await?))
}

/// Takes a run's instance and schedule as they are stored.
fn send_timetable(
    (instance, schedule): (Vec<u8>, Vec<u8>),
    share: &Share,
    send: Sender<'_, Chunk>,
) -> Result<()> {
    let (instance, kept) = instance_of("", instance, share)?;
    let (schedule, _) = scheduled(&instance, &schedule)?;
    share.shrink_to(kept);
    let timetable = Timetable::new(&instance, &schedule);
    let (mut chunk, mut bytes) = (Chunk::default(), 0);
    for job in instance.jobs() {
        for operation in job.operation_ids() {
            if bytes >= CHUNK_BYTES {
                send(std::mem::take(&mut chunk))?;
                bytes = 0;
            }
            let operation = scheduled_operation(&timetable, job, operation);
            bytes += operation.encoded_len() + FRAMING_BYTES;
            chunk.operations.push(operation);
        }
        let job = scheduled_job(&timetable, job);
        bytes += job.encoded_len() + FRAMING_BYTES;
        chunk.jobs.push(job);
    }
    send(chunk)
}
