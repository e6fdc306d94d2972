//! One Aries solver on one model, asked about ever lower values.

use aries_solver::backtrack::Backtrack;
use aries_solver::prelude::{Model, SearchLimit, Solver};
use aries_solver::solver::search::combinators::CombinatorExt;
use aries_solver::solver::search::conflicts::Params;

use super::{Formulation, background};
use crate::solve::general::Work;

/// Conflicts before the first restart, and the factor by which the interval grows.
const RESTARTS: (u64, f32) = (100, 1.2);

/// Every prover but the first takes one decision in about this many at random, to go its own way.
const RANDOM_PERIOD: u64 = 50;

/// Decisions in one call of [`Encoding::search`]: milliseconds, in a model of ordinary size.
const DECISIONS: u64 = 32;

/// How the solve's prover with this number, from 0, branches on Booleans.
pub fn branching(number: usize) -> Params {
    let random_var_period = if number == 0 { 0 } else { RANDOM_PERIOD + number as u64 };
    Params { random_var_period, ..Params::default() }
}

pub enum Outcome {
    /// A plan has been offered to the incumbent.
    Found,
    /// No schedule meets the limits in force.
    Refuted,
    Open,
}

pub struct Encoding<F: Formulation> {
    pub formulation: F,
    solver: Solver<String>,
    pub is_complete: bool,
    /// Whether no schedule at all is left under the limit on the value.
    exhausted: bool,
}

impl<F: Formulation> Drop for Encoding<F> {
    fn drop(&mut self) {
        if let Some(solver) = self.take_if_large() {
            // If the system refuses the thread, the solver is freed here after all.
            let _ = std::thread::Builder::new().spawn(move || drop(solver));
        }
    }
}

impl<F: Formulation> Encoding<F> {
    pub fn new(model: Model, formulation: F) -> Self {
        Self { formulation, solver: Solver::new(model), is_complete: false, exhausted: false }
    }

    /// Posts a little more of the model.
    pub fn extend(&mut self) {
        if let Some(brancher) = self.formulation.extend(&mut self.solver) {
            self.solver.set_brancher_boxed(brancher.with_restarts(RESTARTS.0, RESTARTS.1));
            // The brancher must know its variables before an assumption sets any of them.
            self.solver.brancher.import_vars(&self.solver.model);
            self.is_complete = true;
        }
        self.propagate();
    }

    /// From now on, looks only for plans better than the incumbent, and near it first. Ends any
    /// assumption, and returns the incumbent's value.
    pub fn beat_incumbent(&mut self) -> i64 {
        let (value, guide) = self.formulation.guide();
        self.solver.reset();
        self.solver.enforce(self.formulation.objective().leq(value - 1));
        self.propagate();
        guide.inspect(|guide| self.solver.warm_start(value, guide));
        value
    }

    /// Looks only for plans with a value of at most `limit`, until told otherwise. False if it is
    /// plain that there is none.
    pub fn assume(&mut self, limit: Option<i64>) -> bool {
        self.solver.reset();
        self.propagate();
        !self.exhausted
            && limit.is_none_or(|limit| {
                self.solver.assume_and_propagate(self.formulation.objective().leq(limit)).is_ok()
            })
    }

    /// Searches a little further. After `None` the solver is gone, and the encoding of no more use.
    pub fn search(&mut self) -> Option<Outcome> {
        if self.exhausted {
            return Some(Outcome::Refuted);
        }
        let limit = SearchLimit::NumDecisions(self.solver.stats.num_decisions + DECISIONS);
        let result = match self.take_if_large() {
            None => self.solver.solve(limit),
            Some(mut solver) => {
                let search = move || (solver.solve(limit), solver);
                let (result, solver) =
                    background::run(search, || self.formulation.search().should_stop())?;
                self.solver = solver;
                result
            }
        };
        Some(match result {
            Ok(Some(found)) => {
                self.formulation.offer(&found);
                Outcome::Found
            }
            Ok(None) => Outcome::Refuted,
            Err(_) => Outcome::Open,
        })
    }

    fn take_if_large(&mut self) -> Option<Solver<String>> {
        self.formulation
            .is_large()
            .then(|| std::mem::replace(&mut self.solver, Solver::new(Model::new())))
    }

    pub fn conflicts(&self) -> u64 {
        self.solver.stats.num_conflicts
    }

    /// All the work done so far. A conflict costs more in a larger model.
    pub fn work(&self) -> Work {
        let stats = &self.solver.stats;
        let literals = self.formulation.booleans() as Work;
        2000 * literals
            + self.formulation.update_cost() * (stats.num_dom_updates + stats.num_decisions)
            + 60 * literals * stats.num_conflicts
    }

    /// Only at the root, where a conflict is final.
    fn propagate(&mut self) {
        self.exhausted = self.exhausted || self.solver.propagate().is_err();
    }
}
