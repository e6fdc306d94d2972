//! The earliest run of an operation on a given machine with a given crew, among all that is placed.

use super::{Blocker, Engine, Mode, Placement, Run};
use crate::shop::limits::MAX_PAUSES;
use crate::shop::{Need, OperationId, ResourceId, Time};
use crate::solve::general::Work;

/// The work of timing one run.
const TRY: Work = 70;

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
}

impl<'a> Engine<'a> {
    /// `crew` says who meets each need, and `is_whole` that no more are to come.
    pub(super) fn fit(
        &mut self,
        request: &Request<'a>,
        crew: &[Option<ResourceId>],
        is_whole: bool,
    ) -> Option<Run> {
        self.prepare(request, crew, is_whole).then_some(())?;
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
            self.work += TRY;
            let mut run = self.timing.earliest(begin, start, request.limit)?;
            if (request.is_exact && run.start != request.start) || self.timing.pauses() > MAX_PAUSES
            {
                return None;
            }
            let overbooked = self.timing.takes.iter().find_map(|&take| {
                Some((self.overbooked_until(take, run)?, Blocker::Resource(take.resource)))
            });
            if let Some((until, cause)) = overbooked {
                (begin, blocker) = (until, Some(cause));
            } else if let Some(until) =
                self.stage_busy_until(request.op, run).filter(|_| request.minds_stage)
            {
                (start, blocker) = (until, Some(Blocker::Job));
            } else {
                let is_machine =
                    request.begin + request.setup > request.start && run.blocker == Blocker::Job;
                run.blocker =
                    blocker.unwrap_or(if is_machine { Blocker::Machine } else { run.blocker });
                return Some(run);
            }
        }
    }

    /// Makes the timing that of this request and crew. False if it can never run.
    fn prepare(
        &mut self,
        request: &Request<'a>,
        crew: &[Option<ResourceId>],
        is_whole: bool,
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
        timing.assemble(request.mode.machine, instance.downtime(request.mode.machine), is_whole)
    }

    /// The request that an operation's placement answers.
    pub(super) fn request_of(&self, op: OperationId) -> Request<'a> {
        let Placement { mode, setup, run, .. } = self.state.placements[op.index()];
        let way = self.instance.ways(op).nth(mode.alternative as usize);
        Request {
            op,
            mode,
            needs: self.instance.needs(op, mode.alternative as usize),
            setup,
            duration: way.map_or(0, |way| way.duration),
            begin: run.begin,
            start: run.start,
            is_exact: true,
            minds_stage: false,
            limit: run.end,
        }
    }

    /// Adds a placed operation to the loads of its resources if `sign` is 1, or takes it off if -1.
    pub(super) fn book(&mut self, op: OperationId, sign: i64) {
        let (request, range) = (self.request_of(op), self.workload.crew_range(op));
        self.timing.takes.clear();
        if request.duration > 0 && !request.needs.is_empty() {
            let crews = std::mem::take(&mut self.state.crews);
            self.prepare(&request, &crews[range], true);
            self.state.crews = crews;
            let run = self.timing.earliest(request.begin, request.start, request.limit);
            debug_assert_eq!(
                run.map(|it| (it.begin, it.end)),
                Some((request.begin, request.limit))
            );
            run.into_iter().for_each(|run| self.change_loads(run, sign));
            self.work += 2 * TRY;
        }
    }
}
