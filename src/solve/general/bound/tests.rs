//! The bounds apart from any schedule, against exhaustive search and cases worked by hand.

use super::*;
use crate::shop::JobKind::Flow;
use crate::shop::{
    DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobSpec, OperationSpec, SetupSpec,
};
use crate::solve::exhaustive;
use crate::solve::general::flow_shop::FlowShop;
use crate::solve::general::samples::{awkward, flow_shop, instance, job, rules};

/// The bounds on the value and the makespan, in the instance's units.
fn bounds(instance: &Instance) -> (i64, Time) {
    let problem = Problem::new(instance);
    let (value, makespan) = Bounds::new(&problem).thorough(|| false);
    (value * problem.value_unit(), makespan * problem.unit)
}

#[test]
fn no_classic_schedule_is_shorter_than_any_bound() {
    for seed in 0..2000 {
        let instance = awkward(seed, 3 + seed as usize % 2);
        let problem = Problem::new(&instance);
        let flow = FlowShop::recognise(&problem).map_or(0, |shop| two_machines(&shop, || false));
        let bound = bounds(&instance).1.max(flow * problem.unit);
        assert_eq!(exhaustive::makespan_under(&instance, bound), None, "{seed}");
    }
}

#[test]
fn no_bound_exceeds_the_optimum_under_any_rule() {
    for seed in rules::seeds(500) {
        let spec = rules::small(seed);
        let (value, makespan) = bounds(&Instance::new(spec.clone()).unwrap());
        assert!(value <= rules::optimum(&spec), "{seed}");
        let spec = InstanceSpec { objective: Objective::Makespan, ..spec };
        assert!(makespan <= rules::optimum(&spec), "{seed}");
    }
}

#[test]
fn the_preemptive_bound_sees_late_jobs_that_the_load_hides() {
    // Two operations of 5 reach machine 0 at time 10. A third, of 1, is there from the start.
    let late = |first| job(Flow, [(first, 10), (0, 5)]);
    let instance = instance([late(1), late(2), job(Flow, [(0, 1)])]);
    assert_eq!((Bounds::new(&Problem::new(&instance)).quick.1, bounds(&instance).1), (15, 20));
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

/// Jobs of one operation each on "M".
fn queue(durations: &[Time]) -> InstanceSpec {
    let job = |&duration| JobSpec::new("", Flow, vec![OperationSpec::new("M", duration)]);
    InstanceSpec::new("", durations.iter().map(job).collect())
}

#[test]
fn a_group_shares_its_load_but_not_its_downtime() {
    let mut spec = queue(&[1; 20]);
    spec.groups.push(GroupSpec::counted("M", 2));
    spec.downtime.push(DowntimeSpec { machine: Some("M 1".into()), ..DowntimeSpec::new(2, 8) });
    assert_eq!(bounds(&Instance::new(spec).unwrap()).1, (20 + 6) / 2);
}

#[test]
fn every_family_is_set_up_once() {
    let mut spec = queue(&[1; 9]);
    spec.setups.push(SetupSpec::new(10));
    for (at, job) in spec.jobs.iter_mut().enumerate() {
        job.rules_mut().family = Some((at % 3).to_string());
    }
    assert_eq!(bounds(&Instance::new(spec).unwrap()).1, 9 + 3 * 10);
}

#[test]
fn flow_time_on_one_machine_is_that_of_the_shortest_first() {
    let spec = InstanceSpec { objective: Objective::TotalFlowTime, ..queue(&[7, 2, 4]) };
    assert_eq!(bounds(&Instance::new(spec).unwrap()).0, 2 + 6 + 13);
}
