//! Branching on times, which capacities need: orders alone do not say who may overlap.

use aries_solver::backtrack::{Backtrack, DecLvl};
use aries_solver::core::state::{Conflict, Explainer};
use aries_solver::prelude::{Model, Var};
use aries_solver::solver::search::{Brancher, Decision, SearchControl};
use aries_solver::solver::stats::Stats;

use super::course::Course;
use crate::shop::Time;

/// Each conflict counts this much more than the one before, as in VSIDS.
const GROWTH: f64 = 1.05;
const MAX_ACTIVITY: f64 = 1e100;

/// Splits a time where recent conflicts turned on it. With no such split left, it begins the
/// operation that can begin first as early as it can.
#[derive(Clone)]
pub struct TimeBrancher {
    begins: Vec<Var>,
    /// In the order of the variables: each with its activity, and its bound in the last conflict.
    splits: Vec<(Var, f64, Time)>,
    bump: f64,
    level: DecLvl,
}

impl TimeBrancher {
    pub fn new<'a>(courses: impl Iterator<Item = &'a Course>) -> Self {
        let (mut begins, mut times) = (Vec::new(), Vec::new());
        for course in courses {
            begins.push(course.begin);
            times.extend([course.begin, course.setup_end, course.start, course.end]);
        }
        times.sort_unstable();
        times.dedup();
        let splits = times.into_iter().map(|time| (time, 0.0, -1)).collect();
        Self { begins, splits, bump: 1.0, level: DecLvl::ROOT }
    }
}

impl SearchControl<String> for TimeBrancher {
    fn next_decision(&mut self, _: &Stats, model: &Model) -> Option<Decision> {
        let bounds = |time: Var| model.state.lb(time)..model.state.ub(time);
        let open = self.splits.iter().filter(|&&(time, _, at)| bounds(time).contains(&at));
        let split = open.max_by(|a, b| a.1.total_cmp(&b.1)).map(|&(time, _, at)| time.leq(at));
        let earliest = || {
            let open = self.begins.iter().filter(|&&begin| !bounds(begin).is_empty());
            let begin = *open.min_by_key(|&&begin| (bounds(begin).start, bounds(begin).end))?;
            Some(begin.leq(bounds(begin).start))
        };
        split.or_else(earliest).map(Decision::SetLiteral)
    }

    fn conflict(&mut self, conflict: &Conflict, _: &Model, _: &mut dyn Explainer, _: DecLvl) {
        for literal in conflict.clause.literals() {
            let (time, _, bound) = literal.unpack();
            if let Ok(at) = self.splits.binary_search_by_key(&time, |split| split.0) {
                self.splits[at] = (time, self.splits[at].1 + self.bump, bound);
            }
        }
        self.bump *= GROWTH;
        if self.bump > MAX_ACTIVITY {
            self.splits.iter_mut().for_each(|split| split.1 /= MAX_ACTIVITY);
            self.bump /= MAX_ACTIVITY;
        }
    }

    fn clone_to_box(&self) -> Brancher<String> {
        Box::new(self.clone())
    }
}

impl Backtrack for TimeBrancher {
    fn save_state(&mut self) -> DecLvl {
        self.level += 1;
        self.level
    }

    fn num_saved(&self) -> u32 {
        self.level.to_int()
    }

    fn restore_last(&mut self) {
        self.level -= 1;
    }
}
