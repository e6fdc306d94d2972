//! Good schedules that differ from one another, and the paths between them.

use std::sync::Arc;

use fastrand::Rng;

use crate::shop::Time;
use crate::solve::general::problem::{Choice, JOB, Plan, Problem};

/// Shares of a path are counted in these parts. Any time can be multiplied by it.
const WHOLE_WAY: Time = 256;

/// An operation on another machine is as far away as one that is two places off.
const TRANSFER_SQUARE: u64 = 4;

/// A job moves by a random share of the schedule to this power, so that short ways are likelier.
const SHIFT_POWER: f64 = 1.5;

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
            let machine = problem.chosen(&plan.choices, op as usize).machine;
            ranks[op as usize] =
                [machine, problem.ops[op as usize].resources[JOB]].map(|resource| {
                    counts[resource as usize] += 1;
                    counts[resource as usize]
                });
        }
        Self { plan, ranks }
    }

    /// The Euclidean distance between the ranks, in sixteenths. One job far from its place changes a
    /// schedule's character more than many swaps of neighbours do.
    fn distance(&self, other: &Elite) -> u64 {
        let pairs = self.ranks.as_flattened().iter().zip(other.ranks.as_flattened());
        let squares: u64 = pairs.map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum();
        let choices = self.plan.choices.iter().zip(&other.plan.choices);
        let transfers = choices.filter(|(own, others)| own.machine != others.machine).count();
        ((squares + TRANSFER_SQUARE * transfers as u64) << 8).isqrt()
    }

    /// This schedule with a job or two moved in time, each by up to the schedule's length.
    pub fn shift_jobs(&self, problem: &Problem, rng: &mut Rng) -> Plan {
        let (starts, mut shifts) = (problem.starts(&self.plan), vec![0; problem.jobs().len()]);
        for _ in 0..rng.usize(1..=2) {
            let distance = (self.plan.makespan as f64 * rng.f64().powf(SHIFT_POWER)) as Time;
            let job = rng.usize(..shifts.len());
            shifts[job] = if rng.bool() { distance } else { -distance };
        }
        linked_plan(problem, self.plan.choices.clone(), |op| {
            starts[op] + shifts[problem.job_of(op)]
        })
    }

    /// A schedule about halfway along one of three kinds of path to the other. Each lists a job's
    /// stages in order, as both ends do, and so is feasible.
    pub fn relink(&self, other: &Elite, problem: &Problem, rng: &mut Rng) -> Plan {
        let (from, to) = (problem.starts(&self.plan), problem.starts(&other.plan));
        let blend = |op: usize, share| from[op] * (WHOLE_WAY - share) + to[op] * share;
        let halfway = rng.i64(WHOLE_WAY / 4..=3 * WHOLE_WAY / 4);
        let kind = rng.u8(..3);
        let shares: Vec<_> = (0..problem.jobs().len()).map(|_| rng.i64(0..=WHOLE_WAY)).collect();
        let (share, moment) =
            (|op| shares[problem.job_of(op)], self.plan.makespan * halfway / WHOLE_WAY);
        // An operation takes its machine from the end that its job, or its time, is nearer to.
        let choices = self.plan.choices.iter().zip(&other.plan.choices).enumerate();
        let choices = choices.map(|(op, (&own, &others))| {
            let is_own = if kind == 2 { from[op] < moment } else { share(op) < WHOLE_WAY / 2 };
            if is_own { own } else { others }
        });
        linked_plan(problem, choices.collect(), |op| match kind {
            // Every start moves the same share of the way.
            0 => blend(op, halfway),
            // Each job moves a share of its own.
            1 => blend(op, share(op)),
            // This schedule up to a moment, and the other's order from there.
            _ if from[op] < moment => from[op],
            _ => moment + to[op],
        })
    }
}

/// The plan that lists the operations by a time, except that no job comes before one that it follows.
fn linked_plan(problem: &Problem, choices: Vec<Choice>, time: impl Fn(usize) -> Time) -> Plan {
    let (mut times, mut lasts) = (Vec::with_capacity(problem.ops.len()), Vec::new());
    for (job, ops) in problem.jobs().enumerate() {
        let earlier = problem.predecessors(job).iter().map(|&other| lasts[other as usize]);
        let floor = earlier.fold(Time::MIN, Time::max);
        times.extend(ops.clone().map(|op| time(op).max(floor)));
        lasts.push(times[ops].iter().copied().fold(floor, Time::max));
    }
    problem.plan_by(choices, |op| times[op])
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

    /// Adds a schedule, and drops one if there are then more than `size`: the worse of the two
    /// closest if they are within `spacing` times the first spread, or else the worst of all.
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
            let value = |&index: &usize| members[index].plan.value;
            let dropped = match distances.iter().min() {
                Some(&(distance, a, b)) if distance as f64 <= least => {
                    [a, b].into_iter().max_by_key(value)
                }
                _ => (0..count).max_by_key(value),
            };
            self.members.remove(dropped.unwrap_or(0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::general::construct::dispatch_randomly;
    use crate::solve::general::samples::{assert_feasible, awkward, rules, serial_plan};

    #[test]
    fn every_path_between_two_schedules_is_feasible() {
        for seed in 0..300 {
            let (instance, mut rng) = (awkward(seed, 7), Rng::with_seed(seed));
            let problem = Problem::new(&instance);
            let (dense, _) = dispatch_randomly(&problem, 1.0, &mut rng, || false).unwrap();
            let [from, to] = [dense, serial_plan(&problem)].map(|plan| Elite::new(&problem, plan));
            assert_feasible(&instance, &problem, &from.relink(&to, &problem, &mut rng));
        }
    }

    #[test]
    fn paths_and_shifted_jobs_are_feasible_under_every_rule() {
        for seed in 0..200 {
            let (instance, mut rng) = (rules::instance(seed, 15), Rng::with_seed(seed));
            let problem = Problem::new(&instance);
            let (dense, _) = dispatch_randomly(&problem, 1.0, &mut rng, || false).unwrap();
            let [from, to] = [dense, serial_plan(&problem)].map(|plan| Elite::new(&problem, plan));
            assert_feasible(&instance, &problem, &from.relink(&to, &problem, &mut rng));
            assert_feasible(&instance, &problem, &from.shift_jobs(&problem, &mut rng));
        }
    }

    #[test]
    fn a_near_copy_displaces_its_original_and_not_the_worst_member() {
        let elite =
            |value, rank| Elite { plan: Plan { value, ..Plan::NONE }, ranks: vec![[rank, 0]] };
        let mut population = Population::default();
        for (value, rank) in [(10, 0), (20, 50), (30, 100), (9, 1)] {
            population.admit(elite(value, rank), 3, 0.5);
        }
        let kept: Vec<_> = population.members.iter().map(|elite| elite.plan.value).collect();
        assert_eq!(kept, [9, 30, 20]);
    }
}
