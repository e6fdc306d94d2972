//! Tabu search: always the most promising move, unless it undoes a recent one.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::graph::{Graph, Move};
use super::neighbourhood::Neighbourhood;
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::problem::{Op, Plan};

/// Pairs of operations share the slots of a table that fits the first-level cache. A few dozen
/// are tabu at a time, so a clash is rare, and it only forbids one move for a moment.
const TABLE_BITS: u32 = 12;

/// A reversed pair stays reversed for a number of iterations drawn from this range. Shorter ones
/// cycle on large shops, and longer ones gain nothing.
const TENURE: std::ops::Range<u32> = 3..10;

pub struct Tabu {
    graph: Graph,
    neighbourhood: Neighbourhood,
    /// The iteration until which each pair must stay in its order.
    kept_until: Box<[u32; 1 << TABLE_BITS]>,
    rng: Rng,
    /// Iterations since the start, and the one that found `best`.
    iteration: u32,
    improved_at: u32,
    patience: u32,
    pub best: Plan,
    pub totals: Totals,
}

/// Over all starts. The time is for the log alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub iterations: u64,
    pub work: Work,
    pub time: Duration,
}

impl Tabu {
    pub fn new(rng: Rng) -> Self {
        Self {
            graph: Graph::default(),
            neighbourhood: Neighbourhood::default(),
            kept_until: Box::new([0; _]),
            rng,
            iteration: 0,
            improved_at: 0,
            patience: 0,
            best: Plan { order: Vec::new(), makespan: Time::MAX },
            totals: Totals::default(),
        }
    }

    /// Starts afresh from a schedule, given as for [`Graph::load`]. The search is finished after
    /// `patience` iterations without improvement.
    pub fn start(
        &mut self,
        ops: &[Op],
        order: &[u32],
        margins: impl IntoIterator<Item = (Time, Time)>,
        patience: u32,
    ) {
        self.graph.load(ops, order, margins);
        self.kept_until.fill(0);
        (self.iteration, self.patience) = (0, patience);
        self.keep_as_best();
    }

    pub fn is_finished(&self) -> bool {
        self.iteration - self.improved_at >= self.patience
    }

    /// Searches until it has done this much work or is finished. Reaching `target` finishes it.
    pub fn advance(&mut self, budget: Work, target: Time) -> Work {
        let (began, mut work) = (Instant::now(), 0);
        while work < budget && !self.is_finished() {
            self.neighbourhood.survey(&self.graph, &mut self.rng);
            work += iteration_work(self.graph.order.len(), self.neighbourhood.moves.len());
            match self.choose() {
                Some(step) if self.best.makespan > target => self.make(step),
                _ => self.patience = 0,
            }
        }
        self.totals.work += work;
        self.totals.time += began.elapsed();
        work
    }

    /// The best move that is not tabu or that promises a new best; failing that, any.
    fn choose(&mut self) -> Option<Move> {
        let moves = &mut self.neighbourhood.moves;
        let (mut chosen, mut least, mut ties) = (None, Time::MAX, 0);
        for &(estimate, step) in moves.iter() {
            if estimate > least || !self.graph.allows(step) {
                continue;
            }
            let kept = |(a, b)| self.kept_until[slot(a, b)] > self.iteration;
            if estimate >= self.best.makespan && self.graph.reversed_pairs(step).any(kept) {
                continue;
            }
            ties = if estimate < least { 1 } else { ties + 1 };
            least = estimate;
            if ties == 1 || self.rng.u32(..ties) == 0 {
                chosen = Some(step);
            }
        }
        chosen.or_else(|| {
            moves.retain(|&(_, step)| self.graph.allows(step));
            self.rng.choice(moves.iter()).map(|&(_, step)| step)
        })
    }

    fn make(&mut self, step: Move) {
        self.iteration += 1;
        self.totals.iterations += 1;
        let until = self.iteration + self.rng.u32(TENURE);
        for (earlier, later) in self.graph.reversed_pairs(step) {
            self.kept_until[slot(later, earlier)] = until;
        }
        self.graph.apply(step);
        if self.graph.makespan < self.best.makespan {
            self.keep_as_best();
        }
    }

    fn keep_as_best(&mut self) {
        self.best.order.clone_from(&self.graph.order);
        self.best.makespan = self.graph.makespan;
        self.improved_at = self.iteration;
    }
}

/// Fitted to job, flow and group shops of 100 to 2,000 operations.
pub fn iteration_work(operations: usize, moves: usize) -> Work {
    (8 * operations / 5 + 6 * moves + 300) as Work
}

/// Multiplicative hashing of an ordered pair.
fn slot(earlier: u32, later: u32) -> usize {
    let pair = u64::from(earlier) << 32 | u64::from(later);
    (pair.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - TABLE_BITS)) as usize
}
