//! The bound from the machines' loads, where an operation's duration depends on its machine.
//!
//! Whatever the weights, the weighted mean of the loads is at most the largest load, and at least
//! what it would be with each operation on the machine where its weighted duration is least. The
//! best weights give the bound of the linear programme; these are found by raising the weights of
//! the machines that are overloaded.

use super::windows::Windows;
use crate::shop::Time;
use crate::solve::general::problem::{Choice, Problem};

/// The choices that are weighed in all rounds together: some tens of milliseconds.
const MAX_LOOKS: usize = 4_000_000;
const MAX_ROUNDS: usize = 400;

/// Weights are rounded to whole numbers up to this, so that the bound is exact.
const FULL_WEIGHT: f64 = 1e6;

/// A bound on the largest of the jobs' ends plus their deliveries, given one that is `known`.
pub fn bound(
    problem: &Problem,
    windows: &Windows,
    deliveries: &[Option<Time>],
    known: Time,
    stop: impl Fn() -> bool,
) -> Time {
    let ops = (0..problem.ops.len()).filter(|&op| deliveries[problem.job_of(op)].is_some());
    if ops.clone().all(|op| problem.ways(op).len() == 1) {
        return known;
    }
    let looks = ops.clone().flat_map(|op| problem.choices(op)).take(MAX_LOOKS).count();
    let rounds = (MAX_LOOKS / (looks + problem.machines)).min(MAX_ROUNDS).min(4 * looks);
    if rounds < 2 {
        return known;
    }
    let mut least = vec![(Time::MAX, Time::MAX); problem.machines];
    for op in ops.clone() {
        let delivery = windows.tails[op] + deliveries[problem.job_of(op)].unwrap_or(0);
        for Choice { machine, .. } in problem.choices(op) {
            let (head, tail) = &mut least[machine as usize];
            let start = windows.heads[op].max(problem.free[machine as usize]);
            (*head, *tail) = (start.min(*head), delivery.min(*tail));
        }
    }
    // A machine that gets no work has no margin, but the value is at least `known` even so.
    let margins: Vec<Time> = least.iter().map(|it| it.0.saturating_add(it.1).min(known)).collect();
    let (mut bound, mut shares) = (known, vec![1.0_f64; problem.machines]);
    for round in (0..rounds).take_while(|_| !stop()) {
        let weights: Vec<i128> = shares.iter().map(|it| (it * FULL_WEIGHT) as i128).collect();
        let mut loads = margins.clone();
        for op in ops.clone() {
            let weighted = |it: &Choice| weights[it.machine as usize] * i128::from(it.duration);
            let choice = problem.choices(op).min_by_key(weighted).unwrap_or(problem.quickest(op));
            loads[choice.machine as usize] += choice.duration;
        }
        let total: i128 = loads.iter().zip(&weights).map(|(&it, by)| i128::from(it) * by).sum();
        let mean = -((-total).div_euclid(weights.iter().sum())) as Time;
        bound = bound.max(mean);

        let spread = loads.iter().map(|load| (load - mean).abs()).fold(1, Time::max) as f64;
        let step = 0.5 * 0.002_f64.powf(round as f64 / rounds as f64);
        for (share, load) in shares.iter_mut().zip(&loads) {
            *share *= (step * (load - mean) as f64 / spread).exp();
        }
        let largest = shares.iter().copied().fold(0.0, f64::max);
        shares.iter_mut().for_each(|share| *share /= largest);
    }
    bound
}
