//! The entries of a timetable, with each time as ticks and as a text.

use super::job::date_text;
use crate::api::v1;
use crate::shop::{Instance, Job, Moment, OperationId, ResourceId, Slot, Time, Timetable};

pub fn scheduled_operation(
    timetable: &Timetable<'_>,
    job: Job<'_>,
    operation: OperationId,
) -> v1::ScheduledOperation {
    let (instance, schedule) = (timetable.instance(), timetable.schedule());
    let Slot { machine, setup, setup_start, start, end, wait: _ } = timetable.slot(operation);
    let starting = |time| written(instance, time, instance.start_at(time));
    let (start_at, start_text) = starting(start);
    // Work of no length ends when it starts, even at opening time.
    let (end_at, end_text) =
        if end > start { written(instance, end, instance.end_at(end)) } else { starting(end) };
    let setup_start = (setup > 0).then_some(setup_start);
    let (setup_start_at, setup_start_text) = setup_start.map(starting).unwrap_or_default();
    let name = |met: &Option<ResourceId>| met.map(|it| instance.resource(it).name.clone());
    let resources = schedule.resources(operation).iter().map(name);
    v1::ScheduledOperation {
        job: job.name().to_owned(),
        position: (operation.index() - job.operation_range().start) as u32,
        machine: instance.machine_name(machine).to_owned(),
        setup,
        start,
        end,
        start_at,
        end_at,
        start_text,
        end_text,
        setup_text: instance.scale().display(setup).to_string(),
        setup_start,
        setup_start_at,
        setup_start_text,
        alternative: schedule.alternative(operation).map(|position| position as u32),
        resources: resources.map(Option::unwrap_or_default).collect(),
    }
}

pub fn scheduled_job(timetable: &Timetable<'_>, job: Job<'_>) -> v1::ScheduledJob {
    let (instance, end) = (timetable.instance(), timetable.job_end(job));
    let (end_at, end_text) = written(instance, end, instance.end_at(end));
    let tardiness = timetable.tardiness(job);
    v1::ScheduledJob {
        name: job.name().to_owned(),
        end,
        tardiness,
        end_at,
        end_text,
        tardiness_text: instance.scale().display(tardiness).to_string(),
        due: job.due(),
        due_at: date_text(job.due_at()),
        deadline: job.deadline(),
        deadline_at: date_text(job.deadline_at()),
    }
}

/// A time's date, if there is a calendar, and its text.
fn written(instance: &Instance, time: Time, date: Option<Moment>) -> (String, String) {
    match date.map(|date| date.to_string()) {
        Some(date) => (date.clone(), date),
        None => (String::new(), instance.scale().display(time).to_string()),
    }
}
