//! Checks that the pinned operations can all be true, so that the instance has a schedule.

use super::faults::Faults;
use crate::shop::{Field, Instance, Job, OperationId, Place, Time};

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
    let machine = |pin: &Pin| instance.operations[pin.op.index()].machine;
    all.sort_by_key(machine);
    for queue in all.chunk_by_mut(|a, b| machine(a) == machine(b)) {
        let name = instance.machine_name(machine(&queue[0]));
        check.overlaps(queue, |pin| pin.end, &format!("machine {name:?}"));
    }
}

struct Check<'a> {
    instance: &'a Instance,
    faults: &'a mut Faults,
}

impl Check<'_> {
    fn pin(&self, op: OperationId) -> Option<Pin> {
        let start = self.instance.pin(op)?;
        let end = start.saturating_add(self.instance.operations[op.index()].duration);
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
            Err(op) => format!("{} comes before it and is not pinned", self.describe(op)),
            Ok(Some(earlier)) if earlier.end_of_wait > pin.start => {
                let end = self.instance.scale.display(earlier.end_of_wait);
                format!("{} comes before it and is not over until {end}", self.describe(earlier.op))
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
                let other = self.describe(other);
                self.report(pin, format!("{what} is busy with {other} until {until}"));
            }
            running = running.into_iter().chain([pin]).max_by_key(&end);
        }
    }

    fn describe(&self, op: OperationId) -> String {
        let job = self.instance.job_of(op);
        format!("operation {} of {:?}", op.index() - job.operation_range().start, job.name())
    }

    fn report(&mut self, pin: Pin, cause: String) {
        let job = self.instance.job_of(pin.op);
        let position = pin.op.index() - job.operation_range().start;
        let place = Place::operation(job.id().index(), position, Field::Start);
        let (name, start) = (self.describe(pin.op), self.instance.scale.display(pin.start));
        self.faults.add(place, format_args!("{name} is pinned at {start}, but {cause}"));
    }
}
