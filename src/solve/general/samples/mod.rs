//! Seeded instances for this module's tests.

mod exhaustive;
pub mod rules;
pub mod staffed;

use std::time::Duration;

use fastrand::Rng;

use super::problem::{Plan, Problem};
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec, Time, Timetable};
use crate::solve::Options;

/// A limit that no test reaches.
pub fn patient(threads: usize) -> Options {
    Options { time_limit: Duration::from_secs(3600), threads, ..Options::default() }
}

/// A job from its operations' machines and durations. A staged job has two in each stage.
pub fn job(kind: JobKind, steps: impl IntoIterator<Item = (usize, Time)>) -> JobSpec {
    let operations = (0..).zip(steps).map(|(position, (machine, duration))| match kind {
        JobKind::Staged => OperationSpec::staged(format!("M{machine}"), duration, position / 2),
        _ => OperationSpec::new(format!("M{machine}"), duration),
    });
    JobSpec::new("", kind, operations.collect())
}

pub fn instance(jobs: impl IntoIterator<Item = JobSpec>) -> Instance {
    Instance::new(InstanceSpec::new("", jobs.into_iter().collect())).unwrap()
}

/// Jobs that visit every machine once, in random orders, their kinds taken in turn.
pub fn shop(seed: u64, kinds: &[JobKind], jobs: usize, machines: usize) -> Instance {
    let mut rng = Rng::with_seed(seed);
    let mut route: Vec<usize> = (0..machines).collect();
    instance(kinds.iter().cycle().take(jobs).map(|&kind| {
        rng.shuffle(&mut route);
        job(kind, route.iter().map(|&machine| (machine, rng.i64(1..100))))
    }))
}

pub fn flow_shop(seed: u64, jobs: usize, machines: usize) -> Instance {
    let mut rng = Rng::with_seed(seed);
    instance((0..jobs).map(|_| job(JobKind::Flow, (0..machines).map(|at| (at, rng.i64(1..100))))))
}

/// Up to `size` jobs of up to `size` operations: flow shops, open shops and mixes of every kind,
/// with skipped and revisited machines, zeros, ties, common factors and times near the limit.
pub fn awkward(seed: u64, size: usize) -> Instance {
    let mut rng = Rng::with_seed(seed);
    let (jobs, machines) = (rng.usize(size / 2..=size), rng.usize(size / 2..=size));
    let largest = MAX_TOTAL_TIME / (jobs * machines) as Time;
    let (most, factor) = rng.choice([(3, 1), (20, 1), (99, 1), (9, 86_400), (largest, 1)]).unwrap();
    let (shape, zeros) = (rng.u8(..6), rng.choice([0.0, 0.0, 0.2]).unwrap());
    instance((0..jobs).map(|_| {
        let mut route: Vec<usize> = (0..machines).collect();
        match shape {
            0 | 1 => {}
            2 => route = (0..rng.usize(1..=machines)).map(|_| rng.usize(..machines)).collect(),
            _ => rng.shuffle(&mut route),
        }
        let kind = match shape {
            0 => JobKind::Flow,
            1 => JobKind::Open,
            _ => rng.choice([JobKind::Flow, JobKind::Open, JobKind::Staged]).unwrap(),
        };
        let mut duration = || if rng.f64() < zeros { 0 } else { rng.i64(1..=most) * factor };
        let mut job = job(kind, route.into_iter().map(|machine| (machine, duration())));
        if let (JobKind::Staged, crate::shop::Work::Operations(listed)) = (kind, &mut job.work) {
            rng.shuffle(listed);
        }
        job
    }))
}

/// The jobs one after another: a poor plan, which leaves the part under test all the work.
pub fn serial_plan(problem: &Problem) -> Plan {
    problem.plan_by(problem.quickest_choices(), |op| op)
}

/// Asserts that the plan is a feasible schedule of the value and the makespan that it claims.
pub fn assert_feasible(instance: &Instance, problem: &Problem, plan: &Plan) {
    let schedule = problem.export(plan);
    assert_eq!(schedule.check(instance), Ok(plan.makespan * problem.unit), "{instance:?}");
    assert_eq!(Timetable::new(instance, &schedule).value(), plan.value * problem.value_unit());
}
