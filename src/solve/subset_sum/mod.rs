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

use std::ops::RangeInclusive;

use crate::shop::Time;

/// Asked now and then by the slow methods, and never by the quick ones.
pub type ShouldStop<'a> = &'a dyn Fn() -> bool;

/// The most that one table of sums may take. With the instance itself, a solve stays under 1 GB.
const MEMORY_CAP: usize = 384 << 20;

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
    let (low, high) = window.into_inner();
    debug_assert!(low <= high && items.is_sorted_by(|a, b| a >= b));
    if high < 0 {
        return Nearest { below: None, above: Some(Subset::empty(items)), exact: true };
    }
    let total: Time = items.iter().sum();
    let (below, exact) = exact::at_most(items, high, low, stop);
    if below.sum >= low || below.sum == total {
        return Nearest { below: Some(below), above: None, exact: true };
    }
    // What a subset leaves out is as far from the mirrored window, on the other side.
    let (left_out, exact) = if low + high == total {
        (below.clone(), exact)
    } else {
        let (left_out, exact_too) = exact::at_most(items, total - low, total - high, stop);
        (left_out, exact && exact_too)
    };
    match left_out.complement(total) {
        inside if inside.sum <= high => Nearest { below: Some(inside), above: None, exact: true },
        above => Nearest { below: Some(below), above: Some(above), exact },
    }
}
