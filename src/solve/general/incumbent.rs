//! The shared best plan and bound, in the problem's units.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::problem::{Plan, Problem};
use crate::solve::search::{Score, Search};

pub struct Incumbent<'a> {
    pub search: &'a Search<'a>,
    pub problem: &'a Problem<'a>,
    best: Mutex<(Score, Arc<Plan>)>,
    /// The value of `best`, readable without its lock.
    value: AtomicI64,
}

impl<'a> Incumbent<'a> {
    pub fn new(search: &'a Search<'a>, problem: &'a Problem<'a>, first: Plan) -> Self {
        let score = score(problem, &first);
        search.offer_scored(problem.export(&first), score);
        let value = AtomicI64::new(first.value);
        Self { search, problem, best: Mutex::new((score, Arc::new(first))), value }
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
            self.search.offer_scored(self.problem.export(plan), score);
        }
    }

    /// No plan has a lower value.
    pub fn bound(&self) -> i64 {
        self.search.bound() / self.problem.value_unit()
    }

    /// Takes a bound on the plans' values. Some plan is optimal among all schedules, so it is one
    /// on those too.
    pub fn raise_bound(&self, bound: i64) {
        self.search.raise_bound(bound * self.problem.value_unit());
    }
}

fn score(problem: &Problem, plan: &Plan) -> Score {
    Score {
        value: plan.value * problem.value_unit(),
        has_moved: !problem.keeps_previous(plan),
        makespan: plan.makespan * problem.unit,
    }
}
