//! Local search for shorter schedules.
//!
//! The [`tabu`] search does most of the work: within an [`evolution`] on shops of ordinary size,
//! and in a [`sweep`] on huge ones. A flow shop spends the first part of each [`epoch`] in the
//! iterated [`greedy`] search.

mod epoch;
mod evolution;
mod graph;
mod greedy;
mod insertion;
mod neighbourhood;
mod population;
mod sweep;
mod tabu;

pub use epoch::Epoch;
use evolution::Budget;
pub use evolution::Evolution;
use fastrand::Rng;
use greedy::Greedy;
use sweep::Sweep;
use tabu::Tabu;
pub use tabu::Totals;

use super::construct::dispatch_randomly;
use super::flow_shop::FlowShop;
use super::incumbent::Incumbent;
use super::{SLICE, Work};

/// Above this many operations, sweeps gain more in seconds than searches of the whole graph.
const MAX_EVOLVED: usize = 2000;

/// An open shop of this size starts near its bound, and lacks only the local repairs of a sweep.
const MAX_EVOLVED_OPEN: usize = 300;

/// The share of an epoch that a flow shop gives to the greedy search; the tabu search polishes.
const GREEDY_SHARE: f64 = 0.85;

/// The noise in the priorities of a new member's construction, in mean jobs.
const MEMBER_NOISE: f64 = 0.5;

/// Sweeps begin once this many constructions in a row have failed to improve.
const MAX_MISSES: u32 = 3;

/// Sorting, loading and ranking for one new start, for each operation.
const START_WORK: Work = 100;

/// One thread's local search.
pub struct Improver<'a> {
    incumbent: &'a Incumbent<'a>,
    evolution: &'a Evolution,
    thread: usize,
    rng: Rng,
    pub tabu: Tabu,
    /// The epoch in which the tabu search began, if its result is for the population.
    began: Option<u32>,
    shop: Option<&'a FlowShop>,
    greedy: Option<Greedy<'a>>,
    sweep: Option<Sweep>,
    misses: u32,
}

impl<'a> Improver<'a> {
    pub fn new(
        incumbent: &'a Incumbent<'a>,
        shop: Option<&'a FlowShop>,
        evolution: &'a Evolution,
        thread: usize,
    ) -> Self {
        let problem = incumbent.problem;
        let mut rng = Rng::with_seed(incumbent.search.options.seed ^ (thread as u64) << 32);
        let mut tabu = Tabu::new(rng.fork());
        let most = if problem.is_open_shop() { MAX_EVOLVED_OPEN } else { MAX_EVOLVED };
        let sweep = (problem.ops.len() > most).then(|| Sweep::new(problem, rng.fork()));
        if sweep.is_none() {
            // A short descent gives the prover a tight limit at once, and ends many small shops.
            evolution::start(&mut tabu, problem, &incumbent.best(), 2 * problem.ops.len() as u32);
        }
        let (began, greedy, misses) = (None, None, 0);
        Self { incumbent, evolution, thread, rng, tabu, began, shop, greedy, sweep, misses }
    }

    /// Does a slice of work. `threads` is how many are improving.
    pub fn step(&mut self, mut epoch: Epoch, threads: usize) -> Work {
        let incumbent = self.incumbent;
        if !self.tabu.is_finished() {
            let work = self.tabu.advance(SLICE, incumbent.lower_bound());
            if self.sweep.is_none() {
                incumbent.offer(&self.tabu.best);
            }
            return work;
        }
        if let Some(shop) = self.shop.filter(|shop| Greedy::fits(shop, epoch)) {
            let greedy = self.greedy.get_or_insert_with(|| Greedy::new(shop, self.rng.fork()));
            if epoch.progress < GREEDY_SHARE || !greedy.has_schedule() {
                return greedy.step(incumbent, epoch.part(0.0, GREEDY_SHARE));
            }
            epoch = epoch.part(GREEDY_SHARE, 1.0);
        }
        match &mut self.sweep {
            None => self.breed(epoch, threads),
            Some(_) if self.misses < MAX_MISSES && self.shop.is_none() => self.construct(),
            Some(sweep) => sweep.turn(incumbent, &mut self.tabu),
        }
    }

    /// Hands the last tabu search's result to the population, and starts the next.
    fn breed(&mut self, epoch: Epoch, threads: usize) -> Work {
        let (incumbent, problem) = (self.incumbent, self.incumbent.problem);
        let budget = Budget::new(incumbent, epoch, threads);
        let result = self.began.take().map(|began| (began, &self.tabu.best));
        let mut work = START_WORK * problem.ops.len() as Work;
        let child = self.evolution.breed(problem, result, (epoch, &budget), &mut self.rng);
        let plan = child.or_else(|| {
            let (plan, spent) = match &mut self.greedy {
                Some(greedy) if greedy.has_schedule() => greedy.wander(incumbent),
                _ => dispatch_randomly(problem, MEMBER_NOISE, &mut self.rng, || {
                    incumbent.search.should_stop()
                })?,
            };
            work += spent;
            Some(plan)
        });
        if let Some(plan) = plan {
            evolution::start(&mut self.tabu, problem, &plan, budget.patience);
            self.began = Some(epoch.number);
        }
        work
    }

    /// On a huge shop, another rule of construction may gain more than seconds of sweeping.
    fn construct(&mut self) -> Work {
        let incumbent = self.incumbent;
        let stop = || !incumbent.search.proceed(self.thread);
        let Some((plan, work)) = dispatch_randomly(incumbent.problem, 0.0, &mut self.rng, stop)
        else {
            return 0;
        };
        self.misses = if plan.makespan < incumbent.makespan() { 0 } else { self.misses + 1 };
        incumbent.offer(&plan);
        work
    }
}
