//! The approximation schemes for MAX- and MIN-SUBSET-SUM, after Kellerer, Pferschy and Speranza.
//!
//! One pass serves both, in O(min(n/ε, n + log(1/ε)/ε²)) time. With a tolerance of ε times the
//! bound, each answer is exactly optimal or else close: under the bound by less than the tolerance,
//! or over it by at most the tolerance.
//! docs/algorithms.md has the argument.

use super::trimmed::TrimmedSums;
use super::{ShouldStop, Subset, greedy};
use crate::shop::Time;

/// A ratio from 0 to 1 in fixed point, so that no floating point touches a time.
#[derive(Clone, Copy, Debug)]
pub struct Epsilon(i128);

impl Epsilon {
    const ONE: i128 = 1 << 60;

    /// Rounds down, which only tightens a guarantee.
    pub fn new(ratio: f64) -> Self {
        Self((ratio * Self::ONE as f64) as i128)
    }

    /// ⌊ε · time⌋.
    pub fn of(self, time: Time) -> Time {
        (i128::from(time) * self.0 / Self::ONE) as Time
    }

    /// The least optimum of which `makespan` is within 1 + ε.
    pub fn implied_bound(self, makespan: Time) -> Time {
        let divisor = Self::ONE + self.0;
        ((i128::from(makespan) * Self::ONE + divisor - 1) / divisor) as Time
    }
}

/// A subset on each side of a bound.
pub struct Straddle {
    /// MAX-SUBSET-SUM: at most the bound, and at least 1 − ε times the largest such sum.
    pub below: Subset,
    /// MIN-SUBSET-SUM: strictly over the bound, and at most 1 + ε times the least such sum.
    /// `None` if all the items together are not over it.
    pub above: Option<Subset>,
}

/// Runs both schemes for a bound of 0 or more. `None` if the stop signal or the memory cap comes
/// first.
pub fn straddle(
    items: &[Time],
    bound: Time,
    epsilon: Epsilon,
    stop: ShouldStop<'_>,
) -> Option<Straddle> {
    let tolerance = epsilon.of(bound);
    if let Some(found) = by_greed(items, bound, tolerance) {
        return Some(found);
    }
    let first_small = items.partition_point(|&item| item > tolerance);
    let mut sums = TrimmedSums::new(bound, tolerance);
    for index in relevant(&items[..first_small], bound, tolerance) {
        sums.extend(items, [index], stop)?;
        if sums.is_tight() {
            break;
        }
    }

    let mut below = sums.subset(items, sums.largest());
    let mut above = sums.above().map(|entry| sums.subset(items, entry));
    let mut crossed = false;
    for index in first_small..items.len() {
        if below.sum + items[index] <= bound {
            below.add(items, index);
        } else if !crossed {
            crossed = true;
            let mut over = below.clone();
            over.add(items, index);
            above = above.filter(|above| above.sum <= over.sum).or(Some(over));
        }
    }
    Some(Straddle { below, above })
}

/// With many items, the greedy subset and one more item are usually close enough on both sides.
fn by_greed(items: &[Time], bound: Time, tolerance: Time) -> Option<Straddle> {
    let below = greedy::largest_first(items, bound);
    let Some(smallest_left) = below.chosen.iter().rposition(|&chosen| !chosen) else {
        return Some(Straddle { below, above: None });
    };
    let mut above = below.clone();
    above.add(items, smallest_left);
    let is_close = below.sum > bound - tolerance && above.sum <= bound + tolerance;
    is_close.then_some(Straddle { below, above: Some(above) })
}

/// The large items worth a look. Of those within the tolerance of each other, a subset holds only
/// so many, and that many of the smallest and of the largest can stand in for the rest.
fn relevant(large: &[Time], bound: Time, tolerance: Time) -> Vec<usize> {
    let width = tolerance + 1;
    // Of the items over the bound, only the smallest can matter.
    let mut first = large.partition_point(|&item| item > bound).saturating_sub(1);
    let mut indices = Vec::new();
    for class in large[first..].chunk_by(|a, b| a / width == b / width) {
        let most = (bound / (class[0] / width * width) + 1) as usize;
        let at_an_end = |&place: &usize| place < most || class.len() - place <= most;
        indices.extend((0..class.len()).filter(at_an_end).map(|place| first + place));
        first += class.len();
    }
    indices
}
