//! A machine runs one operation at a time, so a new one goes into a gap between two others.

use super::crews::Crew;
use super::fit::Request;
use super::setups::Refit;
use super::{Engine, Frontier, Run};
use crate::shop::{OperationId, Time};

/// The time for which an operation holds a machine, or keeps its job busy.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub begin: Time,
    pub end: Time,
    pub op: OperationId,
}

/// In order, and apart from one another.
pub type Queue = Vec<Hold>;

/// A place for an operation on a machine.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// Its position in the queue.
    pub position: usize,
    pub setup: Time,
    pub run: Run,
    /// The new set-up of the operation after it, if that changes.
    pub refit: Option<Refit>,
}

impl<'a> Engine<'a> {
    /// The first gap that fits, with its `crew`. The request's set-up is of no account.
    pub(super) fn first_gap(
        &mut self,
        request: Request<'a>,
        shuffle: u32,
        is_thorough: bool,
        crew: &mut Crew,
    ) -> Option<Gap> {
        let Request { op, duration, start, limit, .. } = request;
        let Some(machine) = request.mode.machine.real() else {
            let run = self.fit_crew(request, shuffle, is_thorough, crew)?;
            return Some(Gap { position: 0, setup: 0, run, refit: None });
        };
        let (queue, floor) = (
            &self.state.queues[machine.index()],
            self.state.queue_frontiers[machine.index()].floor,
        );
        let pinned = self.last_pin(machine).map_or(0, |pin| self.placement(pin).run.end);
        let floor = request.begin.max(if request.is_exact { pinned } else { floor });
        // An operation may take the time of the next one's set-up, but not of its work.
        let first = queue.partition_point(|hold| hold.end <= start.max(floor));
        let positions = self.open_positions(op, machine, request.is_exact)?;
        for position in first.max(*positions.start())..=*positions.end() {
            let queue = &self.state.queues[machine.index()];
            let (before, after) =
                (position.checked_sub(1).map(|at| queue[at]), queue.get(position).copied());
            let begin = before.map_or(floor, |hold| hold.end.max(floor));
            self.work += 5;
            if start.max(begin) + duration > limit || (request.is_exact && begin > start) {
                break;
            }
            let next_start = |hold: Hold| self.state.placements[hold.op.index()].run.start;
            if after.is_some_and(|hold| start.max(begin) + duration > next_start(hold)) {
                continue;
            }
            let setup = self.setup_after(before.map(|hold| hold.op), op, machine);
            let request = Request { setup, begin, ..request };
            let found = match after {
                None => self.fit_crew(request, shuffle, is_thorough, crew).map(|run| (run, None)),
                Some(after) => self.fit_before(request, after, shuffle, is_thorough, crew),
            };
            if let Some((run, refit)) = found {
                return Some(Gap { position, setup, run, refit });
            }
        }
        None
    }

    /// Enters a hold, and gives up the gaps that lie further back than the engine's reach from it.
    pub(super) fn enqueue(
        &mut self,
        number: usize,
        position: usize,
        hold: Hold,
        is_reserved: bool,
    ) {
        let queue = &mut self.state.queues[number];
        queue.insert(position, hold);
        if !is_reserved {
            let frontier = &mut self.state.queue_frontiers[number];
            let floor = position.checked_sub(self.effort.reach).map_or(0, |first| queue[first].end);
            *frontier =
                Frontier { floor: frontier.floor.max(floor), end: frontier.end.max(hold.end) };
        }
    }
}
