use std::collections::BTreeSet;

use fastrand::Rng;

use super::scheme::{Epsilon, straddle};
use super::*;

const NEVER: ShouldStop<'static> = &|| false;

/// The oracle: every sum, with no pruning.
fn all_sums(items: &[Time]) -> BTreeSet<Time> {
    items.iter().fold(BTreeSet::from([0]), |sums, item| {
        sums.iter().flat_map(|&sum| [sum, sum + item]).collect()
    })
}

fn largest_first(mut items: Vec<Time>) -> Vec<Time> {
    items.sort_unstable_by(|a, b| b.cmp(a));
    items
}

/// Few enough distinct sums for the oracle: ties, zeros, common divisors and lopsided sizes.
fn random_items(random: &mut Rng) -> Vec<Time> {
    let (count, low, high) = match random.u8(..5) {
        0 => (random.usize(..40), 0, 12),
        1 => (random.usize(..30), 90, 100),
        2 => (random.usize(..12), 1, 5_000),
        3 => (random.usize(..11), 1, 1 << 45),
        _ => (random.usize(..11), 1 << 30, (1 << 30) + 1000),
    };
    let unit = [1, 1, 6][random.usize(..3)];
    let mut items: Vec<Time> = (0..count).map(|_| unit * random.i64(low..=high)).collect();
    items.extend((0..random.usize(..3)).map(|_| random.i64(0..4)));
    largest_first(items)
}

fn checked_sum(items: &[Time], subset: &Subset) -> Time {
    assert_eq!(subset.chosen.len(), items.len());
    let sum = items.iter().zip(&subset.chosen).filter(|pair| *pair.1).map(|pair| pair.0).sum();
    assert_eq!(subset.sum, sum);
    sum
}

#[test]
fn nearest_finds_a_sum_in_the_window_or_its_two_neighbours() {
    let mut random = Rng::with_seed(1);
    for _ in 0..2000 {
        let items = random_items(&mut random);
        let (sums, total) = (all_sums(&items), items.iter().sum::<Time>());
        let near_an_end = random.i64(-3..=total / 30);
        let lows = [total / 2, random.i64(0..=total), near_an_end, total - near_an_end];
        let low = lows[random.usize(..4)];
        let high = low + [0, 1, 7][random.usize(..3)];
        let found = nearest(&items, low..=high, NEVER);
        let [below, above] = [found.below, found.above].map(|s| s.map(|s| checked_sum(&items, &s)));
        assert!(found.exact);
        if sums.range(low..=high).next().is_some() {
            assert!((low..=high).contains(&below.unwrap()) && above.is_none(), "{items:?} {low}");
        } else {
            assert_eq!(below.as_ref(), sums.range(..low).next_back(), "{items:?} {low}");
            assert_eq!(above.as_ref(), sums.range(high..).next(), "{items:?} {high}");
        }
    }
}

#[test]
fn the_bit_set_and_the_halves_each_find_the_largest_sum() {
    let mut random = Rng::with_seed(2);
    for _ in 0..400 {
        let largest = [3, 64, 130, 3000][random.usize(..4)];
        let items: Vec<Time> = (0..random.usize(..11)).map(|_| random.i64(1..=largest)).collect();
        let cap = random.i64(0..=items.iter().sum());
        let best = *all_sums(&items).range(..=cap).next_back().unwrap();
        for method in [bitset::at_most, halves::at_most] {
            assert_eq!(checked_sum(&items, &method(&items, cap, cap, NEVER).unwrap()), best);
        }
    }
}

#[test]
fn the_halves_try_the_items_beyond_two_lists_in_every_combination() {
    let mut random = Rng::with_seed(8);
    for count in 47..=56_usize {
        // Only the last items are no multiples of 64, so most sums need them.
        let item = |index| {
            64 * random.i64(1..20)
                + if index + 6 < count { 0 } else { 1_i64 << (count - index - 1) }
        };
        let items: Vec<Time> = (0..count).map(item).collect();
        let cap = random.i64(0..=items.iter().sum());
        let best = bitset::at_most(&items, cap, cap, NEVER).unwrap().sum;
        assert_eq!(checked_sum(&items, &halves::at_most(&items, cap, cap, NEVER).unwrap()), best);
    }
}

#[test]
fn pruned_halves_lose_no_sum_in_the_window() {
    let mut random = Rng::with_seed(6);
    for _ in 0..12 {
        // Enough items for the lists to be pruned, and few enough sums for the oracle's bit set.
        let (count, spread) = (random.usize(22..=26), [1500, 6000][random.usize(..2)]);
        let items: Vec<Time> = (0..count).map(|_| 200_000 + random.i64(0..spread)).collect();
        let total: Time = items.iter().sum();
        for _ in 0..6 {
            let cap =
                items[..random.usize(1..count)].iter().sum::<Time>() + random.i64(-9000..9000);
            let best = bitset::at_most(&items, cap.min(total), cap, NEVER).unwrap().sum;
            let halves = halves::Halves { max_list: halves::MAX_LIST, stop: NEVER };
            let found = halves.best(&items, best - random.i64(0..3)..=cap, cap).unwrap();
            assert_eq!(checked_sum(&items, &found), best, "{items:?} {cap}");
        }
    }
}

#[test]
fn a_trimmed_list_brackets_every_sum_within_its_tolerance() {
    let mut random = Rng::with_seed(7);
    for _ in 0..1000 {
        let items = random_items(&mut random);
        let tolerance = items.iter().sum::<Time>() / random.i64(1..200);
        let (mut list, large) = trimmed::TrimmedSums::of_small_items(&items, tolerance);
        list.extend(&items, (0..large).rev(), NEVER).unwrap();
        let sum = |&entry| checked_sum(&items, &list.subset(&items, entry));
        let listed: BTreeSet<Time> = list.entries().iter().map(sum).collect();
        assert!(listed.iter().eq(list.entries().iter().map(|entry| &entry.sum)));
        for sum in all_sums(&items) {
            let (below, above) = (listed.range(..=sum).next_back(), listed.range(sum..).next());
            assert!(above.unwrap() - below.unwrap() <= tolerance, "{items:?} {tolerance}");
        }
    }
}

#[test]
fn each_scheme_is_optimal_or_within_epsilon_of_the_bound() {
    let mut random = Rng::with_seed(3);
    for _ in 0..1500 {
        let items = random_items(&mut random);
        let sums = all_sums(&items);
        let share = items.iter().sum::<Time>() / random.i64(1..6);
        let bound = random.i64(0..=share + 1);
        let parts = [1, 2, 4, 16, 128, 1 << 40][random.usize(..6)];
        let found = straddle(&items, bound, Epsilon::new(1.0 / parts as f64), NEVER).unwrap();

        let (below, best) = (checked_sum(&items, &found.below), sums.range(..=bound).next_back());
        let close = bound - bound / parts + 1..=bound;
        assert!(Some(&below) == best || close.contains(&below), "{items:?} {bound} {parts}");

        let above = found.above.map(|subset| checked_sum(&items, &subset));
        let close = |above| (bound + 1..=bound + bound / parts).contains(&above);
        let least = sums.range(bound + 1..).next();
        assert!(above.as_ref() == least || above.is_some_and(close), "{items:?} {bound} {parts}");
    }
}

#[test]
fn a_planted_sum_is_found_among_many_huge_items() {
    let mut random = Rng::with_seed(4);
    let shapes = [(60, 1, 1 << 24), (3000, 1, 1 << 40), (400, 1 << 30, (1 << 30) + (1 << 24))];
    for (count, low, high) in shapes {
        for share in [2, 5] {
            let items = largest_first((0..count).map(|_| random.i64(low..high)).collect());
            let target: Time = items.iter().filter(|_| random.u8(..share) == 0).sum();
            let found = nearest(&items, target..=target, NEVER);
            assert_eq!(checked_sum(&items, &found.below.unwrap()), target);
        }
    }
}

#[test]
fn a_gap_between_large_items_is_proved_despite_many_small_ones() {
    let mut random = Rng::with_seed(5);
    let small: Vec<Time> = (0..2000).map(|_| random.i64(1..1 << 30)).collect();
    let dust: Time = small.iter().sum();
    let items = largest_first([vec![7 << 46, 5 << 46, 3 << 46], small].concat());
    let found = nearest(&items, 9 << 46..=9 << 46, NEVER);
    assert!(found.exact);
    assert_eq!(found.below.unwrap().sum, (8 << 46) + dust);
    assert_eq!(found.above.unwrap().sum, 10 << 46);
}

#[test]
fn a_stopped_search_returns_close_subsets_and_claims_nothing() {
    let mut random = Rng::with_seed(6);
    let items = largest_first((0..50).map(|_| random.i64(1 << 45..1 << 46)).collect());
    let half = items.iter().sum::<Time>() / 2;
    let found = nearest(&items, half..=half, &|| true);
    assert!(!found.exact);
    assert!((half - half / 100..half).contains(&checked_sum(&items, &found.below.unwrap())));
}

#[test]
fn a_target_near_the_total_is_no_harder_than_one_near_zero() {
    let mut random = Rng::with_seed(7);
    let items = largest_first((0..1000).map(|_| random.i64(1 << 30..1 << 32)).collect());
    let (total, smallest) = (items.iter().sum::<Time>(), items[999]);
    let target = total - smallest - 1;
    let found = nearest(&items, target..=target, NEVER);
    assert!(found.exact);
    let sums: Vec<Time> = found.subsets().map(|subset| checked_sum(&items, subset)).collect();
    assert_eq!(sums, [total - items[998], total - smallest]);
}

#[test]
fn the_halves_ask_whether_to_stop_even_when_no_two_items_fit_together() {
    let items: Vec<Time> = (0..2000).map(|item| 10_000 + item).collect();
    assert!(halves::at_most(&items, 15_000, 15_000, &|| true).is_none());
}
