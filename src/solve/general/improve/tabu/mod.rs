//! Tabu search: always the most promising move, unless it undoes a recent one.

mod graph;
mod neighbourhood;
mod sum_moves;
mod transfers;

use std::time::{Duration, Instant};

use fastrand::Rng;

use self::graph::{Graph, Move};
use self::neighbourhood::Neighbourhood;
use self::sum_moves::SumMoves;
use self::transfers::{Transfer, Transfers};
use crate::shop::{Objective, Time};
use crate::solve::general::Work;
use crate::solve::general::problem::{Choice, JOB, Op, Plan, Problem};

/// Pairs of operations share the slots of a table that fits the first-level cache. A few dozen
/// are tabu at a time, so a clash is rare, and it only forbids one move for a moment.
const TABLE_BITS: u32 = 12;

/// A reversed pair stays reversed for a number of iterations drawn from this range. Shorter ones
/// cycle on large shops, and longer ones gain nothing.
const TENURE: std::ops::Range<u32> = 3..10;

/// The same under a sum, where many paths offer moves and cycles are longer.
const SUM_TENURE: std::ops::Range<u32> = 14..28;

/// An operation that has changed machines stays for between one and two times this many iterations.
const TRANSFER_TENURE: f64 = 10.0;

pub struct Tabu<'a> {
    /// The problem, unless the graph is only a window into it.
    problem: Option<&'a Problem<'a>>,
    /// Takes the neighbourhood's place if the objective is a sum.
    sum_moves: Option<SumMoves>,
    /// The graph's value and makespan.
    score: (i64, Time),
    choices: Vec<Choice>,
    transfers: Transfers,
    /// The iteration until which each operation must stay on its machine.
    stays_until: Vec<u32>,
    graph: Graph<'a>,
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

impl<'a> Tabu<'a> {
    /// Whether the search can estimate its moves under the problem's rules and objective.
    pub fn suits(problem: &Problem) -> bool {
        !problem.has_links()
            && match problem.objective {
                Objective::Makespan => true,
                Objective::TotalTardiness | Objective::TotalFlowTime => {
                    !problem.has_choices() && problem.ops.len() <= MAX_SUMMED
                }
                _ => false,
            }
    }

    pub fn new(rng: Rng) -> Self {
        Self {
            problem: None,
            sum_moves: None,
            score: (0, 0),
            choices: Vec::new(),
            transfers: Transfers::default(),
            stays_until: Vec::new(),
            graph: Graph::default(),
            neighbourhood: Neighbourhood::default(),
            kept_until: Box::new([0; _]),
            rng,
            iteration: 0,
            improved_at: 0,
            patience: 0,
            best: Plan::NONE,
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
        if let Some(problem) = self.problem.filter(|it| it.has_choices() || !it.is_plain()) {
            self.graph.exit_by_jobs(problem.machines);
        }
        self.kept_until.fill(0);
        (self.iteration, self.patience) = (0, patience);
        self.score = self.measure();
        self.keep_as_best();
    }

    /// Starts afresh on the whole of a plan.
    pub fn start_from(&mut self, problem: &'a Problem<'a>, plan: &Plan, patience: u32) {
        let on_chosen_machine = |(op, data): (usize, &Op)| {
            let Choice { machine, duration } = problem.chosen(&plan.choices, op);
            Op { duration, resources: [machine, data.resources[JOB]], ..*data }
        };
        let ops: Vec<Op> = problem.ops.iter().enumerate().map(on_chosen_machine).collect();
        (self.problem, self.graph.rules) =
            (Some(problem), Some(problem).filter(|it| !it.is_plain()));
        if problem.objective.is_sum() {
            self.sum_moves.get_or_insert_with(|| SumMoves::new(problem));
        }
        self.choices.clone_from(&plan.choices);
        self.stays_until = vec![0; plan.choices.len()];
        self.start(&ops, &plan.order, problem.free.iter().map(|&free| (free, 0)), patience);
    }

    pub fn is_finished(&self) -> bool {
        self.iteration - self.improved_at >= self.patience
    }

    /// Searches until it has done this much work or is finished. Reaching `target` finishes it.
    pub fn advance(&mut self, budget: Work, target: Time) -> Work {
        let (began, mut work) = (Instant::now(), 0);
        while work < budget && !self.is_finished() {
            match &mut self.sum_moves {
                Some(sum) => {
                    sum.survey(
                        &self.graph,
                        self.score.0,
                        &mut self.neighbourhood.moves,
                        &mut self.rng,
                    );
                    work += SUM_WORK * self.graph.nodes.len() as Work;
                }
                None => self.neighbourhood.survey(&self.graph, &mut self.rng),
            }
            let plain = iteration_work(self.graph.order.ops.len(), self.neighbourhood.moves.len());
            work += plain * if self.graph.rules.is_some() { LAG_SLOWDOWN } else { 1 };
            if self.best.value <= target || !self.iterate() {
                self.patience = 0;
            }
            work += TRANSFER_WORK * self.transfers.looks as Work;
        }
        self.totals.work += work;
        self.totals.time += began.elapsed();
        work
    }

    /// Makes the best move that is not tabu or that promises a new best; failing that, any. False if
    /// there is none.
    fn iterate(&mut self) -> bool {
        let (estimate, step) = self.choose();
        if let Some(transfer) = self.choose_transfer(estimate, true) {
            self.transfer(transfer);
        } else if let Some(step) = step.or_else(|| self.any_move()) {
            self.make(step);
        } else if let Some(transfer) = self.choose_transfer(Time::MAX, false) {
            self.transfer(transfer);
        } else {
            return false;
        }
        self.iteration += 1;
        self.totals.iterations += 1;
        self.score = self.measure();
        if self.score.0 < self.best.value {
            self.keep_as_best();
        }
        true
    }

    fn choose_transfer(&mut self, rival: Time, heeds_tabu: bool) -> Option<Transfer> {
        let state = (self.problem.filter(|it| it.has_choices())?, &self.graph, &self.choices[..]);
        let limit = |op: u32, _| match heeds_tabu && self.stays_until[op as usize] > self.iteration
        {
            true => self.best.value - 1,
            false => Time::MAX,
        };
        let path = &self.neighbourhood.path;
        let (estimate, transfer) = self.transfers.best(state, path, rival, limit, &mut self.rng)?;
        (estimate < rival || self.rng.bool()).then_some(transfer)
    }

    fn transfer(&mut self, Transfer { op, choice, after }: Transfer) {
        let tenure = TRANSFER_TENURE * (1.0 + self.rng.f64());
        self.stays_until[op as usize] = self.iteration + 1 + tenure as u32;
        self.choices[op as usize] = choice;
        self.graph.transfer(op, after, choice.duration);
    }

    fn choose(&mut self) -> (Time, Option<Move>) {
        let moves = &self.neighbourhood.moves;
        let (mut chosen, mut least, mut ties) = (None, Time::MAX, 0);
        for &(estimate, step) in moves.iter() {
            if estimate > least || !self.graph.allows(step) {
                continue;
            }
            let kept = |(a, b)| self.kept_until[slot(a, b)] > self.iteration;
            if estimate >= self.best.value && self.graph.reversed_pairs(step).any(kept) {
                continue;
            }
            ties = if estimate < least { 1 } else { ties + 1 };
            least = estimate;
            if ties == 1 || self.rng.u32(..ties) == 0 {
                chosen = Some(step);
            }
        }
        (least, chosen)
    }

    fn any_move(&mut self) -> Option<Move> {
        let moves = &mut self.neighbourhood.moves;
        moves.retain(|&(_, step)| self.graph.allows(step));
        self.rng.choice(moves.iter()).map(|&(_, step)| step)
    }

    fn make(&mut self, step: Move) {
        let until = self.iteration
            + 1
            + self.rng.u32(if self.sum_moves.is_some() { SUM_TENURE } else { TENURE });
        for (earlier, later) in self.graph.reversed_pairs(step) {
            self.kept_until[slot(later, earlier)] = until;
        }
        self.graph.apply(step);
    }

    fn measure(&self) -> (i64, Time) {
        let Graph { nodes, makespan, .. } = &self.graph;
        match self.problem {
            Some(problem) if self.sum_moves.is_some() => {
                let anchors = problem.ops.len() + problem.machines..nodes.len();
                problem.score(anchors.map(|anchor| self.graph.end_before(anchor as u32, JOB)))
            }
            Some(problem) => [problem.settled.1.max(*makespan); 2].into(),
            None => (*makespan, *makespan),
        }
    }

    fn keep_as_best(&mut self) {
        self.best.order.clone_from(&self.graph.order.ops);
        self.best.choices.clone_from(&self.choices);
        (self.best.value, self.best.makespan) = self.score;
        self.improved_at = self.iteration;
    }
}

/// How much longer an iteration takes with set-ups, waits or downtime.
pub const LAG_SLOWDOWN: Work = 2;

/// The further work for each node when the objective is a sum.
const SUM_WORK: Work = 10;

/// Under a sum, annealing does better on more operations than this.
const MAX_SUMMED: usize = 600;

/// The work of looking at one place on another machine.
const TRANSFER_WORK: Work = 12;

/// Fitted to job, flow and group shops of 100 to 2,000 operations.
pub fn iteration_work(operations: usize, moves: usize) -> Work {
    (8 * operations / 5 + 6 * moves + 300) as Work
}

/// Multiplicative hashing of an ordered pair.
fn slot(earlier: u32, later: u32) -> usize {
    let pair = u64::from(earlier) << 32 | u64::from(later);
    (pair.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - TABLE_BITS)) as usize
}
