//! Tabu search on one stretch of a long classic schedule after another.
//!
//! A move costs time in proportion to the graph, though it changes little of a long schedule. So
//! the search takes a window of consecutive operations from the plan, with those before and after
//! it fixed. The longest path through the window cannot grow, so neither can the makespan.

use std::ops::Range;

use fastrand::Rng;

use super::tabu::Tabu;
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::{Op, Plan, Problem};

/// The first windows hold this many operations for each that can run at one time. At 4 there is
/// too little to rearrange, and from 10 to 25 it hardly matters.
const FIRST_DEPTH: usize = 16;
const MIN_WIDTH: usize = 300;
const FIRST_PATIENCE: u32 = 100;

/// Seconds on one window, after which a new sweep is the better bet.
const MAX_PATIENCE: u32 = 1_000_000;

/// After a sweep that closes less than this share of the gap, windows and patience grow.
const LEAST_GAIN: f64 = 0.02;

/// The work for each operation between two offers of an unfinished sweep: ten offers' worth.
const OFFER_INTERVAL: u64 = 300;

pub struct Sweep {
    rng: Rng,
    /// Its makespan is that of the start of the sweep.
    plan: Plan,
    /// The positions in the plan that the tabu search is working on.
    window: Range<usize>,
    /// When each resource is free of the operations before the window.
    free: Vec<Time>,
    /// The tail that follows the window on each of its resources.
    after: Vec<Time>,
    /// For each position past the window, the tails that follow its operation on its resources.
    followers: Vec<[Time; 2]>,
    /// Each resource's number within the window. `None` between uses.
    numbers: Vec<Option<u32>>,
    width: usize,
    patience: u32,
    /// The tabu search's count of work at the last offer.
    offered_at: Work,
}

impl Sweep {
    pub fn new(problem: &Problem, rng: Rng) -> Self {
        let at_once = problem.machines.min(problem.jobs().len());
        Self {
            rng,
            plan: Plan::NONE,
            window: 0..0,
            free: vec![0; problem.resources()],
            after: vec![0; problem.resources()],
            followers: vec![[0; 2]; problem.ops.len()],
            numbers: vec![None; problem.resources()],
            width: (FIRST_DEPTH * at_once).max(MIN_WIDTH),
            patience: FIRST_PATIENCE,
            offered_at: 0,
        }
    }

    /// Takes the result of the tabu search, and starts it on the next window.
    pub fn turn(&mut self, incumbent: &Incumbent<'_>, tabu: &mut Tabu) -> Work {
        let (problem, count) = (incumbent.problem, incumbent.problem.ops.len());
        let window = &mut self.plan.order[self.window.clone()];
        let improved: Vec<u32> = tabu.best.order.iter().map(|&at| window[at as usize]).collect();
        window.copy_from_slice(&improved);
        if self.window.end == self.plan.order.len() {
            self.finish(incumbent);
            self.offered_at = tabu.totals.work;
            self.begin(incumbent);
            let end = self.rng.usize(self.width / 2..=self.width);
            self.open(problem, tabu, 0..end.min(count));
            return 100 * count as Work;
        }
        if tabu.totals.work - self.offered_at > OFFER_INTERVAL * count as Work {
            incumbent.offer(&problem.plan(self.plan.order.clone(), Vec::new()));
            self.offered_at = tabu.totals.work;
        }
        // Windows overlap by half, so that operations can cross their borders.
        let start = self.window.start + self.window.len() / 2;
        for &op in &self.plan.order[self.window.start..start] {
            occupy(problem.ops[op as usize], &mut self.free);
        }
        self.open(problem, tabu, start..count.min(start + self.width));
        30 * self.width as Work
    }

    fn finish(&mut self, incumbent: &Incumbent<'_>) {
        if self.plan.order.is_empty() {
            return;
        }
        let before = self.plan.makespan;
        self.plan = incumbent.problem.plan(std::mem::take(&mut self.plan.order), Vec::new());
        incumbent.offer(&self.plan);
        let gap = (before - incumbent.bound()) as f64;
        if (before - self.plan.makespan) as f64 <= LEAST_GAIN * gap {
            self.patience = (self.patience + self.patience / 2).min(MAX_PATIENCE);
            self.width = (self.width + self.width / 8).min(self.plan.order.len());
        }
    }

    /// Prepares a sweep over the best plan known.
    fn begin(&mut self, incumbent: &Incumbent<'_>) {
        let problem = incumbent.problem;
        if incumbent.value() < self.plan.makespan {
            self.plan = Plan::clone(&incumbent.best());
        }
        // Listed by time, a window holds operations that can trade places. Timed midway between
        // its earliest and latest start, an operation has slack on both sides.
        let mut times = problem.starts(&self.plan);
        self.measure_tails(problem);
        for (&op, &[on_machine, in_job]) in self.plan.order.iter().zip(&self.followers) {
            times[op as usize] -= on_machine.max(in_job);
        }
        self.plan = problem.plan_by(Vec::new(), |op| times[op]);
        self.measure_tails(problem);
        self.free.fill(0);
        self.window = 0..0;
    }

    fn measure_tails(&mut self, problem: &Problem) {
        self.free.fill(0);
        for (&op, followers) in self.plan.order.iter().zip(&mut self.followers).rev() {
            *followers = problem.ops[op as usize].resources.map(|at| self.free[at as usize]);
            occupy(problem.ops[op as usize], &mut self.free);
        }
    }

    /// Starts the tabu search on these positions, as a small problem of their own.
    fn open(&mut self, problem: &Problem, tabu: &mut Tabu, window: Range<usize>) {
        for position in self.window.end..window.end {
            let resources = problem.ops[self.plan.order[position] as usize].resources;
            for (resource, tail) in resources.into_iter().zip(self.followers[position]) {
                self.after[resource as usize] = tail;
            }
        }
        let (mut resources, mut margins) = (Vec::new(), Vec::new());
        let mut ops = Vec::with_capacity(window.len());
        for position in window.clone() {
            let op = problem.ops[self.plan.order[position] as usize];
            let numbered = op.resources.map(|resource| {
                let resource = resource as usize;
                *self.numbers[resource].get_or_insert_with(|| {
                    resources.push(resource);
                    margins.push((self.free[resource], self.after[resource]));
                    margins.len() as u32 - 1
                })
            });
            ops.push(Op { resources: numbered, ..op });
        }
        resources.into_iter().for_each(|resource| self.numbers[resource] = None);
        let order: Vec<u32> = (0..ops.len() as u32).collect();
        tabu.start(&ops, &order, margins, self.patience);
        self.window = window;
    }
}

/// Lengthens the longest paths on an operation's resources by it, whichever way they run.
fn occupy(op: Op, lengths: &mut [Time]) {
    let [machine, job] = op.resources.map(|resource| resource as usize);
    let length = lengths[machine].max(lengths[job]) + op.duration;
    (lengths[machine], lengths[job]) = (length, length);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::JobKind::{Flow, Open, Staged};
    use crate::solve::Control;
    use crate::solve::general::samples::{assert_feasible, patient, serial_plan, shop};
    use crate::solve::search::Search;

    #[test]
    fn no_window_lengthens_the_plan_and_sweeps_shorten_it() {
        let instance = shop(1, &[Flow, Open, Staged], 12, 12);
        let (problem, options, control) = (Problem::new(&instance), patient(1), Control::new());
        let search = Search::new(&instance, &options, &control, None);
        let incumbent = Incumbent::new(&search, &problem, serial_plan(&problem));
        let mut sweep =
            Sweep { width: 40, patience: 10, ..Sweep::new(&problem, Rng::with_seed(1)) };
        let (mut tabu, first) = (Tabu::new(Rng::with_seed(2)), incumbent.value());
        let mut last = first;
        for _ in 0..60 {
            sweep.turn(&incumbent, &mut tabu);
            let plan = problem.plan(sweep.plan.order.clone(), Vec::new());
            assert_feasible(&instance, &problem, &plan);
            assert!(plan.makespan <= last);
            last = plan.makespan;
            tabu.advance(Work::MAX, 0);
        }
        assert!(incumbent.value() < first / 2);
    }
}
