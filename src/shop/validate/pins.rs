//! Checks that the pinned operations can all be true.

use super::faults::Faults;
use crate::shop::course::{Decided, Overbooking, overbookings};
use crate::shop::{Field, Instance, Job, Need, OperationId, ResourceId, Rule, Time};

/// A pinned operation.
#[derive(Clone, Copy)]
struct Pin {
    op: OperationId,
    start: Time,
    end: Time,
    end_of_wait: Time,
}

pub fn check(instance: &Instance, faults: &mut Faults) {
    if instance.pins.is_empty() {
        return;
    }
    let mut check = Check { instance, faults };
    // By job, the first operation that is not pinned, or else the pin that ends last.
    let endings: Vec<_> = instance.jobs().map(|job| check.ending(job.operation_ids())).collect();
    let mut all = Vec::new();
    for job in instance.jobs() {
        let pins: Vec<Pin> = job.operation_ids().filter_map(|op| check.pin(op)).collect();
        let Some(&first) = pins.iter().min_by_key(|pin| pin.start) else { continue };
        pins.iter().for_each(|&pin| check.alone(job, pin));
        job.after().iter().for_each(|other| check.follows(first, endings[other.index()]));
        check.stages(job);
        all.extend(pins);
    }
    if instance.rules.contains(Rule::Needs) {
        check.capacities(&all);
    }
    let machine = |pin: &Pin| instance.operations[pin.op.index()].machine;
    all.retain(|pin| machine(pin).real().is_some());
    all.sort_by_key(machine);
    for queue in all.chunk_by_mut(|a, b| machine(a) == machine(b)) {
        let name = instance.machine_name(machine(&queue[0]));
        check.overlaps(queue, |pin| pin.end, &format!("machine {name:?}"));
    }
}

/// A resource of which one operation wants more than it ever has, with both amounts.
fn shortage(instance: &Instance, takes: &[(ResourceId, Need)]) -> Option<(ResourceId, u64, u32)> {
    takes.iter().find_map(|&(resource, _)| {
        let same = takes.iter().filter(|take| take.0 == resource);
        let wanted = same.map(|take| u64::from(take.1.count)).sum();
        let most = instance.resource_availability(resource).most();
        // Someone who is never in lacks hours, not capacity.
        (most > 0 && wanted > u64::from(most)).then_some((resource, wanted, most))
    })
}

struct Check<'a> {
    instance: &'a Instance,
    faults: &'a mut Faults,
}

impl Check<'_> {
    fn pin(&self, op: OperationId) -> Option<Pin> {
        let start = self.instance.pin(op)?;
        let end = self.instance.pinned_end(op).unwrap_or(Time::MAX);
        Some(Pin { op, start, end, end_of_wait: end.saturating_add(self.instance.wait(op)) })
    }

    /// The pin among these operations that ends last, or the first of them that is not pinned.
    fn ending(&self, ops: impl Iterator<Item = OperationId>) -> Result<Option<Pin>, OperationId> {
        let mut pins = ops.map(|op| self.pin(op).ok_or(op));
        pins.try_fold(None, |last: Option<Pin>, pin| {
            Ok(last.into_iter().chain([pin?]).max_by_key(|pin| pin.end_of_wait))
        })
    }

    fn alone(&mut self, job: Job<'_>, pin: Pin) {
        let (instance, scale) = (self.instance, self.instance.scale);
        let machine = instance.operations[pin.op.index()].machine;
        if instance.choices(pin.op).any(|choice| choice.machine != machine) {
            self.report(pin, "it has a choice of machines; name the one that it runs on".into());
        }
        let first = (instance.operations[pin.op.index()].duration, instance.needs_id(pin.op, 0));
        let mut ways = instance.ways(pin.op).enumerate();
        let named = Decided::pinned(instance, pin.op, pin.start).takes;
        if instance.has_alternative_needs(pin.op)
            && ways.any(|(at, way)| (way.duration, instance.needs_id(pin.op, at)) != first)
        {
            self.report(pin, "its alternatives differ; give only the one that it runs as".into());
        } else if let Some(&(_, need)) =
            named.iter().find(|it| instance.resources.names_skill(it.1))
        {
            let skill = instance.need_name(need);
            self.report(pin, format!("it needs the skill {skill:?}; name who is doing the work"));
        } else if let Some((resource, wanted, most)) = shortage(instance, &named) {
            let name = &instance.resource(resource).name;
            self.report(pin, format!("it needs {wanted} of {name:?}, which has at most {most}"));
        } else if pin.end == Time::MAX && instance.has_pauses() {
            let cause =
                "its machine and resources are not in together for long enough to finish it";
            self.report(pin, format!("{cause}; report its end, or add hours"));
        }
        if pin.start > instance.now {
            let now = scale.display(instance.now);
            self.report(
                pin,
                format!("that is after now, {now}; only work that has begun is pinned"),
            );
        }
        if pin.start < job.release() {
            let release = scale.display(job.release());
            self.report(pin, format!("its job is not released until {release}"));
        }
    }

    /// Reports unfinished pins that together need more than a resource has.
    fn capacities(&mut self, pins: &[Pin]) {
        let instance = self.instance;
        let bookings = pins.iter().filter(|pin| pin.end > instance.now).flat_map(|pin| {
            let course = Decided::pinned(instance, pin.op, pin.start).course();
            course.bookings.into_iter().map(|booking| (booking, pin.op))
        });
        for overbooking in overbookings(instance, bookings.collect()) {
            let Overbooking { resource, time, wanted, capacity, operations } = overbooking;
            let Some(pin) = operations.iter().max().and_then(|&op| self.pin(op)) else { continue };
            let other = operations.iter().find(|&&op| op != pin.op);
            let with =
                other.map(|&op| format!(" with {}", instance.describe(op))).unwrap_or_default();
            let (name, time) = (&instance.resource(resource).name, instance.scale.display(time));
            self.report(
                pin,
                format!("at {time} it needs {wanted} of {name:?}{with}, where there is {capacity}"),
            );
        }
    }

    fn stages(&mut self, job: Job<'_>) {
        let instance = self.instance;
        let stage = |op: &OperationId| instance.operations[op.index()].stage;
        let mut ops: Vec<OperationId> = job.operation_ids().collect();
        ops.sort_by_key(stage);
        let mut earlier = Ok(None);
        for ops in ops.chunk_by(|a, b| stage(a) == stage(b)) {
            let mut pins: Vec<Pin> = ops.iter().filter_map(|&op| self.pin(op)).collect();
            pins.iter().for_each(|&pin| self.follows(pin, earlier));
            self.overlaps(&mut pins, |pin| pin.end_of_wait, "its job");
            earlier = earlier.and(self.ending(ops.iter().copied()));
        }
    }

    fn follows(&mut self, pin: Pin, earlier: Result<Option<Pin>, OperationId>) {
        let cause = match earlier {
            Err(op) => format!("{} comes before it and is not pinned", self.instance.describe(op)),
            Ok(Some(earlier)) if earlier.end_of_wait > pin.start => {
                let end = self.instance.scale.display(earlier.end_of_wait);
                format!(
                    "{} comes before it and is not over until {end}",
                    self.instance.describe(earlier.op)
                )
            }
            Ok(_) => return,
        };
        self.report(pin, cause);
    }

    /// Reports each pin that starts while an earlier one keeps `what` busy.
    fn overlaps(&mut self, pins: &mut [Pin], end: impl Fn(&Pin) -> Time, what: &str) {
        pins.sort_by_key(|pin| pin.start);
        let mut running: Option<Pin> = None;
        for &pin in pins.iter().filter(|pin| end(pin) > pin.start) {
            if let Some(other) = running.filter(|other| end(other) > pin.start) {
                let (until, other) = (self.instance.scale.display(end(&other)), other.op);
                let other = self.instance.describe(other);
                self.report(pin, format!("{what} is busy with {other} until {until}"));
            }
            running = running.into_iter().chain([pin]).max_by_key(&end);
        }
    }

    fn report(&mut self, pin: Pin, cause: String) {
        let place = self.instance.place(pin.op, Field::Start);
        let (name, start) =
            (self.instance.describe(pin.op), self.instance.scale.display(pin.start));
        self.faults.add(place, format_args!("{name} is pinned at {start}, but {cause}"));
    }
}
