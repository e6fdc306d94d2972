//! The subset-sum kernel against Bellman's plain dynamic programme.
//!
//! One flow job of half the open jobs' total makes the optimum depend on their most even split.
//! mixshop's time is for the whole solve, schedule and check included.

use fastrand::Rng;
use mixshop::shop::Time;
use mixshop::solve::{Options, Status, solve};

use super::{shop, timed};

pub fn run() {
    println!("| items | plain programme | mixshop | ratio |\n|---|--:|--:|--:|");
    let mut random = Rng::with_seed(1);
    let mut uniform =
        |count, largest| -> Vec<Time> { (0..count).map(|_| random.i64(1..=largest)).collect() };
    let cases = [
        ("16 up to 10^6: no even split", uniform(16, 1_000_000)),
        ("50 up to 10^6", uniform(50, 1_000_000)),
        ("1,000 up to 10^3", uniform(1000, 1000)),
        ("60 up to 10^5, even split ruled out by remainders", out_of_step(uniform(60, 20_000))),
        ("300 up to 10^4, even split ruled out by remainders", out_of_step(uniform(300, 2000))),
    ];
    for (name, items) in cases {
        let total: Time = items.iter().sum();
        let instance = shop(&[total / 2], &items);
        let (plain, lighter) = timed(|| plain_programme(&items, total / 2));
        let (ours, solution) =
            timed(|| solve(&instance, &Options::default()).expect("auto applies"));
        assert_eq!(
            (solution.status(), solution.makespan()),
            (Status::Optimal, total / 2 * 2 + total - lighter)
        );
        println!("| {name} | {plain:.1?} | {ours:.1?} | {:.0} |", plain.div_duration_f64(ours));
    }
    println!();
}

/// Multiples of 5 and a single 1, half of whose total leaves the remainder 3. No short cut proves
/// that, so the bit set has to list every sum.
fn out_of_step(mut items: Vec<Time>) -> Vec<Time> {
    items[0] += 1 - items.iter().sum::<Time>() % 2;
    items.iter().map(|item| 5 * item).chain([1]).collect()
}

/// The largest subset sum up to `cap`. It does not even recover the subset.
fn plain_programme(items: &[Time], cap: Time) -> Time {
    let mut reachable = vec![false; cap as usize + 1];
    reachable[0] = true;
    for &item in items {
        for sum in (item as usize..reachable.len()).rev() {
            reachable[sum] |= reachable[sum - item as usize];
        }
    }
    reachable.iter().rposition(|&reached| reached).unwrap_or(0) as Time
}
