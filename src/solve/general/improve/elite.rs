//! A plan as a member of a population, and the starts that it gives to further searches.

use fastrand::Rng;

use crate::shop::Time;
use crate::solve::general::population::{Member, Midpoint};
use crate::solve::general::problem::{Choice, JOB, Plan, Problem};

/// An operation on another machine is as far away as one that is two places off.
const TRANSFER_SQUARE: u64 = 4;

/// A job moves by a random share of the schedule to this power, so that short ways are likelier.
const SHIFT_POWER: f64 = 1.5;

pub struct Elite {
    plan: Plan,
    /// The plan's violation and value under all of the instance's rules.
    fitness: (Time, i64),
    /// Each operation's position on its machine and in its job.
    ranks: Vec<[u32; 2]>,
}

impl Elite {
    pub fn new(problem: &Problem, plan: Plan, fitness: (Time, i64)) -> Self {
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
        Self { plan, fitness, ranks }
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

    /// A schedule about halfway to the other.
    pub fn relink(&self, other: &Elite, problem: &Problem, rng: &mut Rng) -> Plan {
        let (from, to) = (problem.starts(&self.plan), problem.starts(&other.plan));
        let midpoint = Midpoint::draw(problem.jobs().len(), self.plan.makespan, rng);
        let choices = self.plan.choices.iter().zip(&other.plan.choices).enumerate();
        let choices = choices.map(|(op, (&own, &others))| {
            if midpoint.follows_first(problem.job_of(op), from[op]) { own } else { others }
        });
        linked_plan(problem, choices.collect(), |op| {
            midpoint.time(problem.job_of(op), [from[op], to[op]])
        })
    }
}

impl Member for Elite {
    type Fitness = (Time, i64);

    fn fitness(&self) -> (Time, i64) {
        self.fitness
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
            let [from, to] =
                [dense, serial_plan(&problem)].map(|plan| Elite::new(&problem, plan, (0, 0)));
            assert_feasible(&instance, &problem, &from.relink(&to, &problem, &mut rng));
        }
    }

    #[test]
    fn paths_and_shifted_jobs_are_feasible_under_every_rule() {
        for seed in 0..200 {
            let (instance, mut rng) = (rules::instance(seed, 15), Rng::with_seed(seed));
            let problem = Problem::new(&instance);
            let (dense, _) = dispatch_randomly(&problem, 1.0, &mut rng, || false).unwrap();
            let [from, to] =
                [dense, serial_plan(&problem)].map(|plan| Elite::new(&problem, plan, (0, 0)));
            assert_feasible(&instance, &problem, &from.relink(&to, &problem, &mut rng));
            assert_feasible(&instance, &problem, &from.shift_jobs(&problem, &mut rng));
        }
    }
}
