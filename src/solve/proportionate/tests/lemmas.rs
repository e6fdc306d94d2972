//! Each step of docs/open-case.md by itself, against its formula worked out over every split.

use fastrand::Rng;

use super::shops::{instance, shop_near_the_thresholds, shop_with_giant};
use crate::shop::{Schedule, Time};
use crate::solve::proportionate::blocks::{Order, Plan};
use crate::solve::proportionate::incumbent::Incumbent;
use crate::solve::proportionate::theorems::{flow_parted, fptas, ten_ninths, trimmed_split};
use crate::solve::proportionate::{Proportionate, first_plan, parted_plans};
use crate::solve::search::Search;
use crate::solve::{Control, Options};

/// Theorem 2's value for the split that makes these flow jobs and other open jobs early.
fn value(shop: &Proportionate<'_>, early_flow: &[bool], early_open: &[bool]) -> Time {
    let side = |early: bool| {
        let pick = |jobs: &[Time], marks: &[bool]| -> Vec<Time> {
            jobs.iter().zip(marks).filter(|job| *job.1 == early).map(|job| *job.0).collect()
        };
        let (flow, open) = (pick(shop.flow(), early_flow), pick(&shop.open()[1..], early_open));
        let largest = flow.iter().copied().max().unwrap_or(0);
        shop.largest_open().max(flow.iter().sum::<Time>() + largest.max(open.iter().sum()))
    };
    side(true) + shop.largest_open() + side(false)
}

fn subsets(count: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1 << count).map(move |bits: u32| (0..count).map(|at| bits >> at & 1 == 1).collect())
}

fn first_value(shop: &Proportionate<'_>) -> Time {
    let (giant, others) = (shop.largest_open(), &shop.open()[1..]);
    let value = |in_a: Vec<bool>| {
        let a: Time = others.iter().zip(in_a).filter(|job| job.1).map(|job| job.0).sum();
        giant.max(shop.flow_total + a) + giant + giant.max(shop.open_total - giant - a)
    };
    subsets(others.len()).map(value).min().unwrap()
}

fn second_value(shop: &Proportionate<'_>) -> Time {
    let has =
        |marks: &[bool], side| shop.flow().iter().zip(marks).any(|(&d, &m)| d > 0 && m == side);
    let parted = subsets(shop.flow_count).filter(|early| has(early, true) && has(early, false));
    let least =
        |flow: Vec<bool>| subsets(shop.open().len() - 1).map(|o| value(shop, &flow, &o)).min();
    parted.filter_map(least).min().unwrap_or(Time::MAX)
}

pub fn smaller_value(shop: &Proportionate<'_>) -> Time {
    first_value(shop).min(second_value(shop))
}

/// Runs a check on seeded shops of 4 to `most_jobs` jobs with a giant. An optimised build draws
/// a hundred times as many.
fn for_shops(count: u64, most_jobs: usize, check: impl Fn(&Proportionate<'_>, &mut Rng) -> bool) {
    for seed in 0..if cfg!(debug_assertions) { count } else { 100 * count } {
        let mut random = Rng::with_seed(seed);
        let jobs = random.usize(4..=most_jobs);
        let (mut flow, open) = match seed % 4 {
            0 | 1 => shop_near_the_thresholds(&mut random, jobs),
            kind => shop_with_giant(&mut random, jobs, kind == 2),
        };
        if seed % 7 == 0 {
            flow.iter_mut().for_each(|job| *job = (*job * 3).min(open[0] - 1));
        }
        let instance = instance(&flow, &open);
        let shop = Proportionate::recognise(&instance).unwrap();
        assert!(check(&shop, &mut random), "{flow:?} {open:?}");
    }
}

fn checked_makespan(shop: &Proportionate<'_>, plan: &Plan) -> Time {
    Schedule::new(plan.starts(shop, Order::AsGiven)).check(shop.instance).unwrap()
}

#[test]
fn the_split_bound_is_the_least_over_all_splits() {
    for_shops(800, 10, |shop, _| {
        let options = Options { time_limit: std::time::Duration::MAX, ..Options::default() };
        let control = Control::new();
        let search = Search::new(shop.instance, &options, &control, None);
        let incumbent = Incumbent::new(shop, &search, first_plan(shop));
        let limit = incumbent.makespan();
        let (found, least) = (flow_parted::solve(&incumbent), second_value(shop).min(limit));
        // A proof stops the subset sums early.
        found == least || found < least && incumbent.is_proved()
    });
}

#[test]
fn any_split_has_a_schedule_as_short_as_lemma_2_says() {
    for_shops(3000, 16, |shop, random| {
        let (giant, others) = (shop.largest_open(), &shop.open()[1..]);
        let [flow, open]: [Vec<bool>; 2] =
            [shop.flow_count, others.len()].map(|n| (0..n).map(|_| random.bool()).collect());
        let plan = parted_plans::plan(shop, flow.iter().copied(), &open);
        let (makespan, value) = (checked_makespan(shop, &plan), value(shop, &flow, &open));
        let holds_for = |count: usize| {
            let total: Time = others[..count].iter().sum();
            let allowed = |m: &Time| (shop.flow_total - giant + m..=giant - m).contains(&total);
            let wait = if count == 0 { 0 } else { 2 * giant + total + others[0] };
            !others.get(count).is_none_or(allowed) || makespan <= value.max(wait)
        };
        (0..=others.len()).all(holds_for)
    });
}

#[test]
fn the_greedy_split_ends_in_one_of_the_three_ways_of_lemma_3() {
    for_shops(3000, 16, |shop, _| {
        let (flow, giant, load) =
            (shop.flow_total, shop.largest_open(), shop.durations.iter().sum());
        let makespan = checked_makespan(shop, &ten_ninths::greedy_together(shop));
        let (excess, second) = (makespan - (3 * giant).max(load), shop.open().get(1).unwrap_or(&0));
        excess == 0
            || flow > giant && shop.open_total < 2 * giant && makespan == flow + 2 * giant
            || (load - 3 * giant).abs() < *second && 3 * excess <= giant
    });
}

#[test]
fn trimmed_lists_come_as_close_as_lemma_4_says() {
    for_shops(600, 10, |shop, random| {
        let tolerance = shop.largest_open() / random.i64(2..60);
        let together = trimmed_split::together(shop, tolerance, &|| false).unwrap();
        let parted = trimmed_split::parted(shop, tolerance, &|| false).unwrap();
        let value = value(shop, &parted.early_flow, &parted.early_open);
        checked_makespan(shop, &together) <= first_value(shop) + tolerance / 2
            && value - 2 * tolerance <= second_value(shop)
    });
}

#[test]
fn the_smaller_value_is_met_in_the_region_of_theorem_3() {
    for_shops(600, 11, |shop, _| {
        let exact = || fptas::plan(shop, super::Epsilon::new(0.0), &|| false).unwrap();
        !fptas::covers(shop) || checked_makespan(shop, &exact()) == smaller_value(shop)
    });
}

#[test]
fn ten_ninths_is_within_a_third_of_the_giant_of_the_smaller_value() {
    for_shops(600, 11, |shop, _| {
        let excess = checked_makespan(shop, &ten_ninths::plan(shop)) - smaller_value(shop);
        3 * excess <= shop.largest_open()
    });
}
