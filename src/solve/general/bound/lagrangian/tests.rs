//! The relaxation against exhaustive search, and cases worked by hand.

use fastrand::Rng;

use super::cells::Cells;
use super::*;
use crate::shop::JobKind::{Flow, Open};
use crate::shop::{
    DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobSpec, Objective, OperationSpec, SetupSpec,
};
use crate::solve::general::samples::{rules, serial_plan};

/// Tries cells of any length, any share of them priced, and multipliers both good and random.
fn assert_no_bound_exceeds_the_optimum(spec: &InstanceSpec, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let instance = Instance::new(spec.clone()).unwrap();
    let problem = Problem::new(&instance);
    let (classes, known) = (Classes::new(&problem), serial_plan(&problem));
    if classes.count() == 0 {
        return;
    }
    let optimum = rules::optimum(spec) / problem.value_unit();
    // A bound never passes the value that it is given, so that lies above the optimum.
    let value = rng.choice([optimum, known.value]).unwrap() + 1;
    let length = known.makespan / rng.choice([3, 20, 200, 200]).unwrap() + 1;
    let all = (known.makespan / length) as usize + 1;
    let cells = Cells { length, priced: if rng.bool() { all } else { rng.usize(1..=all) } };
    let [most_links, most_tickets] = [1, 100].map(|few| rng.choice([few, 9999, 9999]).unwrap());
    let detail = Detail { cells, most_links, most_tickets };
    let mut search = Lagrangian::with(&problem, &classes, detail, value);
    for round in 0..100 {
        if round == 90 {
            let most = (value as f64 * search.relaxation.scale()) as f32 / cells.priced as f32;
            search.ascent.multipliers.fill_with(|| most * (rng.f32() - 0.2));
        }
        search.step(value, || false);
    }
    assert!(search.bound <= optimum, "{seed}");
}

#[test]
fn no_bound_exceeds_the_optimum_under_any_rule() {
    for seed in rules::seeds(300) {
        assert_no_bound_exceeds_the_optimum(&rules::small(seed), seed);
    }
}

/// Jobs of a few families that queue for one or two machines, where the bound is often the optimum.
fn crowded(seed: u64) -> InstanceSpec {
    let mut rng = Rng::with_seed(seed);
    let family = |rng: &mut Rng| rng.choice(["a", "b", "c"]).map(String::from);
    let mut spec = InstanceSpec::new("", Vec::new()).with_machines(["M", "N"]);
    let mut left = 6;
    while left > 0 {
        let count = rng.choice([1, 1, 1, 2, 5]).unwrap().min(left);
        let operation = |_| OperationSpec::new(rng.choice(["M", "M", "N"]).unwrap(), rng.i64(1..9));
        let mut job = JobSpec::new(format!("J{left}"), Open, (0..count).map(operation).collect());
        let rules = job.rules_mut();
        (rules.family, rules.release) = (family(&mut rng), rng.i64(-10..15).max(0));
        (rules.due, rules.weight) = (Some(rng.i64(0..30)), rng.i64(1..4));
        rules
            .after
            .extend(rng.choice(&spec.jobs).filter(|_| rng.u8(..4) == 0).map(|it| it.name.clone()));
        spec.jobs.push(job);
        left -= count;
    }
    spec.groups.extend((rng.u8(..4) == 0).then(|| GroupSpec::counted("M", 2)));
    spec.objective = *rng.choice(Objective::ALL).unwrap();
    spec.setups.extend((rng.u8(..3) > 0).then(|| SetupSpec::new(rng.i64(1..9))));
    for (from, to) in ["a", "b", "c"].map(|from| ["a", "b", "c"].map(|to| (from, to))).concat() {
        let (from, to) = (Some(from.into()), Some(to.into()));
        spec.setups.extend(rng.bool().then(|| SetupSpec {
            from,
            to,
            ..SetupSpec::new(rng.i64(0..12))
        }));
    }
    spec
}

#[test]
fn no_bound_exceeds_the_optimum_with_crowded_machines() {
    for seed in rules::seeds(200) {
        assert_no_bound_exceeds_the_optimum(&crowded(seed), seed);
    }
}

fn job(name: &str, machine: &str, duration: i64) -> JobSpec {
    JobSpec::new(name, Flow, vec![OperationSpec::new(machine, duration)])
}

/// The bound once it has stopped rising, in the instance's units.
fn final_bound(spec: InstanceSpec) -> i64 {
    let instance = Instance::new(spec).unwrap();
    let problem = Problem::new(&instance);
    let known = serial_plan(&problem);
    let mut search = Lagrangian::new(&problem, &known, 1e9).unwrap();
    while !search.is_finished {
        search.step(known.value + 2, || false);
    }
    search.bound * problem.value_unit()
}

#[test]
fn the_delays_on_two_machines_add_up() {
    // Each machine has two jobs of its own, the shorter of which goes first.
    let jobs = [("A", 3), ("A", 5), ("B", 2), ("B", 7)].map(|(on, time)| job("", on, time)).into();
    let spec = InstanceSpec { objective: Objective::TotalFlowTime, ..InstanceSpec::new("", jobs) };
    assert_eq!(final_bound(spec), (3 + 8) + (2 + 9));
}

#[test]
fn an_assembly_waits_for_parts_that_hold_each_other_up() {
    let mut jobs = vec![job("Left", "A", 3), job("Right", "A", 5), job("Whole", "B", 2)];
    jobs[2].rules_mut().after = vec!["Left".into(), "Right".into()];
    jobs[2].rules_mut().due = Some(0);
    for objective in [Objective::TotalTardiness, Objective::MaxTardiness, Objective::Makespan] {
        let spec = InstanceSpec { objective, ..InstanceSpec::new("", jobs.clone()) };
        let bound = final_bound(spec);
        assert!((5 + 2 + 1..=3 + 5 + 2).contains(&bound), "{objective:?}: {bound}");
    }
}

#[test]
fn set_ups_hold_up_the_jobs_behind_them() {
    let mut jobs = ["a", "b", "c"].map(|name| job(name, "M", 3));
    jobs.iter_mut().for_each(|job| job.rules_mut().family = Some(job.name.clone()));
    let mut spec = InstanceSpec::new("", jobs.into());
    (spec.objective, spec.setups) = (Objective::TotalFlowTime, vec![SetupSpec::new(4)]);
    let (with_first_setup, with_all) = (7 + 10 + 13, 7 + 14 + 21);
    assert!((with_first_setup + 1..=with_all).contains(&final_bound(spec)));
}

#[test]
fn a_machine_is_up_from_when_it_is_free_and_outside_its_downtime() {
    let mut spec = InstanceSpec { now: 5, ..InstanceSpec::new("", vec![job("", "M", 1)]) };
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
