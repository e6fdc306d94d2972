//! The dispatcher's schedules.

use std::cell::Cell;

use super::*;
use crate::shop::JobKind::{Flow, Open, Staged};
use crate::shop::{GroupSpec, Instance, InstanceSpec, JobSpec, OperationSpec, Time};
use crate::solve::general::problem::{JOB, MACHINE};
use crate::solve::general::samples::{assert_feasible, awkward, shop};

#[test]
fn no_operation_waits_while_its_machine_and_its_job_are_both_free() {
    for seed in 0..300 {
        let instance = awkward(seed, 6);
        let problem = Problem::new(&instance);
        let plan = dispatch(&problem, || false);
        assert_feasible(&instance, &problem, &plan);
        let starts = problem.starts(&plan);
        let ops = || problem.ops.iter().zip(&starts).map(|(op, &at)| (op, at..at + op.duration));
        for (op, span) in ops() {
            let holds_up = |now: Time| {
                ops().any(|(other, busy)| {
                    let same = [MACHINE, JOB].map(|at| other.resources[at] == op.resources[at]);
                    (same.contains(&true) && busy.contains(&now))
                        || (same[JOB] && other.stage < op.stage && now < busy.end)
                })
            };
            let moments = ops().map(|(_, busy)| busy.end).chain([0]);
            assert!(moments.filter(|&now| now < span.start).all(holds_up), "{seed}");
        }
    }
}

#[test]
fn a_short_reach_or_a_stop_still_gives_a_schedule() {
    let instance = shop(1, &[Flow, Open, Staged], 100, 100);
    let problem = Problem::new(&instance);
    assert_feasible(&instance, &problem, &dispatch(&problem, || true));
    let mut dispatcher = Dispatcher::new(&problem, Rule::first(&problem), 0);
    assert!(dispatcher.run(|| false));
    assert_feasible(&instance, &problem, &dispatcher.into_plan());
}

#[test]
fn a_huge_group_neither_hides_a_stop_nor_is_searched_for_every_operation() {
    let job = |number: i64| JobSpec::new("", Flow, vec![OperationSpec::new("G", 1 + number % 7)]);
    let mut spec = InstanceSpec::new("", (0..20_000).map(job).collect());
    spec.groups.push(GroupSpec::counted("G", 9_000));
    let instance = Instance::new(spec).unwrap();
    let problem = Problem::new(&instance);
    assert!(problem.near_choices(0).count() <= 400);

    // All 9,000 machines are idle at time 0, and the stop comes once the jobs have queued.
    let (mut dispatcher, looks) =
        (Dispatcher::new(&problem, Rule::first(&problem), 0), Cell::new(0));
    assert!(!dispatcher.run(|| looks.replace(looks.get() + 1) > 0));
    assert!(dispatcher.started() < 1_000, "{}", dispatcher.started());
}
