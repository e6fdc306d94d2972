//! The shop as Aries sees it: a start for each operation, a literal for each choice of machine,
//! and literals for the order of each pair that may share a resource.

use aries_solver::prelude::{Lit, Model, Var, VarCst, leq, or};

use super::jobs;
use super::machines::Queue;
use super::twins::Twins;
use crate::shop::Time;
use crate::solve::general::bound::Windows;
use crate::solve::general::problem::{Choice, Problem};

/// What a literal says of a plan, so that a plan can guide the search.
#[derive(Clone, Copy)]
pub enum Meaning {
    /// The first operation comes before the second, on the job or machine that they always share.
    Precedes(u32, u32),
    /// Both are on one machine, in this order.
    PrecedesIfTogether(u32, u32),
    /// The operation runs on the machine.
    RunsOn(u32, u32),
    /// On the machine, the first operation is directly followed by the second.
    Follows { machine: u32, earlier: Option<u32>, later: u32 },
    /// The operation starts at this time or later.
    StartsFrom(u32, Time),
    /// The job ends after its due date.
    IsLate(u32),
}

/// The times of one operation. Its set-up takes from `begin` to `start`.
#[derive(Clone, Copy)]
pub struct Times {
    pub begin: Var,
    pub start: Var,
    pub end: VarCst,
}

pub struct Variables<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub value: Var,
    pub times: Vec<Times>,
    /// By operation, each machine that it can take, once.
    pub choices: Vec<Vec<(Choice, Lit)>>,
    /// The literals that the search decides. With all of them set, the least times are a schedule.
    pub decisions: Vec<(Meaning, Lit)>,
    pub(super) queues: Vec<Queue>,
    pub twins: Vec<Twins>,
}

impl<'a> Variables<'a> {
    /// All but the constraints between operations, which [`Variables::post_rivals`] adds. Some plan
    /// must have a value of at most `ceiling`.
    pub fn new(model: &mut Model, problem: &'a Problem<'a>, ceiling: i64) -> Self {
        let windows = Windows::new(problem);
        let mut variables = Self {
            problem,
            value: model.new_variable(0, ceiling),
            times: Vec::new(),
            choices: Vec::new(),
            decisions: Vec::new(),
            queues: Queue::all(problem),
            twins: Vec::new(),
        };
        let deadlines = jobs::deadlines(problem, ceiling);
        for op in 0..problem.ops.len() {
            let latest_end = deadlines[problem.job_of(op)] - windows.tails[op];
            variables.add_operation(model, op, windows.heads[op], latest_end);
        }
        variables.post_jobs(model, &deadlines);
        variables
    }

    fn add_operation(&mut self, model: &mut Model, op: usize, head: Time, latest_end: Time) {
        let problem = self.problem;
        let (shortest, choices) = (problem.ops[op].duration, distinct_choices(problem, op));
        let start = model.new_variable(head, latest_end - shortest);
        let has_begin = choices.iter().any(|it| self.queues[it.machine as usize].needs_neighbours);
        let begin = if has_begin { model.new_variable(0, latest_end - shortest) } else { start };
        let end = if choices.iter().all(|choice| choice.duration == shortest) {
            start + shortest
        } else {
            model.new_variable(head + shortest, latest_end) + 0
        };
        if has_begin {
            model.enforce_if(Lit::TRUE, leq(begin, start));
        }
        if end.var != start {
            model.enforce_if(Lit::TRUE, leq(start + shortest, end));
        }
        let mut literals: Vec<(Choice, Lit)> = Vec::new();
        for &choice in &choices {
            let chosen = match choices.len() {
                1 => Lit::TRUE,
                _ => self.decision(model, Meaning::RunsOn(op as u32, choice.machine)),
            };
            if choice.duration > shortest {
                model.enforce_if(chosen, leq(start + choice.duration, end));
            }
            literals.iter().for_each(|&(_, other)| model.enforce(or([!chosen, !other])));
            literals.push((choice, chosen));
        }
        if literals.len() > 1 {
            model.enforce(or(literals.iter().map(|&(_, chosen)| chosen).collect::<Vec<_>>()));
        }
        self.times.push(Times { begin, start, end });
        self.choices.push(literals);
    }

    /// Posts what ties an operation to its machines, and to the operations numbered after it.
    pub fn post_rivals(&mut self, model: &mut Model, op: usize) {
        self.post_machines(model, op);
        self.post_stage(model, op);
    }

    pub(super) fn decision(&mut self, model: &mut Model, meaning: Meaning) -> Lit {
        let literal = model.new_variable(0, 1).geq(1);
        self.decisions.push((meaning, literal));
        literal
    }

    /// The literal that puts an operation on a machine.
    pub(super) fn runs_on(&self, op: usize, machine: u32) -> Option<Lit> {
        self.choices[op].iter().find(|(choice, _)| choice.machine == machine).map(|it| it.1)
    }
}

pub(super) fn distinct_choices(problem: &Problem, op: usize) -> Vec<Choice> {
    let mut choices: Vec<Choice> = problem.choices(op).collect();
    choices.sort_unstable_by_key(|choice| choice.machine);
    choices.dedup();
    choices
}

/// The model's Booleans, or a few more, and four for each start, which costs about as much. It
/// stops counting once past `limit`.
pub fn size(problem: &Problem, limit: usize) -> usize {
    let choices = (0..problem.ops.len()).flat_map(|op| problem.choices(op).map(move |it| (op, it)));
    // By machine, the operations that may run there, and those that must.
    let mut counts = vec![(0_usize, 0_usize); problem.machines];
    for (op, choice) in choices.take(limit) {
        let (possible, certain) = &mut counts[choice.machine as usize];
        (*possible, *certain) = (*possible + 1, *certain + usize::from(!problem.has_choice(op)));
    }
    let pairs = |count: usize| count.saturating_mul(count.saturating_sub(1)) / 2;
    let per_pair = 1 + usize::from(problem.has_setups());
    let on_machines = (0..).zip(counts).map(|(machine, (count, certain))| {
        let of_times = count.saturating_mul(4 + problem.downtime(machine).len());
        (pairs(count) * (per_pair + 1) - pairs(certain)).saturating_add(of_times)
    });
    let in_jobs = problem.stages().map(|stage| pairs(stage.len()));
    let links = (0..problem.jobs().len()).map(|job| problem.predecessors(job).len());
    let of_choices =
        (0..problem.ops.len()).map(|op| pairs(problem.choices(op).take(limit).count()) / 8);
    on_machines.chain(in_jobs).chain(links).chain(of_choices).fold(0, usize::saturating_add)
}
