//! Joins the chunks in which a large instance or schedule comes.

use crate::api::convert::{Assembly, operation_spec};
use crate::api::v1;
use crate::shop::Instance;

/// Adds a chunk to the message so far.
pub fn join_message(whole: &mut Option<v1::Instance>, chunk: v1::ReadInstanceResponse) {
    let mut part = chunk.instance.unwrap_or_default();
    let Some(whole) = whole else { return *whole = Some(part) };
    join_head(whole, &mut part);
    let mut jobs = part.jobs.into_iter();
    if let Some(last) = whole.jobs.last_mut().filter(|_| chunk.continues_job) {
        let more = jobs.next().unwrap_or_default();
        last.operations.extend(more.operations);
        last.after.extend(more.after);
    }
    whole.jobs.extend(jobs);
}

/// Adds a chunk to the instance so far, which takes much less memory than its message would.
pub fn join_instance(whole: &mut Option<Assembly>, chunk: v1::ReadInstanceResponse) {
    let mut part = chunk.instance.unwrap_or_default();
    let jobs = std::mem::take(&mut part.jobs);
    let is_first = whole.is_none();
    let whole = whole.get_or_insert_default();
    if is_first {
        whole.head = part
    } else {
        join_head(&mut whole.head, &mut part)
    }
    for (index, mut job) in jobs.into_iter().enumerate() {
        let operations = job.operations.drain(..).map(operation_spec).collect();
        if index == 0 && chunk.continues_job {
            whole.continue_job((job, operations));
        } else {
            whole.add_job((job, operations));
        }
    }
}

/// `None` if what the daemon has sent is not valid.
pub fn validate(whole: Option<Assembly>) -> Option<Instance> {
    let (spec, faults) = whole?.finish();
    Instance::new(spec).ok().filter(|_| faults.is_empty())
}

pub fn join_schedule(whole: &mut v1::ReadScheduleResponse, chunk: v1::ReadScheduleResponse) {
    let v1::ReadScheduleResponse { starts, machines, machine_names, assignments, resource_names } =
        chunk;
    whole.starts.extend(starts);
    whole.machines.extend(machines);
    whole.machine_names.extend(machine_names);
    whole.assignments.extend(assignments);
    whole.resource_names.extend(resource_names);
}

pub fn join_timetable(whole: &mut v1::ReadTimetableResponse, chunk: v1::ReadTimetableResponse) {
    whole.operations.extend(chunk.operations);
    whole.jobs.extend(chunk.jobs);
}

fn join_head(whole: &mut v1::Instance, part: &mut v1::Instance) {
    whole.groups.append(&mut part.groups);
    whole.setups.append(&mut part.setups);
    whole.downtime.append(&mut part.downtime);
    whole.resources.append(&mut part.resources);
    whole.shifts.append(&mut part.shifts);
}
