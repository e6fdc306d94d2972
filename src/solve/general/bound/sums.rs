//! Bounds on the objectives that add up the jobs' costs.
//!
//! On one machine that may interrupt, running the shortest remaining work first makes the i-th
//! job to end do so as early as is possible, for every i at once (Schrage, 1968). Those ends are
//! then matched with the due dates.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bottlenecks::Bottleneck;
use super::windows::Windows;
use crate::shop::{Objective, Time};
use crate::solve::general::problem::Problem;

/// Weights are rounded down to at most this many values, each of which costs a sort.
const MAX_LEVELS: usize = 6;

/// A job's work on a bottleneck. Its times are the job's own, less the least tail of that work.
struct Visit {
    release: Time,
    duration: Time,
    earliest_end: Time,
    due: Time,
    weight: i64,
}

/// What the jobs must cost beyond what they would with the shop to themselves.
pub fn excess(problem: &Problem, windows: &Windows, bottleneck: &Bottleneck) -> i64 {
    let same_job = |a: &u32, b: &u32| problem.job_of(*a as usize) == problem.job_of(*b as usize);
    let visit = |ops: &[u32]| {
        let (job, ops) = (problem.job_of(ops[0] as usize), ops.iter().map(|&op| op as usize));
        let (terms, tail) = (problem.terms(job), ops.clone().map(|op| windows.tails[op]).min()?);
        Some(Visit {
            release: ops.clone().map(|op| windows.heads[op]).min()?,
            duration: ops.map(|op| problem.ops[op].duration).sum(),
            earliest_end: windows.job_ends[job] - tail,
            due: problem.objective.costs_from(terms)? - tail,
            weight: terms.weight,
        })
    };
    let mut visits: Vec<Visit> = bottleneck.ops.chunk_by(same_job).filter_map(visit).collect();
    let mut levels: Vec<i64> = visits.iter().map(|visit| visit.weight).collect();
    levels.sort_unstable();
    levels.dedup();
    visits.sort_unstable_by_key(|visit| visit.release);

    // A sum of weights times costs is a sum, over the levels, of the costs of those that reach it.
    let (mut excess, mut below) = (0, 0);
    for &level in levels.iter().step_by(levels.len().div_ceil(MAX_LEVELS).max(1)) {
        visits.retain(|visit| visit.weight >= level);
        if level > 0 {
            excess += (level - below) * unweighted(problem, &visits, bottleneck.machines.len());
        }
        below = level;
    }
    excess
}

fn unweighted(problem: &Problem, visits: &[Visit], machines: usize) -> i64 {
    let sorted = |key: fn(&Visit) -> Time| {
        let mut keys: Vec<Time> = visits.iter().map(key).collect();
        keys.sort_unstable();
        keys
    };
    let (alone, dues) = (sorted(|visit| visit.earliest_end), sorted(|visit| visit.due));
    let ends = shortest_first(visits, machines as i128).into_iter().zip(alone);
    let ends: Vec<Time> = ends.map(|(shared, alone)| shared.max(alone)).collect();
    let lateness = visits.iter().map(|visit| (visit.earliest_end - visit.due).max(0));
    let (shared, alone): (i64, i64) = if problem.objective == Objective::TardyJobs {
        let punctual = dues.iter().fold(0, |count, &due| count + usize::from(ends[count] <= due));
        ((visits.len() - punctual) as i64, lateness.map(i64::signum).sum())
    } else {
        (ends.iter().zip(dues).map(|(end, due)| (end - due).max(0)).sum(), lateness.sum())
    };
    (shared - alone).max(0)
}

/// The ends in rising order, on one machine of this speed. The visits come by release.
fn shortest_first(visits: &[Visit], speed: i128) -> Vec<Time> {
    let (mut released, mut ends) = (BinaryHeap::new(), Vec::with_capacity(visits.len()));
    let release = |visit: &Visit| i128::from(visit.release) * speed;
    for (index, visit) in visits.iter().enumerate() {
        released.push(Reverse(i128::from(visit.duration)));
        let (mut now, next) = (release(visit), visits.get(index + 1).map_or(i128::MAX, release));
        while let Some(Reverse(left)) = released.pop() {
            if left > next - now {
                released.push(Reverse(left - (next - now)));
                break;
            }
            now += left;
            ends.push(((now + speed - 1) / speed) as Time);
        }
    }
    ends
}
