//! Runs of the annealer from hot to cold: one for each epoch, or many brief ones for a population.

use fastrand::Rng;

use super::anneal::{Annealer, Cooling, Goal};
use super::epoch::Epoch;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::{Plan, Problem};
use crate::solve::general::{SLICE, Work};

/// The temperature at a run's start and end, in mean durations of a job of mean weight.
const HOT: f64 = 0.6;
const COLD: f64 = 0.06;

/// The last temperature is at most this share of the gap.
const LAST_STEPS: f64 = 0.005;

/// A run with less time than this for each squared operation starts cooler in proportion: it could
/// not make up for what the heat destroys.
const FULL_HEAT_SECONDS: f64 = 5e-6;

/// The temperature at the start and the end of a brief run.
const BRIEF_HOT: f64 = 0.23;
const BRIEF_COLD: f64 = 0.02;

/// The work for each operation between two offers, so that a huge shop is not only exported.
const OFFER_INTERVAL: Work = 1000;

pub struct Annealing<'a> {
    annealer: Annealer<'a>,
    /// The epoch of the run.
    number: Option<u32>,
    unoffered: Work,
}

impl<'a> Annealing<'a> {
    pub fn new(incumbent: &Incumbent<'a>, rng: Rng) -> Self {
        let annealer = Annealer::new(incumbent.problem, Goal::Improve, Vec::new(), rng);
        Self { annealer, number: None, unoffered: 0 }
    }

    /// Does a slice of work.
    pub fn step(&mut self, incumbent: &Incumbent<'_>, epoch: Epoch) -> Work {
        let count = incumbent.problem.ops.len();
        if self.number.replace(epoch.number) != Some(epoch.number) {
            self.offer(incumbent);
            self.annealer.start(&incumbent.best());
            return 100 * count as Work;
        }
        let heat = (epoch.seconds / FULL_HEAT_SECONDS / (count as f64).powi(2)).min(1.0).sqrt();
        let hot = HOT * heat;
        // Where little is left to gain, as with a few jobs slightly late, smaller steps matter.
        let left = self.annealer.in_energy(incumbent.value() - incumbent.bound());
        let cold = COLD.min(hot / 5.0).min(LAST_STEPS * left).max(COLD / 20.0).min(hot);
        let work = self.annealer.advance(SLICE, hot * (cold / hot).powf(epoch.progress));
        self.unoffered += work;
        if self.unoffered >= OFFER_INTERVAL * count as Work {
            self.offer(incumbent);
        }
        work
    }

    /// Hands in the best plan of the run.
    pub fn offer(&mut self, incumbent: &Incumbent<'_>) {
        if self.annealer.best.value < incumbent.value() {
            incumbent.offer(&self.annealer.best);
            self.unoffered = 0;
        }
    }
}

/// A brief run, which settles a schedule for a population.
pub struct BriefRun<'a> {
    pub annealer: Annealer<'a>,
    cooling: Cooling,
}

impl<'a> BriefRun<'a> {
    pub fn new(problem: &'a Problem<'a>, rng: Rng) -> Self {
        Self {
            annealer: Annealer::new(problem, Goal::Improve, Vec::new(), rng),
            cooling: Cooling::default(),
        }
    }

    pub fn start(&mut self, plan: &Plan, budget: Work) {
        self.annealer.start(plan);
        self.cooling = Cooling::new(BRIEF_HOT, BRIEF_COLD, budget);
    }

    pub fn is_finished(&self) -> bool {
        self.cooling.is_finished()
    }

    /// Does a slice of work, or less.
    pub fn step(&mut self, incumbent: &Incumbent<'_>) -> Work {
        let work = self.cooling.step(&mut self.annealer);
        incumbent.offer(&self.annealer.best);
        work
    }
}
