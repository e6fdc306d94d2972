//! Proofs by clause learning, with the `aries-solver` crate.
//!
//! The prover alternates between two questions. A probe asks for a schedule a little above the
//! bound, and its refutation raises the bound. The main search asks for any schedule better than
//! the incumbent, and its refutation ends the solve. What one learns serves the other.

mod background;
mod encoding;
mod guide;
mod model;

use encoding::{Encoding, Outcome};
pub use model::size;

use super::incumbent::Incumbent;
use super::{SLICE, Work};

/// Conflicts allowed to the first probe. Each probe that fails makes the next one longer.
const FIRST_PATIENCE: u64 = 20;

/// A proof is the harder, the wider the gap and the more Booleans there are. Where their product is
/// this, the main search has as many conflicts as the failed probe before it. Where it is less, the
/// main search has more in proportion, up to this many times as many.
const EVEN_DIFFICULTY: f64 = 280.0;
const MAX_MAIN_FACTOR: f64 = 8.0;

pub struct Prover<'a> {
    encoding: Encoding<'a>,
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

impl<'a> Prover<'a> {
    /// `number` counts the solve's provers from 0.
    pub fn new(incumbent: &Incumbent<'a>, number: usize) -> Self {
        Self {
            encoding: Encoding::new(incumbent.problem, incumbent.value(), number),
            ceiling: i64::MAX,
            probe: None,
            until: 0,
            patience: FIRST_PATIENCE,
            stride: 0.25,
        }
    }

    /// Does a slice of work. After `None` the prover is of no more use.
    pub fn step(&mut self, incumbent: &Incumbent<'_>) -> Option<Work> {
        let (before, stop) = (self.encoding.work(), || incumbent.search.should_stop());
        while self.encoding.work() - before < SLICE && !stop() {
            if !self.encoding.is_complete() {
                self.encoding.extend();
            } else if incumbent.value() < self.ceiling {
                let best = incumbent.best();
                self.encoding.beat(&best);
                self.ceiling = best.value;
                self.ask(incumbent, self.probe);
            } else if self.encoding.conflicts() >= self.until {
                self.give_up(incumbent);
            } else {
                match self.encoding.search(stop)? {
                    // The model is exact, so this would be a fault in Aries.
                    Outcome::Found(plan) if plan.value >= self.ceiling => return None,
                    Outcome::Found(plan) => incumbent.offer(&plan),
                    Outcome::Refuted => self.refuted(incumbent),
                    Outcome::Open => {}
                }
            }
        }
        Some(self.encoding.work() - before)
    }

    fn ask(&mut self, incumbent: &Incumbent<'_>, probe: Option<i64>) {
        self.probe = probe.filter(|&limit| limit < self.ceiling - 1);
        if !self.encoding.assume(self.probe) {
            self.refuted(incumbent);
        }
    }

    fn refuted(&mut self, incumbent: &Incumbent<'_>) {
        incumbent.raise_bound(self.probe.map_or(self.ceiling, |limit| limit + 1));
        (self.probe, self.until) = (None, 0);
        self.stride = (self.stride * 1.5).min(0.5);
    }

    /// Turns from a failed probe to the main search, or else to a new probe.
    fn give_up(&mut self, incumbent: &Incumbent<'_>) {
        if self.probe.is_some() {
            let gap = (self.ceiling - incumbent.bound()) as f64 / self.ceiling as f64;
            let difficulty = gap * self.encoding.size() as f64;
            let factor = (EVEN_DIFFICULTY / difficulty).min(MAX_MAIN_FACTOR);
            self.until = self.encoding.conflicts() + (factor * self.patience as f64) as u64;
            self.patience += self.patience / 2;
            self.stride /= 3.0;
            self.ask(incumbent, None);
        } else {
            let bound = incumbent.bound();
            let rise = ((self.ceiling - bound) as f64 * self.stride) as i64;
            self.until = self.encoding.conflicts() + self.patience;
            self.ask(incumbent, Some(bound + rise));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::JobKind::{Flow, Open, Staged};
    use crate::shop::{Instance, Time};
    use crate::solve::general::construct::dispatch;
    use crate::solve::general::problem::{Plan, Problem};
    use crate::solve::general::samples::rules;
    use crate::solve::general::samples::{awkward, patient, serial_plan, shop};
    use crate::solve::search::Search;
    use crate::solve::{Control, exhaustive};

    /// The bound and the makespan that the prover ends with, unaided.
    fn close(instance: &Instance, first: impl Fn(&Problem) -> Plan) -> (Time, Time) {
        let (problem, options, control) = (Problem::new(instance), patient(1), Control::new());
        let search = Search::new(instance, &options, &control, None);
        let incumbent = Incumbent::new(&search, &problem, first(&problem));
        let mut prover = Prover::new(&incumbent, 0);
        while !search.should_stop() {
            prover.step(&incumbent).unwrap();
        }
        (search.bound(), search.value())
    }

    #[test]
    fn the_prover_alone_closes_on_the_exhaustive_optimum() {
        for seed in 0..500 {
            let instance = awkward(seed, 4);
            let optimum = exhaustive::optimum(&instance);
            assert_eq!(close(&instance, serial_plan), (optimum, optimum), "{seed}");
        }
    }

    #[test]
    fn the_prover_alone_closes_on_the_optimum_under_every_rule() {
        for seed in rules::seeds(300) {
            let (instance, optimum) = rules::sample(seed);
            assert_eq!(close(&instance, serial_plan), (optimum, optimum), "{seed}");
        }
    }

    #[test]
    fn a_model_that_is_searched_in_the_background_closes_too() {
        // Many jobs on two machines in any order: the optimum is the larger load (Gonzalez and
        // Sahni, 1976).
        let instance = shop(1, &[Open], 60, 2);
        let load = |machine| {
            let ops = instance.operations().iter().filter(|op| op.machine.index() == machine);
            ops.map(|op| op.duration).sum::<Time>()
        };
        let delayed = |problem: &Problem| {
            let mut order = dispatch(problem, || false).order;
            order[..12].sort_unstable();
            problem.plan(order, Vec::new())
        };
        let optimum = load(0).max(load(1));
        assert_eq!(close(&instance, delayed), (optimum, optimum));
    }

    #[test]
    fn shops_that_need_many_probes_close_on_one_optimum_from_any_start() {
        for (seed, kinds) in (0..12).zip([&[Flow][..], &[Flow, Open, Staged]].into_iter().cycle()) {
            let instance = shop(seed, kinds, 7, 6);
            let (bound, makespan) = close(&instance, |problem| dispatch(problem, || false));
            assert_eq!(close(&instance, serial_plan), (makespan, bound), "{seed}");
        }
    }
}
