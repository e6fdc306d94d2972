//! A short list of subset sums that stands in for them all.
//!
//! Every subset sum up to the list's bound is listed, or lies between two listed sums at most the
//! tolerance apart. The errors of adding one item after another do not pile up.

use super::{MEMORY_CAP, ShouldStop, Subset};
use crate::shop::Time;

/// Sums merged between two looks at the stop signal, about 100 µs.
const SUMS_PER_POLL: usize = 1 << 15;

/// Every kept sum has one link, and stands in two lists at most.
const MAX_LINKS: usize = MEMORY_CAP / (size_of::<Link>() + 2 * size_of::<Entry>());

/// A sum, and the chain of items that makes it.
#[derive(Clone, Copy)]
pub struct Entry {
    pub sum: Time,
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
pub struct TrimmedSums {
    bound: Time,
    tolerance: Time,
    kept: Vec<Entry>,
    spare: Vec<Entry>,
    above: Option<Entry>,
    links: Vec<Link>,
    /// Sums merged since the last look at the stop signal.
    work: usize,
}

impl TrimmedSums {
    pub fn new(bound: Time, tolerance: Time) -> Self {
        let (kept, links) = (vec![Entry { sum: 0, link: 0 }], vec![Link { item: 0, rest: 0 }]);
        Self { bound, tolerance, kept, spare: Vec::new(), above: None, links, work: 0 }
    }

    /// A list with no bound, of the items up to the tolerance, and the number of the other items.
    /// The running totals of such items are close enough, so this takes linear time.
    pub fn of_small_items(items: &[Time], tolerance: Time) -> (Self, usize) {
        let mut sums = Self::new(Time::MAX, tolerance);
        let large = items.partition_point(|&item| item > tolerance);
        let mut last = sums.largest();
        sums.links.reserve(items.len() - large);
        for (item, &size) in (large as u32..).zip(&items[large..]).filter(|&(_, &size)| size > 0) {
            if last.sum + size - sums.largest().sum > tolerance {
                sums.kept.push(last);
            }
            sums.links.push(Link { item, rest: last.link });
            last = Entry { sum: last.sum + size, link: sums.links.len() as u32 - 1 };
        }
        sums.kept.extend(Some(last).filter(|last| last.sum > 0));
        (sums, large)
    }

    /// Adds the items at these indices. `None` if the stop signal or the memory cap comes first.
    pub fn extend(
        &mut self,
        items: &[Time],
        indices: impl IntoIterator<Item = usize>,
        stop: ShouldStop<'_>,
    ) -> Option<()> {
        for index in indices {
            let is_full = self.links.len() + self.kept.len() > MAX_LINKS;
            if is_full || self.work >= SUMS_PER_POLL && stop() {
                return None;
            }
            self.add(index as u32, items[index]);
            self.work = self.work % SUMS_PER_POLL + self.kept.len();
        }
        Some(())
    }

    /// The listed sums, ascending from 0.
    pub fn entries(&self) -> &[Entry] {
        &self.kept
    }

    /// The least sum found over the bound.
    pub fn above(&self) -> Option<Entry> {
        self.above
    }

    fn add(&mut self, item: u32, size: Time) {
        let Self { bound, tolerance, kept, spare, above, links, .. } = self;
        let mut extend = |from: &Entry| {
            links.push(Link { item, rest: from.link });
            Entry { sum: from.sum + size, link: links.len() as u32 - 1 }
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

    pub fn largest(&self) -> Entry {
        self.kept[self.kept.len() - 1]
    }

    /// Whether both sides are within the tolerance already.
    pub fn is_tight(&self) -> bool {
        self.largest().sum > self.bound - self.tolerance
            && self.above.is_some_and(|above| above.sum <= self.bound + self.tolerance)
    }

    /// The items of an entry that is listed, or once was.
    pub fn subset(&self, items: &[Time], entry: Entry) -> Subset {
        let (mut subset, mut link) = (Subset::empty(items), entry.link);
        while link != 0 {
            let Link { item, rest } = self.links[link as usize];
            subset.add(items, item as usize);
            link = rest;
        }
        subset
    }
}
