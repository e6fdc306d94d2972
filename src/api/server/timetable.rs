//! A schedule spelt out, for clients that should not have to work out ends and set-ups.

use prost::Message;

use super::chunks::{CHUNK_BYTES, FRAMING_BYTES};
use crate::api::v1;
use crate::service::{
    Download, Owner, Reason, Recipient, Result, Sender, Service, Share, decoding_bytes,
    instance_of, scheduled,
};
use crate::shop::{Moment, Slot, Timetable};
use crate::store::{Run, RunId};

/// The most operations of a timetable that is sent along with its run.
const MAX_INLINE_OPERATIONS: u32 = 10_000;

/// The most bytes in a result with its timetable, which leaves room for the rest of a response.
const MAX_RESULT_BYTES: usize = 3 << 20;

type Chunk = v1::ReadTimetableResponse;

/// The timetable of one of the recipient's runs.
pub async fn stream(service: &Service, to: &Recipient, run: &Run) -> Result<Download<Chunk>> {
    service.download(to, decoding_bytes(run), load(service, run.id), send_timetable).await
}

/// Adds its timetable to the owner's result if that has a schedule, or marks it as left out.
pub async fn add_to(
    result: &mut v1::RunResult,
    service: &Service,
    owner: &Owner,
    run: &Run,
) -> Result<()> {
    if result.solution.is_none() {
        return Ok(());
    }
    let whole = match in_one_chunk(service, owner, run).await {
        // One damaged run must not end a watch of its batch. `ReadTimetable` reports the damage.
        Err(error) if error.reason == Reason::DataCorrupt => None,
        whole => whole?,
    };
    match whole.filter(|it| result.encoded_len() + it.encoded_len() <= MAX_RESULT_BYTES) {
        Some(whole) => (result.operations, result.jobs) = (whole.operations, whole.jobs),
        None => result.timetable_omitted = true,
    }
    Ok(())
}

async fn in_one_chunk(service: &Service, owner: &Owner, run: &Run) -> Result<Option<Chunk>> {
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
    service.work(owner, decoding_bytes(run), load(service, run.id), only_chunk).await
}

async fn load(service: &Service, run: RunId) -> Result<(Vec<u8>, Vec<u8>)> {
    Ok((service.store.instance(run).await?, service.store.schedule(run).await?))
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
    let in_units = |time| instance.scale().display(time).to_string();
    // A time's date, if there is a calendar, and its text.
    let written = |time, date: Option<Moment>| match date {
        Some(date) => (date.to_string(), date.to_string()),
        None => (String::new(), in_units(time)),
    };
    let (mut chunk, mut bytes) = (Chunk::default(), 0);
    for job in instance.jobs() {
        for (position, operation) in (0..).zip(job.operation_ids()) {
            if bytes >= CHUNK_BYTES {
                send(std::mem::take(&mut chunk))?;
                bytes = 0;
            }
            let Slot { machine, setup, start, end, .. } = timetable.slot(operation);
            let (start_at, start_text) = written(start, instance.start_at(start));
            // Work of no length ends when it starts, even at opening time.
            let end_date = if end > start { instance.end_at(end) } else { instance.start_at(end) };
            let (end_at, end_text) = written(end, end_date);
            let operation = v1::ScheduledOperation {
                job: job.name().to_owned(),
                position,
                machine: instance.machine_name(machine).to_owned(),
                setup,
                start,
                end,
                start_at,
                end_at,
                start_text,
                end_text,
                setup_text: in_units(setup),
            };
            bytes += operation.encoded_len() + FRAMING_BYTES;
            chunk.operations.push(operation);
        }
        let (name, end) = (job.name().to_owned(), timetable.job_end(job));
        let (tardiness, (end_at, end_text)) =
            (timetable.tardiness(job), written(end, instance.end_at(end)));
        let tardiness_text = in_units(tardiness);
        let job = v1::ScheduledJob { name, end, tardiness, end_at, end_text, tardiness_text };
        bytes += job.encoded_len() + FRAMING_BYTES;
        chunk.jobs.push(job);
    }
    send(chunk)
}
