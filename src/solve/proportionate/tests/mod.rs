//! Every algorithm and every bound, against exhaustive search.

mod lemmas;
mod shops;

use self::shops::{instance, seeded_shop};
use super::*;
use crate::solve::{Control, Options, Status, exhaustive, solve};

/// Solves with every algorithm that applies, and checks bounds and ratios against the oracle.
fn check_against_oracle(flow: &[Time], open: &[Time]) {
    let instance = instance(flow, open);
    let options =
        Options { threads: 1, time_limit: std::time::Duration::MAX, ..Options::default() };
    let best = solve(&instance, &options).unwrap();
    assert_eq!(best.status(), Status::Optimal, "{flow:?} {open:?}");
    let optimum = best.makespan();
    assert_eq!(exhaustive::makespan_under(&instance, optimum), None, "{flow:?} {open:?}");

    let approximations = [
        (Algorithm::FourThirds, 3),
        (Algorithm::TenNinths, 9),
        (Algorithm::Fptas, 2),
        (Algorithm::Fptas, 8),
        (Algorithm::Fptas, 128),
    ];
    for (algorithm, parts) in approximations {
        let options = Options { algorithm, epsilon: 1.0 / parts as f64, ..options };
        let result = solve(&instance, &options);
        assert!(result.is_ok() || algorithm != Algorithm::TenNinths);
        if let Ok(solution) = result {
            assert!(solution.lower_bound() <= optimum, "{algorithm} {flow:?} {open:?}");
            assert!(
                parts * solution.makespan() <= (parts + 1) * optimum,
                "{algorithm} {flow:?} {open:?}"
            );
            assert!(solution.guarantee().is_some());
        }
    }
    check_bounds_alone(&instance, optimum);
    check_scheme_alone(&instance, optimum);
}

/// `fptas` seldom needs its trimmed lists, so here they run by themselves. With no tolerance they
/// give Theorem 3's formula.
fn check_scheme_alone(instance: &Instance, optimum: Time) {
    let shop = Proportionate::recognise(instance).unwrap();
    if shop.case() == Case::FlowMax || !theorems::fptas::covers(&shop) {
        return;
    }
    assert_eq!(lemmas::smaller_value(&shop), optimum, "{:?} {:?}", shop.flow(), shop.open());
    for parts in [2, 8, 32, 128, 1 << 50] {
        let plan = theorems::fptas::plan(&shop, Epsilon::new(1.0 / parts as f64), &|| false);
        let makespan = plan.unwrap().makespan();
        assert!(makespan <= optimum + optimum / parts, "{:?} {:?}", shop.flow(), shop.open());
    }
}

/// A good incumbent caps every bound, and so could hide one that is too high. Here each bound is
/// computed with none, or with the paper's.
fn check_bounds_alone(instance: &Instance, optimum: Time) {
    let shop = Proportionate::recognise(instance).unwrap();
    if shop.case() == Case::FlowMax {
        return;
    }
    let (options, control) =
        (Options { time_limit: std::time::Duration::MAX, ..Options::default() }, Control::new());
    let search = Search::new(instance, &options, &control, None);
    let incumbent = Incumbent::new(&shop, &search, first_plan(&shop));
    let together = flow_together::solve(&incumbent);
    assert_eq!(incumbent.makespan(), together, "{:?}", shop.durations);
    for parted in [incumbent.hurry(flow_parted::solve), flow_parted::solve(&incumbent)] {
        assert!(together.min(parted) <= optimum, "{:?}", shop.durations);
    }
    if optimum < together && shop.open().get(1).is_some_and(|&second| second > 0) {
        let search = Search::new(instance, &options, &control, None);
        search.offer(first_plan(&shop).starts(&shop, Order::AsGiven));
        for bound in exact_search::bounds(&shop, &search) {
            assert!(bound <= optimum, "{:?} {:?}", shop.flow(), shop.open());
        }
    }
}

#[test]
fn every_bound_and_ratio_holds_against_exhaustive_search() {
    for seed in 0..600 {
        let (flow, open) = seeded_shop(seed, 6);
        check_against_oracle(&flow, &open);
    }
}

#[test]
#[ignore = "takes minutes; run it with --release after changing a bound"]
fn every_bound_and_ratio_holds_on_120_000_instances() {
    for seed in 0..120_000 {
        // Each further job costs the oracle some thirty times as much.
        let most_jobs = 6 + usize::from(seed % 20 == 0) + usize::from(seed % 400 == 0);
        let (flow, open) = seeded_shop(seed, most_jobs);
        check_against_oracle(&flow, &open);
    }
}

#[test]
#[ignore = "takes minutes; run it with --release after changing the scheme"]
fn the_scheme_keeps_its_ratio_on_100_000_instances_that_the_paper_leaves_open() {
    let is_new = |(flow, open): &(Vec<Time>, Vec<Time>)| {
        let instance = instance(flow, open);
        let shop = Proportionate::recognise(&instance).unwrap();
        shop.case() == Case::OpenMax && theorems::fptas::covers(&shop)
    };
    for (flow, open) in (120_000..).map(|seed| seeded_shop(seed, 6)).filter(is_new).take(100_000) {
        check_against_oracle(&flow, &open);
    }
}
