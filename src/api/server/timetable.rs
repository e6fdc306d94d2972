//! A schedule spelt out, for clients that should not have to work out ends and set-ups.

use futures_util::TryStreamExt;
use prost::Message;
use tonic::{Code, Status};

use super::chunks::{Budget, CHUNK_BYTES, Chunks, FRAMING_BYTES, Sender};
use crate::api::v1;
use crate::service::{Result, instance_of, scheduled};
use crate::shop::{Moment, Slot, Timetable};
use crate::store::{RunId, Store};

/// The most operations of a timetable that is sent along with its run.
const MAX_INLINE_OPERATIONS: u32 = 10_000;

/// The most bytes in a result with its timetable, which leaves room for the rest of a response.
const MAX_RESULT_BYTES: usize = 3 << 20;

/// Reads the timetables of runs whose owner the caller has checked.
#[derive(Clone)]
pub struct Timetables {
    pub store: Store,
    pub budget: Budget,
}

impl Timetables {
    pub async fn stream(
        &self,
        run: RunId,
        operation_count: u32,
    ) -> Result<Chunks<v1::ReadTimetableResponse>> {
        let load = async { Ok((self.store.instance(run).await?, self.store.schedule(run).await?)) };
        self.budget.stream(operation_count, load, send_timetable).await
    }

    /// Adds its timetable to a result that has a schedule, or marks it as left out.
    pub async fn add_to(&self, result: &mut v1::RunResult, id: RunId) -> Result<(), Status> {
        let Some(run) = result.run.as_ref().filter(|_| result.solution.is_some()) else {
            return Ok(());
        };
        let whole = match self.in_one_chunk(id, run.operation_count).await {
            // One damaged run must not end a watch of its batch. `ReadTimetable` reports the damage.
            Err(status) if status.code() == Code::DataLoss => None,
            whole => whole?,
        };
        match whole.filter(|it| result.encoded_len() + it.encoded_len() <= MAX_RESULT_BYTES) {
            Some(whole) => (result.operations, result.jobs) = (whole.operations, whole.jobs),
            None => result.timetable_omitted = true,
        }
        Ok(())
    }

    async fn in_one_chunk(
        &self,
        run: RunId,
        operation_count: u32,
    ) -> Result<Option<v1::ReadTimetableResponse>, Status> {
        if operation_count > MAX_INLINE_OPERATIONS {
            return Ok(None);
        }
        let mut chunks = self.stream(run, operation_count).await?;
        let (first, second) = (chunks.try_next().await?, chunks.try_next().await?);
        Ok(first.filter(|_| second.is_none()))
    }
}

/// Takes a run's instance and schedule as they are stored.
fn send_timetable(
    (instance, schedule): (Vec<u8>, Vec<u8>),
    send: Sender<'_, v1::ReadTimetableResponse>,
) -> Result<()> {
    let instance = instance_of("", &instance)?;
    let (schedule, _) = scheduled(&instance, &schedule)?;
    let timetable = Timetable::new(&instance, &schedule);
    let in_units = |time| instance.scale().display(time).to_string();
    // A time's date, if there is a calendar, and its text.
    let written = |time, date: Option<Moment>| match date {
        Some(date) => (date.to_string(), date.to_string()),
        None => (String::new(), in_units(time)),
    };
    let (mut chunk, mut bytes) = (v1::ReadTimetableResponse::default(), 0);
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
