//! The rules that bind an operation to the hours: where it may begin and pause, and downtime.

use std::ops::Range;

use super::Check;
use crate::shop::course::Decided;
use crate::shop::{Course, During, OperationId, Time};

impl Check<'_> {
    /// Follows each operation through its stretches, and then adds up what they take.
    pub(super) fn courses(&mut self) {
        let mut bookings = Vec::new();
        for id in (0..self.starts.len()).map(OperationId::new) {
            let decided = self.timetable.decided(id, self.timetable.setup(id));
            let course = decided.course();
            let is_pinned = self.instance.pin(id).is_some();
            if !is_pinned && self.needs(&decided) && decided.duration > 0 {
                self.stretches(&decided, &course);
                self.downtime(&decided, &course);
            }
            bookings.extend(course.bookings.into_iter().map(|booking| (booking, id)));
        }
        self.capacities(bookings);
    }

    fn stretches(&mut self, decided: &Decided<'_>, course: &Course) {
        let (op, start, team) = (decided.op.index(), decided.start, decided.work_team());
        let show = |time| decided.instance.scale().display(time);
        if !team.is_in(start) {
            let rule = "an operation starts while its machine is off or its resources are away";
            return self.report(&[op], || rule.into());
        }
        if let ([first, _, ..], true) = (&course.work[..], self.instance.is_unbroken(decided.op)) {
            self.report(&[op], || format!("unbroken work pauses at {}", show(first.end)));
        }
        let ready = course.setup.last().and_then(|last| team.first_stretch(last.end, 1));
        if decided.setup > 0 && ready != Some(start) {
            self.report(&[op], || {
                let setup = show(decided.setup);
                format!("a set-up of {setup} does not fit the hours right before the work")
            });
        }
    }

    /// A machine's own downtime is checked with the rest of its rules.
    fn downtime(&mut self, decided: &Decided<'_>, course: &Course) {
        let (instance, op) = (self.instance, decided.op.index());
        let show = |time| instance.scale().display(time);
        let (setup, end) = (&course.setup, self.end(op));
        let begin = setup.first().map_or(decided.start, |stretch| stretch.start);
        if decided.machine.real().is_none()
            && let Some(spell) = crossed(instance.downtime(decided.machine), begin..end)
        {
            let (since, until) = (show(spell.start), show(spell.end));
            self.report(&[op], || {
                format!("an operation is under way during the downtime from {since} to {until}")
            });
        }
        for &(resource, need) in &decided.takes {
            let last = setup.last().filter(|_| need.during == During::Setup);
            let held = begin..last.map_or(end, |stretch| stretch.end);
            if let Some(spell) = crossed(instance.resource_downtime(resource), held) {
                let name = &instance.resource(resource).name;
                let (since, until) = (show(spell.start), show(spell.end));
                self.report(&[op], || {
                    format!("{name:?} is needed during the downtime from {since} to {until}")
                });
            }
        }
    }
}

/// The first spell of downtime that something under way for this span would meet.
pub(super) fn crossed(downtime: &[Range<Time>], span: Range<Time>) -> Option<&Range<Time>> {
    let next = downtime.get(downtime.partition_point(|spell| spell.end <= span.start));
    next.filter(|spell| spell.start < span.end)
}
