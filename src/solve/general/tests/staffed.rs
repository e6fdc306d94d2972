//! The solver as a whole, against exhaustive search under every rule.

use std::panic::catch_unwind;
use std::thread;
use std::time::Duration;

use crate::shop::{Instance, Schedule, Time, Timetable};
use crate::solve::general::samples::patient;
use crate::solve::general::samples::staffed::{Sample, sample, seeds};
use crate::solve::{Options, SolveError, Solver, Status, solve};

fn job_ends(instance: &Instance, schedule: &Schedule) -> Vec<Time> {
    let timetable = Timetable::new(instance, schedule);
    instance.jobs().map(|job| timetable.job_end(job)).collect()
}

fn assert_postponed(instance: &Instance, schedule: &Schedule, seed: u64) {
    let late = schedule.just_in_time(instance).unwrap_or_else(|error| panic!("{seed}: {error}"));
    assert_eq!(late.check(instance).err(), None, "{seed}");
    assert_eq!(job_ends(instance, &late), job_ends(instance, schedule), "{seed}");
    let mut starts = late.starts().iter().zip(schedule.starts());
    assert!(starts.all(|(late, early)| late >= early), "{seed}");
}

fn assert_proved(seed: u64) {
    let sample = Sample::new(seed);
    let instance = &sample.instance;
    // Far more than a shop takes, so that one which is never proved fails and does not hang.
    let options = Options { time_limit: Duration::from_secs(60), ..patient(1) };
    match (solve(instance, &options), sample.best_schedule()) {
        (Ok(solution), Some(best)) => {
            let found = [solution.objective_bound(), solution.objective_value()].map(Some);
            assert_eq!(found, [sample.optimum(); 2], "{seed}");
            assert!(solution.lower_bound() <= Timetable::new(instance, &best).makespan(), "{seed}");
            assert_postponed(instance, solution.schedule(), seed);
            assert_postponed(instance, &best, seed);
        }
        (Err(SolveError::NoSchedule(failure)), None) => {
            assert_eq!(failure.status, Status::Infeasible, "{seed}");
            assert!(failure.explanation.contains("\"J"), "{seed}: {failure}");
        }
        (result, _) => panic!("{seed}: {result:?}, but the optimum is {:?}", sample.optimum()),
    }
}

#[test]
fn tiny_shops_are_proved_at_the_exhaustive_optimum_or_to_have_no_schedule() {
    // A long run goes on past a failure, and has only this test to keep two cores busy.
    let failed = |first: usize| -> Vec<u64> {
        let seeds = seeds(150).skip(first).step_by(2);
        seeds.filter(|&seed| catch_unwind(|| assert_proved(seed)).is_err()).collect()
    };
    let odd = thread::spawn(move || failed(1));
    assert_eq!([failed(0), odd.join().unwrap()].concat(), [0; 0]);
}

#[test]
fn a_solve_without_any_time_claims_nothing_false() {
    let hurried = Options { time_limit: Duration::ZERO, ..patient(1) };
    for seed in seeds(150) {
        let (instance, optimum) = sample(seed);
        match solve(&instance, &hurried) {
            Ok(solution) => {
                let claimed = solution.objective_bound()..=solution.objective_value();
                assert!(optimum.is_some_and(|optimum| claimed.contains(&optimum)), "{seed}");
            }
            Err(SolveError::NoSchedule(failure)) => {
                assert!(failure.status == Status::Unknown || optimum.is_none(), "{seed}");
            }
            Err(error) => panic!("{seed}: {error}"),
        }
    }
}

#[test]
fn a_solve_that_resumes_from_a_best_schedule_keeps_its_value() {
    let hurried = Options { time_limit: Duration::ZERO, ..patient(1) };
    for seed in seeds(150) {
        let sample = Sample::new(seed);
        let Some(best) = sample.best_schedule() else { continue };
        let result = Solver::new(&sample.instance, &hurried).resume_from(best).solve();
        assert_eq!(result.map(|it| Some(it.objective_value())), Ok(sample.optimum()), "{seed}");
    }
}
