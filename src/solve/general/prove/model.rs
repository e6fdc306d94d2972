//! The shop as Aries sees it: a start for each operation, and a Boolean for each pair that shares
//! a resource and may run in either order.

use aries_solver::backtrack::Backtrack;
use aries_solver::prelude::{Dom, Domains, Lit, Model, SearchLimit, Solver, Var, leq};
use aries_solver::reasoners::cp::no_overlap::{NoOverlapPropagator, Task};
use aries_solver::solver::search::Brancher;
use aries_solver::solver::search::combinators::CombinatorExt;
use aries_solver::solver::search::conflicts::ConflictBasedBrancher;

use super::aside;
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::problem::{JOB, MACHINE, Plan, Problem};

/// Conflicts before the first restart, and the factor by which the interval grows.
const RESTARTS: (u64, f32) = (100, 1.2);

/// Decisions in one call of [`Encoding::search`]: milliseconds, in a model of ordinary size.
const DECISIONS: u64 = 32;

/// In a larger model a run of conflicts can take over 100 ms, and freeing it tens of them. Both are
/// done on another thread, so that a cancel does not wait.
const MAX_VARIABLES_IN_PLACE: usize = 3500;

pub enum Outcome {
    Found(Plan),
    /// No schedule meets the limits in force.
    Refuted,
    Open,
}

pub struct Encoding<'a> {
    problem: &'a Problem,
    solver: Solver<String>,
    starts: Vec<Var>,
    makespan: Var,
    /// The literal says that the first operation precedes the second.
    pairs: Vec<(u32, u32, Lit)>,
    /// The pair that is held in its order, to break a symmetry.
    fixed: Option<(u32, u32, Lit)>,
    by_machine: Vec<Vec<u32>>,
    /// The operations whose pairs with later ones are posted.
    posted: usize,
    /// Whether no schedule at all is left under the limit on the makespan.
    exhausted: bool,
}

impl Drop for Encoding<'_> {
    fn drop(&mut self) {
        if let Some(solver) = self.take_if_large() {
            // If the system refuses the thread, the solver is freed here after all.
            let _ = std::thread::Builder::new().spawn(move || drop(solver));
        }
    }
}

impl<'a> Encoding<'a> {
    /// The jobs' own orders alone; [`Encoding::extend`] adds the rest. Some schedule must end by
    /// `horizon`.
    pub fn new(problem: &'a Problem, horizon: Time) -> Self {
        let ops = &problem.ops;
        let mut model = Model::new();
        let makespan = model.new_variable(0, horizon);
        let windows = ops.iter().zip(problem.margins());
        let starts: Vec<Var> = windows
            .map(|(op, (before, after))| model.new_variable(before, horizon - after - op.duration))
            .collect();
        for stage in problem.stages() {
            let job = ops[stage.start].resources[JOB];
            let continues = ops.get(stage.end).is_some_and(|next| next.resources[JOB] == job);
            let end = match continues.then(|| problem.stage_of(stage.end)) {
                None => makespan,
                Some(next) if next.len() == 1 => starts[next.start],
                Some(next) => {
                    let between = model.new_variable(0, horizon);
                    next.for_each(|op| model.enforce_if(Lit::TRUE, leq(between, starts[op])));
                    between
                }
            };
            for op in stage {
                model.enforce_if(Lit::TRUE, leq(starts[op] + ops[op].duration, end));
            }
        }
        Self {
            problem,
            solver: Solver::new(model),
            starts,
            makespan,
            pairs: Vec::new(),
            fixed: None,
            by_machine: problem.by_machine(),
            posted: 0,
            exhausted: false,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.posted == self.starts.len()
    }

    /// Posts the pairs of one more operation.
    pub fn extend(&mut self) {
        let (ops, a) = (&self.problem.ops, self.posted);
        let [machine, job] = [MACHINE, JOB].map(|side| ops[a].resources[side]);
        let on_machine = self.by_machine[machine as usize].iter().map(|&b| b as usize);
        let rivals = on_machine.filter(|&b| b > a && ops[b].resources[JOB] != job);
        let model = &mut self.solver.model;
        for b in rivals.chain(a + 1..self.problem.stage_of(a).end) {
            let precedes = model.new_variable(0, 1).geq(1);
            model.enforce_if(precedes, leq(self.starts[a] + ops[a].duration, self.starts[b]));
            model.enforce_if(!precedes, leq(self.starts[b] + ops[b].duration, self.starts[a]));
            self.pairs.push((a as u32, b as u32, precedes));
        }
        self.posted += 1;
        if self.is_complete() {
            self.finish();
        }
        self.propagate();
    }

    fn finish(&mut self) {
        // Edge finding makes a conflict dearer, but proofs on job shops up to seven times faster.
        let stages = self.problem.stages().map(|stage| stage.map(|op| op as u32).collect());
        for group in self.by_machine.iter().cloned().chain(stages).filter(|ops| ops.len() > 2) {
            let tasks = group.into_iter().map(|op| {
                let start = self.starts[op as usize];
                let duration = self.problem.ops[op as usize].duration;
                Task::new(start, duration, start + duration, Lit::TRUE)
            });
            self.solver.model.enforce_user_propagator(NoOverlapPropagator::new(tasks));
        }
        // An open shop run backwards is the same shop, so one pair's order is ours to choose.
        if self.problem.is_open_shop() {
            let duration = |op: u32| self.problem.ops[op as usize].duration;
            self.fixed =
                self.pairs.iter().copied().max_by_key(|p| duration(p.0).min(duration(p.1)));
            self.fixed.inspect(|&(_, _, precedes)| self.solver.enforce(precedes));
        }
        let choices = self.pairs.iter().map(|&(_, _, precedes)| precedes).collect();
        let brancher: Brancher<String> = Box::new(ConflictBasedBrancher::new(choices));
        self.solver.set_brancher_boxed(brancher.with_restarts(RESTARTS.0, RESTARTS.1));
        // The brancher must know its variables before an assumption sets any of them.
        self.solver.brancher.import_vars(&self.solver.model);
    }

    /// From now on, looks only for schedules shorter than this one, and near it first. Ends any
    /// assumption.
    pub fn beat(&mut self, plan: &Plan) {
        self.solver.reset();
        self.solver.enforce(self.makespan.leq(plan.makespan - 1));
        self.propagate();
        let starts = self.problem.starts(plan);
        let precedes = |a: u32, b: u32| starts[a as usize] < starts[b as usize];
        let backwards = self.fixed.is_some_and(|(a, b, _)| precedes(b, a));
        // Aries takes its guide as a solution, whose variables are numbered as the model's.
        let mut guide = Domains::new();
        for &(a, b, literal) in &self.pairs {
            let value = Time::from(precedes(a, b) != backwards);
            while guide.new_var(value, value) != literal.variable() {}
        }
        self.solver.warm_start(plan.makespan, &guide.extract_solution());
    }

    /// Looks only for schedules that end by `limit`, until told otherwise. False if it is plain
    /// that there is none.
    pub fn assume(&mut self, limit: Option<Time>) -> bool {
        self.solver.reset();
        self.propagate();
        !self.exhausted
            && limit.is_none_or(|limit| {
                self.solver.assume_and_propagate(self.makespan.leq(limit)).is_ok()
            })
    }

    /// Searches a little further. After `None` the solver is gone, and the encoding of no more use.
    pub fn search(&mut self, stop: impl Fn() -> bool) -> Option<Outcome> {
        if self.exhausted {
            return Some(Outcome::Refuted);
        }
        let limit = SearchLimit::NumDecisions(self.solver.stats.num_decisions + DECISIONS);
        let result = match self.take_if_large() {
            None => self.solver.solve(limit),
            Some(mut solver) => {
                let (result, solver) = aside::run(move || (solver.solve(limit), solver), stop)?;
                self.solver = solver;
                result
            }
        };
        Some(match result {
            // With every pair ordered, the earliest starts are a schedule.
            Ok(Some(found)) => Outcome::Found(self.problem.plan_by(|op| found.lb(self.starts[op]))),
            Ok(None) => Outcome::Refuted,
            Err(_) => Outcome::Open,
        })
    }

    fn take_if_large(&mut self) -> Option<Solver<String>> {
        let is_large = self.pairs.len() + self.starts.len() > MAX_VARIABLES_IN_PLACE;
        is_large.then(|| std::mem::replace(&mut self.solver, Solver::new(Model::new())))
    }

    pub fn conflicts(&self) -> u64 {
        self.solver.stats.num_conflicts
    }

    /// All the work done so far. A conflict costs more in a larger model.
    pub fn work(&self) -> Work {
        let stats = &self.solver.stats;
        let pairs = self.pairs.len() as Work;
        2000 * pairs
            + 500 * (stats.num_dom_updates + stats.num_decisions)
            + 60 * pairs * stats.num_conflicts
    }

    /// Only at the root, where a conflict is final.
    fn propagate(&mut self) {
        self.exhausted = self.exhausted || self.solver.propagate().is_err();
    }
}
