//! The approximation schemes for MAX- and MIN-SUBSET-SUM, after Kellerer, Pferschy and Speranza.
//!
//! One pass serves both, in O(min(n/ε, n + log(1/ε)/ε²)) time. With a tolerance of ε times the
//! bound, each answer is either within the tolerance of the bound or exactly optimal.
//! docs/algorithms.md has the argument.

use super::{MEMORY_CAP, ShouldStop, Subset, greedy};
use crate::shop::Time;

/// Sums merged between two looks at the stop signal, about 100 µs.
const SUMS_PER_POLL: usize = 1 << 15;

/// Every kept sum has one link, and stands in two lists at most.
const MAX_LINKS: usize = MEMORY_CAP / (size_of::<Link>() + 2 * size_of::<Kept>());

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
    let mut table = Table::new(bound, tolerance);
    let mut work = 0;
    for index in relevant(&items[..first_small], bound, tolerance) {
        table.add(index as u32, items[index]);
        if table.is_tight() {
            break;
        }
        work += table.kept.len();
        if table.links.len() + table.kept.len() > MAX_LINKS || work > SUMS_PER_POLL && stop() {
            return None;
        }
        work %= SUMS_PER_POLL;
    }

    let mut below = table.subset(items, table.largest());
    let mut above = table.above.map(|kept| table.subset(items, kept));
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

/// A sum, and the chain of items that makes it.
#[derive(Clone, Copy)]
struct Kept {
    sum: Time,
    link: u32,
}

/// The last item of a subset, and the link of the rest. Link 0 is the empty subset.
#[derive(Clone, Copy)]
struct Link {
    item: u32,
    rest: u32,
}

/// The least and the largest sum found in each stretch of `tolerance + 1` up to the bound, and
/// the least sum over it.
struct Table {
    bound: Time,
    tolerance: Time,
    kept: Vec<Kept>,
    spare: Vec<Kept>,
    above: Option<Kept>,
    links: Vec<Link>,
}

impl Table {
    fn new(bound: Time, tolerance: Time) -> Self {
        let (kept, links) = (vec![Kept { sum: 0, link: 0 }], vec![Link { item: 0, rest: 0 }]);
        Self { bound, tolerance, kept, spare: Vec::new(), above: None, links }
    }

    fn add(&mut self, item: u32, size: Time) {
        let Self { bound, tolerance, kept, spare, above, links } = self;
        let mut extend = |from: &Kept| {
            links.push(Link { item, rest: from.link });
            Kept { sum: from.sum + size, link: links.len() as u32 - 1 }
        };
        let fitting = kept.partition_point(|from| from.sum + size <= *bound);
        if let Some(from) = kept.get(fitting)
            && above.is_none_or(|above| from.sum + size < above.sum)
        {
            *above = Some(extend(from));
        }

        let (mut old, mut new) = (0, 0);
        let mut ascending = std::iter::from_fn(|| {
            let without = kept.get(old).map_or(Time::MAX, |from| from.sum);
            let with = kept[..fitting].get(new).map_or(Time::MAX, |from| from.sum + size);
            let next = if without <= with { (kept.get(old)?, false) } else { (&kept[new], true) };
            old += usize::from(without <= with);
            new += usize::from(with <= without);
            Some((without.min(with), next))
        })
        .peekable();
        spare.clear();
        while let Some((sum, least)) = ascending.next() {
            let end = sum - sum % (*tolerance + 1) + *tolerance;
            let mut largest = None;
            while let Some((_, next)) = ascending.next_if(|&(sum, _)| sum <= end) {
                largest = Some(next);
            }
            let survivors = [least].into_iter().chain(largest);
            spare.extend(survivors.map(|(from, added)| if added { extend(from) } else { *from }));
        }
        std::mem::swap(kept, spare);
    }

    fn largest(&self) -> Kept {
        self.kept[self.kept.len() - 1]
    }

    /// Whether both sides are within the tolerance already.
    fn is_tight(&self) -> bool {
        self.largest().sum > self.bound - self.tolerance
            && self.above.is_some_and(|above| above.sum <= self.bound + self.tolerance)
    }

    fn subset(&self, items: &[Time], kept: Kept) -> Subset {
        let (mut subset, mut link) = (Subset::empty(items), kept.link);
        while link != 0 {
            let Link { item, rest } = self.links[link as usize];
            subset.add(items, item as usize);
            link = rest;
        }
        subset
    }
}
