//! A bound on a sum of costs from prices on the machines' time: a Lagrangian relaxation.
//!
//! Any prices give a bound. Good ones are found by raising the price of each cell that is
//! overbooked and lowering that of each that is not, with momentum and ever shorter steps.

mod cells;
mod relaxation;
mod route;
#[cfg(test)]
mod tests;

use self::cells::{Cells, Classes};
use self::relaxation::{CELL_WORK, Relaxation};
use self::route::Route;
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::problem::{Plan, Problem};

/// The cells in a mean duration. Rounding loses half a cell of each operation, so more than the
/// first gains under 1%, and fewer than the second leave too little.
const FINEST: f64 = 64.0;
const COARSEST: f64 = 4.0;

/// The cells are as fine as leaves time for this many rounds, and a fifth of them is the least.
const ROUNDS: f64 = 100.0;

/// The prices, and the cells that one job looks at, number at most this: about 100 MB, and 10 ms.
const MAX_CELLS: f64 = 2e6;

/// With more choices of machine or steps of routes than this, laying them out would hold up a cancel.
const MAX_STEPS: usize = 100_000;

/// The work of a cell in a job's table, and the share of the horizon that a job looks at.
const TABLE_WORK: f64 = 1.5;
const LOOKED_AT: f64 = 0.6;

/// The first step aims at this share of the gap. After that many rounds it aims at half as much,
/// after twice as many at a third, and so on.
const FIRST_STEP: f64 = 0.25;
const HALF_STEP_ROUNDS: f64 = 40.0;

/// The share of a price's last change that it repeats.
const MOMENTUM: f32 = 0.9;

/// Prices swing about the best ones, so their mean over about this share of the rounds so far gives
/// a higher bound. It is tried once in this many rounds.
const AVERAGED: f64 = 0.1;
const AVERAGE_PERIOD: u32 = 8;

/// From this round on, the search ends when doubling the rounds closes less than this share of the gap.
const FIRST_REVIEW: u32 = 256;
const LEAST_GAIN: f64 = 0.01;

pub struct Lagrangian<'a> {
    relaxation: Relaxation<'a>,
    /// By class of machines and cell.
    prices: Vec<f32>,
    changes: Vec<f32>,
    means: Vec<f32>,
    excess: Vec<f32>,
    round: u32,
    /// No plan has a lower value.
    pub bound: i64,
    /// The best bound in the prices' scale, and what it was after half the rounds.
    best: f64,
    halfway: f64,
    pub is_finished: bool,
}

impl<'a> Lagrangian<'a> {
    /// Nothing if the objective is no sum, or this much work is too little for the problem.
    pub fn new(problem: &'a Problem<'a>, known: &Plan, budget: f64) -> Option<Self> {
        let mut choices = (0..problem.ops.len()).flat_map(|op| problem.choices(op));
        if !problem.objective.is_sum() || choices.nth(MAX_STEPS).is_some() {
            return None;
        }
        let classes = Some(Classes::new(problem)).filter(|classes| classes.count() > 0)?;
        let steps =
            (0..problem.jobs().len()).map(|job| Route::steps(problem, &classes, job) as f64);
        let all_steps = Some(steps.clone().sum::<f64>()).filter(|&it| it <= MAX_STEPS as f64)?;
        let (horizon, mean) = (known.makespan as f64, problem.mean_duration());
        let rows = LOOKED_AT * all_steps + (CELL_WORK * classes.count()) as f64;
        let (work, largest) =
            (TABLE_WORK * rows * horizon, steps.fold(classes.count() as f64, f64::max));
        let length = (work * ROUNDS / budget).max(largest * horizon / MAX_CELLS);
        let length = length.clamp(mean / FINEST, mean / COARSEST).ceil();
        if largest * horizon / length > MAX_CELLS || work / length * ROUNDS / 5.0 > budget {
            return None;
        }
        let cells = Cells { length: length as Time, priced: (horizon / length) as usize + 1 };
        Some(Self::with(Relaxation::new(problem, &classes, cells, known.value)))
    }

    fn with(relaxation: Relaxation<'a>) -> Self {
        let [prices, changes, means, excess] = [(); 4].map(|()| vec![0.0; relaxation.size()]);
        let (round, bound, best, halfway, is_finished) = (0, 0, 0.0, 0.0, false);
        Self {
            relaxation,
            prices,
            changes,
            means,
            excess,
            round,
            bound,
            best,
            halfway,
            is_finished,
        }
    }

    /// Does one round, towards the `value` of the best plan.
    pub fn step(&mut self, value: i64, stop: impl Fn() -> bool) -> Work {
        let before = self.relaxation.work;
        self.round += 1;
        let means = self.round.is_multiple_of(AVERAGE_PERIOD).then_some(&self.means);
        for prices in means.into_iter().chain([&self.prices]) {
            let Some((bound, scaled)) = self.relaxation.solve(prices, &mut self.excess, &stop)
            else {
                return 0;
            };
            (self.bound, self.best) = (bound.max(self.bound), scaled.max(self.best));
        }
        let gap = value as f64 * self.relaxation.scale() - self.best;
        if self.round.is_power_of_two() {
            let gain = self.best - std::mem::replace(&mut self.halfway, self.best);
            self.is_finished = self.round >= FIRST_REVIEW && gain <= LEAST_GAIN * gap;
        }
        self.move_prices(gap);
        (TABLE_WORK * (self.relaxation.work - before) as f64) as Work
    }

    /// A step of Polyak's length along the excess, leaving out the prices that would fall below zero.
    fn move_prices(&mut self, gap: f64) {
        let mut squares = 1.0;
        for (excess, &price) in self.excess.iter_mut().zip(&self.prices) {
            *excess = if price > 0.0 { *excess } else { excess.max(0.0) };
            squares += f64::from(*excess * *excess);
        }
        let round = f64::from(self.round);
        let step = (FIRST_STEP / (1.0 + round / HALF_STEP_ROUNDS) * gap / squares) as f32;
        let weight = (1.0 / (1.0 + AVERAGED * round)) as f32;
        let cells = self.prices.iter_mut().zip(&mut self.changes).zip(&mut self.means);
        for (((price, change), mean), excess) in cells.zip(&self.excess) {
            *change = (MOMENTUM * *change + step * excess).max(-*price);
            *price += *change;
            *mean += weight * (*price - *mean);
        }
    }
}
