//! Set-ups, which depend on the operation before. So filling a gap changes that of the one after.

use std::ops::RangeInclusive;

use super::crews::Crew;
use super::fit::Request;
use super::{Engine, Mode, Run, Standing};
use crate::shop::{During, MachineId, OperationId, ResourceId, Time};
use crate::solve::general::setup_table::NO_FAMILY;

/// Another set-up for an operation that keeps its start.
#[derive(Clone, Copy)]
pub(super) struct Refit {
    op: OperationId,
    setup: Time,
    run: Run,
}

impl<'a> Engine<'a> {
    /// The set-up of an operation that follows another, or else comes first after the pins.
    pub(super) fn setup_after(
        &self,
        before: Option<OperationId>,
        op: OperationId,
        machine: MachineId,
    ) -> Time {
        let instance = self.instance;
        instance.setup_left(op).unwrap_or_else(|| {
            let before =
                before.or(self.workload.next_up(machine)).or(self.state.pinned[machine.index()]);
            let from = before.map_or(NO_FAMILY, |it| self.workload.family(it));
            instance.own_setup(op)
                + self.workload.setup(machine.index(), from, self.workload.family(op))
        })
    }

    /// The positions in a machine's queue that are open to an operation. One whose set-up is under
    /// way comes first, and until it has its place, only locks may take theirs.
    pub(super) fn open_positions(
        &self,
        op: OperationId,
        machine: MachineId,
        is_lock: bool,
    ) -> Option<RangeInclusive<usize>> {
        let last = self.state.queues[machine.index()].len();
        match self.workload.next_up(machine) {
            None => Some(0..=last),
            Some(next) if next == op => Some(0..=0),
            Some(next) => match self.state.placements[next.index()].standing {
                Standing::Placed | Standing::Reserved => Some(1..=last),
                Standing::Unplaced => Some(0..=last),
                Standing::Waiting => is_lock.then_some(0..=last),
            },
        }
    }

    /// The run of a placed operation with another set-up, which begins at `begin` or later.
    pub(super) fn refit(&mut self, op: OperationId, setup: Time, begin: Time) -> Option<Refit> {
        self.book(op, -1);
        let run = self.fit_setters(Request { setup, begin, ..self.request_of(op) });
        self.book(op, 1);
        Some(Refit { op, setup, run: run? })
    }

    /// Gives those operations their set-ups that have lost the one before them in a trial. False if
    /// one does not fit.
    pub fn mend_setups(&mut self) -> bool {
        (0..self.trial.refitted.len()).all(|at| {
            let placed = self.request_of(self.trial.refitted[at]);
            let Request { op, mode: Mode { machine, .. }, .. } = placed;
            let Some(queue) =
                self.state.queues.get(machine.index()).filter(|_| machine.real().is_some())
            else {
                return true;
            };
            let position = queue.partition_point(|hold| hold.begin < placed.begin);
            let before = position.checked_sub(1).map(|at| queue[at]);
            let setup = self.setup_after(before.map(|hold| hold.op), op, machine);
            if setup == placed.setup || queue.get(position).is_none_or(|hold| hold.op != op) {
                return true;
            }
            let begin =
                before.map_or(self.state.queue_frontiers[machine.index()].floor, |it| it.end);
            let refit = self.refit(op, setup, begin);
            let crew = std::mem::take(&mut self.modes.refitted);
            refit.inspect(|&refit| self.apply_refit(refit, &crew, machine, position));
            self.modes.refitted = crew;
            refit.is_some()
        })
    }

    /// Those who do the operation's work stay. The crew is left in the scratch of the modes.
    fn fit_setters(&mut self, request: Request<'a>) -> Option<Run> {
        let mut crew = std::mem::take(&mut self.modes.refitted);
        crew.clear();
        crew.extend(&self.state.crews[self.workload.crew_range(request.op)][..request.needs.len()]);
        let for_setup =
            || request.needs.iter().enumerate().filter(|(_, need)| need.during == During::Setup);
        for_setup().for_each(|(at, _)| crew[at] = None);
        let is_met = request.setup == 0
            || for_setup().all(|(at, &need)| {
                let able = self.instance.able(need).iter().take(super::crews::MAX_SCANNED);
                able.copied().any(|resource: ResourceId| {
                    crew[at] = Some(resource);
                    self.fit(&request, &crew, true).is_some()
                })
            });
        let run = if is_met { self.fit(&request, &crew, true) } else { None };
        self.modes.refitted = crew;
        run
    }

    /// Gives the operation at a position of a machine's queue its new set-up and crew.
    pub(super) fn apply_refit(
        &mut self,
        refit: Refit,
        crew: &Crew,
        machine: MachineId,
        position: usize,
    ) {
        let Refit { op, setup, run } = refit;
        self.trial.refitted.extend((!self.trial.lifted.is_empty()).then_some(op));
        self.book(op, -1);
        let placement = &mut self.state.placements[op.index()];
        (placement.setup, placement.run) = (setup, Run { blocker: placement.run.blocker, ..run });
        self.state.crews[self.workload.crew_range(op)][..crew.len()].copy_from_slice(crew);
        self.state.queues[machine.index()][position].begin = run.begin;
        self.book(op, 1);
    }
}
