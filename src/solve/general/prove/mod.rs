//! Proofs by clause learning, with the `aries-solver` crate.
//!
//! The prover alternates between two questions. A probe asks for a schedule a little above the
//! bound, and its refutation raises the bound. The main search asks for any schedule better than
//! the incumbent, and its refutation ends the solve. What one learns serves the other.

mod background;
mod edge_finding;
mod encoding;
pub mod placements;
pub mod sequences;

use std::panic::{AssertUnwindSafe, catch_unwind};

use aries_solver::prelude::{Model, Solution, Solver, Var};
use aries_solver::solver::search::Brancher;

use self::encoding::{Encoding, Outcome};
use super::{SLICE, Work};
use crate::solve::search::Search;

/// Conflicts allowed to the first probe. Each probe that fails makes the next one longer.
const FIRST_PATIENCE: u64 = 20;

/// A proof is the harder, the wider the gap and the more Booleans there are. Where their product is
/// this, the main search has as many conflicts as the failed probe before it. Where it is less, the
/// main search has more in proportion, up to this many times as many.
const EVEN_DIFFICULTY: f64 = 280.0;
const MAX_MAIN_FACTOR: f64 = 8.0;

/// A shop as variables and constraints, tied to the incumbent that its answers go to. The model is
/// exact: it has a solution for every schedule, or for one that is no worse, and for nothing else.
pub trait Formulation {
    /// Posts a little more of the model. Once all of it is there, returns how to branch on it.
    fn extend(&mut self, solver: &mut Solver<String>) -> Option<Brancher<String>>;

    /// A variable that is at least the plan's value.
    fn objective(&self) -> Var;

    /// The Booleans that the search decides.
    fn booleans(&self) -> usize;

    /// The work that follows from one change of a variable's bounds.
    fn update_cost(&self) -> Work;

    /// Whether to search and free it on another thread, so that a cancel does not wait.
    fn is_large(&self) -> bool;

    fn search(&self) -> &Search<'_>;

    /// The bound and the incumbent's value, which is `i64::MAX` while there is none.
    fn gap(&self) -> [i64; 2];

    /// The incumbent's value, and the incumbent as the values that Aries should try first.
    fn guide(&self) -> (i64, Option<Solution>);

    fn offer(&self, found: &Solution);

    /// `i64::MAX` says that there is no schedule.
    fn raise_bound(&self, bound: i64);
}

pub struct Prover<F: Formulation> {
    encoding: Encoding<F>,
    /// Only plans with a lower value are sought.
    ceiling: i64,
    /// The value that the running probe asks for; none in the main search.
    probe: Option<i64>,
    /// The count of conflicts at which the running question is dropped.
    until: u64,
    patience: u64,
    /// The next probe goes this share of the way from the bound to the incumbent.
    stride: f64,
}

impl<F: Formulation> Prover<F> {
    fn new(model: Model, formulation: F) -> Self {
        Self {
            encoding: Encoding::new(model, formulation),
            ceiling: i64::MAX,
            probe: None,
            until: 0,
            patience: FIRST_PATIENCE,
            stride: 0.25,
        }
    }

    /// Does a slice of work. After `None` the prover is of no more use.
    pub fn step(&mut self) -> Option<Work> {
        // Aries is a young crate. A fault in it should cost the proof and not the schedule.
        let work = catch_unwind(AssertUnwindSafe(|| self.slice())).ok().flatten();
        if work.is_none() && !self.encoding.formulation.search().should_stop() {
            tracing::warn!("the prover failed; the search goes on without it");
        }
        work
    }

    fn slice(&mut self) -> Option<Work> {
        let before = self.encoding.work();
        // A solve goes on when its relaxation has no gap left.
        while self.encoding.work() - before < SLICE
            && self.encoding.formulation.gap().is_sorted_by(|bound, value| bound < value)
            && !self.encoding.formulation.search().should_stop()
        {
            if !self.encoding.is_complete {
                self.encoding.extend();
            } else if self.encoding.formulation.gap()[1] < self.ceiling {
                self.ceiling = self.encoding.beat_incumbent();
                self.ask(self.probe);
            } else if self.encoding.conflicts() >= self.until && self.ceiling < i64::MAX {
                self.give_up();
            } else {
                match self.encoding.search()? {
                    // The model is exact, so this would be a fault.
                    Outcome::Found if self.encoding.formulation.gap()[1] >= self.ceiling => {
                        return None;
                    }
                    Outcome::Refuted => self.refuted(),
                    Outcome::Found | Outcome::Open => {}
                }
            }
        }
        Some(self.encoding.work() - before)
    }

    fn ask(&mut self, probe: Option<i64>) {
        self.probe = probe.filter(|&limit| limit < self.ceiling - 1);
        if !self.encoding.assume(self.probe) {
            self.refuted();
        }
    }

    fn refuted(&mut self) {
        self.encoding.formulation.raise_bound(self.probe.map_or(self.ceiling, |limit| limit + 1));
        (self.probe, self.until) = (None, 0);
        self.stride = (self.stride * 1.5).min(0.5);
    }

    /// Turns from a failed probe to the main search, or else to a new probe.
    fn give_up(&mut self) {
        let [bound, _] = self.encoding.formulation.gap();
        if self.probe.is_some() {
            let gap = (self.ceiling - bound) as f64 / self.ceiling as f64;
            let difficulty = gap * self.encoding.formulation.booleans() as f64;
            let factor = (EVEN_DIFFICULTY / difficulty).min(MAX_MAIN_FACTOR);
            self.until = self.encoding.conflicts() + (factor * self.patience as f64) as u64;
            self.patience += self.patience / 2;
            self.stride /= 3.0;
            self.ask(None);
        } else {
            let rise = ((self.ceiling - bound) as f64 * self.stride) as i64;
            self.until = self.encoding.conflicts() + self.patience;
            self.ask(Some(bound + rise));
        }
    }
}
