//! Schedules found by putting a price on machine time: an augmented Lagrangian relaxation.
//!
//! Time is cut into cells, and machines may be overbooked. Each job in turn takes its cheapest way
//! through the shop, by dynamic programming. A cell's price rises while it is overbooked and falls
//! while it is not, so the jobs come to avoid one another. Every few rounds, their order in time
//! gives a true schedule. One step moves a whole job, however far, which no move of a single
//! operation can.

mod bookings;
mod scans;

use fastrand::Rng;

use self::bookings::{Bookings, Lateness, PENALTY, ROW_CELLS, Repricing};
use super::gaps;
use crate::shop::Time;
use crate::solve::general::epoch::Epoch;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::{Plan, Problem};
use crate::solve::general::{SLICE, Work};

/// The cells in a mean duration: at the most, and at the least that is of any use.
const FINEST: f64 = 50.0;
const COARSEST: f64 = 8.0;

/// The cells are as fine as leaves time for this many rounds, and a run needs the fewest.
const ROUNDS: f64 = 2000.0;
const FEWEST_ROUNDS: f64 = 200.0;

/// All pools together have at most this many cells, and so have the tables of one job.
const MAX_CELLS: f64 = 8e6;

/// A job mostly stays where it is. So only this share of its turns look at every cell, and the others
/// at those within this many mean durations. In the first rounds no job has found its place yet.
const FAR_SHARE: f64 = 0.25;
const NEAR: f64 = 1.6;
const FAR_ROUNDS: u32 = 3;

/// A schedule costs as much as a few rounds, so there is one in this many.
const PLAN_ROUNDS: u32 = 16;

/// What overbooking a cell by one costs at a run's start and end, beside its price. Under a sum,
/// the unit is a cell's lateness of a job of mean weight.
const FIRST_PENALTY: f64 = 0.5;
const LAST_PENALTY: f64 = 3.0;

/// After each round, a price changes by a share of the penalty for each booking too many. A large
/// share at the start finds the bottlenecks, and a small one at the end lets the jobs settle.
const FIRST_RATE: f64 = 0.5;
const LAST_RATE: f64 = 0.07;

/// Prices diffuse by this many squared mean durations a round. Otherwise the ripples that past bookings
/// leave hide the slopes that tell a job where it belongs.
const DIFFUSION: f64 = 0.0003;

/// A price that traded more than this with each neighbour would make ripples of its own.
const MAX_SPREAD: f64 = 0.25;

/// A brief run for a member of a population has this share of the first run's rounds, within these limits.
const BRIEF_SHARE: f64 = 0.13;
const FEWEST_BRIEF_ROUNDS: f64 = 40.0;
const MOST_BRIEF_ROUNDS: f64 = 400.0;

/// A brief run with fewer rounds than this could not settle, and so starts that much nearer to its end.
const SETTLING_ROUNDS: f64 = 300.0;

/// A run is hopeless unless it is within this much of the incumbent once this share of it has passed.
const TOLERANCE: f64 = 0.01;
const TRIAL_SHARE: f64 = 0.3;

/// The work of one cell of one operation, and of each operation in a schedule.
const CELL_WORK: f64 = 0.5;
const OPERATION_WORK: f64 = 500.0;

pub struct Prices<'a> {
    problem: &'a Problem<'a>,
    rng: Rng,
    bookings: Bookings,
    /// The length of a cell.
    cell: f64,
    mean_weight: f64,
    penalty: f64,
    /// The rounds that have ended, and the jobs that have yet to move in this one.
    rounds: u32,
    waiting: Vec<usize>,
    /// The rounds of the first run, once it has ended.
    first_rounds: Option<u32>,
    /// The best value of its own plans, and the share of the run that has passed.
    best: i64,
    progress: f64,
}

impl<'a> Prices<'a> {
    /// `None` unless every job is a flow job, every machine belongs to one pool, and there is time.
    /// Every job is made to end by `horizon`, if it can.
    pub fn new(problem: &'a Problem<'a>, horizon: Time, seconds: f64, rng: Rng) -> Option<Self> {
        let (count, jobs) = (problem.ops.len() as f64, problem.jobs());
        let pools = separate_pools(problem).filter(|_| problem.has_flow_jobs_alone())?;
        let lengths = jobs.clone().enumerate().map(|(job, ops)| {
            let length: Time = ops.clone().map(|op| problem.span(op)).sum();
            (ops.len() as f64, problem.free[problem.machines + job] + length)
        });
        let horizon = lengths.clone().map(|(_, length)| length).fold(horizon, Time::max);
        let (mean, priced) = (problem.mean_duration(), pools as f64 * horizon as f64);
        let tables = lengths.map(|(ops, length)| ops * ((horizon - length) as f64 + 3.0 * mean));
        let largest = tables.clone().fold(priced, f64::max);
        let (far, near) = (tables.sum::<f64>(), count * (2.0 * NEAR + 3.0) * mean);
        let work = CELL_WORK * (FAR_SHARE * far + (1.0 - FAR_SHARE) * near + priced);
        let smallest = (largest / MAX_CELLS).max(1.0);
        let cell =
            (work * ROUNDS / (seconds * 1e9)).clamp(mean / FINEST, mean / COARSEST).max(smallest);
        let rows = CELL_WORK * ROW_CELLS as f64 + OPERATION_WORK / f64::from(PLAN_ROUNDS);
        let round = work / cell + rows * count;
        if smallest > (mean / COARSEST).max(1.0) || round * FEWEST_ROUNDS > seconds * 1e9 {
            return None;
        }
        let weights: f64 = (0..jobs.len()).map(|job| problem.terms(job).weight as f64).sum();
        Some(Self {
            problem,
            rng,
            bookings: Bookings::new(problem, horizon, cell),
            cell,
            mean_weight: weights.max(1.0) / jobs.len() as f64,
            penalty: FIRST_PENALTY,
            rounds: 0,
            waiting: Vec::new(),
            first_rounds: None,
            best: i64::MAX,
            progress: 0.0,
        })
    }

    /// Does a slice of work.
    pub fn step(&mut self, incumbent: &Incumbent<'_>, epoch: Epoch) -> Work {
        let work = self.advance(epoch.progress);
        if !self.waiting.is_empty() || !self.rounds.is_multiple_of(PLAN_ROUNDS) {
            return work;
        }
        let (plan, planning) = self.plan();
        (self.best, self.progress) = (plan.value.min(self.best), epoch.progress);
        incumbent.offer(&plan);
        work + planning
    }

    /// Whether its own plans are unlikely to overtake the incumbent.
    pub fn is_hopeless(&self, incumbent: &Incumbent<'_>) -> bool {
        let is_behind = self.best as f64 > (1.0 + TOLERANCE) * incumbent.value() as f64;
        self.progress > TRIAL_SHARE && is_behind
    }

    /// The plan that a brief run ends with, and the work that it took. The run starts from the
    /// last one's prices. Gives up when told to stop.
    pub fn next_start(&mut self, incumbent: &Incumbent<'_>) -> Option<(Plan, Work)> {
        let first_rounds = *self.first_rounds.get_or_insert(self.rounds);
        let rounds = BRIEF_SHARE * f64::from(first_rounds);
        let rounds = rounds.clamp(FEWEST_BRIEF_ROUNDS, MOST_BRIEF_ROUNDS);
        let (first, mut work) = (self.rounds, 0);
        while let progress @ ..1.0 = f64::from(self.rounds.wrapping_sub(first)) / rounds {
            if incumbent.search.should_stop() {
                return None;
            }
            work += self.advance(1.0 - (1.0 - progress) * (rounds / SETTLING_ROUNDS).min(1.0));
        }
        let (plan, planning) = self.plan();
        Some((plan, work + planning))
    }

    /// Does a slice of work at this share of the run, or what is left of a round.
    fn advance(&mut self, progress: f64) -> Work {
        if self.waiting.is_empty() {
            self.waiting.extend(0..self.problem.jobs().len());
            self.rng.shuffle(&mut self.waiting);
        }
        let mut work = 0.0;
        while work < SLICE as f64
            && let Some(job) = self.waiting.pop()
        {
            work += CELL_WORK * self.rebook(job) as f64;
        }
        if self.waiting.is_empty() {
            work += CELL_WORK * self.reprice(progress) as f64;
            self.rounds = self.rounds.wrapping_add(1);
        }
        work as Work
    }

    /// Moves a job, and returns how many cells it looked at.
    fn rebook(&mut self, job: usize) -> usize {
        let (problem, cell, terms) = (self.problem, self.cell, self.problem.terms(job));
        let is_far = self.rounds < FAR_ROUNDS || self.rng.f64() < FAR_SHARE;
        let reach =
            if is_far { usize::MAX } else { (NEAR * problem.mean_duration() / cell) as usize };
        let since = problem.objective.costs_from(terms).filter(|_| problem.objective.is_sum());
        let lateness = Lateness {
            since: since.map_or(usize::MAX, |since| (since as f64 / cell).round() as usize),
            rate: (terms.weight as f64 / self.mean_weight * f64::from(PENALTY) / self.penalty)
                as i64,
        };
        self.bookings.rebook(problem.job(job), reach, lateness)
    }

    /// Ends a round, and returns how many cells it looked at. Prices are counted in penalties, so they
    /// shrink as the penalty grows.
    fn reprice(&mut self, progress: f64) -> usize {
        let penalty = FIRST_PENALTY * (LAST_PENALTY / FIRST_PENALTY).powf(progress);
        let cells = self.problem.mean_duration() / self.cell;
        self.bookings.reprice(Repricing {
            kept: (std::mem::replace(&mut self.penalty, penalty) / penalty) as f32,
            spread: (DIFFUSION * cells * cells).min(MAX_SPREAD) as f32,
            rate: (FIRST_RATE * (LAST_RATE / FIRST_RATE).powf(progress)) as f32,
        })
    }

    fn plan(&self) -> (Plan, Work) {
        let problem = self.problem;
        let order = problem.order_by(|op| self.bookings.middle(op));
        let plan = gaps::fill(problem, &order, problem.quickest_choices());
        let plan = if problem.is_reversible() { gaps::justify(problem, &plan) } else { plan };
        (plan, (OPERATION_WORK * problem.ops.len() as f64) as Work)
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
