//! A shop of machines alone, as the orders on its machines and in its jobs. With those decided, the
//! earliest starts are a schedule. It handles the rules that a [`Problem`] does.

mod guide;
mod jobs;
mod machines;
mod twins;
mod variables;

use aries_solver::prelude::{Dom, Lit, Model, Solution, Solver, Var};
use aries_solver::solver::search::Brancher;
use aries_solver::solver::search::conflicts::ConflictBasedBrancher;

pub use self::variables::size;
use self::variables::{Meaning, Variables};
use super::encoding::branching;
use super::{Formulation, Prover};
use crate::solve::general::Work;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::Problem;
use crate::solve::search::Search;

/// In a larger model a run of conflicts can take over 100 ms, and freeing it tens of them.
const MAX_VARIABLES_IN_PLACE: usize = 3500;

pub struct Sequences<'a> {
    incumbent: &'a Incumbent<'a>,
    problem: &'a Problem<'a>,
    variables: Variables<'a>,
    /// Which of the solve's provers this is for, from 0.
    number: usize,
    /// The pair that is held in its order, to break a symmetry.
    fixed: Option<(u32, u32)>,
    /// The operations, and then the machines, whose constraints are posted.
    posted: usize,
}

impl<'a> Sequences<'a> {
    /// `number` counts the solve's provers from 0.
    pub fn prover(incumbent: &'a Incumbent<'a>, number: usize) -> Prover<Self> {
        let (problem, mut model) = (incumbent.problem, Model::new());
        let variables = Variables::new(&mut model, problem, incumbent.value());
        Prover::new(model, Self { incumbent, problem, variables, number, fixed: None, posted: 0 })
    }

    fn finish(&mut self, solver: &mut Solver<String>) -> Brancher<String> {
        self.variables.post_stage_loads(&mut solver.model);
        self.variables.post_twins(&mut solver.model);
        let (problem, decisions) = (self.problem, &self.variables.decisions);
        // An open shop run backwards is the same shop, so one pair's order is ours to choose.
        if problem.is_open_shop() && problem.is_classic() {
            let duration = |op: u32| problem.ops[op as usize].duration;
            let pairs = decisions.iter().filter_map(|&(meaning, literal)| match meaning {
                Meaning::Precedes(a, b) => Some((a, b, literal)),
                _ => None,
            });
            if let Some((a, b, precedes)) = pairs.max_by_key(|p| duration(p.0).min(duration(p.1))) {
                solver.enforce(precedes);
                self.fixed = Some((a, b));
            }
        }
        let choices: Vec<Lit> = decisions.iter().map(|&(_, literal)| literal).collect();
        let mut params = branching(self.number);
        // Going against the incumbent fails sooner, which suits a proof. Going with it finds plans,
        // with which the local search needs help where jobs choose their order. Provers alternate.
        params.value_selection.take_opposite =
            self.number.is_multiple_of(2) == problem.has_flow_jobs_alone();
        Box::new(ConflictBasedBrancher::with(choices, params))
    }
}

impl Formulation for Sequences<'_> {
    fn extend(&mut self, solver: &mut Solver<String>) -> Option<Brancher<String>> {
        match self.posted.checked_sub(self.problem.ops.len()) {
            None => self.variables.post_rivals(&mut solver.model, self.posted),
            Some(machine) => self.variables.post_queue(&mut solver.model, machine as u32),
        }
        self.posted += 1;
        (self.posted == self.problem.ops.len() + self.problem.machines).then(|| self.finish(solver))
    }

    fn objective(&self) -> Var {
        self.variables.value
    }

    fn booleans(&self) -> usize {
        self.variables.decisions.len()
    }

    fn update_cost(&self) -> Work {
        500
    }

    fn is_large(&self) -> bool {
        self.booleans() + self.problem.ops.len() > MAX_VARIABLES_IN_PLACE
    }

    fn search(&self) -> &Search<'_> {
        self.incumbent.search
    }

    fn gap(&self) -> [i64; 2] {
        [self.incumbent.bound(), self.incumbent.value()]
    }

    fn guide(&self) -> (i64, Option<Solution>) {
        let mut plan = (*self.incumbent.best()).clone();
        self.variables.twins.iter().for_each(|twins| twins.rename(&mut plan.choices));
        let guide = guide::solution(self.problem, &plan, &self.variables.decisions, self.fixed);
        (plan.value, Some(guide))
    }

    fn offer(&self, found: &Solution) {
        let mut choices = self.problem.quickest_choices();
        for (choice, literals) in choices.iter_mut().zip(&self.variables.choices) {
            *choice = literals.iter().find(|it| found.entails(it.1)).map_or(*choice, |it| it.0);
        }
        let plan = self.problem.plan_by(choices, |op| found.lb(self.variables.times[op].start));
        self.incumbent.offer(&plan);
    }

    fn raise_bound(&self, bound: i64) {
        self.incumbent.raise_bound(bound);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::JobKind::{Flow, Open, Staged};
    use crate::shop::{Instance, Time};
    use crate::solve::general::construct::dispatch;
    use crate::solve::general::problem::{Plan, Problem};
    use crate::solve::general::samples::rules;
    use crate::solve::general::samples::{awkward, patient, serial_plan, shop};
    use crate::solve::search::Search;
    use crate::solve::{Control, exhaustive};

    /// The bound and the makespan that the prover ends with, unaided.
    fn close(instance: &Instance, first: impl Fn(&Problem) -> Plan) -> (Time, Time) {
        let (problem, options, control) = (Problem::new(instance), patient(1), Control::new());
        let search = Search::new(instance, &options, &control, None);
        let incumbent = Incumbent::new(&search, &problem, first(&problem));
        let mut prover = Sequences::prover(&incumbent, 0);
        while !search.should_stop() {
            prover.step().unwrap();
        }
        (search.bound(), search.value())
    }

    #[test]
    fn the_prover_alone_closes_on_the_exhaustive_optimum() {
        for seed in 0..500 {
            let instance = awkward(seed, 4);
            let optimum = exhaustive::optimum(&instance);
            assert_eq!(close(&instance, serial_plan), (optimum, optimum), "{seed}");
        }
    }

    #[test]
    fn the_prover_alone_closes_on_the_optimum_under_every_rule() {
        for seed in rules::seeds(300) {
            let (instance, optimum) = rules::sample(seed);
            assert_eq!(close(&instance, serial_plan), (optimum, optimum), "{seed}");
        }
    }

    #[test]
    fn a_model_that_is_searched_in_the_background_closes_too() {
        // Many jobs on two machines in any order: the optimum is the larger load (Gonzalez and
        // Sahni, 1976).
        let instance = shop(1, &[Open], 60, 2);
        let load = |machine| {
            let ops = instance.operations().iter().filter(|op| op.machine.index() == machine);
            ops.map(|op| op.duration).sum::<Time>()
        };
        let delayed = |problem: &Problem| {
            let mut order = dispatch(problem, || false).order;
            order[..12].sort_unstable();
            problem.plan(order, Vec::new())
        };
        let optimum = load(0).max(load(1));
        assert_eq!(close(&instance, delayed), (optimum, optimum));
    }

    #[test]
    fn shops_that_need_many_probes_close_on_one_optimum_from_any_start() {
        for (seed, kinds) in (0..12).zip([&[Flow][..], &[Flow, Open, Staged]].into_iter().cycle()) {
            let instance = shop(seed, kinds, 7, 6);
            let (bound, makespan) = close(&instance, |problem| dispatch(problem, || false));
            assert_eq!(close(&instance, serial_plan), (makespan, bound), "{seed}");
        }
    }
}
