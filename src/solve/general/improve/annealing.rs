//! One run of the annealer from hot to cold for each epoch.

use fastrand::Rng;

use super::anneal::Annealer;
use crate::solve::general::energy::Goal;
use crate::solve::general::epoch::Epoch;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::{SLICE, Work};

/// The temperature at a run's start and end, in mean durations of a job of mean weight.
const HOT: f64 = 0.6;
const COLD: f64 = 0.06;

/// The last temperature is at most this share of the gap.
const LAST_STEPS: f64 = 0.005;

/// A run with less time than this for each squared operation starts cooler in proportion: it could
/// not make up for what the heat destroys.
const FULL_HEAT_SECONDS: f64 = 5e-6;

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
