//! The shared best plan and bound, in the problem's units.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::Work;
use super::problem::{Plan, Problem};
use super::relaxation::Relaxation;
use crate::shop::Time;
use crate::solve::search::{Score, Search};

pub struct Incumbent<'a> {
    pub search: &'a Search<'a>,
    pub problem: &'a Problem<'a>,
    /// If the problem only relaxes the instance. Its plans are then no schedules as they stand.
    pub relaxation: Option<&'a Relaxation<'a>>,
    best: Mutex<(Score, Arc<Plan>)>,
    /// The value of `best`, readable without its lock.
    value: AtomicI64,
}

impl<'a> Incumbent<'a> {
    pub fn new(search: &'a Search<'a>, problem: &'a Problem<'a>, first: Plan) -> Self {
        search.offer_scored(problem.export(&first), score(problem, &first));
        Self::unpublished(search, problem, first)
    }

    pub fn relaxed(relaxation: &'a Relaxation<'a>, problem: &'a Problem<'a>, first: Plan) -> Self {
        Self {
            relaxation: Some(relaxation),
            ..Self::unpublished(relaxation.incumbent.search, problem, first)
        }
    }

    fn unpublished(search: &'a Search<'a>, problem: &'a Problem<'a>, first: Plan) -> Self {
        let (value, best) =
            (AtomicI64::new(first.value), (score(problem, &first), Arc::new(first)));
        Self { search, problem, relaxation: None, best: Mutex::new(best), value }
    }

    pub fn value(&self) -> i64 {
        self.value.load(Relaxed)
    }

    pub fn best(&self) -> Arc<Plan> {
        Arc::clone(&self.best.lock().unwrap_or_else(PoisonError::into_inner).1)
    }

    /// Keeps and publishes the plan if it is the best yet.
    pub fn offer(&self, plan: &Plan) {
        if plan.value > self.value() {
            return;
        }
        let score = score(self.problem, plan);
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if score < best.0 {
            *best = (score, Arc::new(plan.clone()));
            self.value.store(plan.value, Relaxed);
            drop(best);
            match self.relaxation {
                Some(relaxation) => _ = relaxation.judge(self.problem, plan),
                None => _ = self.search.offer_scored(self.problem.export(plan), score),
            }
        }
    }

    /// A plan's violation and value under all of the instance's rules, and the work of finding those.
    pub fn judge(&self, plan: &Plan) -> ((Time, i64), Work) {
        let Some(relaxation) = self.relaxation else { return ((0, plan.value), 0) };
        let (judged, work) = relaxation.judge(self.problem, plan);
        (judged.map_or((Time::MAX, 0), |(score, _)| (score.violation, score.value)), work)
    }

    /// No plan has a lower value.
    pub fn bound(&self) -> i64 {
        self.relaxation.map_or_else(|| self.search.bound(), Relaxation::bound)
            / self.problem.value_unit()
    }

    /// Takes a bound on the plans' values. Some plan is optimal among all schedules, so it is one
    /// on those too.
    pub fn raise_bound(&self, bound: i64) {
        let bound = bound * self.problem.value_unit();
        self.search.raise_bound(self.relaxation.map_or(bound, |it| it.raise_bound(bound)));
    }

    /// Takes bounds on the plans' values and on their makespans.
    pub fn raise_bounds(&self, (value, makespan): (i64, Time)) {
        let makespan = makespan * self.problem.unit;
        self.search
            .raise_makespan_bound(self.relaxation.map_or(makespan, |it| it.on_the_clock(makespan)));
        self.raise_bound(value);
    }
}

fn score(problem: &Problem, plan: &Plan) -> Score {
    Score {
        value: plan.value * problem.value_unit(),
        has_moved: !problem.keeps_previous(plan),
        makespan: plan.makespan * problem.unit,
    }
}
