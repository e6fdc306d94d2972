//! The shared best plan and bound, in the problem's unit of time.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::problem::{Plan, Problem};
use crate::shop::Time;
use crate::solve::search::Search;

pub struct Incumbent<'a> {
    pub search: &'a Search<'a>,
    pub problem: &'a Problem,
    best: Mutex<Arc<Plan>>,
    /// The makespan of `best`, readable without its lock.
    makespan: AtomicI64,
}

impl<'a> Incumbent<'a> {
    pub fn new(search: &'a Search<'a>, problem: &'a Problem, first: Plan) -> Self {
        search.offer(problem.export(&first));
        let makespan = AtomicI64::new(first.makespan);
        Self { search, problem, best: Mutex::new(Arc::new(first)), makespan }
    }

    pub fn makespan(&self) -> Time {
        self.makespan.load(Relaxed)
    }

    pub fn best(&self) -> Arc<Plan> {
        Arc::clone(&self.best.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Keeps and publishes the plan if it is the shortest yet.
    pub fn offer(&self, plan: &Plan) {
        if plan.makespan >= self.makespan() {
            return;
        }
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if plan.makespan < best.makespan {
            *best = Arc::new(plan.clone());
            self.makespan.store(plan.makespan, Relaxed);
            drop(best);
            self.search.offer(self.problem.export(plan));
        }
    }

    /// Rounded up: an optimal makespan is a sum of durations, and so a whole number of units.
    pub fn lower_bound(&self) -> Time {
        (self.search.lower_bound() + self.problem.unit - 1) / self.problem.unit
    }

    pub fn raise_bound(&self, bound: Time) {
        self.search.raise_bound(bound * self.problem.unit);
    }
}
