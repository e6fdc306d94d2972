//! Tabu searches that start between the members of a population (after Peng, Lü and Cheng, 2015).
//!
//! Time is cut into epochs, each with a population of its own. The members must keep a distance
//! that shrinks to nothing over the epoch (after Constantino and Segura, 2022), so the search
//! neither settles early nor ends while it is still spread out.

use std::iter::repeat_n;
use std::sync::{Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::population::{Elite, Population};
use super::tabu::Tabu;
use crate::solve::general::construct::dispatch_randomly;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::Plan;
use crate::solve::general::{SLICE, Work};

/// The population that all threads share.
#[derive(Default)]
pub struct Evolution(Mutex<Epoch>);

#[derive(Default)]
struct Epoch {
    /// From 1; 0 before the first.
    number: u32,
    /// In seconds from the start of the solve.
    start: f64,
    length: f64,
    size: usize,
    patience: u32,
    population: Population,
}

impl Evolution {
    /// The epoch at this time.
    fn epoch(&self, incumbent: &Incumbent<'_>, now: f64) -> MutexGuard<'_, Epoch> {
        let mut epoch = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if now >= epoch.start + epoch.length {
            *epoch = epoch.next(incumbent, now);
        }
        epoch
    }
}

impl Epoch {
    fn next(&self, incumbent: &Incumbent<'_>, now: f64) -> Epoch {
        let ops = incumbent.problem.ops.len() as f64;
        let wanted = (ops * ops * 1e-4).min(30.0).max(2.0 * self.length);
        let left = incumbent.search.options.time_limit.as_secs_f64() - now;
        let length = if left > 0.0 && left < 2.0 * wanted { left } else { wanted };
        let iterations = length * incumbent.search.threads() as f64 * 1e9 / (4.0 * ops + 500.0);
        let size = (iterations.sqrt() / 200.0).clamp(3.0, 30.0);
        let patience = (iterations / size / 40.0).clamp(200.0, 1e6);
        Epoch {
            number: self.number + 1,
            start: now,
            length,
            size: size as usize,
            patience: patience as u32,
            population: Population::default(),
        }
    }
}

/// One thread's part in the evolution.
pub struct Breeder {
    pub tabu: Tabu,
    rng: Rng,
    /// The epoch in which the running tabu search began.
    epoch: u32,
}

impl Breeder {
    pub fn new(mut rng: Rng) -> Self {
        Self { tabu: Tabu::new(rng.fork()), rng, epoch: 0 }
    }

    /// Runs the next tabu search from this plan.
    pub fn start(&mut self, incumbent: &Incumbent<'_>, plan: &Plan, patience: u32) {
        let problem = incumbent.problem;
        self.tabu.start(&problem.ops, &plan.order, repeat_n((0, 0), problem.resources()), patience);
    }

    /// Does a slice of work. `now` is in seconds from the start of the solve.
    pub fn step(&mut self, incumbent: &Incumbent<'_>, evolution: &Evolution, now: f64) -> Work {
        let mut work = 0;
        if self.tabu.is_finished() {
            self.breed(incumbent, evolution, now);
            work += 100 * incumbent.problem.ops.len() as Work;
        }
        work += self.tabu.advance(SLICE, incumbent.lower_bound());
        incumbent.offer(&self.tabu.best);
        work
    }

    /// Hands in the last search's result, and starts the next.
    fn breed(&mut self, incumbent: &Incumbent<'_>, evolution: &Evolution, now: f64) {
        let problem = incumbent.problem;
        let mut epoch = evolution.epoch(incumbent, now);
        if epoch.number == self.epoch {
            let (size, left) = (epoch.size, 1.0 - (now - epoch.start) / epoch.length);
            epoch.population.admit(Elite::new(problem, self.tabu.best.clone()), size, 0.5 * left);
        }
        let (parents, patience) = (epoch.population.parents(&mut self.rng), epoch.patience);
        self.epoch = epoch.number;
        drop(epoch);
        let plan = match parents {
            Some([from, to]) => from.relink(&to, problem, &mut self.rng),
            None => {
                dispatch_randomly(problem, 0.5, &mut self.rng, || incumbent.search.should_stop())
            }
        };
        self.start(incumbent, &plan, patience);
    }
}
