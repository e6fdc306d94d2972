//! Lower bounds that need no search. docs/general-shop.md gives the argument for each.

use std::collections::BinaryHeap;

use super::flow_shop::FlowShop;
use super::problem::{MACHINE, Problem};
use crate::shop::Time;

/// Operations handled between two looks at the stop signal: a few milliseconds' worth.
const STOP_INTERVAL: usize = 1 << 14;

/// The longest job, or a machine's load with the least work that must precede and follow it.
pub fn load(problem: &Problem) -> Time {
    let mut least = vec![(Time::MAX, Time::MAX); problem.machines];
    for (op, (before, after)) in problem.ops.iter().zip(problem.margins()) {
        let least = &mut least[op.resources[MACHINE] as usize];
        *least = (least.0.min(before), least.1.min(after));
    }
    least.resize(problem.resources(), (0, 0));
    let spans = problem.loads().into_iter().zip(least);
    spans.map(|(load, (before, after))| before + load + after).max().unwrap_or(0)
}

/// The best of the machines' preemptive bounds, or of as many as there is time for.
pub fn preemptive(problem: &Problem, stop: impl Fn() -> bool) -> Time {
    let margins = problem.margins();
    let mut bound = 0;
    for queue in problem.by_machine().into_iter().take_while(|_| !stop()) {
        let task = |op: u32| {
            let (release, delivery) = margins[op as usize];
            Task { release, duration: problem.ops[op as usize].duration, delivery }
        };
        bound = bound.max(jackson(queue.into_iter().map(task).collect(), &stop));
    }
    bound
}

struct Task {
    release: Time,
    duration: Time,
    delivery: Time,
}

/// The makespan of Jackson's preemptive schedule, which always runs the released task with the
/// longest delivery, and is optimal for one machine that may interrupt. Cut short, it is lower.
fn jackson(mut tasks: Vec<Task>, stop: impl Fn() -> bool) -> Time {
    tasks.sort_unstable_by_key(|task| task.release);
    let mut released = BinaryHeap::new();
    let (mut makespan, mut steps) = (0, 0);
    for (index, task) in tasks.iter().enumerate() {
        released.push((task.delivery, task.duration));
        let next_release = tasks.get(index + 1).map_or(Time::MAX, |next| next.release);
        let mut now = task.release;
        while now < next_release
            && let Some((delivery, left)) = released.pop()
        {
            let run = left.min(next_release - now);
            now += run;
            if run < left {
                released.push((delivery, left - run));
            } else {
                makespan = makespan.max(now + delivery);
            }
            steps += 1;
            if steps % STOP_INTERVAL == 0 && stop() {
                return makespan;
            }
        }
    }
    makespan
}

/// The best bound from two neighbouring machines of a flow shop, scheduled by Johnson's rule.
pub fn two_machines(shop: &FlowShop, stop: impl Fn() -> bool) -> Time {
    let rows = || (0..shop.jobs as u32).map(|job| shop.row(job));
    let mut margins: Vec<(Time, Time)> = rows().map(|row| (0, row.iter().skip(1).sum())).collect();
    let mut bound = 0;
    for second in (1..shop.machines).take_while(|_| !stop()) {
        let (mut before, mut after) = (Time::MAX, Time::MAX);
        for (margin, row) in margins.iter_mut().zip(rows()) {
            margin.1 -= row[second];
            (before, after) = (before.min(margin.0), after.min(margin.1));
            margin.0 += row[second - 1];
        }
        let (mut first_free, mut second_free) = (0, 0);
        for job in shop.johnson_order(|row| (row[second - 1], row[second])) {
            first_free += shop.row(job)[second - 1];
            second_free = first_free.max(second_free) + shop.row(job)[second];
        }
        bound = bound.max(before + second_free + after);
    }
    bound
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::JobKind::Flow;
    use crate::solve::exhaustive;
    use crate::solve::general::samples::{awkward, flow_shop, instance, job};

    #[test]
    fn no_schedule_is_shorter_than_any_bound() {
        for seed in 0..2000 {
            let instance = awkward(seed, 3 + seed as usize % 2);
            let problem = Problem::new(&instance);
            let flow =
                FlowShop::recognise(&problem).map_or(0, |shop| two_machines(&shop, || false));
            let bound = load(&problem).max(preemptive(&problem, || false)).max(flow);
            assert_eq!(exhaustive::makespan_under(&instance, bound * problem.unit), None, "{seed}");
        }
    }

    #[test]
    fn the_preemptive_bound_sees_late_jobs_that_the_load_hides() {
        // Two operations of 5 reach machine 0 at time 10. A third, of 1, is there from the start.
        let late = |first| job(Flow, [(first, 10), (0, 5)]);
        let problem = Problem::new(&instance([late(1), late(2), job(Flow, [(0, 1)])]));
        assert_eq!((load(&problem), preemptive(&problem, || false)), (15, 20));
    }

    #[test]
    fn the_two_machine_bound_is_exact_on_two_machines() {
        for seed in 0..50 {
            let instance = flow_shop(seed, 5, 2);
            let problem = Problem::new(&instance);
            let bound = two_machines(&FlowShop::recognise(&problem).unwrap(), || false);
            assert_eq!(bound * problem.unit, exhaustive::optimum(&instance));
        }
    }
}
