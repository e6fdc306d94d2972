//! One Aries solver on one model, asked about ever lower values.

use aries_solver::backtrack::Backtrack;
use aries_solver::prelude::{Dom, Lit, Model, SearchLimit, Solution, Solver};
use aries_solver::solver::search::Brancher;
use aries_solver::solver::search::combinators::CombinatorExt;
use aries_solver::solver::search::conflicts::{ConflictBasedBrancher, Params};

use super::model::{Meaning, Variables};
use super::{background, guide};
use crate::solve::general::Work;
use crate::solve::general::problem::{Plan, Problem};

/// Conflicts before the first restart, and the factor by which the interval grows.
const RESTARTS: (u64, f32) = (100, 1.2);

/// Every prover but the first takes one decision in about this many at random, to go its own way.
const RANDOM_PERIOD: u64 = 50;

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
    problem: &'a Problem<'a>,
    solver: Solver<String>,
    variables: Variables<'a>,
    /// Which of the solve's provers this is for, from 0.
    number: usize,
    /// The pair that is held in its order, to break a symmetry.
    fixed: Option<(u32, u32)>,
    /// The operations, and then the machines, whose constraints are posted.
    posted: usize,
    /// Whether no schedule at all is left under the limit on the value.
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
    /// The jobs alone; [`Encoding::extend`] adds the rest. Some plan must have a value of at most
    /// `ceiling`.
    pub fn new(problem: &'a Problem<'a>, ceiling: i64, number: usize) -> Self {
        let mut model = Model::new();
        let variables = Variables::new(&mut model, problem, ceiling);
        let solver = Solver::new(model);
        Self { problem, solver, variables, number, fixed: None, posted: 0, exhausted: false }
    }

    pub fn is_complete(&self) -> bool {
        self.posted == self.problem.ops.len() + self.problem.machines
    }

    /// Posts the constraints of one more operation or machine.
    pub fn extend(&mut self) {
        let model = &mut self.solver.model;
        match self.posted.checked_sub(self.problem.ops.len()) {
            None => self.variables.post_rivals(model, self.posted),
            Some(machine) => self.variables.post_queue(model, machine as u32),
        }
        self.posted += 1;
        if self.is_complete() {
            self.finish();
        }
        self.propagate();
    }

    fn finish(&mut self) {
        self.variables.post_stage_loads(&mut self.solver.model);
        self.variables.post_twins(&mut self.solver.model);
        let (problem, decisions) = (self.problem, &self.variables.decisions);
        // An open shop run backwards is the same shop, so one pair's order is ours to choose.
        if problem.is_open_shop() && problem.is_classic() {
            let duration = |op: u32| problem.ops[op as usize].duration;
            let pairs = decisions.iter().filter_map(|&(meaning, literal)| match meaning {
                Meaning::Precedes(a, b) => Some((a, b, literal)),
                _ => None,
            });
            if let Some((a, b, precedes)) = pairs.max_by_key(|p| duration(p.0).min(duration(p.1))) {
                self.solver.enforce(precedes);
                self.fixed = Some((a, b));
            }
        }
        let choices: Vec<Lit> = decisions.iter().map(|&(_, literal)| literal).collect();
        let random_var_period =
            if self.number == 0 { 0 } else { RANDOM_PERIOD + self.number as u64 };
        let mut params = Params { random_var_period, ..Params::default() };
        // Going against the incumbent fails sooner, which suits a proof. Going with it finds plans,
        // with which the local search needs help where jobs choose their order. Provers alternate.
        params.value_selection.take_opposite =
            self.number.is_multiple_of(2) == problem.has_flow_jobs_alone();
        let brancher: Brancher<String> = Box::new(ConflictBasedBrancher::with(choices, params));
        self.solver.set_brancher_boxed(brancher.with_restarts(RESTARTS.0, RESTARTS.1));
        // The brancher must know its variables before an assumption sets any of them.
        self.solver.brancher.import_vars(&self.solver.model);
    }

    /// From now on, looks only for plans better than this one, and near it first. Ends any
    /// assumption.
    pub fn beat(&mut self, plan: &Plan) {
        self.solver.reset();
        self.solver.enforce(self.variables.value.leq(plan.value - 1));
        self.propagate();
        let mut plan = plan.clone();
        self.variables.twins.iter().for_each(|twins| twins.rename(&mut plan.choices));
        let guide = guide::solution(self.problem, &plan, &self.variables.decisions, self.fixed);
        self.solver.warm_start(plan.value, &guide);
    }

    /// Looks only for plans with a value of at most `limit`, until told otherwise. False if it is
    /// plain that there is none.
    pub fn assume(&mut self, limit: Option<i64>) -> bool {
        self.solver.reset();
        self.propagate();
        !self.exhausted
            && limit.is_none_or(|limit| {
                self.solver.assume_and_propagate(self.variables.value.leq(limit)).is_ok()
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
                let search = move || (solver.solve(limit), solver);
                let (result, solver) = background::run(search, stop)?;
                self.solver = solver;
                result
            }
        };
        Some(match result {
            Ok(Some(found)) => Outcome::Found(self.plan(&found)),
            Ok(None) => Outcome::Refuted,
            Err(_) => Outcome::Open,
        })
    }

    /// With every decision taken, the earliest starts are a schedule.
    fn plan(&self, found: &Solution) -> Plan {
        let mut choices = self.problem.quickest_choices();
        for (choice, literals) in choices.iter_mut().zip(&self.variables.choices) {
            *choice = literals.iter().find(|it| found.entails(it.1)).map_or(*choice, |it| it.0);
        }
        self.problem.plan_by(choices, |op| found.lb(self.variables.times[op].start))
    }

    fn take_if_large(&mut self) -> Option<Solver<String>> {
        let is_large =
            self.variables.decisions.len() + self.problem.ops.len() > MAX_VARIABLES_IN_PLACE;
        is_large.then(|| std::mem::replace(&mut self.solver, Solver::new(Model::new())))
    }

    /// The Booleans that the search decides.
    pub fn size(&self) -> usize {
        self.variables.decisions.len()
    }

    pub fn conflicts(&self) -> u64 {
        self.solver.stats.num_conflicts
    }

    /// All the work done so far. A conflict costs more in a larger model.
    pub fn work(&self) -> Work {
        let stats = &self.solver.stats;
        let literals = self.variables.decisions.len() as Work;
        2000 * literals
            + 500 * (stats.num_dom_updates + stats.num_decisions)
            + 60 * literals * stats.num_conflicts
    }

    /// Only at the root, where a conflict is final.
    fn propagate(&mut self) {
        self.exhausted = self.exhausted || self.solver.propagate().is_err();
    }
}
