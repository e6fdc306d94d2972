//! A rival of the giant, with too many other jobs to place one by one.
//!
//! Let the rival, of length r, take M2, M1 and M3 back to back from 0, and let flow work y pass M2
//! between it and the giant. The giant then ends at r + y + 2q, and the other flow jobs at
//! 3r + P − y. For the shops here the best schedule is of this kind, so enumerating y gives the optimum.

use std::collections::BTreeSet;

use fastrand::Rng;
use mixshop::shop::Time;
use mixshop::solve::Algorithm::Auto;
use mixshop::solve::Status;

use crate::solvers::{proportionate, solved};

fn assert_proved(flow: &[Time], giant: Time, rival: Time, small: &[Time]) {
    let mut sums = BTreeSet::from([0]);
    for job in flow {
        sums.extend(sums.iter().map(|sum| sum + job).collect::<Vec<_>>());
    }
    let total: Time = flow.iter().sum();
    let makespan = |early: Time| (rival + early + 2 * giant).max(3 * rival + total - early);
    let optimum = sums.into_iter().map(makespan).min().unwrap();
    let solution = solved(&proportionate(flow, &[&[giant, rival], small].concat()), Auto);
    assert_eq!((solution.makespan(), solution.status()), (optimum, Status::Optimal), "{flow:?}");
}

#[test]
fn nearly_equal_flow_jobs_are_proved() {
    let mut random = Rng::with_seed(1);
    for count in [25, 70, 100] {
        let mean = 130_000 / count;
        let flow: Vec<Time> = (0..count).map(|_| mean + random.i64(0..mean / 40)).collect();
        assert_proved(&flow, 100_000, random.i64(72_000..78_000), &[]);
    }
}

#[test]
fn flow_jobs_with_huge_times_are_proved() {
    let mut random = Rng::with_seed(2);
    let flow: Vec<Time> = (0..18).map(|_| random.i64(1 << 41..3 << 42)).collect();
    let giant = flow.iter().sum::<Time>() * 10 / 13;
    assert_proved(&flow, giant, giant * 4 / 5, &[]);
}

#[test]
fn many_small_open_jobs_fill_the_idle_time() {
    let mut random = Rng::with_seed(3);
    for _ in 0..3 {
        let flow: Vec<Time> = (0..30).map(|_| random.i64(1..=860)).collect();
        let small: Vec<Time> = (0..50).map(|_| random.i64(1..=30)).collect();
        let giant = flow.iter().sum::<Time>() * 10 / 13;
        assert_proved(&flow, giant, giant * 3 / 4, &small);
    }
}
