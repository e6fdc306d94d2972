//! The best plan so far, turned into start times only when somebody could look at them.

use std::cell::{Cell, Ref, RefCell};

use super::Proportionate;
use super::blocks::{Order, Plan};
use crate::shop::Time;
use crate::solve::search::Search;

/// Up to this many jobs, writing out a plan costs less than finding one.
const FEW_JOBS: usize = 10_000;

/// With many jobs, plans that follow each other within moments are written out once: when a
/// slow step asks whether to stop, or at the end.
pub struct Incumbent<'a> {
    pub shop: &'a Proportionate<'a>,
    pub search: &'a Search<'a>,
    best: RefCell<Plan>,
    published: Cell<bool>,
    /// While set, every slow step is told to stop.
    hurried: Cell<bool>,
}

impl<'a> Incumbent<'a> {
    pub fn new(shop: &'a Proportionate<'a>, search: &'a Search<'a>, first: Plan) -> Self {
        let incumbent = Self {
            shop,
            search,
            best: first.into(),
            published: false.into(),
            hurried: false.into(),
        };
        incumbent.publish_if_small();
        incumbent
    }

    pub fn makespan(&self) -> Time {
        self.best.borrow().makespan().min(self.search.makespan())
    }

    pub fn is_proved(&self) -> bool {
        self.makespan() <= self.search.lower_bound()
    }

    pub fn propose(&self, plan: Plan) {
        if plan.makespan() < self.best.borrow().makespan() {
            self.best.replace(plan);
            self.published.set(false);
            self.publish_if_small();
        }
    }

    /// Runs a solver with its quick steps alone.
    pub fn hurry<T>(&self, solver: impl Fn(&Self) -> T) -> T {
        self.hurried.set(true);
        let result = solver(self);
        self.hurried.set(false);
        result
    }

    pub fn plan(&self) -> Ref<'_, Plan> {
        self.best.borrow()
    }

    pub fn should_stop(&self) -> bool {
        if self.hurried.get() {
            return true;
        }
        self.publish();
        self.search.should_stop()
    }

    fn publish_if_small(&self) {
        if self.shop.durations.len() <= FEW_JOBS {
            self.publish();
        }
    }

    pub fn publish(&self) {
        if !self.published.replace(true) {
            self.search.offer(self.best.borrow().starts(self.shop, Order::AsGiven));
        }
    }
}
