//! Ties an operation's times to one another through the hours and the downtime.
//!
//! Once its mode, its crew and the length of its set-up are decided, its beginning gives its other
//! times. Until then, leaving out a set-up or a person only makes it end sooner, which gives bounds.

use std::ops::Range;
use std::sync::Arc;

use aries_solver::core::state::{DomainsSnapshot, Explanation, InvalidUpdate};
use aries_solver::prelude::{Dom, Lit, Model, Solution, Var};
use aries_solver::reasoners::cp::propagator::justified::{
    DomainsAndJustifications, JustifiedPropagator, MutDomExt, PropagatorWithJustifications,
};
use aries_solver::reasoners::cp::{DynPropagator, PropagatorId, UserPropagator, Watches};

use super::Reason;
use crate::shop::{Availabilities, During, Need, ResourceId, Time};
use crate::solve::general::place::{Mode, Timing};

/// Going back from a latest end that is more weeks away than this would take long and tell little.
const MAX_WEEKS_BACK: Time = 8;

#[derive(Debug)]
pub struct ModeChoice {
    pub mode: Mode,
    pub duration: Time,
    /// That of its machine.
    pub downtime: Box<[Range<Time>]>,
    pub is_chosen: Lit,
}

/// One resource meeting the need at one position of an alternative's.
#[derive(Clone, Copy, Debug)]
pub struct Taking {
    pub alternative: u32,
    pub position: usize,
    pub need: Need,
    pub resource: ResourceId,
    pub is_tool: bool,
    /// Whether it follows from the alternative.
    pub is_certain: bool,
    pub is_taken: Lit,
}

/// The times are those of a [`Run`](crate::solve::general::place::Run). If there is never a set-up,
/// the first three are one variable.
#[derive(Debug)]
pub struct Course {
    pub all: Arc<Availabilities>,
    pub begin: Var,
    pub setup_end: Var,
    pub start: Var,
    pub end: Var,
    /// The length of its set-up.
    pub setup: Var,
    pub is_unbroken: bool,
    pub modes: Vec<ModeChoice>,
    pub takes: Vec<Taking>,
}

/// An operation whose mode, crew and set-up are decided.
pub struct Decided<'a> {
    /// `None` if its resources never have what it takes.
    pub timing: Option<Timing<'a>>,
    pub reason: Reason,
}

impl Course {
    pub fn post(self: &Arc<Self>, model: &mut Model) {
        model.enforce_user_propagator(Propagator(Arc::clone(self)));
    }

    /// Wakes a propagator whenever something is decided about the operation.
    pub fn watch(&self, id: PropagatorId, watches: &mut Watches) {
        let literals =
            self.modes.iter().map(|it| it.is_chosen).chain(self.takes.iter().map(|it| it.is_taken));
        let times = [self.begin, self.setup_end, self.start, self.end, self.setup];
        literals
            .map(Lit::variable)
            .chain(times)
            .for_each(|variable| watches.add_watch(variable, id));
    }

    /// `None` while something is open, and for an operation of no length.
    pub fn decided(&self, domains: &impl Dom) -> Option<Decided<'_>> {
        let choice = self
            .modes
            .iter()
            .find(|it| domains.entails(it.is_chosen))
            .filter(|it| it.duration > 0)?;
        let setup =
            Some(domains.lb(self.setup)).filter(|&setup| setup == domains.ub(self.setup))?;
        let is_set = |it: &Taking| domains.entails(it.is_taken) || domains.entails(!it.is_taken);
        let takes = self.takes.iter().filter(|it| it.alternative == choice.mode.alternative);
        takes.clone().all(is_set).then_some(())?;
        let (taken, left): (Vec<&Taking>, Vec<&Taking>) =
            takes.partition(|it| domains.entails(it.is_taken));
        // Until the clauses have had their turn, a need may have no resource, or two.
        let is_met = |it: &&Taking| {
            (setup == 0 && it.need.during == During::Setup)
                || taken.iter().any(|other| other.position == it.position)
        };
        left.iter().all(is_met).then_some(())?;
        let mut reason = vec![choice.is_chosen, self.setup.geq(setup), self.setup.leq(setup)];
        reason.extend(taken.iter().map(|it| it.is_taken));
        Some(Decided { timing: self.timing(choice, setup, taken, true), reason })
    }

    fn timing<'a>(
        &'a self,
        choice: &'a ModeChoice,
        setup: Time,
        takes: Vec<&Taking>,
        is_whole: bool,
    ) -> Option<Timing<'a>> {
        let mut timing = Timing::new(&self.all);
        (timing.setup, timing.duration, timing.is_unbroken) =
            (setup, choice.duration, self.is_unbroken);
        takes
            .iter()
            .for_each(|it| timing.take(it.resource, it.is_tool, it.need.count, it.need.during));
        timing.assemble(choice.mode.machine, &choice.downtime, is_whole).then_some(timing)
    }

    fn propagate_decided(
        &self,
        decided: Decided<'_>,
        domains: &mut DomainsAndJustifications<Reason>,
    ) -> Result<(), InvalidUpdate> {
        let because = |literals: &[Lit]| [&decided.reason[..], literals].concat();
        let Some(mut timing) = decided.timing else {
            return domains.set(Lit::FALSE, because(&[])).map(drop);
        };
        let (begin, start, limit) =
            (domains.lb(self.begin), domains.lb(self.start), domains.ub(self.end));
        let [begins, starts, ends] =
            [self.begin.geq(begin), self.start.geq(start), self.end.leq(limit)];
        let Some(run) = timing.earliest(begin, start, limit) else {
            return domains.set(Lit::FALSE, because(&[begins, starts, ends])).map(drop);
        };
        let times = [
            (self.begin, run.begin),
            (self.setup_end, run.setup_end),
            (self.start, run.start),
            (self.end, run.end),
        ];
        for (variable, time) in times {
            infer(domains, variable.geq(time), || because(&[begins, starts]))?;
        }
        if domains.ub(self.begin) == run.begin {
            for (variable, time) in times {
                infer(domains, variable.leq(time), || because(&[self.begin.leq(run.begin)]))?;
            }
        } else if self.all.week().is_none_or(|week| limit - run.end < MAX_WEEKS_BACK * week) {
            let latest = timing.work_team.last_beginning(limit, timing.duration, run.start);
            infer(domains, self.start.leq(latest.unwrap_or(limit)), || because(&[ends]))?;
            let limit = domains.ub(self.start);
            let latest = timing.setup_team.last_beginning(limit, timing.setup, run.begin);
            infer(domains, self.begin.leq(latest.unwrap_or(limit)), || {
                because(&[self.start.leq(limit)])
            })?;
        }
        Ok(())
    }

    /// Times each mode that is left with no set-up, and with those who are sure to do its work.
    fn propagate_open(
        &self,
        domains: &mut DomainsAndJustifications<Reason>,
    ) -> Result<(), InvalidUpdate> {
        let (start, limit) = (domains.lb(self.start), domains.ub(self.end));
        let (mut reason, mut least) = (vec![self.start.geq(start)], None);
        for choice in &self.modes {
            let (mut own, mut run) =
                (vec![self.start.geq(start), self.end.leq(limit)], Some((start, start)));
            if !domains.entails(!choice.is_chosen) && choice.duration > 0 {
                let takes = self.takes.iter().filter(|it| {
                    let is_sure = it.is_certain || domains.entails(it.is_taken);
                    it.alternative == choice.mode.alternative
                        && it.need.during == During::Whole
                        && is_sure
                });
                let takes: Vec<&Taking> = takes.collect();
                own.extend(takes.iter().filter(|it| !it.is_certain).map(|it| it.is_taken));
                let timing = self.timing(choice, 0, takes, false);
                run = timing
                    .and_then(|mut it| it.earliest(start, start, limit))
                    .map(|it| (it.start, it.end));
            }
            match run.filter(|_| !domains.entails(!choice.is_chosen)) {
                Some((start, end)) => {
                    reason.extend(&own[2..]);
                    least =
                        Some(least.map_or((start, end), |(s, e): (Time, Time)| {
                            (s.min(start), e.min(end))
                        }));
                }
                None => {
                    infer(domains, !choice.is_chosen, || own)?;
                    reason.push(!choice.is_chosen);
                }
            }
        }
        let Some((start, end)) = least else { return Ok(()) };
        infer(domains, self.start.geq(start), || reason.clone())?;
        infer(domains, self.end.geq(end), || reason)
    }
}

pub fn infer(
    domains: &mut DomainsAndJustifications<Reason>,
    literal: Lit,
    reason: impl FnOnce() -> Reason,
) -> Result<(), InvalidUpdate> {
    if domains.entails(literal) { Ok(()) } else { domains.set(literal, reason()).map(drop) }
}

#[derive(Clone, Debug)]
struct Propagator(Arc<Course>);

impl JustifiedPropagator<Reason> for Propagator {
    fn setup(&self, id: PropagatorId, watches: &mut Watches) {
        self.0.watch(id, watches);
    }

    fn propagate(
        &mut self,
        domains: &mut DomainsAndJustifications<Reason>,
    ) -> Result<(), InvalidUpdate> {
        match self.0.decided(domains) {
            Some(decided) => self.0.propagate_decided(decided, domains),
            None => self.0.propagate_open(domains),
        }
    }

    fn explain(&self, _: Lit, reason: &Reason, state: &DomainsSnapshot, out: &mut Explanation) {
        super::explain(reason, state, out);
    }
}

impl UserPropagator for Propagator {
    fn get_propagators(&self) -> Vec<DynPropagator> {
        vec![PropagatorWithJustifications::build(self.clone())]
    }

    /// Each solution goes through the schedule check.
    fn satisfied(&self, _: &Solution) -> bool {
        true
    }
}
