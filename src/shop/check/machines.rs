//! The rules that bind a machine: one operation at a time, set-ups and downtime.

use super::hours::crossed;
use super::{Check, screen};
use crate::shop::{OperationId, Slot};

impl Check<'_> {
    pub(super) fn machines(&mut self) {
        let (instance, schedule) = (self.instance, self.timetable.schedule());
        if self.is_classic && screen::machines_are_clear(instance, self.starts) {
            return;
        }
        let machine = |op: usize| schedule.machine(instance, OperationId::new(op));
        let order = self.timetable.by_machine();
        let order: Vec<usize> = order.into_iter().map(OperationId::index).collect();
        for queue in order.chunk_by(|&a, &b| machine(a) == machine(b)) {
            let name = instance.machine_name(machine(queue[0]));
            self.overlaps(queue, Self::end, || {
                format!("machine {name:?} runs two operations at once")
            });
            let mut next = None;
            for (at, &op) in queue.iter().enumerate() {
                if instance.pin(OperationId::new(op)).is_some() {
                    continue;
                }
                self.setup_and_downtime(at.checked_sub(1).map(|at| queue[at]), op);
                let next = *next.get_or_insert(op);
                if next != op && instance.setup_left(OperationId::new(op)).is_some() {
                    self.report(&[next, op], || {
                        format!("machine {name:?} runs other work ahead of what it is set up for")
                    });
                }
            }
        }
    }

    fn setup_and_downtime(&mut self, previous: Option<usize>, op: usize) {
        let instance = self.instance;
        let Slot { machine, setup, setup_start: begin, start, end, .. } =
            self.timetable.slot(OperationId::new(op));
        let (name, show) = (instance.machine_name(machine), |time| instance.scale().display(time));
        let previous = previous.filter(|&previous| self.end(previous) > instance.now());
        let free = previous.map_or(instance.now(), |previous| self.end(previous));
        // A start before `free` has been reported already.
        if begin < free && start >= free {
            let operations: Vec<usize> = previous.into_iter().chain([op]).collect();
            self.report(&operations, || {
                format!("machine {name:?} has no time for a set-up of {}", show(setup))
            });
        }
        if let Some(spell) = crossed(instance.downtime(machine), begin..end) {
            let duty = if spell.end <= start { "is set up" } else { "works" };
            let (since, until) = (show(spell.start), show(spell.end));
            self.report(&[op], || {
                format!("machine {name:?} {duty} during its downtime from {since} to {until}")
            });
        }
    }
}
