//! The solver as a whole, under the rules of real shops.

use std::time::Duration;

use super::solve;
use crate::shop::JobKind::Flow;
use crate::shop::{
    Instance, InstanceSpec, JobSpec, Objective, OperationId, OperationSpec, PreviousSpec, Schedule,
    Timetable, Work,
};
use crate::solve::general::samples::{patient, rules, shop};
use crate::solve::{Options, Solver, StopReason};

/// Asserts that no operation could start sooner at any moment that matters, by asking the check.
fn assert_no_waiting(instance: &Instance, schedule: &Schedule) {
    let timetable = Timetable::new(instance, schedule);
    for op in 0..schedule.starts().len() {
        let mut starts = schedule.starts().to_vec();
        starts[op] -= 1;
        let machines = (0..starts.len()).map(|op| timetable.slot(OperationId::new(op)).machine);
        let machines = machines.collect();
        assert!(Schedule::with_machines(starts, machines).check(instance).is_err(), "{instance:?}");
    }
}

#[test]
fn small_shops_are_proved_at_the_exhaustive_optimum_without_waiting() {
    for seed in rules::seeds(300) {
        let (instance, optimum) = rules::sample(seed);
        let solution = solve(&instance, &patient(1 + seed as usize % 2));
        assert_eq!(
            (solution.objective_bound(), solution.objective_value()),
            (optimum, optimum),
            "{seed}"
        );
        assert_no_waiting(&instance, solution.schedule());
    }
}

#[test]
fn there_is_a_schedule_under_every_rule_without_any_time() {
    for seed in 0..60 {
        let instance = rules::instance(seed, if seed < 3 { 6000 } else { 60 });
        let solution = solve(&instance, &Options { time_limit: Duration::ZERO, ..patient(1) });
        assert_eq!(solution.schedule().check(&instance), Ok(solution.makespan()));
    }
}

#[test]
fn a_search_that_leaves_time_for_ties_still_ends_by_the_time_limit() {
    let spec =
        InstanceSpec { objective: Objective::TotalFlowTime, ..shop(1, &[Flow], 30, 8).to_spec() };
    let options = Options { time_limit: Duration::from_millis(100), ..patient(2) };
    assert_eq!(solve(&Instance::new(spec).unwrap(), &options).stop_reason(), StopReason::TimeLimit);
}

#[test]
fn a_resumed_schedule_keeps_its_machines_and_loses_its_waiting() {
    for seed in 0..200 {
        let spec = rules::spec(seed, 10);
        let instance = Instance::new(spec.clone()).unwrap();
        // A schedule that holds after all the downtime, and so for the instance too.
        let far = InstanceSpec { now: 1 << 46, ..spec };
        let hurried = Options { time_limit: Duration::ZERO, ..patient(1) };
        let late = solve(&Instance::new(far).unwrap(), &hurried).schedule().clone();
        let solution = Solver::new(&instance, &hurried).resume_from(late.clone()).solve().unwrap();
        assert_no_waiting(&instance, solution.schedule());
        let (before, after) =
            (Timetable::new(&instance, &late), Timetable::new(&instance, solution.schedule()));
        for op in after.by_machine() {
            assert_eq!(after.slot(op).machine, before.slot(op).machine, "{seed}");
        }
    }
}

/// Jobs that go through "A" and then "B", none of which can be late.
fn never_late(durations: &[[i64; 2]]) -> InstanceSpec {
    let job = |&[a, b]: &[i64; 2]| {
        let mut job =
            JobSpec::new("", Flow, vec![OperationSpec::new("A", a), OperationSpec::new("B", b)]);
        job.rules_mut().due = Some(1000 - a);
        job
    };
    let jobs = durations.iter().map(job).collect();
    InstanceSpec { objective: Objective::TotalTardiness, ..InstanceSpec::new("", jobs) }
}

#[test]
fn among_plans_of_equal_value_the_shorter_is_preferred() {
    // By Johnson's rule, the second job goes first.
    let solution = solve(&Instance::new(never_late(&[[20, 1], [1, 20]])).unwrap(), &patient(1));
    assert_eq!((solution.objective_value(), solution.makespan()), (0, 22));
}

#[test]
fn an_earlier_plan_that_is_still_as_good_is_kept_though_it_is_longer() {
    let mut spec = never_late(&[[20, 1], [1, 20], [3, 3]]);
    for (job, starts) in spec.jobs.iter_mut().zip([[0, 20], [20, 21]]) {
        let Work::Operations(operations) = &mut job.work else { unreachable!() };
        for (operation, start) in operations.iter_mut().zip(starts) {
            operation.rules_mut().previous =
                Some(PreviousSpec::new(operation.machine.clone(), start));
        }
    }
    let solution = solve(&Instance::new(spec.clone()).unwrap(), &patient(1));
    let starts = solution.schedule().starts();
    assert!(starts[0] < starts[2] && starts[1] < starts[3], "{starts:?}");

    // Under the makespan it is no longer as good.
    let instance = Instance::new(InstanceSpec { objective: Objective::Makespan, ..spec }).unwrap();
    assert_eq!(solve(&instance, &patient(1)).makespan(), 25);
}
