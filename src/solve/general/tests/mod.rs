//! The solver as a whole, against exhaustive search and at its extremes.

mod rules;
mod staffed;

use std::sync::Mutex;
use std::time::Duration;

use super::samples::{awkward, flow_shop, instance, job, patient, shop};
use crate::shop::JobKind::{Flow, Open, Staged};
use crate::shop::{Instance, Schedule};
use crate::solve::search::Search;
use crate::solve::{Control, Options, Progress, Solution, Solver, Status, StopReason, exhaustive};

/// Bypasses the choice of solver, which gives some three-machine shops to others.
fn solve(instance: &Instance, options: &Options) -> Solution {
    let control = Control::new();
    let search = Search::new(instance, options, &control, None);
    let verdict = super::solve(&search, None);
    search.finish(verdict).unwrap()
}

#[test]
fn small_shops_of_every_mix_are_proved_at_the_exhaustive_optimum() {
    for seed in 0..1000 {
        let instance = awkward(seed, 3 + seed as usize % 2);
        let solution = solve(&instance, &patient(1 + seed as usize % 3));
        let optimum = exhaustive::optimum(&instance);
        assert_eq!((solution.lower_bound(), solution.makespan()), (optimum, optimum), "{seed}");
    }
}

#[test]
fn a_shop_of_zero_durations_ends_at_zero() {
    let instance = instance([Flow, Open, Staged].map(|kind| job(kind, [(0, 0), (1, 0), (0, 0)])));
    let solution = solve(&instance, &patient(1));
    assert_eq!((solution.status(), solution.makespan()), (Status::Optimal, 0));
}

#[test]
fn one_job_and_one_machine_take_the_sum_of_their_durations() {
    let steps = |machines: usize| (0..20_000).map(move |step| (step % machines, 3));
    let lone_jobs = [Flow, Open, Staged].map(|kind| instance([job(kind, steps(10_000))]));
    let lone_machine = instance(steps(1).map(|step| job(Flow, [step])));
    for instance in lone_jobs.iter().chain([&lone_machine]) {
        let solution = solve(instance, &patient(1));
        assert_eq!((solution.status(), solution.makespan()), (Status::Optimal, 60_000));
    }
}

#[test]
fn a_large_flow_shop_of_two_machines_is_proved() {
    assert_eq!(solve(&flow_shop(1, 5000, 2), &patient(1)).status(), Status::Optimal);
}

#[test]
fn there_is_a_schedule_without_any_time() {
    let instance = shop(1, &[Flow, Open, Staged], 150, 150);
    let solution = solve(&instance, &Options { time_limit: Duration::ZERO, ..patient(2) });
    assert_eq!(solution.stop_reason(), StopReason::TimeLimit);
}

#[test]
fn a_run_on_one_thread_is_repeatable() {
    let instance = shop(3, &[Flow, Flow, Staged], 8, 8);
    let [first, second] = [(); 2].map(|()| solve(&instance, &patient(1)));
    assert_eq!(first.status(), Status::Optimal);
    assert_eq!(first.schedule(), second.schedule());
}

#[test]
fn a_finer_unit_of_time_gives_the_same_schedule() {
    let scaled = |factor| {
        let coarse = shop(4, &[Flow], 6, 6);
        let jobs = coarse.jobs().map(|coarse| {
            job(
                Flow,
                coarse.operations().iter().map(|op| (op.machine.index(), op.duration * factor)),
            )
        });
        solve(&instance(jobs), &patient(1))
    };
    let seconds: Vec<_> = scaled(1).schedule().starts().iter().map(|day| day * 86_400).collect();
    assert_eq!(scaled(86_400).schedule().starts(), seconds);
}

#[test]
fn the_first_thread_finishes_alone_while_the_others_sleep() {
    let (instance, control) = (shop(3, &[Flow, Flow, Staged], 8, 8), Control::new());
    control.limit_threads(1);
    let solution = Solver::new(&instance, &patient(4)).control(&control).solve().unwrap();
    assert_eq!(solution.status(), Status::Optimal);
}

/// Runs until the makespan has improved `times` times, and returns those reports too.
fn improve(instance: &Instance, from: Option<Schedule>, times: usize) -> (Solution, Vec<Progress>) {
    let (control, reports) = (Control::new(), Mutex::new(Vec::<Progress>::new()));
    let mut solver =
        Solver::new(instance, &patient(2)).control(&control).on_progress(|now, best| {
            assert_eq!(best.check(instance), Ok(now.makespan));
            let mut reports = reports.lock().unwrap();
            if reports.last().is_none_or(|last| now.makespan < last.makespan) {
                reports.push(now);
            }
            if reports.len() > times {
                control.stop();
            }
        });
    if let Some(schedule) = from {
        solver = solver.resume_from(schedule);
    }
    let solution = solver.solve().unwrap();
    (solution, reports.into_inner().unwrap())
}

#[test]
fn shops_of_every_size_stream_improvements_until_cancelled() {
    for instance in [shop(1, &[Flow], 20, 20), shop(1, &[Flow], 90, 90), flow_shop(1, 40, 20)] {
        let (solution, reports) = improve(&instance, None, 3);
        assert_eq!(solution.stop_reason(), StopReason::Cancelled);
        assert_eq!(reports.last().unwrap().makespan, solution.makespan());
    }
}

#[test]
fn a_resumed_run_improves_on_its_schedule() {
    let instance = shop(2, &[Flow], 20, 20);
    let (before, _) = improve(&instance, None, 2);
    let (after, reports) = improve(&instance, Some(before.schedule().clone()), 1);
    assert_eq!(reports[0].makespan, before.makespan());
    assert!(after.makespan() < before.makespan());
}
