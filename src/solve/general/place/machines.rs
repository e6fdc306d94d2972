//! A machine runs one operation at a time, so a new one goes into a gap between two others.

use super::crews::Crew;
use super::fit::Request;
use super::setups::Refit;
use super::{Blocker, Engine, Frontier, Preference, Run, State};
use crate::shop::{OperationId, Time};

/// The time for which an operation holds a machine, or keeps its job busy.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub begin: Time,
    /// The end of its set-up, or later.
    pub start: Time,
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
        preference: &Preference,
        is_thorough: bool,
        crew: &mut Crew,
    ) -> Option<Gap> {
        let Request { op, duration, start, limit, .. } = request;
        let Some(machine) = request.mode.machine.real() else {
            let run = self.fit_crew(request, preference, is_thorough, crew)?;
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
        let hours = self.workload.machine_hours(machine);
        let mut position = first.max(*positions.start());
        while position <= *positions.end() {
            let queue = &self.state.queues[machine.index()];
            let (before, after) =
                (position.checked_sub(1).map(|at| queue[at]), queue.get(position).copied());
            let begin = before.map_or(floor, |hold| hold.end.max(floor));
            (position, self.work) = (position + 1, self.work + 10);
            if start.max(begin) + duration > limit || (request.is_exact && begin > start) {
                break;
            } else if after.is_some_and(|next| start.max(begin) + duration > next.start) {
                continue;
            }
            if after.is_some_and(|next| {
                hours.is_some_and(|it| !it.may_work(start.max(begin)..next.start, duration))
            }) {
                continue;
            }
            let setup = self.setup_after(before.map(|hold| hold.op), op, machine);
            // The next operation keeps its start, and needs time for the set-up that it then has.
            let (until, changed) = after.map_or((limit, None), |next| {
                let needed = self.setup_after(Some(op), next.op, machine);
                match needed == self.placement(next.op).setup {
                    true => (next.begin, None),
                    false => (next.start - needed, Some((next.op, needed))),
                }
            });
            self.work += 30;
            if start.max(begin + setup) + duration > until {
                continue;
            }
            let request = Request { setup, begin, limit: until.min(limit), ..request };
            let Some(mut run) = self.fit_crew(request, preference, is_thorough, crew) else {
                continue;
            };
            if run.begin == begin && begin + setup > start {
                run.blocker = Blocker::Machine;
            }
            match changed.map(|(next, needed)| self.refit(next, needed, run.end)) {
                Some(None) => {}
                refit => {
                    return Some(Gap {
                        position: position - 1,
                        setup,
                        run,
                        refit: refit.flatten(),
                    });
                }
            }
        }
        None
    }

    /// Lets the engine seek again the gaps that it has given up.
    pub(super) fn reopen_gaps(&mut self) {
        let (State { queue_frontiers, load_frontiers, pinned, placements, .. }, now) =
            (&mut self.state, self.instance.now());
        queue_frontiers.iter_mut().chain(load_frontiers).for_each(|it| it.floor = now);
        for (frontier, pin) in queue_frontiers.iter_mut().zip(pinned) {
            frontier.floor = pin.map_or(now, |pin| placements[pin.index()].run.end.max(now));
        }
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
