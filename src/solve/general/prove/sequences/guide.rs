//! A plan as the values that Aries should try first.

use aries_solver::prelude::{Domains, Lit, Solution};

use super::variables::Meaning;
use crate::solve::general::problem::{Plan, Problem};

/// If the plan has the `fixed` pair in the other order, it is run backwards.
pub fn solution(
    problem: &Problem,
    plan: &Plan,
    decisions: &[(Meaning, Lit)],
    fixed: Option<(u32, u32)>,
) -> Solution {
    let starts = problem.starts(plan);
    let choice = |op: u32| problem.chosen(&plan.choices, op as usize);
    let (mut positions, mut predecessors) = (vec![0; starts.len()], vec![None; starts.len()]);
    let (mut last, mut job_ends) = (vec![None; problem.machines], vec![0; problem.jobs().len()]);
    for (position, &op) in plan.order.iter().enumerate() {
        let (at, choice) = (op as usize, choice(op));
        (positions[at], predecessors[at]) = (position, last[choice.machine as usize].replace(op));
        job_ends[problem.job_of(at)] = starts[at] + choice.duration + problem.wait(at);
    }
    let precedes = |a: u32, b: u32| positions[a as usize] < positions[b as usize];
    let backwards = fixed.is_some_and(|(a, b)| precedes(b, a));
    // Aries takes its guide as a solution, whose variables are numbered as the model's.
    let mut guide = Domains::new();
    for &(meaning, literal) in decisions {
        let holds = match meaning {
            Meaning::Precedes(a, b) => precedes(a, b) != backwards,
            Meaning::PrecedesIfTogether(a, b) => {
                choice(a).machine == choice(b).machine && precedes(a, b)
            }
            Meaning::RunsOn(op, machine) => choice(op).machine == machine,
            Meaning::Follows { machine, earlier, later } => {
                choice(later).machine == machine && predecessors[later as usize] == earlier
            }
            Meaning::StartsFrom(op, time) => starts[op as usize] >= time,
            Meaning::IsLate(job) => {
                problem.terms(job as usize).tardiness(job_ends[job as usize]) > 0
            }
        };
        while guide.new_var(holds.into(), holds.into()) != literal.variable() {}
    }
    guide.extract_solution()
}
