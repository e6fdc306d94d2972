//! Splits an instance or a schedule of any size into messages that a stock client accepts.

use std::iter;
use std::mem::take;

use futures_util::stream::BoxStream;
use prost::Message;
use tonic::Status;

use crate::api::convert::{SplitJob, operation_message, schedule_message, split_spec};
use crate::api::v1;
use crate::shop::{InstanceSpec, OperationId};
use crate::store::encoding::StoredSchedule;

/// What fills a chunk. One part may be larger, such as the list of machines, and then comes alone.
pub const CHUNK_BYTES: usize = 1 << 20;

/// A field's key and length, at most.
pub const FRAMING_BYTES: usize = 4;

/// The most that an operation takes in a schedule's message: its start and its machine, then its
/// assignment with an alternative, and each of its needs.
const START_BYTES: usize = 13;
const ASSIGNMENT_BYTES: usize = 12;
const NEED_BYTES: usize = 5;

pub type Chunks<T> = BoxStream<'static, Result<T, Status>>;

pub fn schedule_chunks(stored: StoredSchedule) -> impl Iterator<Item = v1::ReadScheduleResponse> {
    let StoredSchedule { schedule, machine_names, resource_names } = stored;
    let names = [
        v1::ReadScheduleResponse { machine_names, ..Default::default() },
        v1::ReadScheduleResponse { resource_names, ..Default::default() },
    ];
    let count = schedule.starts().len();
    let needs = (0..count).map(|at| schedule.resources(OperationId::new(at)).len());
    let most_needs = schedule.has_assignments().then(|| needs.max().unwrap_or(0));
    let each = START_BYTES + most_needs.map_or(0, |needs| ASSIGNMENT_BYTES + needs * NEED_BYTES);
    let length = CHUNK_BYTES.div_ceil(each);
    let chunk = move |first| schedule_message(&schedule, first..count.min(first + length));
    names.into_iter().filter(|it| it.encoded_len() > 0).chain((0..count).step_by(length).map(chunk))
}

/// An entry of one of the lists that may be too long for a chunk.
enum Part {
    Group(v1::Group),
    Setup(v1::Setup),
    Downtime(v1::Downtime),
    Resource(v1::Resource),
    Shift(v1::Shift),
    /// With whether it continues the job before.
    Job(v1::Job, bool),
}

impl Part {
    fn bytes(&self) -> usize {
        FRAMING_BYTES
            + match self {
                Self::Group(group) => group.encoded_len(),
                Self::Setup(setup) => setup.encoded_len(),
                Self::Downtime(stop) => stop.encoded_len(),
                Self::Resource(resource) => resource.encoded_len(),
                Self::Shift(shift) => shift.encoded_len(),
                Self::Job(job, _) => job.encoded_len(),
            }
    }
}

pub fn instance_chunks(spec: InstanceSpec) -> impl Iterator<Item = v1::ReadInstanceResponse> {
    let (mut head, jobs) = split_spec(spec);
    let mut parts = (take(&mut head.groups).into_iter().map(Part::Group))
        .chain(take(&mut head.setups).into_iter().map(Part::Setup))
        .chain(take(&mut head.downtime).into_iter().map(Part::Downtime))
        .chain(take(&mut head.resources).into_iter().map(Part::Resource))
        .chain(take(&mut head.shifts).into_iter().map(Part::Shift))
        .chain(jobs.flat_map(job_parts))
        .peekable();
    iter::from_fn(move || {
        parts.peek()?;
        let (mut instance, mut continues_job) = (take(&mut head), false);
        let mut bytes = instance.encoded_len();
        while let Some(part) = parts.next_if(|part| {
            let is_first = bytes == 0;
            bytes += part.bytes();
            is_first || bytes <= CHUNK_BYTES && !matches!(part, Part::Job(_, true))
        }) {
            match part {
                Part::Group(group) => instance.groups.push(group),
                Part::Setup(setup) => instance.setups.push(setup),
                Part::Downtime(stop) => instance.downtime.push(stop),
                Part::Resource(resource) => instance.resources.push(resource),
                Part::Shift(shift) => instance.shifts.push(shift),
                Part::Job(job, continues) => {
                    instance.jobs.push(job);
                    continues_job |= continues;
                }
            }
        }
        Some(v1::ReadInstanceResponse { instance: Some(instance), continues_job })
    })
}

/// A job in parts, each of which ends once its links and operations fill a chunk.
fn job_parts((mut job, operations): SplitJob) -> impl Iterator<Item = Part> {
    let (mut after, mut operations) = (take(&mut job.after).into_iter(), operations.into_iter());
    let mut first = Some(job);
    iter::from_fn(move || {
        let (continues, has_more) = (first.is_none(), after.len() + operations.len() > 0);
        let (mut part, mut bytes) = (first.take().or_else(|| has_more.then(v1::Job::default))?, 0);
        while bytes < CHUNK_BYTES {
            if let Some(name) = after.next() {
                bytes += name.len() + FRAMING_BYTES;
                part.after.push(name);
            } else if let Some(operation) = operations.next().map(operation_message) {
                bytes += operation.encoded_len() + FRAMING_BYTES;
                part.operations.push(operation);
            } else {
                break;
            }
        }
        Some(Part::Job(part, continues))
    })
}
