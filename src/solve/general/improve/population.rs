//! Good schedules that differ from one another, and the paths between them.

use std::sync::Arc;

use fastrand::Rng;

use crate::solve::general::problem::{Plan, Problem};

pub struct Elite {
    pub plan: Plan,
    /// Each operation's position on its machine and in its job.
    ranks: Vec<[u32; 2]>,
}

impl Elite {
    pub fn new(problem: &Problem, plan: Plan) -> Self {
        let mut counts = vec![0; problem.resources()];
        let mut ranks = vec![[0; 2]; plan.order.len()];
        for &op in &plan.order {
            ranks[op as usize] = problem.ops[op as usize].resources.map(|resource| {
                counts[resource as usize] += 1;
                counts[resource as usize]
            });
        }
        Self { plan, ranks }
    }

    /// How far all operations are from their positions in the other schedule.
    fn distance(&self, other: &Elite) -> u64 {
        let pairs = self.ranks.as_flattened().iter().zip(other.ranks.as_flattened());
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum()
    }

    /// A schedule on a path to the other. Every start moves the same share of the way, so whatever
    /// order the two agree on is kept, and the result is feasible.
    pub fn relink(&self, other: &Elite, problem: &Problem, rng: &mut Rng) -> Plan {
        let (from, to) = (problem.starts(&self.plan), problem.starts(&other.plan));
        let share = rng.i64(96..160);
        problem.plan_by(|op| from[op] * (256 - share) + to[op] * share)
    }
}

#[derive(Default)]
pub struct Population {
    members: Vec<Arc<Elite>>,
    /// The mean distance between members when the population first filled.
    spread: Option<f64>,
}

impl Population {
    /// Two different members, once the population has filled.
    pub fn parents(&self, rng: &mut Rng) -> Option<[Arc<Elite>; 2]> {
        let size = self.spread.and(Some(self.members.len())).filter(|&size| size > 1)?;
        let first = rng.usize(..size);
        let second = (first + rng.usize(1..size)) % size;
        Some([first, second].map(|index| Arc::clone(&self.members[index])))
    }

    /// Adds a schedule, and drops one if there are then more than `size`: the longer of the two
    /// closest if they are within `spacing` times the first spread, or else the longest of all.
    pub fn admit(&mut self, elite: Elite, size: usize, spacing: f64) {
        // The newcomer stands first, and so wins ties: the search drifts along plateaus.
        self.members.insert(0, Arc::new(elite));
        let count = self.members.len();
        if count < size {
            return;
        }
        let members = &self.members;
        let pairs = (0..count).flat_map(|b| (0..b).map(move |a| (a, b)));
        let distances: Vec<_> =
            pairs.map(|(a, b)| (members[a].distance(&members[b]), a, b)).collect();
        let mean =
            || distances.iter().map(|pair| pair.0 as f64).sum::<f64>() / distances.len() as f64;
        let least = *self.spread.get_or_insert_with(mean) * spacing;
        if count > size {
            let makespan = |&index: &usize| members[index].plan.makespan;
            let dropped = match distances.iter().min() {
                Some(&(distance, a, b)) if distance as f64 <= least => {
                    [a, b].into_iter().max_by_key(makespan)
                }
                _ => (0..count).max_by_key(makespan),
            };
            self.members.remove(dropped.unwrap_or(0));
        }
    }
}
