//! Lower bounds from easier problems. docs/general-shop.md gives the argument for each.

mod bottlenecks;
mod capacity;
pub mod hours;
mod lagrangian;
mod parallel;
mod sums;
#[cfg(test)]
mod tests;
mod two_machines;
mod weighted_load;
mod windows;

use self::bottlenecks::Bottleneck;
use self::capacity::Changeovers;
pub use self::lagrangian::Lagrangian;
use self::parallel::Task;
pub use self::two_machines::two_machines;
pub use self::windows::Windows;
use super::problem::Problem;
use crate::shop::{Objective, Time};

/// The most set-ups that are looked up. More would take a noticeable part of a short time limit.
const MAX_LOOKUPS: usize = 4_000_000;

/// Bounds on any objective of a problem. The makespan's is reported beside the problem's own.
pub struct Bounds<'a> {
    problem: &'a Problem<'a>,
    windows: Windows,
    /// The value and the makespan if every job had the shop to itself, and each pool's load with
    /// the least that must precede and follow it.
    pub quick: (i64, Time),
}

impl<'a> Bounds<'a> {
    /// It takes linear time.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let windows = Windows::new(problem);
        let mut pools = vec![(Time::MAX, 0, Time::MAX); problem.pools().len()];
        for op in (0..problem.ops.len()).filter(|&op| problem.ways(op).len() == 1) {
            let way = problem.way(problem.way_numbers(op).start);
            let (head, load, tail) = &mut pools[way.pool as usize];
            (*head, *tail) = (windows.heads[op].min(*head), windows.tails[op].min(*tail));
            *load += way.duration;
        }
        let used = pools.into_iter().zip(problem.pools()).filter(|((_, load, _), _)| *load > 0);
        let spans = used.map(|((head, load, tail), machines)| {
            head + (load - 1) / machines.len() as Time + 1 + tail
        });
        let (value, makespan) = problem.score(windows.job_ends.iter().copied());
        let quick = (value, spans.fold(makespan, Time::max));
        Self { problem, windows, quick }
    }

    /// Bounds on the value and the makespan from the sets of machines that operations compete for,
    /// or from as many as there is time for.
    pub fn thorough(&self, stop: impl Fn() -> bool) -> (i64, Time) {
        let problem = self.problem;
        let (mut value, mut makespan) = self.quick;
        let bottlenecks = bottlenecks::find(problem, &stop);
        let changeovers = Changeovers::new(problem, MAX_LOOKUPS, &stop);
        let largest = |objective, known| {
            let deliveries = self.windows.deliveries(problem, objective);
            let unstopped = bottlenecks.iter().take_while(|_| !stop());
            let bounds = unstopped.map(|it| self.largest(it, &deliveries, &changeovers, &stop));
            let known = bounds.fold(known, Time::max);
            weighted_load::bound(problem, &self.windows, &deliveries, known, &stop)
        };
        if problem.objective.is_sum() {
            let unstopped = bottlenecks.iter().take_while(|_| !stop());
            value +=
                unstopped.map(|it| sums::excess(problem, &self.windows, it)).max().unwrap_or(0);
        } else if problem.objective != Objective::Makespan {
            value = largest(problem.objective, value);
        }
        makespan = largest(Objective::Makespan, makespan);
        (if problem.objective == Objective::Makespan { makespan } else { value }, makespan)
    }

    /// A bound on the largest of the jobs' ends plus their deliveries.
    fn largest(
        &self,
        bottleneck: &Bottleneck,
        deliveries: &[Option<Time>],
        changeovers: &Changeovers,
        stop: impl Fn() -> bool,
    ) -> Time {
        let Self { problem, windows, .. } = self;
        let task = |op: usize| {
            let delivery = windows.tails[op] + deliveries[problem.job_of(op)]?;
            let (release, duration) = (windows.heads[op], problem.ops[op].duration);
            Some((Task { release, duration, delivery }, problem.family(op)))
        };
        let (mut tasks, families): (Vec<_>, Vec<_>) =
            bottleneck.ops.iter().filter_map(|&op| task(op as usize)).unzip();
        let machines = &bottleneck.machines;
        let mut bound = parallel::preemptive(&tasks, machines.len(), &stop);
        if !problem.is_reversible() && !stop() {
            bound = bound.max(capacity::bound(problem, changeovers, machines, &tasks, &families));
        }
        if machines.len() > 1 && !stop() {
            bound = bound.max(parallel::staggered(&mut tasks, machines.len()));
        }
        bound
    }
}
