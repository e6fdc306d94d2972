//! Work that has begun. It leaves nothing to decide, and only takes what it still needs.

use super::{Engine, Frontier, Mode, Placement, Run, Standing, loads};
use crate::shop::{Course, During, MachineId, OperationId};

impl Engine<'_> {
    pub(super) fn add_pins(&mut self) {
        let instance = self.instance;
        for &op in self.workload.ops() {
            let Some((start, end)) = instance.pin(op).zip(instance.pinned_end(op)) else {
                continue;
            };
            let mode = Mode { alternative: 0, machine: instance.operations()[op.index()].machine };
            let run = Run::plain(start, end - start);
            self.state.placements[op.index()] = Placement {
                standing: Standing::Placed,
                mode,
                setup: 0,
                duration: end - start,
                run,
                miss: 0,
            };
            if let Some(machine) = mode.machine.real().filter(|_| end > start) {
                let (last, placements) =
                    (&mut self.state.pinned[machine.index()], &self.state.placements);
                if last.is_none_or(|last| placements[last.index()].run.start < start) {
                    *last = Some(op);
                }
                let frontier = &mut self.state.queue_frontiers[machine.index()];
                let free = end.max(frontier.end);
                *frontier = Frontier { floor: free, end: free };
            }
            if end > start && instance.reported_end(op).is_none() {
                self.add_pinned_crew(op);
            }
            self.hold_stage(op, true);
            self.complete(op, start);
        }
    }

    fn add_pinned_crew(&mut self, op: OperationId) {
        let instance = self.instance;
        let crew = &mut self.state.crews[self.workload.crew_range(op)];
        for (resource, &need) in crew.iter_mut().zip(instance.needs(op, 0)) {
            *resource = (need.during == During::Whole).then(|| instance.able(need)[0]);
        }
        let is_running = self.state.placements[op.index()].run.end > instance.now();
        let Course { bookings, .. } =
            is_running.then(|| instance.pinned_course(op)).flatten().unwrap_or_default();
        for booking in bookings {
            loads::add(
                &mut self.state.loads[booking.resource.index()],
                booking.span,
                booking.count.into(),
            );
        }
    }

    /// The last pinned operation that takes room on a machine.
    pub fn last_pin(&self, machine: MachineId) -> Option<OperationId> {
        self.state.pinned[machine.index()]
    }
}
