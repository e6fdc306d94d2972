//! The relaxation against exhaustive search, and a case worked by hand.

use fastrand::Rng;

use super::*;
use crate::shop::JobKind::Flow;
use crate::shop::{
    DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobSpec, Objective, OperationSpec,
};
use crate::solve::general::samples::{rules, serial_plan};

#[test]
fn no_cells_and_no_prices_give_a_bound_above_the_optimum() {
    let sums = [Objective::TotalTardiness, Objective::TardyJobs, Objective::TotalFlowTime];
    for seed in rules::seeds(400) {
        let mut rng = Rng::with_seed(seed);
        let spec = InstanceSpec { objective: sums[seed as usize % 3], ..rules::small(seed) };
        let instance = Instance::new(spec.clone()).unwrap();
        let problem = Problem::new(&instance);
        let (classes, known) = (Classes::new(&problem), serial_plan(&problem));
        if classes.count() == 0 {
            continue;
        }
        let length = known.makespan / rng.choice([3, 20, 200]).unwrap() + 1;
        let priced = rng.usize(1..=(known.makespan / length) as usize + 1);
        let relaxation = Relaxation::new(&problem, &classes, Cells { length, priced }, known.value);
        let mut search = Lagrangian::with(relaxation);
        for round in 0..60 {
            if round == 50 {
                let most = (known.value as f64 * search.relaxation.scale()) as f32;
                search.prices.fill_with(|| most * (rng.f32() - 0.2) / priced as f32);
            }
            search.step(known.value, || false);
        }
        assert!(search.bound * problem.value_unit() <= rules::optimum(&spec), "{seed}");
    }
}

#[test]
fn the_delays_on_two_machines_add_up() {
    // Each machine has two jobs of its own, the shorter of which goes first.
    let job =
        |(machine, duration)| JobSpec::new("", Flow, vec![OperationSpec::new(machine, duration)]);
    let jobs = [("A", 3), ("A", 5), ("B", 2), ("B", 7)].map(job).into();
    let spec = InstanceSpec { objective: Objective::TotalFlowTime, ..InstanceSpec::new("", jobs) };
    let instance = Instance::new(spec).unwrap();
    let problem = Problem::new(&instance);
    let optimum = (3 + 8) + (2 + 9);
    let mut search = Lagrangian::new(&problem, &serial_plan(&problem), 1e9).unwrap();
    while !search.is_finished {
        search.step(optimum + 2, || false);
    }
    assert_eq!(search.bound, optimum);
}

#[test]
fn a_machine_is_up_from_when_it_is_free_and_outside_its_downtime() {
    let job = JobSpec::new("", Flow, vec![OperationSpec::new("M", 1)]);
    let mut spec = InstanceSpec { now: 5, ..InstanceSpec::new("", vec![job]) };
    spec.groups.push(GroupSpec::counted("M", 2));
    for (start, end) in [(1, 7), (11, 14), (17, 40)] {
        spec.downtime
            .push(DowntimeSpec { machine: Some("M 1".into()), ..DowntimeSpec::new(start, end) });
    }
    let instance = Instance::new(spec).unwrap();
    let problem = Problem::new(&instance);
    let capacities = Cells { length: 2, priced: 10 }.capacities(&problem, &Classes::new(&problem));
    assert_eq!(capacities, [0, 0, 1, 2, 2, 1, 1, 2, 1, 1]);
}
