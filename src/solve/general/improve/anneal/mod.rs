//! Simulated annealing, for every rule and every objective.
//!
//! Each move is judged exactly, by working out again the ends that follow it.

mod cooling;
mod graph;
mod moves;
#[cfg(test)]
mod tests;

use fastrand::Rng;

pub use self::cooling::Cooling;
use self::graph::Graph;
use self::moves::Moves;
use crate::shop::{Objective, Time};
use crate::solve::general::Work;
use crate::solve::general::energy::{Energy, Goal, Tally};
use crate::solve::general::problem::{Plan, Problem};

/// A trial is given up once it has lost this many times the temperature beyond what it may. Jobs
/// further on seldom make up for that.
const HOPELESS: f64 = 10.0;

/// The work of a move, and of each position that it passes over.
const MOVE_WORK: Work = 200;
const STEP_WORK: Work = 4;

/// A step costs that much again for each this many operations, as the graph outgrows the caches, and
/// at the most six times as much.
const CACHED: usize = 15_000;

/// Up to this many operations, every better plan is copied at once. Beyond, copying costs more than
/// a move, and waits for the end of the slice.
const MAX_COPIED_AT_ONCE: usize = 4000;

/// Jobs are drawn this often at the most to find a costly one.
const DRAWS: usize = 64;

pub struct Annealer<'a> {
    problem: &'a Problem<'a>,
    goal: Goal,
    graph: Graph<'a>,
    moves: Moves<'a>,
    energy: Energy,
    job_ends: Vec<Time>,
    /// The jobs whose ends the trial changes, with their new ends.
    changes: Vec<(usize, Time)>,
    /// Within its limit when the plan is better than `best`.
    record: Tally,
    /// Must stay within its limit.
    guard: Option<Tally>,
    accepted: usize,
    /// The best since the start.
    pub best: Plan,
}

impl<'a> Annealer<'a> {
    /// If `movable` is not empty, all other operations keep their machines and their orders.
    pub fn new(problem: &'a Problem<'a>, goal: Goal, movable: Vec<u32>, rng: Rng) -> Self {
        let (objective, jobs) = (goal.objective(problem.objective), 0..problem.jobs().len());
        Self {
            problem,
            goal,
            graph: Graph::new(problem),
            moves: Moves::new(problem, movable, rng),
            energy: Energy::new(
                objective,
                jobs.map(|job| problem.terms(job)),
                problem.mean_duration(),
            ),
            job_ends: Vec::new(),
            changes: Vec::new(),
            record: Tally::new(objective, 0, 0, std::iter::empty()),
            guard: None,
            accepted: 0,
            best: Plan::NONE,
        }
    }

    pub fn start(&mut self, plan: &Plan) {
        let problem = self.problem;
        self.graph.load(plan);
        self.job_ends = (0..problem.jobs().len()).map(|job| self.graph.job_end(job)).collect();
        self.guard =
            (self.goal == Goal::Shorten).then(|| self.tally(problem.objective, plan.value));
        self.keep_as_best();
    }

    /// Does this much work, at a temperature in mean durations of a job of mean weight.
    pub fn advance(&mut self, budget: Work, temperature: f64) -> Work {
        self.energy.set_temperature(temperature);
        let step_work = STEP_WORK * (1 + (self.problem.ops.len() / CACHED).min(5) as Work);
        let (steps, mut moves) = (self.graph.steps, 0);
        let work =
            |graph: &Graph, moves: Work| MOVE_WORK * moves + step_work * (graph.steps - steps);
        let count = self.problem.ops.len();
        while work(&self.graph, moves) < budget {
            moves += 1;
            if self.moves.needs_path() {
                let job = self.costly_job();
                self.moves.follow(&self.graph, job);
            }
            if !(self.moves.propose(&mut self.graph) && self.judge(temperature)) {
                self.graph.undo();
                continue;
            }
            self.accept();
            if count <= MAX_COPIED_AT_ONCE && self.record.is_within_limit() {
                self.keep_as_best();
            }
        }
        if self.record.is_within_limit() {
            self.keep_as_best();
        }
        work(&self.graph, moves)
    }

    /// A difference in value, in the unit of the temperature.
    pub fn in_energy(&self, value: i64) -> f64 {
        self.energy.of_value(value)
    }

    fn costly_job(&mut self) -> usize {
        let mut job = 0;
        for _ in 0..DRAWS.max(self.job_ends.len()) {
            job = self.moves.rng.usize(..self.job_ends.len());
            self.graph.steps += 1;
            if self.energy.is_costly(job, self.job_ends[job]) {
                break;
            }
        }
        job
    }

    /// Whether to keep the trial.
    fn judge(&mut self, temperature: f64) -> bool {
        let Self { problem, graph, energy, job_ends, changes, .. } = self;
        let allowed = -temperature * f64::from(self.moves.rng.f32().ln());
        let mut change = energy.of_load(graph.added_load);
        changes.clear();
        graph.begin_sweep();
        while let Some(finished) = graph.sweep() {
            let known = changes.len();
            changes.extend(finished.iter().map(|&op| (problem.job_of(op as usize), 0)));
            for (job, end) in &mut changes[known..] {
                *end = graph.job_end(*job);
                change += energy.change(*job, job_ends[*job], *end);
            }
            if change > allowed + HOPELESS * temperature && graph.is_past_moves() {
                return false;
            }
        }
        let keeps = |guard: &Tally| after(*guard, problem, job_ends, changes).is_within_limit();
        change <= allowed && self.guard.as_ref().is_none_or(keeps)
    }

    fn accept(&mut self) {
        self.graph.commit();
        for tally in self.guard.iter_mut().chain([&mut self.record]) {
            *tally = after(*tally, self.problem, &self.job_ends, &self.changes);
        }
        self.changes.iter().for_each(|&(job, end)| self.job_ends[job] = end);
        self.accepted += 1;
        if self.accepted.is_multiple_of(self.problem.ops.len()) {
            self.graph.sort();
        }
    }

    fn keep_as_best(&mut self) {
        let (problem, best) = (self.problem, &mut self.best);
        self.graph.save(best);
        self.graph.steps += best.order.len() as u64 / 2;
        (best.value, best.makespan) = problem.score(self.job_ends.iter().copied());
        let (objective, value) = match self.goal {
            Goal::Improve => (problem.objective, best.value),
            Goal::Shorten => (Objective::Makespan, best.makespan),
        };
        self.record = self.tally(objective, value - 1);
        self.energy.aim_under(value);
    }

    fn tally(&self, objective: Objective, limit: i64) -> Tally {
        let (problem, (value, makespan)) = (self.problem, self.problem.settled);
        let jobs = self.job_ends.iter().enumerate().map(|(job, &end)| (problem.terms(job), end));
        Tally::new(
            objective,
            limit,
            if objective == Objective::Makespan { makespan } else { value },
            jobs,
        )
    }
}

/// A tally once some jobs have gone from their `ends` to new ones.
fn after(tally: Tally, problem: &Problem, ends: &[Time], changes: &[(usize, Time)]) -> Tally {
    changes.iter().fold(tally, |tally, &(job, end)| tally.after(problem.terms(job), ends[job], end))
}
