//! What must come before and after each operation, even if its job had the shop to itself.

use crate::shop::{Objective, Time};
use crate::solve::general::problem::{Choice, Problem, Way};

pub struct Windows {
    /// By operation, its earliest start.
    pub heads: Vec<Time>,
    /// By operation, the least time from its end to its job's.
    pub tails: Vec<Time>,
    /// By job, its earliest end.
    pub job_ends: Vec<Time>,
}

impl Windows {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.ops.len();
        let (mut heads, mut tails) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut job_ends: Vec<Time> = Vec::with_capacity(problem.jobs().len());
        let first_free = |pool: &Vec<u32>| pool.iter().map(|&it| problem.free[it as usize]).min();
        let is_large = |pool: &&Vec<u32>| pool.len() > problem.reach();
        let pools_free: Vec<_> = problem
            .pools()
            .iter()
            .map(|it| Some(it).filter(is_large).and_then(first_free))
            .collect();
        for (job, ops) in problem.jobs().enumerate() {
            let links = problem.predecessors(job).iter().map(|&other| job_ends[other as usize]);
            let mut ready = links.fold(problem.free[problem.machines + job], Time::max);
            let mut later: Time = ops.map(|op| problem.span(op)).sum();
            for stage in problem.stages_of(job) {
                let length: Time = stage.clone().map(|op| problem.span(op)).sum();
                let (mut first_start, mut last_end) = (Time::MAX, 0);
                later -= length;
                for op in stage {
                    let (start, end) = earliest(problem, op, ready, &pools_free);
                    heads.push(start);
                    tails.push(problem.wait(op) + later);
                    first_start = first_start.min(start);
                    last_end = last_end.max(end + problem.wait(op));
                }
                ready = last_end.max(first_start + length);
            }
            job_ends.push(ready);
        }
        Self { heads, tails, job_ends }
    }

    /// For an objective that takes the largest cost: by job, what the value is at least beyond the
    /// job's end, by its own cost or by that of the jobs that follow it. `None` if neither counts.
    pub fn deliveries(&self, problem: &Problem, objective: Objective) -> Vec<Option<Time>> {
        let mut deliveries = vec![None; self.job_ends.len()];
        let mut from_starts = vec![None; if problem.has_links() { deliveries.len() } else { 0 }];
        for job in (0..deliveries.len()).rev() {
            let own = objective.costs_from(problem.terms(job)).map(|since| -since);
            let others = problem.successors(job).iter().map(|&next| from_starts[next as usize]);
            deliveries[job] = others.fold(own, Option::max);
            if let Some(from_start) = from_starts.get_mut(job) {
                let length: Time = problem.job(job).map(|op| problem.span(op)).sum();
                *from_start = deliveries[job].map(|delivery| length + delivery);
            }
        }
        deliveries
    }
}

/// The earliest start and the earliest end on any machine, with no set-up. A pool that is beyond
/// reach has the time at which it is first free, and its downtime is left out.
fn earliest(
    problem: &Problem,
    op: usize,
    ready: Time,
    pools_free: &[Option<Time>],
) -> (Time, Time) {
    problem.ways(op).fold(
        (Time::MAX, Time::MAX),
        |(first_start, first_end), Way { pool, duration }| {
            let on = |&machine: &u32| {
                problem.earliest_start(
                    Choice { machine, duration },
                    0,
                    ready,
                    problem.free[machine as usize],
                )
            };
            let on_any =
                || problem.pools()[pool as usize].iter().map(on).fold(Time::MAX, Time::min);
            let start = pools_free[pool as usize].map_or_else(on_any, |free| free.max(ready));
            (first_start.min(start), first_end.min(start + duration))
        },
    )
}
