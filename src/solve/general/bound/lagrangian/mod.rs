//! A bound from multipliers on the machines' time: a Lagrangian relaxation.
//!
//! [`relaxation`] gives the bound of any multipliers, from the subproblems of the [`jobs`] and of the
//! machines' [`batches`]. [`subgradient`] looks for good multipliers.

mod batches;
mod cells;
mod detail;
mod jobs;
mod multipliers;
mod relaxation;
mod subgradient;
#[cfg(test)]
mod tests;

use self::cells::Classes;
use self::detail::{Detail, MAX_ARCS};
use self::relaxation::Relaxation;
use self::subgradient::{Ascent, Row};
use crate::solve::general::Work;
use crate::solve::general::problem::{Plan, Problem};

/// The multipliers' mean is tried once in this many rounds, since it changes slowly.
const AVERAGE_PERIOD: u32 = 8;

/// From this round on, the search ends when doubling the rounds closes less than this share of the
/// gap. Sooner, the bound may not have begun to rise.
const FIRST_REVIEW: u32 = 256;
const LEAST_GAIN: f64 = 0.01;

/// Under a largest cost, the multipliers are moved to refute a target that lies this share of the gap
/// above the bound. A nearer one keeps them from looking ahead, and a far one may be out of reach.
const STRIDE: f64 = 0.05;

/// A ticket is worth about the cells of this many operations, which a set-up would hold up.
const TICKET_WORTH: f32 = 3.0;

/// The reaches of the windows over tickets, in periods: those of a short batch and of a long one.
const TICKET_REACHES: std::ops::Range<usize> = 2..8;

pub struct Lagrangian<'a> {
    problem: &'a Problem<'a>,
    relaxation: Relaxation<'a>,
    ascent: Ascent,
    round: u32,
    /// No plan has a lower value. A caller who knows a higher bound may raise it, which saves rounds
    /// under a largest cost.
    pub bound: i64,
    /// The best bound before it is rounded, and what that was after half the rounds.
    best: f64,
    halfway: f64,
    pub is_finished: bool,
}

impl<'a> Lagrangian<'a> {
    /// Nothing if this much work is too little for the problem. Nothing either for a plain shop under
    /// a largest cost, where the other bounds are as good and the searches make better use of the time.
    pub fn new(problem: &'a Problem<'a>, known: &Plan, budget: f64) -> Option<Self> {
        let mut choices = (0..problem.ops.len()).flat_map(|op| problem.choices(op));
        if (problem.is_plain() && !problem.objective.is_sum()) || choices.nth(MAX_ARCS).is_some() {
            return None;
        }
        let classes = Some(Classes::new(problem)).filter(|classes| classes.count() > 0)?;
        let detail = Detail::within(problem, &classes, known.makespan, budget)?;
        Some(Self::with(problem, &classes, detail, known.value))
    }

    fn with(problem: &'a Problem<'a>, classes: &Classes, detail: Detail, known: i64) -> Self {
        let relaxation = Relaxation::new(problem, classes, detail, known);
        let priced = detail.cells.priced;
        let duration = (problem.mean_duration() / detail.cells.length as f64) as f32;
        // At first the gap is spread evenly over the machines' cells.
        let least = 1.0 / (classes.count() * priced) as f32;
        let row = |first| Row::new(first..first + priced, least, duration as usize..priced / 2);
        let of_cells = (0..relaxation.cell_count()).step_by(priced).map(row);
        let row = |tickets| Row::new(tickets, least * duration * TICKET_WORTH, TICKET_REACHES);
        let ascent = Ascent::new(of_cells.chain(relaxation.tickets().map(row)).collect());
        let (bound, best) = (relaxation.alone, relaxation.alone as f64);
        Self {
            problem,
            relaxation,
            ascent,
            round: 0,
            bound,
            best,
            halfway: best,
            is_finished: false,
        }
    }

    /// Does one round, towards the `value` of the best plan.
    pub fn step(&mut self, value: i64, stop: impl Fn() -> bool) -> Work {
        let before = self.relaxation.work;
        self.round += 1;
        if self.round.is_multiple_of(AVERAGE_PERIOD) {
            self.evaluate(true, value, &stop);
        }
        self.evaluate(false, value, &stop);
        let gap = (value as f64 - self.best).max(0.0);
        if self.round.is_power_of_two() {
            let gain = self.best - std::mem::replace(&mut self.halfway, self.best);
            self.is_finished = self.round >= FIRST_REVIEW && gain <= LEAST_GAIN * gap;
        }
        // Under a largest cost, what lacks is one job that reaches the target.
        let lacking = if self.problem.objective.is_sum() { gap } else { 1.0 };
        self.ascent.step(self.round, (lacking * self.relaxation.scale()) as f32, stop);
        self.relaxation.work - before
    }

    /// Raises the bound by the multipliers, or by their mean.
    fn evaluate(&mut self, is_mean: bool, value: i64, stop: impl Fn() -> bool) {
        let Ascent { multipliers, means, subgradient, .. } = &mut self.ascent;
        let values = if is_mean { means } else { multipliers };
        if self.problem.objective.is_sum() {
            let Some((cost, exact)) = self.relaxation.solve(values, value, subgradient, stop)
            else {
                return;
            };

            let settled = self.problem.settled.0;
            self.bound = self.bound.max(cost.saturating_add(settled).min(value));
            self.best = self.best.max(exact + settled as f64);
            return;
        }
        // Multipliers that refute one target may well refute a higher one.
        let share = if is_mean { 0.0 } else { STRIDE };
        let mut stride = 1 + (share * (value - self.bound) as f64) as i64;
        while self.bound < value {
            let target = self.bound + stride.min(value - self.bound);
            match self.relaxation.solve(values, target, subgradient, &stop) {
                Some((late, _)) if late > 0 => {
                    (self.bound, stride) = (target, stride.saturating_mul(2))
                }
                _ => break,
            }
        }
        self.best = self.bound as f64;
    }
}
