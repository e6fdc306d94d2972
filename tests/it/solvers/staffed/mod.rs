//! People, tools, shifts, locks and deadlines. Unless a test says otherwise, times are minutes from
//! 06:00 on Monday 4 January 2027.

mod clock_changes;
mod example;
mod extremes;
mod no_schedule;
mod overdue;
mod refusals;

use mixshop::shop::{
    Calendar, CalendarSpec, Clock, DayEdge, Instance, InstanceSpec, JobKind, JobSpec, Moment,
    NeedSpec, OperationSpec, ResourceSpec, ShiftSpec, Slot, Time, Timetable, When,
};
use mixshop::solve::{Algorithm, Status};

use super::solved;

const DAY: Time = 24 * 60;

/// Flow jobs, on a calendar with these hours.
fn shop(hours: &str, jobs: Vec<(&str, Vec<OperationSpec>)>) -> InstanceSpec {
    let jobs = jobs.into_iter().map(|(name, listed)| JobSpec::new(name, JobKind::Flow, listed));
    let mut spec = InstanceSpec::new("", jobs.collect());
    let mut calendar = CalendarSpec::new("2027-01-04T06:00");
    (calendar.hours, calendar.clock) = (hours.into(), Some(Clock::Wall));
    (spec.unit, spec.calendar) = ("min".into(), Some(calendar));
    spec
}

/// The job "Shaft", of one operation.
fn lone(hours: &str, operation: OperationSpec) -> InstanceSpec {
    shop(hours, vec![("Shaft", vec![operation])])
}

fn calendar(spec: &mut InstanceSpec) -> &mut CalendarSpec {
    spec.calendar.as_mut().unwrap()
}

fn needing(mut operation: OperationSpec, needs: &[(&str, u32)]) -> OperationSpec {
    operation.conditions_mut().needs.extend(needs.iter().map(|&(name, count)| {
        let mut need = NeedSpec::new(name);
        need.count = count;
        need
    }));
    operation
}

fn unbroken(mut operation: OperationSpec) -> OperationSpec {
    operation.conditions_mut().unbroken = true;
    operation
}

fn pinned(mut operation: OperationSpec, start: Time) -> OperationSpec {
    operation.rules_mut().start = Some(start);
    operation
}

fn locked(mut operation: OperationSpec, start: Time) -> OperationSpec {
    operation.conditions_mut().locked = true;
    pinned(operation, start)
}

fn resource(name: &str, capacity: u32, skills: &[&str]) -> ResourceSpec {
    let mut resource = ResourceSpec::new(name);
    (resource.capacity, resource.skills) = (capacity, skills.iter().map(|&it| it.into()).collect());
    resource
}

fn tool(name: &str) -> ResourceSpec {
    let mut tool = ResourceSpec::new(name);
    tool.tool = true;
    tool
}

fn machine_shift(machine: &str, hours: &str) -> ShiftSpec {
    let mut shift = ShiftSpec::new(hours);
    shift.machine = Some(machine.into());
    shift
}

fn person_shift(resource: &str, hours: &str) -> ShiftSpec {
    let mut shift = ShiftSpec::new(hours);
    shift.resource = Some(resource.into());
    shift
}

fn dated(mut shift: ShiftSpec, from: &str, until: &str) -> ShiftSpec {
    (shift.from, shift.until) = (Some(from.into()), Some(until.into()));
    shift
}

/// The moment that a text means, where a date alone is the end of that day.
fn moment(calendar: &Calendar, text: &str) -> Moment {
    calendar.moment(When::parse_zoned(text, None).unwrap(), DayEdge::End)
}

/// Each operation's place in a schedule that is proved to be the best.
fn best(instance: &Instance) -> Vec<Slot> {
    let solution = solved(instance, Algorithm::Auto);
    assert_eq!(solution.status(), Status::Optimal);
    let timetable = Timetable::new(instance, solution.schedule());
    instance.jobs().flat_map(|job| job.operation_ids()).map(|op| timetable.slot(op)).collect()
}

/// The start and the end of a shop's first operation in its best schedule, as dates.
fn best_dates(spec: InstanceSpec) -> [String; 2] {
    let instance = Instance::new(spec).unwrap();
    let slot = best(&instance)[0];
    [instance.start_at(slot.start), instance.end_at(slot.end)].map(|it| it.unwrap().to_string())
}

/// Asserts that a spec is refused, and that the message has all of these words.
#[track_caller]
fn assert_refused(spec: InstanceSpec, words: &[&str]) {
    let Err(invalid) = Instance::new(spec) else { panic!("accepted, though {words:?}") };
    let message = invalid.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}\nlacks one of {words:?}");
}
