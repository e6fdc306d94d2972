//! Subsets in linear time. With many items, one of these usually hits the target.

use super::Subset;
use crate::shop::Time;

/// Takes each item that still fits.
pub fn largest_first(items: &[Time], cap: Time) -> Subset {
    let mut sum = 0;
    let take = |&item: &Time| {
        let fits = sum + item <= cap;
        sum += if fits { item } else { 0 };
        fits
    };
    let chosen = items.iter().map(take).collect();
    Subset { sum, chosen }
}

/// Takes as many items as fit, then trades them up one step at a time. It ends closer to the cap
/// than the gap between two neighbouring items, however large they are, or else at [`ceiling`].
pub fn sliding(items: &[Time], cap: Time) -> Subset {
    let (count, mut sum) = most_that_fit(items, cap);
    let mut first = items.len() - count;
    while first > 0 && sum + items[first - 1] - items[first - 1 + count] <= cap {
        first -= 1;
        sum += items[first] - items[first + count];
    }
    let mut subset = Subset { sum, chosen: vec![false; items.len()] };
    subset.chosen[first..first + count].fill(true);
    if first > 0 {
        let trade = |out: usize| sum + items[first - 1] - items[out];
        if let Some(out) = (first..first + count).take_while(|&out| trade(out) <= cap).last() {
            subset.chosen.swap(first - 1, out);
            subset.sum = trade(out);
        }
    }
    subset
}

/// No subset under the cap exceeds this: it has only so many items, at best the largest.
pub fn ceiling(items: &[Time], cap: Time) -> Time {
    let (count, _) = most_that_fit(items, cap);
    cap.min(items[..count].iter().sum())
}

/// How many of the smallest items fit, and their sum.
pub fn most_that_fit(items: &[Time], cap: Time) -> (usize, Time) {
    let (mut count, mut sum) = (0, 0);
    for &item in items.iter().rev() {
        if sum + item > cap {
            break;
        }
        count += 1;
        sum += item;
    }
    (count, sum)
}
