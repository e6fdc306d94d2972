//! Subset sum: the kernel of the three-machine proportionate solvers.
//!
//! Every function here takes its items largest first, none negative, with a total under 2^53.

mod bitset;
mod exact;
mod greedy;
mod halves;
mod repair;
pub mod scheme;
#[cfg(test)]
mod tests;
pub mod trimmed;

use std::ops::RangeInclusive;

use crate::shop::Time;

/// Asked now and then by the slow methods, and never by the quick ones.
pub type ShouldStop<'a> = &'a dyn Fn() -> bool;

/// The most that one table of sums may take. With the instance itself, a solve stays under 1 GB.
const MEMORY_CAP: usize = 384 << 20;

/// With a total this many times the target, a few dozen searches near the target cost less than
/// one near the total.
const LOPSIDED: Time = 16;

/// Some of the items.
#[derive(Clone, Debug)]
pub struct Subset {
    pub sum: Time,
    pub chosen: Vec<bool>,
}

impl Subset {
    pub fn empty(items: &[Time]) -> Self {
        Self { sum: 0, chosen: vec![false; items.len()] }
    }

    pub fn add(&mut self, items: &[Time], index: usize) {
        debug_assert!(!self.chosen[index]);
        self.chosen[index] = true;
        self.sum += items[index];
    }

    /// The other items, out of a set with this total.
    pub fn complement(mut self, total: Time) -> Self {
        self.chosen.iter_mut().for_each(|chosen| *chosen = !*chosen);
        self.sum = total - self.sum;
        self
    }
}

/// The subsets whose sums come nearest to a window.
#[derive(Clone, Debug)]
pub struct Nearest {
    /// Any subset in the window if there is one, else the largest under it.
    pub below: Option<Subset>,
    /// The smallest subset over the window, unless `below` is in it.
    pub above: Option<Subset>,
    /// False if the stop signal or the memory cap came first. The subsets are then only close.
    pub exact: bool,
}

impl Nearest {
    pub fn subsets(&self) -> impl Iterator<Item = &Subset> {
        self.below.iter().chain(&self.above)
    }
}

/// Finds a subset whose sum is in `window`, or else the nearest on each side.
pub fn nearest(items: &[Time], window: RangeInclusive<Time>, stop: ShouldStop<'_>) -> Nearest {
    let ((low, high), total) = (window.into_inner(), items.iter().sum::<Time>());
    debug_assert!(low <= high && items.is_sorted_by(|a, b| a >= b));
    if low + high <= total {
        return from_the_light_side(items, total, low, high, stop);
    }
    // Every method costs less with a small target, and what a subset leaves out mirrors it.
    let Nearest { below, above, exact } =
        from_the_light_side(items, total, total - high, total - low, stop);
    match [below, above].map(|left_out| left_out.map(|subset| subset.complement(total))) {
        [Some(inside), None] if inside.sum <= high => {
            Nearest { below: Some(inside), above: None, exact }
        }
        [above, below] => Nearest { below, above, exact },
    }
}

fn from_the_light_side(
    items: &[Time],
    total: Time,
    low: Time,
    high: Time,
    stop: ShouldStop<'_>,
) -> Nearest {
    if high < 0 {
        return Nearest { below: None, above: Some(Subset::empty(items)), exact: true };
    }
    let (below, exact) = exact::at_most(items, high, low, stop);
    if below.sum >= low {
        return Nearest { below: Some(below), above: None, exact: true };
    }
    let (over, exact_too) = if low + high == total {
        (below.clone().complement(total), exact)
    } else {
        at_least(items, total, low, high, stop)
    };
    if over.sum <= high {
        return Nearest { below: Some(over), above: None, exact: true };
    }
    Nearest { below: Some(below), above: Some(over), exact: exact && exact_too }
}

/// The subset with the least sum from `low` on, or any up to `enough`. `low` is from 1 to `total`.
fn at_least(
    items: &[Time],
    total: Time,
    mut low: Time,
    enough: Time,
    stop: ShouldStop<'_>,
) -> (Subset, bool) {
    let mut best = greedy::largest_first(items, total - low).complement(total);
    if total / LOPSIDED <= best.sum {
        let (left_out, exact) = exact::at_most(items, total - low, total - enough, stop);
        return (left_out.complement(total), exact);
    }
    // Gaps between sums are mostly short, so the windows start narrow and widen.
    let mut width = 1;
    while low < best.sum && enough < best.sum {
        let high = (low + width).min(Time::midpoint(low, best.sum - 1));
        match exact::at_most(items, high, low, stop) {
            (inside, _) if inside.sum >= low => best = inside,
            (_, true) => (low, width) = (high + 1, total.min(4 * width)),
            (_, false) => return (best, false),
        }
        if stop() {
            return (best, false);
        }
    }
    (best, true)
}
