//! The machines' constraints: one operation at a time, and the set-up that each then needs.

use std::sync::Arc;

use aries_solver::prelude::{Lit, Model, leq, or};

use super::Placements;
use super::course::Course;
use super::operations::{any_of, at_most_one};
use crate::shop::{MachineId, OperationId, Time};
use crate::solve::general::prove::edge_finding::{EdgeFinding, Task};

/// An operation that may take room on a machine.
struct Visit {
    op: OperationId,
    course: Arc<Course>,
    is_here: Lit,
    /// Its least there.
    duration: Time,
}

impl Placements<'_> {
    pub(super) fn post_machine(&mut self, model: &mut Model, machine: MachineId) {
        let visits = self.open().filter_map(|(op, course)| {
            let modes =
                course.modes.iter().filter(|it| it.mode.machine == machine && it.duration > 0);
            let duration = modes.clone().map(|it| it.duration).min()?;
            let is_here = any_of(model, &modes.map(|it| it.is_chosen).collect::<Vec<_>>());
            Some(Visit { op, course: Arc::clone(course), is_here, duration })
        });
        let visits: Vec<Visit> = visits.collect();
        let (pins, next_up) = (&self.incumbent.pins, self.workload.next_up(machine));
        let free = pins.last_pin(machine).map_or(0, |pin| pins.placement(pin).run.end);
        for (at, one) in visits.iter().enumerate() {
            model.enforce(or([!one.is_here, one.course.begin.geq(free)]));
            for other in &visits[..at] {
                let [before, after] = self.post_pair(model, one, other);
                let first = [(one, before), (other, after)]
                    .into_iter()
                    .filter(|it| Some(it.0.op) == next_up);
                first.for_each(|(_, order)| {
                    model.enforce(or([!one.is_here, !other.is_here, order]))
                });
            }
        }
        let tasks = visits
            .iter()
            .map(|it| Task::new(it.course.begin, it.duration, it.course.end + 0, it.is_here));
        EdgeFinding::post(model, tasks);
        self.post_setups(model, machine, &visits);
    }

    /// The literals that put one operation before the other, and after it.
    fn post_pair(&mut self, model: &mut Model, one: &Visit, other: &Visit) -> [Lit; 2] {
        let before = self.decision(model);
        let after = if [one.is_here, other.is_here] == [Lit::TRUE; 2] {
            !before
        } else {
            let after = self.decision(model);
            model.enforce(or([!one.is_here, !other.is_here, before, after]));
            for order in [before, after] {
                [one, other].into_iter().for_each(|it| model.enforce(or([!order, it.is_here])));
            }
            after
        };
        model.enforce_if(before, leq(one.course.end, other.course.begin));
        model.enforce_if(after, leq(other.course.end, one.course.begin));
        [before, after]
    }

    /// Where a set-up depends on the operation before, each has a predecessor or comes first, and no
    /// two share one. Time runs forward from each to the next, so they form one chain.
    fn post_setups(&mut self, model: &mut Model, machine: MachineId, visits: &[Visit]) {
        let (instance, pinned) = (self.instance, self.incumbent.pins.last_pin(machine));
        let setup = |before: Option<OperationId>, op| {
            instance.setup_left(op).unwrap_or_else(|| {
                let from = before.or(pinned).and_then(|before| instance.family(before));
                instance.own_setup(op) + instance.setup(machine, from, instance.family(op))
            })
        };
        let mut varies = false;
        for Visit { op, course, is_here, .. } in visits {
            let others = visits.iter().filter(|it| it.op != *op).map(|it| setup(Some(it.op), *op));
            let first = setup(None, *op);
            let (least, most) =
                others.fold((first, first), |(least, most), it| (least.min(it), most.max(it)));
            if least == most {
                self.post_setup(model, course, *is_here, least);
            } else {
                model.enforce_if(*is_here, leq(course.begin + least, course.setup_end));
                varies = true;
            }
        }
        if !varies {
            return;
        }
        let mut entries: Vec<Vec<Lit>> = visits.iter().map(|it| vec![!it.is_here]).collect();
        for earlier in visits.iter().map(Some).chain([None]) {
            let (before, mut exits) = (earlier.map(|it| it.op), Vec::new());
            for (later, entries) in
                visits.iter().zip(&mut entries).filter(|it| Some(it.0.op) != before)
            {
                let follows = self.decision(model);
                model.enforce(or([!follows, later.is_here]));
                self.post_setup(model, &later.course, follows, setup(before, later.op));
                if let Some(earlier) = earlier {
                    model.enforce(or([!follows, earlier.is_here]));
                    model.enforce_if(follows, leq(earlier.course.end, later.course.begin));
                }
                entries.push(follows);
                exits.push(follows);
            }
            at_most_one(model, &exits);
        }
        entries.into_iter().for_each(|entries| model.enforce(or(entries)));
    }
}
