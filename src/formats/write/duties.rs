//! What a plan asks of each person, crew and tool.

use super::plan::Plan;
use crate::formats::extent::has_needs;
use crate::shop::{Booking, During, OperationId, ResourceId, Time};

/// One resource's part in one operation, from `now` on.
#[derive(Clone, Copy)]
pub struct Duty {
    pub resource: ResourceId,
    pub operation: OperationId,
    pub start: Time,
    pub end: Time,
    /// How much of the resource it takes at most.
    pub count: u64,
    /// The time that it takes, times the capacity taken meanwhile.
    pub effort: f64,
    /// Whether it ends with the set-up.
    pub is_setup: bool,
}

impl Duty {
    /// What the resource is there for, in words.
    pub fn part(&self, plan: &Plan<'_>) -> &'static str {
        match (self.is_setup, plan.timetable.slot(self.operation).setup) {
            (true, _) => "set-up",
            (false, 0) => "work",
            (false, _) => "set-up and work",
        }
    }
}

impl Plan<'_> {
    /// Every duty, by resource and then in order of time.
    pub fn duties(&self) -> Vec<Duty> {
        let (instance, schedule) = (self.instance, self.timetable.schedule());
        let count = if has_needs(instance) { instance.operations().len() } else { 0 };
        let mut duties = Vec::new();
        for operation in (0..count).map(OperationId::new) {
            let needs = schedule.needs(instance, operation);
            if needs.is_empty() {
                continue;
            }
            let met: Vec<_> = self.resources(&self.task_of(operation)).zip(needs).collect();
            let mut bookings = self.timetable.course(operation).bookings;
            bookings.sort_unstable_by_key(|it| (it.resource, it.span.start));
            duties.extend(bookings.chunk_by(|a, b| a.resource == b.resource).map(|own| {
                let resource = own[0].resource;
                let mut needs = met.iter().filter(|it| it.0 == Some(resource)).map(|it| it.1);
                let effort =
                    |it: &Booking| f64::from(it.count) * (it.span.end - it.span.start) as f64;
                Duty {
                    resource,
                    operation,
                    start: own[0].span.start,
                    end: own.iter().map(|it| it.span.end).fold(0, Time::max),
                    count: needs.clone().map(|need| u64::from(need.count)).sum(),
                    effort: own.iter().map(effort).sum(),
                    is_setup: needs.all(|need| need.during == During::Setup),
                }
            }));
        }
        duties.sort_unstable_by_key(|duty| (duty.resource, duty.start, duty.operation));
        duties
    }
}
