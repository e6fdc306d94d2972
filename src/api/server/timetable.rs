//! A schedule spelt out, for clients that should not have to work out ends and set-ups.

use prost::Message;
use tonic::Status;

use super::chunks::{CHUNK_BYTES, FRAMING_BYTES, Sender};
use crate::api::error::Reason;
use crate::api::v1;
use crate::shop::{Instance, Moment, Schedule, Slot, Timetable};
use crate::store::encoding::{decode_instance, decode_schedule};

/// Takes a run's instance and schedule as they are stored.
pub fn send_timetable(
    (instance, schedule): (Vec<u8>, Vec<u8>),
    send: Sender<'_, v1::ReadTimetableResponse>,
) -> Result<(), Status> {
    let instance = Instance::new(decode_instance(String::new(), &instance)?);
    let instance = instance.map_err(|error| Reason::DataCorrupt.status(error))?;
    let schedule = Schedule::from(decode_schedule(&schedule)?);
    schedule.check(&instance).map_err(|error| Reason::DataCorrupt.status(error))?;
    let timetable = Timetable::new(&instance, &schedule);
    let text = |moment: Option<Moment>| moment.map(|it| it.to_string()).unwrap_or_default();
    let (mut chunk, mut bytes) = (v1::ReadTimetableResponse::default(), 0);
    for job in instance.jobs() {
        for (position, operation) in (0..).zip(job.operation_ids()) {
            if bytes >= CHUNK_BYTES {
                send(std::mem::take(&mut chunk))?;
                bytes = 0;
            }
            let Slot { machine, setup, start, end, .. } = timetable.slot(operation);
            let operation = v1::ScheduledOperation {
                job: job.name().to_owned(),
                position,
                machine: instance.machine_name(machine).to_owned(),
                setup,
                start,
                end,
                start_at: text(instance.start_at(start)),
                // Work of no length ends when it starts, even at opening time.
                end_at: text(if end > start {
                    instance.end_at(end)
                } else {
                    instance.start_at(end)
                }),
            };
            bytes += operation.encoded_len() + FRAMING_BYTES;
            chunk.operations.push(operation);
        }
        let (name, end) = (job.name().to_owned(), timetable.job_end(job));
        let (tardiness, end_at) = (timetable.tardiness(job), text(instance.end_at(end)));
        let job = v1::ScheduledJob { name, end, tardiness, end_at };
        bytes += job.encoded_len() + FRAMING_BYTES;
        chunk.jobs.push(job);
    }
    send(chunk)
}
