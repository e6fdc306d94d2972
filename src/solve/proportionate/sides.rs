//! Shares jobs between the two sides of the largest job on its middle machine.

use std::ops::RangeInclusive;

use crate::shop::Time;
use crate::solve::subset_sum::{Nearest, ShouldStop, Subset, nearest};

/// Two sides, each as long as its work but at least `floor`: the largest job spends that long on
/// another machine. The first side has `first` and a share of `shared`; the second has `second`
/// and the rest.
#[derive(Clone, Copy)]
pub struct Sides {
    pub floor: Time,
    pub first: Time,
    pub second: Time,
    pub shared: Time,
}

/// The best share found.
pub struct Share {
    pub subset: Subset,
    /// No share makes the two sides shorter than this.
    pub bound: Time,
}

impl Sides {
    /// The length of both sides when the first gets `share`.
    pub fn length(self, share: Time) -> Time {
        self.floor.max(self.first + share) + self.floor.max(self.second + self.shared - share)
    }

    /// The shares at which both sides reach the floor or neither exceeds it. The length is least
    /// there, and grows with the distance.
    pub fn window(self) -> RangeInclusive<Time> {
        let (a, b) = (self.floor - self.first, self.second + self.shared - self.floor);
        a.min(b)..=a.max(b)
    }

    /// The least length, if the shared work could be cut anywhere.
    pub fn least_length(self) -> Time {
        self.length((*self.window().start()).clamp(0, self.shared))
    }

    /// Finds the subset of `items`, whose total is `shared`, that makes the sides shortest.
    pub fn balance(self, items: &[Time], stop: ShouldStop<'_>) -> Share {
        let Nearest { below, above, exact } = nearest(items, self.window(), stop);
        let best = below.into_iter().chain(above).min_by_key(|subset| self.length(subset.sum));
        let subset = best.unwrap_or_else(|| Subset::empty(items));
        Share { bound: if exact { self.length(subset.sum) } else { self.least_length() }, subset }
    }
}
