//! The ratios 10/9 and 1 + ε, where the paper has 4/3.

use std::time::Duration;

use fastrand::Rng;
use mixshop::shop::Time;
use mixshop::solve::Algorithm::{Auto, FourThirds, Fptas, TenNinths};
use mixshop::solve::{Status, solve};

use crate::solvers::{patient, proportionate, solved};

#[test]
fn the_ratio_of_ten_ninths_is_tight() {
    for unit in [1, 1_000_000_007] {
        let instance = proportionate(&[unit, unit], &[3 * unit, 2 * unit, 2 * unit]);
        let solution = solved(&instance, TenNinths);
        assert_eq!((solution.makespan(), solution.lower_bound()), (10 * unit, 9 * unit));
        assert_eq!((solution.algorithm(), solution.guarantee()), ("ten-ninths", Some(10.0 / 9.0)));
        assert_eq!(solved(&instance, Auto).makespan(), 9 * unit, "the load");
    }
}

#[test]
fn ten_ninths_mends_the_papers_worst_case_even_with_no_time() {
    // The family of Remark 4.2, whose optimum is 3002.
    let small = vec![1; 1001];
    let instance = proportionate(&small, &[&[1000], &small[..]].concat());
    assert_eq!(solved(&instance, FourThirds).makespan(), 4001);
    let mut options = patient(TenNinths);
    options.time_limit = Duration::ZERO;
    assert_eq!(solve(&instance, &options).unwrap().makespan(), 3002);
}

#[test]
fn auto_gives_ten_ninths_whenever_it_lacks_a_proof() {
    let mut random = Rng::with_seed(4);
    let huge: Vec<Time> = (0..70).map(|_| random.i64(1 << 42..1 << 43)).collect();
    let mut options = patient(Auto);
    options.time_limit = Duration::ZERO;
    for instance in [
        proportionate(&[427, 178, 74, 18, 5], &[1000, 817, 815]),
        proportionate(&[huge.iter().sum::<Time>() / 2], &huge),
    ] {
        let solution = solve(&instance, &options).unwrap();
        assert_eq!((solution.status(), solution.guarantee()), (Status::Feasible, Some(10.0 / 9.0)));
        assert!(solution.makespan() <= solved(&instance, TenNinths).makespan());
    }
    assert_eq!(solved(&proportionate(&[1, 1], &[3, 2, 2]), Auto).guarantee(), None);
}

#[test]
fn the_scheme_keeps_its_ratio_with_several_open_jobs() {
    let mut random = Rng::with_seed(8);
    for count in [5, 20, 2000] {
        // Each side of the giant is filled exactly by one copy of these jobs.
        let mut draw =
            || -> Vec<Time> { (0..count).map(|_| random.i64(1 << 35..1 << 36)).collect() };
        let (flow, open) = ([draw(), draw()].concat(), draw());
        let giant: Time = flow.iter().chain(&open).sum();
        let instance = proportionate(&flow.repeat(2), &[vec![giant], open.repeat(2)].concat());
        for parts in [5, 100, 100_000] {
            let mut options = patient(Fptas);
            options.epsilon = 1.0 / parts as f64;
            let solution = solve(&instance, &options).unwrap();
            assert!(solution.makespan() <= 3 * giant + 3 * giant / parts);
            assert_eq!(solution.lower_bound(), 3 * giant);
            assert_eq!(solution.guarantee(), Some(1.0 + options.epsilon));
        }
    }
}

#[test]
fn each_condition_of_the_schemes_region_is_enough_and_holds_to_the_unit() {
    let is_covered =
        |flow: &[Time], open: &[Time]| solve(&proportionate(flow, open), &patient(Fptas)).is_ok();
    // The load is far from three giants.
    assert!(
        is_covered(&[50, 50], &[100, 60, 60, 40]) && !is_covered(&[50, 49], &[100, 60, 60, 40])
    );
    // The flow jobs' total is far from the giant.
    assert!(is_covered(&[80, 80], &[100, 60]) && !is_covered(&[80, 79], &[100, 60]));
    assert!(is_covered(&[20, 20], &[100, 60, 60]) && !is_covered(&[21, 20], &[100, 60, 60]));
    // The next open jobs are small.
    assert!(
        is_covered(&[60, 60], &[100, 40, 20, 20]) && !is_covered(&[60, 60], &[100, 40, 21, 20])
    );
    assert!(is_covered(&[50, 50], &[100, 50, 50]) && !is_covered(&[50, 50], &[100, 51, 50]));
}
