//! Set-ups, which depend on the operation before. So filling a gap changes that of the one after.

use std::ops::RangeInclusive;

use super::crews::Crew;
use super::fit::Request;
use super::machines::Hold;
use super::{Engine, Run, Standing};
use crate::shop::{During, MachineId, OperationId, ResourceId, Time};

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
            let from = before.and_then(|before| instance.family(before));
            instance.own_setup(op) + instance.setup(machine, from, instance.family(op))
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

    /// A run that leaves the next operation its start, and time for the set-up that it then needs.
    pub(super) fn fit_before(
        &mut self,
        mut request: Request<'a>,
        next: Hold,
        shuffle: u32,
        is_thorough: bool,
        crew: &mut Crew,
    ) -> Option<(Run, Option<Refit>)> {
        let setup = self.setup_after(Some(request.op), next.op, request.mode.machine);
        let (placed, least_end) = (
            self.request_of(next.op),
            request.start.max(request.begin + request.setup) + request.duration,
        );
        let limit = request.limit;
        request.limit =
            limit.min(if setup == placed.setup { next.begin } else { placed.start - setup });
        if least_end > request.limit {
            return None;
        } else if setup == placed.setup {
            return Some((self.fit_crew(request, shuffle, is_thorough, crew)?, None));
        }
        self.book(next.op, -1);
        let found = self.refit(Request { setup, begin: least_end, ..placed }).and_then(|run| {
            request.limit = limit.min(run.begin);
            Some((
                self.fit_crew(request, shuffle, is_thorough, crew)?,
                Some(Refit { op: next.op, setup, run }),
            ))
        });
        self.book(next.op, 1);
        found
    }

    /// The run of a placed operation with another set-up, while it is off its resources' loads. Those
    /// who do its work stay. The crew is left in the scratch of the modes.
    fn refit(&mut self, request: Request<'a>) -> Option<Run> {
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
        self.book(op, -1);
        let placement = &mut self.state.placements[op.index()];
        (placement.setup, placement.run) = (setup, Run { blocker: placement.run.blocker, ..run });
        self.state.crews[self.workload.crew_range(op)][..crew.len()].copy_from_slice(crew);
        self.state.queues[machine.index()][position].begin = run.begin;
        self.book(op, 1);
    }
}
