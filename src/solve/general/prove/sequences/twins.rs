//! Identical machines. They can swap their work in any plan, so the model keeps only the plans in
//! which they come into use in their order.

use std::cmp::Reverse;

use aries_solver::prelude::{Model, or};
use foldhash::HashMap;

use super::variables::Variables;
use crate::solve::general::problem::{Choice, Family, Problem};

/// The operations that are held to the rule. By then most machines are in use.
const MAX_RANKED: usize = 16;

/// Machines that nothing tells apart.
pub struct Twins {
    machines: Vec<u32>,
    /// The operations that can take them, longest first. Each takes a machine that an earlier one
    /// has taken, or else the first that none has.
    ops: Vec<usize>,
}

impl Twins {
    /// Swaps the machines of a plan so that it follows the rule.
    pub fn rename(&self, choices: &mut [Choice]) {
        let mut names = HashMap::default();
        for &op in &self.ops {
            let (machine, used) = (&mut choices[op].machine, names.len());
            if self.machines.contains(machine) {
                *machine = *names.entry(*machine).or_insert_with(|| self.machines[used]);
            }
        }
    }
}

impl Variables<'_> {
    pub fn post_twins(&mut self, model: &mut Model) {
        self.twins = self.find_twins();
        for Twins { machines, ops } in &self.twins {
            for (rank, &op) in ops.iter().enumerate().take(MAX_RANKED) {
                for pair in machines.windows(2) {
                    let earlier = ops[..rank].iter().filter_map(|&it| self.runs_on(it, pair[0]));
                    let elsewhere = self.runs_on(op, pair[1]).map(|is_here| !is_here);
                    model.enforce(or(earlier.chain(elsewhere).collect::<Vec<_>>()));
                }
            }
        }
    }

    fn find_twins(&self) -> Vec<Twins> {
        let (problem, mut numbers, mut found) = (self.problem, HashMap::default(), Vec::new());
        for (machine, queue) in (0..).zip(&self.queues).filter(|(_, it)| !it.ops.is_empty()) {
            let mut ops = queue.ops.clone();
            ops.sort_by_key(|&(_, duration)| Reverse(duration));
            let ops: Vec<usize> = ops.into_iter().map(|(op, _)| op).collect();
            let (free, downtime) = (problem.free[machine as usize], problem.downtime(machine));
            let traits = (&queue.ops, free, downtime, setups(problem, machine, &ops));
            let number = *numbers.entry(traits).or_insert(found.len());
            if number == found.len() {
                found.push(Twins { machines: Vec::new(), ops });
            }
            found[number].machines.push(machine);
        }
        found.retain(|twins| twins.machines.len() > 1);
        found
    }
}

/// Every set-up that these operations could need on the machine, its first included.
fn setups(problem: &Problem, machine: u32, ops: &[usize]) -> Vec<i64> {
    let mut families: Vec<Family> = ops.iter().map(|&op| problem.family(op)).collect();
    families.sort_unstable();
    families.dedup();
    let sources = families.iter().copied().chain([problem.first_family(machine)]);
    sources
        .flat_map(|from| families.iter().map(move |&to| problem.setup(machine, from, to)))
        .collect()
}
