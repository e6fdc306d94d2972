//! The case that the paper leaves open, at sizes past exhaustive search.

mod guarantees;
mod idle_time;
mod many_jobs;

use fastrand::Rng;
use mixshop::shop::Time;
use mixshop::solve::Algorithm::{Auto, FourThirds};
use mixshop::solve::{Status, StopReason, solve};

use super::{patient, proportionate, solved};

#[test]
fn many_flow_jobs_with_too_little_open_work_wait_for_the_giant() {
    // If the giant runs with the flow anywhere, the flow jobs lose twice its length. Against the
    // flow they lose its length and a flow job's on each side, which is more: 100 + 2 * 60.
    let best = solved(&proportionate(&[60; 500], &[100, 7, 3]), Auto);
    assert_eq!((best.makespan(), best.status()), (500 * 60 + 2 * 100, Status::Optimal));
}

#[test]
fn a_rival_of_the_giant_raises_the_optimum_past_both_subset_sum_bounds() {
    // Proved by CP-SAT: the load is 3334, and the sides of the giant could be balanced.
    let best = solved(&proportionate(&[427, 178, 74, 18, 5], &[1000, 817, 815]), Auto);
    assert_eq!((best.makespan(), best.status()), (3517, Status::Optimal));
}

#[test]
fn shops_of_fifty_jobs_are_proved_and_never_worse_than_the_papers_schedule() {
    let mut random = Rng::with_seed(3);
    for _ in 0..60 {
        let mut open = vec![1000];
        open.extend((0..random.usize(1..4)).map(|_| random.i64(1..600)));
        let largest = random.i64(30..900);
        let flow: Vec<Time> = (open.len()..50).map(|_| random.i64(1..=largest)).collect();
        let instance = proportionate(&flow, &open);
        let best = solved(&instance, Auto);
        assert_eq!(best.status(), Status::Optimal);
        assert_eq!(best.history()[0].makespan, solved(&instance, FourThirds).makespan());
    }
}

#[test]
fn one_thread_and_one_seed_give_the_same_schedule_and_more_threads_the_same_optimum() {
    let instance = proportionate(&[203, 198, 167, 165, 93], &[1000, 895, 756]);
    let first = solved(&instance, Auto);
    assert_eq!(first.makespan(), 3477, "the load");
    assert_eq!(first.schedule(), solved(&instance, Auto).schedule());
    let mut options = patient(Auto);
    options.threads = 3;
    assert_eq!(solve(&instance, &options).unwrap().makespan(), 3477);
}

#[test]
fn the_search_stops_once_the_gap_is_reached() {
    let mut options = patient(Auto);
    options.gap = 0.06;
    let instance = proportionate(&[427, 178, 74, 18, 5], &[1000, 817, 815]);
    let solution = solve(&instance, &options).unwrap();
    assert_eq!(
        (solution.stop_reason(), solution.status()),
        (StopReason::GapReached, Status::Feasible)
    );
    assert!(solution.gap() <= 0.06);
}
