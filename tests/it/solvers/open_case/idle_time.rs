//! No operation waits longer than the order of its job and of its machine require.

use std::time::Duration;

use fastrand::Rng;
use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec, Schedule, Time};
use mixshop::solve::Algorithm::{Auto, TenNinths};
use mixshop::solve::{Control, Solver};

use crate::solvers::{patient, proportionate, solved};

/// Every start is 0, or the end of an operation of the same job or machine. One of no length has
/// nothing to wait for, since the rest of its job has no length either.
fn assert_no_waiting(instance: &Instance, schedule: &Schedule) {
    let (operations, starts) = (instance.operations(), schedule.starts());
    for (index, op) in operations.iter().enumerate() {
        let is_waited_for = |other: usize| {
            (other / 3 == index / 3 || operations[other].machine == op.machine)
                && op.duration.min(operations[other].duration) > 0
                && starts[other] + operations[other].duration == starts[index]
        };
        let waits = starts[index] > 0 && !(0..operations.len()).any(is_waited_for);
        assert!(!waits, "operation {index} of {operations:?} in {starts:?}");
    }
}

fn seeded_shop(random: &mut Rng) -> Instance {
    let (giant, count) = ([6, 1000][random.usize(..2)], random.i64(2..30));
    let mut jobs = vec![(random.u8(..5) > 0, giant), (true, random.i64(0..=giant))];
    let (most, opens) = (giant.min(3 * giant / count + 1), random.u8(..4));
    jobs.extend((0..count).map(|_| (random.u8(..4) < opens, random.i64(0..=most))));
    random.shuffle(&mut jobs);
    let job = |(is_open, duration): (bool, Time)| {
        JobSpec::proportionate("", if is_open { JobKind::Open } else { JobKind::Flow }, duration)
    };
    Instance::new(InstanceSpec::new("", jobs.into_iter().map(job).collect())).unwrap()
}

#[test]
fn a_short_flow_job_does_not_wait_for_a_long_one_behind_it() {
    let solution = solved(&proportionate(&[5, 15, 30], &[]), Auto);
    assert_eq!(solution.schedule().starts(), [0, 5, 10, 5, 20, 35, 20, 50, 80]);
}

#[test]
fn no_schedule_has_a_needless_wait_however_the_solve_ends() {
    let mut random = Rng::with_seed(10);
    for _ in 0..300 {
        let instance = seeded_shop(&mut random);
        let (mut nearly, mut hurried, cancelled) = (patient(Auto), patient(Auto), Control::new());
        (nearly.gap, hurried.time_limit) = (0.01, Duration::ZERO);
        cancelled.stop();
        for solver in [
            Solver::new(&instance, &nearly),
            Solver::new(&instance, &hurried),
            Solver::new(&instance, &nearly).control(&cancelled),
            Solver::new(&instance, &patient(TenNinths)),
        ] {
            let solver = solver.on_progress(|_, schedule| assert_no_waiting(&instance, schedule));
            assert_no_waiting(&instance, solver.solve().unwrap().schedule());
        }
    }
}
