//! Moving the operations of a finished schedule to later times, with their machines and crews.

use super::fit::Request;
use super::{Engine, Mode, Placement, Run, Standing};
use crate::shop::{During, OperationId, Slot, Time, Timetable};

impl Engine<'_> {
    /// Takes over a feasible schedule's crews, which then hold their resources. Machines and jobs are
    /// left to the caller.
    pub fn adopt(&mut self, timetable: &Timetable<'_>) {
        let (instance, schedule) = (self.instance, timetable.schedule());
        for &op in self.workload.ops().iter().filter(|&&op| instance.pin(op).is_none()) {
            let Slot { setup, setup_start: begin, start, end, .. } = timetable.slot(op);
            let (mode, run) = (
                Mode::in_schedule(instance, schedule, op),
                Run { begin, ..Run::plain(start, end - start) },
            );
            let way = instance.ways(op).nth(mode.alternative as usize);
            let duration = way.map_or(0, |way| way.duration);
            self.state.placements[op.index()] =
                Placement { standing: Standing::Placed, mode, setup, duration, run, miss: 0 };
            let crew = &mut self.state.crews[self.workload.crew_range(op)];
            let met = schedule.resources(op).iter().zip(schedule.needs(instance, op));
            for (slot, (&resource, need)) in crew.iter_mut().zip(met) {
                *slot = resource.filter(|_| setup > 0 || need.during == During::Whole);
            }
            self.book(op, 1);
        }
    }

    /// Moves an adopted operation that has some length to the latest run that ends by `limit`, if
    /// that is later than its own.
    pub fn postpone(&mut self, op: OperationId, limit: Time) -> Run {
        let (placed, mut run) = (self.request_of(op), self.placement(op).run);
        let mut too_late = limit - placed.duration + 1;
        if run.end < limit {
            let crew = self.state.crews[self.workload.crew_range(op)].to_vec();
            self.book(op, -1);
            // Most operations can go all the way.
            let mut start = too_late - 1;
            while run.start + 1 < too_late {
                match self.fit(&Request { start, limit, is_exact: false, ..placed }, &crew, true) {
                    Some(later) => run = later,
                    None => too_late = start,
                }
                start = run.start + (too_late - run.start) / 2;
            }
            self.state.placements[op.index()].run = run;
            self.book(op, 1);
        }
        run
    }
}
