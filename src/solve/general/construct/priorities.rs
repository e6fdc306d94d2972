//! The rules by which a machine picks its next job.
//!
//! An operation's priority is the work left in its job, plus a bonus that says when the job should
//! end. So the first in a queue is the one with the least slack.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::shop::{Objective, Time};
use crate::solve::general::problem::Problem;

/// An operation's priority falls by this many times its duration. Favouring short operations keeps
/// jobs moving: weights near 10 do best on large job and group shops.
const FIRST_HASTE: Time = 8;

/// With due dates, the order of the jobs matters more than that of their operations.
const FIRST_DATED_HASTE: Time = 1;

/// A unit of a machine's time that is lost outweighs this much slack.
const FIRST_THRIFT: Time = 16;

/// A random haste is a power of two up to 32, beyond which most shops lose.
const MAX_HASTE_DOUBLINGS: u32 = 5;
const MAX_THRIFT_DOUBLINGS: u32 = 7;

pub struct Rule {
    /// By operation.
    pub bonuses: Vec<Time>,
    /// What a priority loses for each unit of time that the machine would.
    pub thrift: Time,
}

impl Rule {
    pub fn first(problem: &Problem) -> Self {
        let is_dated = problem.objective != Objective::Makespan;
        let haste = if is_dated { FIRST_DATED_HASTE } else { FIRST_HASTE };
        Self { bonuses: bonuses(problem, haste, 1.0, || 0), thrift: FIRST_THRIFT }
    }

    /// With noise in each priority of up to `noise` mean jobs.
    pub fn random(problem: &Problem, noise: f64, rng: &mut Rng) -> Self {
        let mean_job =
            problem.mean_duration() * problem.ops.len() as f64 / problem.jobs().len() as f64;
        let most = (noise * mean_job) as Time + 1;
        let haste = 1 << rng.u32(0..=MAX_HASTE_DOUBLINGS);
        let (pace, thrift) = (0.7 + 0.8 * rng.f64(), 1 << rng.u32(0..=MAX_THRIFT_DOUBLINGS));
        Self { bonuses: bonuses(problem, haste, pace, || rng.i64(0..=most)), thrift }
    }
}

fn bonuses(
    problem: &Problem,
    haste: Time,
    pace: f64,
    mut noise: impl FnMut() -> Time,
) -> Vec<Time> {
    let lengths: Vec<Time> =
        problem.jobs().map(|ops| ops.map(|op| problem.span(op)).sum()).collect();
    let mut targets = targets(problem, &lengths, pace);
    for job in (0..targets.len()).rev() {
        for &next in problem.successors(job) {
            targets[job] = targets[job].min(targets[next as usize] - lengths[next as usize]);
        }
    }
    let mut bonuses = Vec::with_capacity(problem.ops.len());
    for (ops, target) in problem.jobs().zip(targets) {
        bonuses.extend(problem.ops[ops].iter().map(|op| noise() - haste * op.duration - target));
    }
    bonuses
}

/// When each job should end. For a sum, the shop is taken for one machine, on which a job takes
/// its share of the load times `pace`.
fn targets(problem: &Problem, lengths: &[Time], pace: f64) -> Vec<Time> {
    let jobs = 0..lengths.len();
    if problem.objective == Objective::Makespan {
        return vec![0; lengths.len()];
    }
    let last_due = jobs.clone().filter_map(|job| problem.terms(job).due).fold(0, Time::max);
    let never = last_due + lengths.iter().sum::<Time>();
    let due = |job| problem.objective.costs_from(problem.terms(job)).unwrap_or(never);
    if !problem.objective.is_sum() {
        return jobs.map(due).collect();
    }
    let shares = shares_of_load(problem);
    let tasks = jobs.map(|job| Task {
        job,
        length: shares[job] * pace + f64::MIN_POSITIVE,
        due: (due(job) - lengths[job]) as f64,
        weight: problem.terms(job).weight as f64,
    });
    let mut tasks: Vec<Task> = tasks.collect();
    tasks.sort_by(|a, b| a.due.total_cmp(&b.due));
    let order = match problem.objective {
        Objective::TardyJobs => fewest_late(&tasks),
        _ => least_tardy(&tasks),
    };
    let (mut now, mut targets) = (0.0, vec![0; lengths.len()]);
    for task in order.into_iter().map(|at| &tasks[at]) {
        now += task.length;
        targets[task.job] = now as Time + lengths[task.job];
    }
    targets
}

/// Each job's share of the busiest machine's load. Work on busy machines counts for more.
fn shares_of_load(problem: &Problem) -> Vec<f64> {
    let pools = problem.pools();
    let parts = |op: usize| {
        let ways = problem.ways(op);
        let count = ways.len() as f64;
        ways.map(move |it| {
            (it.pool as usize, it.duration as f64 / count / pools[it.pool as usize].len() as f64)
        })
    };
    let mut loads = vec![0.0; pools.len()];
    (0..problem.ops.len()).flat_map(parts).for_each(|(pool, part)| loads[pool] += part);
    let busiest = loads.iter().copied().fold(1.0, f64::max);
    let weigh = |(pool, part): (usize, f64)| part * (loads[pool] / busiest).powi(2);
    let shares: Vec<f64> = problem.jobs().map(|ops| ops.flat_map(parts).map(weigh).sum()).collect();
    let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    shares.into_iter().map(|share| share / total * busiest).collect()
}

struct Task {
    job: usize,
    length: f64,
    due: f64,
    weight: f64,
}

impl Task {
    /// Orders as the length for each unit of weight does, which is never negative.
    fn rank(&self) -> u64 {
        (self.length / self.weight).to_bits()
    }
}

/// Takes the task with the least weighted modified due date: its length or the time until it is
/// due, whichever is more, over its weight. The tasks come by due date.
fn least_tardy(tasks: &[Task]) -> Vec<usize> {
    let (mut order, mut pressing) = (Vec::with_capacity(tasks.len()), BinaryHeap::new());
    let (mut now, mut next) = (0.0, 0);
    while order.len() < tasks.len() {
        let urgency = |task: &Task| (task.length.max(task.due - now) / task.weight).to_bits();
        while let Some(task) = tasks.get(next)
            && (task.due <= now + task.length || pressing.len() < LOOKAHEAD)
        {
            pressing.push(Reverse((urgency(task), next)));
            next += 1;
        }
        // Urgency grows with time, so that of the few that are not late yet is worked out afresh.
        if pressing.len() <= 2 * LOOKAHEAD {
            let fresh =
                |Reverse((_, at)): Reverse<(u64, usize)>| Reverse((urgency(&tasks[at]), at));
            pressing = pressing.into_iter().map(fresh).collect();
        }
        let Some(Reverse((_, at))) = pressing.pop() else { break };
        now += tasks[at].length;
        order.push(at);
    }
    order
}

/// How many of the tasks that are due next compete with those that are late.
const LOOKAHEAD: usize = 8;

/// By due date, except that the costliest task goes to the end whenever one would be late (after
/// Moore, 1968). The tasks come by due date.
fn fewest_late(tasks: &[Task]) -> Vec<usize> {
    let (mut kept, mut is_dropped, mut now) = (BinaryHeap::new(), vec![false; tasks.len()], 0.0);
    for (at, task) in tasks.iter().enumerate() {
        kept.push((task.rank(), at));
        now += task.length;
        while now - task.length > task.due
            && !is_dropped[at]
            && let Some((_, dropped)) = kept.pop()
        {
            (is_dropped[dropped], now) = (true, now - tasks[dropped].length);
        }
    }
    let mut order: Vec<usize> = (0..tasks.len()).collect();
    order.sort_by_key(|&at| is_dropped[at]);
    order
}
