//! The earliest run of an operation on a given machine with a given crew, among all that is placed.

use super::{Blocker, Engine, Mode, Placement, Run, loads};
use crate::shop::limits::MAX_PAUSES;
use crate::shop::{During, Need, OperationId, ResourceId, Time};
use crate::solve::general::Work;

/// The work of timing one run through its hours, and of one that has none.
const TRY: Work = 200;
const UNPAUSED_TRY: Work = 60;

/// What is asked for, with all decided but the crew and the time.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub op: OperationId,
    pub mode: Mode,
    pub needs: &'a [Need],
    pub setup: Time,
    /// Above 0.
    pub duration: Time,
    /// The earliest beginning of its set-up, and the earliest start of its work.
    pub begin: Time,
    pub start: Time,
    /// Whether it may start then alone. Gaps are then sought however far back they lie.
    pub is_exact: bool,
    /// Whether it has still to be kept apart from the other operations of its stage.
    pub minds_stage: bool,
    /// Its latest end.
    pub limit: Time,
    /// The same in any gap.
    pub horizon: Time,
}

impl<'a> Engine<'a> {
    /// `crew` says who meets each need, and `is_whole` that no more are to come.
    pub(super) fn fit(
        &mut self,
        request: &Request<'a>,
        crew: &[Option<ResourceId>],
        is_whole: bool,
    ) -> Option<Run> {
        let is_unpaused = self.workload.is_always_open && request.setup == 0;
        self.prepare(request, crew, is_whole, is_unpaused).then_some(())?;
        let (mut begin, mut start, mut blocker) = (request.begin, request.start, None);
        if !request.is_exact {
            let floors = self
                .timing
                .takes
                .iter()
                .map(|it| self.state.load_frontiers[it.resource.index()].floor);
            begin = floors.fold(begin, Time::max);
        }
        loop {
            self.work += if is_unpaused { UNPAUSED_TRY } else { TRY };
            let mut run = match is_unpaused {
                true => self.first_room(begin.max(start), request.limit)?,
                false => self
                    .timing
                    .earliest(begin, start, request.limit)
                    .filter(|_| self.timing.pauses() <= MAX_PAUSES)?,
            };
            if request.is_exact && run.start != request.start {
                return None;
            }
            let overbooked =
                self.timing.takes.iter().take_while(|_| !is_unpaused).find_map(|&take| {
                    Some((
                        self.next_room(take, self.overbooked_until(take, run)?, request.limit),
                        Blocker::Resource(take.resource),
                    ))
                });
            if let Some((until, cause)) = overbooked {
                (begin, blocker) = (until, Some(cause));
            } else if let Some(until) =
                self.stage_busy_until(request.op, run).filter(|_| request.minds_stage)
            {
                (start, blocker) = (until, Some(Blocker::Job));
            } else {
                run.blocker = blocker.unwrap_or(run.blocker);
                return Some(run);
            }
        }
    }

    /// Makes the timing that of this request and crew. False if it can never run. A run that
    /// `is_unpaused` needs no hours.
    fn prepare(
        &mut self,
        request: &Request<'a>,
        crew: &[Option<ResourceId>],
        is_whole: bool,
        is_unpaused: bool,
    ) -> bool {
        let (instance, timing) = (self.instance, &mut self.timing);
        (timing.setup, timing.duration) = (request.setup, request.duration);
        timing.is_unbroken = instance.is_unbroken(request.op);
        timing.takes.clear();
        for (need, resource) in request.needs.iter().zip(crew) {
            if let &Some(resource) = resource {
                timing.take(resource, instance.resource(resource).tool, need.count, need.during);
            }
        }
        if is_unpaused {
            return true;
        }
        let machine = request.mode.machine;
        let is_enough = timing.assemble(machine, instance.downtime(machine), is_whole);
        timing.tabulate(self.workload);
        is_enough
    }

    /// The request that an operation's placement answers.
    pub(super) fn request_of(&self, op: OperationId) -> Request<'a> {
        let Placement { mode, setup, duration, run, .. } = self.state.placements[op.index()];
        Request {
            op,
            mode,
            needs: self.instance.needs(op, mode.alternative as usize),
            setup,
            duration,
            begin: run.begin,
            start: run.start,
            is_exact: true,
            minds_stage: false,
            limit: run.end,
            horizon: run.end,
        }
    }

    /// Adds a placed operation to the loads of its resources if `sign` is 1, or takes it off if -1.
    pub(super) fn book(&mut self, op: OperationId, sign: i64) {
        let (request, range) = (self.request_of(op), self.workload.crew_range(op));
        let Request { needs, setup, duration, begin, start, limit: end, .. } = request;
        if duration == 0 || needs.is_empty() {
            return;
        }
        self.work += 60 * needs.len() as Work;
        if end - begin == setup + duration {
            for (need, resource) in needs.iter().zip(&self.state.crews[range]) {
                let Some(resource) = resource else { continue };
                let until = if need.during == During::Setup { start } else { end };
                loads::add(
                    &mut self.state.loads[resource.index()],
                    begin..until,
                    sign * i64::from(need.count),
                );
            }
            return;
        }
        let crews = std::mem::take(&mut self.state.crews);
        self.prepare(&request, &crews[range], true, false);
        self.state.crews = crews;
        let run = self.timing.earliest(begin, start, end);
        debug_assert_eq!(run.map(|it| (it.begin, it.end)), Some((begin, end)));
        run.into_iter().for_each(|run| self.change_loads(run, sign));
        self.work += 2 * TRY;
    }
}
