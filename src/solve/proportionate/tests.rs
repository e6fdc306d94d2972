//! Every algorithm and every bound, against exhaustive search.

use fastrand::Rng;

use super::*;
use crate::shop::{InstanceSpec, JobKind, JobSpec, Time};
use crate::solve::{Control, Options, Status, exhaustive, solve};

fn instance(flow: &[Time], open: &[Time]) -> Instance {
    let job = |kind| move |&duration: &Time| JobSpec::proportionate("", kind, duration);
    let jobs = flow.iter().map(job(JobKind::Flow)).chain(open.iter().map(job(JobKind::Open)));
    Instance::new(InstanceSpec::new("", jobs.collect())).unwrap()
}

/// Any mix of kinds, with ties, zeros and lopsided sizes.
fn any_shop(random: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>) {
    let largest = [3, 10, 100, 1 << 40][random.usize(..4)];
    let lopsided = random.bool();
    let mut durations: Vec<Time> = (0..jobs)
        .map(|_| random.i64(0..=largest) >> if lopsided { random.u8(..5) } else { 0 })
        .collect();
    let open = durations.split_off(random.usize(..=jobs));
    (durations, open)
}

/// An open giant, and a load near three times its length: where the bounds have work to do.
fn shop_with_giant(random: &mut Rng, jobs: usize, rivals: bool) -> (Vec<Time>, Vec<Time>) {
    let giant: Time = [12, 100, 1_000_000][random.usize(..3)];
    let mut open = vec![giant];
    if rivals {
        open.extend((0..random.usize(1..=2.min(jobs - 3))).map(|_| random.i64(giant / 2..=giant)));
    }
    let load = random.i64(giant * 5 / 2..=giant * 4) - open.iter().sum::<Time>();
    let weights: Vec<Time> = (open.len()..jobs).map(|_| random.i64(1..=30).pow(2)).collect();
    let (load, total) = (load.max(giant / 4), weights.iter().sum::<Time>());
    let mut flow: Vec<Time> = weights.iter().map(|w| (load * w / total).min(giant - 1)).collect();
    let kept = if rivals && random.bool() { flow.len() } else { random.usize(2..=flow.len()) };
    open.extend(flow.split_off(kept));
    (flow, open)
}

fn seeded_shop(seed: u64, most_jobs: usize) -> (Vec<Time>, Vec<Time>) {
    let mut random = Rng::with_seed(seed);
    let [any_size, enough] = [1, 4].map(|least| random.usize(least..=most_jobs));
    match seed % 3 {
        0 => any_shop(&mut random, any_size),
        kind => shop_with_giant(&mut random, enough, kind == 2),
    }
}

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
        (Algorithm::Fptas, 2),
        (Algorithm::Fptas, 8),
        (Algorithm::Fptas, 128),
    ];
    for (algorithm, parts) in approximations {
        let options = Options { algorithm, epsilon: 1.0 / parts as f64, ..options };
        if let Ok(solution) = solve(&instance, &options) {
            assert!(solution.lower_bound() <= optimum, "{algorithm} {flow:?} {open:?}");
            assert!(
                parts * solution.makespan() <= (parts + 1) * optimum,
                "{algorithm} {flow:?} {open:?}"
            );
            assert!(solution.guarantee().is_some());
        }
    }
    check_bounds_alone(&instance, optimum);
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
    let around = around::solve(&incumbent);
    assert_eq!(incumbent.makespan(), around, "{:?}", shop.durations);
    incumbent.hurry_then_finish(|incumbent| {
        assert!(around.min(against::solve(incumbent)) <= optimum, "{:?}", shop.durations);
    });
    if optimum < around && shop.open().get(1).is_some_and(|&second| second > 0) {
        let search = Search::new(instance, &options, &control, None);
        search.offer(first_plan(&shop).starts(&shop, Order::AsGiven));
        for bound in close::bounds(&shop, &search) {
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
fn the_split_bound_is_the_least_over_all_splits() {
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let (flow, open) = shop_with_giant(&mut random, 10, seed % 4 == 0);
        let (instance, giant) = (instance(&flow, &open), open[0]);
        let shop = Proportionate::recognise(&instance).unwrap();
        let (options, control) = (
            Options { time_limit: std::time::Duration::MAX, ..Options::default() },
            Control::new(),
        );
        let search = Search::new(&instance, &options, &control, None);
        let incumbent = Incumbent::new(&shop, &search, first_plan(&shop));
        let limit = incumbent.makespan();

        let side = |members: u32| {
            let pick = |jobs: &[Time], first: usize| -> Vec<Time> {
                (first..)
                    .zip(jobs)
                    .filter(|(at, _)| members >> at & 1 == 1)
                    .map(|job| *job.1)
                    .collect()
            };
            let (flow, open) = (pick(&flow, 0), pick(&open[1..], flow.len()));
            let largest = flow.iter().copied().max().filter(|&largest| largest > 0)?;
            Some(giant.max(flow.iter().sum::<Time>() + largest.max(open.iter().sum())))
        };
        let splits = (0..1 << 9).filter_map(|early| Some(side(early)? + giant + side(!early)?));
        assert_eq!(against::solve(&incumbent), splits.fold(limit, Time::min), "{flow:?} {open:?}");
    }
}
