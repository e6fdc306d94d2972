//! Schedules in which each operation takes the first gap that holds it. For plain problems.

use crate::shop::Time;
use crate::solve::general::problem::{Choice, JOB, Plan, Problem};

/// Takes the operations in this order. One that names a group may go to any member.
pub fn fill(problem: &Problem, order: &[u32], mut choices: Vec<Choice>) -> Plan {
    let starts = pack(problem, order.iter(), &mut choices);
    problem.plan_by(choices, |op| starts[op])
}

/// Packs a plan against its end and then against its start again, which often shortens it (Valls,
/// Ballestín and Quintanilla, 2005). For a problem that is reversible.
pub fn justify(problem: &Problem, plan: &Plan) -> Plan {
    let (starts, mut choices) = (problem.starts(plan), plan.choices.clone());
    let by_end = |starts: &[Time], choices: &[Choice]| {
        problem.order_by(|op| starts[op] + problem.chosen(choices, op).duration)
    };
    let mirrored = pack(problem, by_end(&starts, &choices).iter().rev(), &mut choices);
    let mut order = by_end(&mirrored, &choices);
    order.reverse();
    fill(problem, &order, choices)
}

fn pack<'a>(
    problem: &Problem,
    order: impl Iterator<Item = &'a u32>,
    choices: &mut [Choice],
) -> Vec<Time> {
    let mut busy: Vec<Vec<(Time, Time)>> = vec![Vec::new(); problem.machines];
    let (mut free, mut starts) = (problem.free.clone(), vec![0; problem.ops.len()]);
    for op in order.map(|&op| op as usize) {
        let job = problem.ops[op].resources[JOB] as usize;
        // The start, the idle time that is left before it, and the place in the machine's list.
        let first_gap = |choice: Choice| {
            let (spells, ready) = (&busy[choice.machine as usize], free[job]);
            let mut at = spells.partition_point(|&(_, end)| end <= ready);
            loop {
                let since =
                    at.checked_sub(1).map_or(free[choice.machine as usize], |it| spells[it].1);
                let start = problem.earliest_start(choice, 0, ready, since);
                if spells.get(at).is_none_or(|&(next, _)| start + choice.duration <= next) {
                    return (start, start - since, at);
                }
                at += 1;
            }
        };
        if let Some(choice) = choices.get_mut(op).filter(|_| problem.ways(op).len() == 1) {
            *choice = problem.near_choices(op).min_by_key(|&it| first_gap(it)).unwrap_or(*choice);
        }
        let choice = problem.chosen(choices, op);
        let (start, _, at) = first_gap(choice);
        busy[choice.machine as usize].insert(at, (start, start + choice.duration));
        (starts[op], free[job]) = (start, start + choice.duration);
    }
    starts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::general::samples::{assert_feasible, awkward, serial_plan};

    #[test]
    fn neither_filling_nor_justifying_lengthens_a_classic_plan() {
        for seed in 0..200 {
            let instance = awkward(seed, 6);
            let problem = Problem::new(&instance);
            let serial = serial_plan(&problem);
            let filled = fill(&problem, &serial.order, Vec::new());
            let justified = justify(&problem, &filled);
            assert_feasible(&instance, &problem, &justified);
            assert!(justified.makespan <= filled.makespan && filled.makespan <= serial.makespan);
        }
    }
}
