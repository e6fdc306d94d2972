//! Schedules found by putting a price on machine time: an augmented Lagrangian relaxation.
//!
//! Time is cut into cells, and machines may be overbooked. Each job in turn takes its cheapest way
//! through the shop, by dynamic programming. A cell's price rises while it is overbooked and falls
//! while it is not, so the jobs come to avoid one another. After each round, their order in time
//! gives a true schedule. One step moves a whole job, however far, which no move of a single
//! operation can.

use fastrand::Rng;

use super::epoch::Epoch;
use super::{MAX_EVOLVED, gaps};
use crate::shop::Time;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::{Plan, Problem};
use crate::solve::general::{SLICE, Work};

/// The cells in a mean duration: at the most, and at the least that is of any use.
const FINEST: f64 = 40.0;
const COARSEST: f64 = 8.0;

/// The cells are as fine as leaves time for this many rounds, and a run needs a fifth of them.
const ROUNDS: f64 = 500.0;

/// All pools together have at most this many cells, and so have the tables of one job.
const MAX_CELLS: f64 = 8e6;

/// What overbooking a cell by one costs at a run's start and end, beside its price. Under a sum,
/// the unit is a cell's lateness of a job of mean weight.
const FIRST_PENALTY: f64 = 0.5;
const LAST_PENALTY: f64 = 3.0;

/// After each round, a price changes by this share of the penalty for each booking too many.
const RATE: f64 = 0.18;

/// Members of a population are this many rounds apart, at the penalty of this share of a run.
const WANDER_ROUNDS: u32 = 6;
const WANDER_PROGRESS: f64 = 0.7;

/// A run on a huge shop must be within this much of the incumbent once this share of it has passed.
const TOLERANCE: f64 = 0.01;
const TRIAL_SHARE: f64 = 0.2;

/// The work of one cell of one operation, and of each operation beside its cells.
const CELL_WORK: f64 = 3.0;
const OPERATION_WORK: f64 = 500.0;

pub struct Prices<'a> {
    problem: &'a Problem<'a>,
    rng: Rng,
    /// The length of a cell, and the cells by which every job must end.
    cell: f64,
    horizon: usize,
    mean_weight: f32,
    /// By pool and cell: the price, and the bookings less the machines.
    prices: Vec<Vec<f32>>,
    excess: Vec<Vec<f32>>,
    /// By operation: its pool, and its first cell and the one past its last if it did not wait.
    spans: Vec<(usize, usize, usize)>,
    /// By operation, the cells that it is behind that. `None` until it is booked.
    delays: Vec<Option<usize>>,
    /// The jobs that have yet to move in this round.
    waiting: Vec<usize>,
    /// By operation of one job and by delay, the least cost of the job up to there.
    costs: Vec<f32>,
    totals: Vec<f32>,
    /// The best value of its own plans, and the share of the run that has passed.
    best: i64,
    progress: f64,
}

impl<'a> Prices<'a> {
    /// `None` unless every job is a flow job, every machine belongs to one pool, and there is time.
    /// Every job is made to end by `horizon`, if it can.
    pub fn new(problem: &'a Problem<'a>, horizon: Time, seconds: f64, rng: Rng) -> Option<Self> {
        let (count, jobs) = (problem.ops.len(), problem.jobs());
        let pools = separate_pools(problem).filter(|_| problem.has_flow_jobs_alone())?;
        let lengths = jobs.clone().enumerate().map(|(job, ops)| {
            let length: Time = ops.clone().map(|op| problem.span(op)).sum();
            (ops.len() as f64, problem.free[problem.machines + job] + length)
        });
        let horizon = lengths.clone().map(|(_, length)| length).fold(horizon, Time::max) as f64;
        let mean = problem.mean_duration();
        let tables = lengths.map(|(ops, length)| ops * (horizon - length as f64 + 3.0 * mean));
        let largest = tables.clone().fold(pools as f64 * horizon, f64::max);
        let work = CELL_WORK * (tables.sum::<f64>() + pools as f64 * horizon);
        let cell =
            (work * ROUNDS / (seconds * 1e9)).min(mean / COARSEST).max(mean / FINEST).max(1.0);
        let round = work / cell + OPERATION_WORK * count as f64;
        if largest / cell > MAX_CELLS || round * ROUNDS / 5.0 > seconds * 1e9 {
            return None;
        }
        let cells = |time: Time| (time as f64 / cell).round() as usize;
        let (horizon, mut spans) = ((horizon / cell).round() as usize, Vec::with_capacity(count));
        let mut excess = vec![Vec::new(); problem.pools().len()];
        for (job, ops) in jobs.clone().enumerate() {
            let mut time = problem.free[problem.machines + job];
            for op in ops {
                let pool = problem.way(problem.way_numbers(op).start).pool as usize;
                spans.push((pool, cells(time), cells(time + problem.span(op))));
                time += problem.span(op);
                if excess[pool].is_empty() {
                    excess[pool] = vec![0.0; horizon];
                    for &machine in &problem.pools()[pool] {
                        let free = cells(problem.free[machine as usize]);
                        excess[pool].iter_mut().skip(free).for_each(|it| *it -= 1.0);
                    }
                }
            }
        }
        let weights: f64 = (0..jobs.len()).map(|job| problem.terms(job).weight as f64).sum();
        Some(Self {
            problem,
            rng,
            cell,
            horizon,
            mean_weight: (weights.max(1.0) / jobs.len() as f64) as f32,
            prices: excess.iter().map(|cells| vec![0.0; cells.len()]).collect(),
            excess,
            spans,
            delays: vec![None; count],
            waiting: Vec::new(),
            costs: Vec::new(),
            totals: Vec::new(),
            best: i64::MAX,
            progress: 0.0,
        })
    }

    /// Does a slice of work.
    pub fn step(&mut self, incumbent: &Incumbent<'_>, epoch: Epoch) -> Work {
        let (plan, work) = self.advance(epoch.progress);
        if let Some(plan) = plan {
            (self.best, self.progress) = (plan.value.min(self.best), epoch.progress);
            incumbent.offer(&plan);
        }
        work
    }

    /// Whether to give up. On a huge shop there is no population to seed, so a run is worth only its
    /// own plans.
    pub fn is_hopeless(&self, incumbent: &Incumbent<'_>) -> bool {
        let is_behind = self.best as f64 > (1.0 + TOLERANCE) * incumbent.value() as f64;
        self.problem.ops.len() > MAX_EVOLVED && self.progress > TRIAL_SHARE && is_behind
    }

    /// The plan some rounds further on, and the work that it took. Gives up when told to stop.
    pub fn wander(&mut self, incumbent: &Incumbent<'_>) -> Option<(Plan, Work)> {
        let (mut rounds, mut total) = (0, 0);
        while !incumbent.search.should_stop() {
            let (plan, work) = self.advance(WANDER_PROGRESS);
            (rounds, total) = (rounds + u32::from(plan.is_some()), total + work);
            if let Some(plan) = plan.filter(|_| rounds == WANDER_ROUNDS) {
                return Some((plan, total));
            }
        }
        None
    }

    /// Does a slice of work, at this share of the run. Returns a plan too if a round has ended.
    fn advance(&mut self, progress: f64) -> (Option<Plan>, Work) {
        let penalty = (FIRST_PENALTY * (LAST_PENALTY / FIRST_PENALTY).powf(progress)) as f32;
        if self.waiting.is_empty() {
            self.waiting.extend(0..self.problem.jobs().len());
            self.rng.shuffle(&mut self.waiting);
        }
        let mut work = 0.0;
        while work < SLICE as f64
            && let Some(job) = self.waiting.pop()
        {
            work += CELL_WORK * self.rebook(job, penalty) as f64;
        }
        if !self.waiting.is_empty() {
            return (None, work as Work);
        }
        for (prices, excess) in self.prices.iter_mut().zip(&self.excess) {
            for (price, excess) in prices.iter_mut().zip(excess) {
                *price = (*price + RATE as f32 * penalty * excess).max(0.0);
            }
        }
        (Some(self.plan()), (work + OPERATION_WORK * self.spans.len() as f64) as Work)
    }

    fn plan(&self) -> Plan {
        let middle =
            |op: usize| self.spans[op].1 + self.spans[op].2 + 2 * self.delays[op].unwrap_or(0);
        let problem = self.problem;
        let plan = gaps::fill(problem, &problem.order_by(middle), problem.quickest_choices());
        if problem.is_reversible() { gaps::justify(problem, &plan) } else { plan }
    }

    /// Moves a job to its cheapest cells, and returns how many it looked at.
    fn rebook(&mut self, job: usize, penalty: f32) -> usize {
        let ops = self.problem.job(job);
        let length = self.spans[ops.end - 1].2;
        let width = self.horizon - length + 1;
        ops.clone().for_each(|op| self.book(op, -1.0));
        self.costs.resize(self.costs.len().max((ops.len() + 1) * width), 0.0);
        self.costs[..width].fill(0.0);
        for (row, &(pool, start, end)) in self.spans[ops.clone()].iter().enumerate() {
            let cells =
                self.prices[pool][start..end + width - 1].iter().zip(&self.excess[pool][start..]);
            self.totals.clear();
            self.totals.push(0.0);
            let mut total = 0.0;
            self.totals.extend(cells.map(|(price, excess)| {
                let cost = price + penalty * (excess + 0.5);
                total += if cost > 0.0 { cost } else { 0.0 };
                total
            }));
            let (before, after) = self.costs[row * width..][..2 * width].split_at_mut(width);
            let own = self.totals[end - start..].iter().zip(&self.totals);
            let mut least = f32::MAX;
            for ((after, before), (until, since)) in after.iter_mut().zip(&*before).zip(own) {
                let cost = before + (until - since);
                least = if cost < least { cost } else { least };
                *after = least;
            }
        }
        let mut delay = self.cheapest_end(job, &self.costs[ops.len() * width..][..width], length);
        for (row, op) in ops.clone().enumerate().rev() {
            let costs = &self.costs[(row + 1) * width..][..=delay];
            delay = costs.partition_point(|&cost| cost > costs[delay]);
            self.delays[op] = Some(delay);
            self.book(op, 1.0);
        }
        ops.len() * width + 3 * length
    }

    /// The delay of a job's end at which its cells and its own cost come to the least.
    fn cheapest_end(&self, job: usize, costs: &[f32], length: usize) -> usize {
        let (objective, terms) = (self.problem.objective, self.problem.terms(job));
        let since = objective.costs_from(terms).filter(|_| objective.is_sum());
        let Some(since) = since else { return costs.len() - 1 };
        let (rate, late) = (
            terms.weight as f32 / self.mean_weight,
            length as f32 - (since as f64 / self.cell) as f32,
        );
        let total =
            |(delay, cost): (usize, &f32)| (cost + rate * (late + delay as f32).max(0.0), delay);
        let totals = costs.iter().enumerate().map(total);
        totals.fold((f32::MAX, 0), |least, it| if it.0 < least.0 { it } else { least }).1
    }

    fn book(&mut self, op: usize, change: f32) {
        let (pool, start, end) = self.spans[op];
        if let Some(delay) = self.delays[op] {
            self.excess[pool][start + delay..end + delay].iter_mut().for_each(|it| *it += change);
        }
    }
}

/// The number of pools in use, if each operation has one and no two share a machine.
fn separate_pools(problem: &Problem) -> Option<usize> {
    let (mut is_used, mut is_taken) =
        (vec![false; problem.pools().len()], vec![false; problem.machines]);
    for op in 0..problem.ops.len() {
        let pool = problem.ways(op).next().filter(|_| problem.ways(op).len() == 1)?.pool as usize;
        let mut members = problem.pools()[pool].iter();
        if !std::mem::replace(&mut is_used[pool], true)
            && members.any(|&machine| std::mem::replace(&mut is_taken[machine as usize], true))
        {
            return None;
        }
    }
    Some(is_used.into_iter().filter(|&is_used| is_used).count())
}
