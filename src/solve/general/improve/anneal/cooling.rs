//! A fall in temperature over a set amount of work.

use super::Annealer;
use crate::solve::general::{SLICE, Work};

/// However little work there is, the temperature falls in this many steps.
const STEPS: Work = 16;

#[derive(Default)]
pub struct Cooling {
    /// In mean durations of a job of mean weight.
    hot: f64,
    cold: f64,
    budget: Work,
    done: Work,
}

impl Cooling {
    pub fn new(hot: f64, cold: f64, budget: Work) -> Self {
        Self { hot, cold, budget, done: 0 }
    }

    pub fn is_finished(&self) -> bool {
        self.done >= self.budget
    }

    /// Anneals for a slice of work, or less.
    pub fn step(&mut self, annealer: &mut Annealer<'_>) -> Work {
        let progress = self.done as f64 / self.budget as f64;
        let temperature = self.hot * (self.cold / self.hot).powf(progress);
        let work = annealer.advance(SLICE.min(self.budget / STEPS + 1), temperature);
        self.done += work;
        work
    }
}
