//! What the subset-sum kernel has found out about the flow jobs, kept from round to round.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::rule::{Choice, Measure, Widest};
use super::unplaced_jobs::Stretch;
use crate::shop::Time;
use crate::solve::subset_sum::{Nearest, ShouldStop, Subset, nearest};

/// A subset sum that asks this often whether to stop has had its millisecond. Each gets that much.
const FREE_POLLS: u64 = 3;

/// The subsets that are remembered take at most about this many bytes.
const MAX_BYTES: usize = 1 << 24;

pub struct FlowSums<'a> {
    jobs: &'a [Time],
    /// For some numbers of the smallest jobs, the subsets found.
    known: BTreeMap<usize, Known>,
    bytes: usize,
    /// How often slow subset sums may still ask whether to stop. Counting that, and not the time,
    /// keeps a run repeatable.
    pub polls: u64,
}

impl<'a> FlowSums<'a> {
    pub fn new(jobs: &'a [Time]) -> Self {
        Self { jobs, known: BTreeMap::new(), bytes: 0, polls: 0 }
    }

    /// The subsets of `items`, some or all of the flow jobs, that come nearest to the window.
    pub fn nearest(
        &mut self,
        items: &[Time],
        window: RangeInclusive<Time>,
        stop: ShouldStop<'_>,
    ) -> Nearest {
        let are_smallest = self.jobs.ends_with(items);
        let known = self.known.get(&items.len()).filter(|_| are_smallest);
        if let Some(found) = known.and_then(|known| known.recall(&window)) {
            return found;
        }
        let (asked, allowed) = (Cell::new(0), FREE_POLLS + self.polls);
        let found = nearest(items, window, &|| asked.replace(asked.get() + 1) >= allowed || stop());
        self.polls = self.polls.saturating_sub(asked.get());
        if are_smallest && found.exact && self.bytes < MAX_BYTES {
            self.bytes += 2 * (size_of::<Subset>() + items.len());
            self.known.entry(items.len()).or_default().record(&found);
        }
        found
    }

    /// The work of the `unplaced` smallest jobs between two operations on one machine is in none
    /// of their holes.
    pub fn weigh_hole(&self, unplaced: usize, stretch: Stretch, widest: &mut Widest<'_>) {
        let Some(known) = self.known.get(&unplaced) else { return };
        let Stretch { from, to, placed_flow, .. } = stretch;
        let work = Measure::Flow.between(from, to, widest.vertex) - placed_flow;
        if let Some((below, above)) = known.holes.range(..=work).next_back() {
            let at_most = Measure::Flow.at_most(from, to, placed_flow + below);
            let at_least = Measure::Flow.at_least(from, to, placed_flow + above);
            widest.weigh(Choice { branches: [[at_most; 2], [at_least; 2]], orders: false });
        }
    }
}

#[derive(Default)]
struct Known {
    /// Subsets by their sums.
    subsets: BTreeMap<Time, Subset>,
    /// Each is from one of those sums to the next that any subset has.
    holes: BTreeMap<Time, Time>,
}

impl Known {
    fn record(&mut self, exact: &Nearest) {
        self.subsets.extend(exact.subsets().map(|subset| (subset.sum, subset.clone())));
        if let (Some(below), Some(above)) = (&exact.below, &exact.above) {
            self.holes.insert(below.sum, above.sum);
        }
    }

    fn recall(&self, window: &RangeInclusive<Time>) -> Option<Nearest> {
        let (sum, below) = self.subsets.range(..=window.end()).next_back()?;
        let above = if window.contains(sum) {
            None
        } else {
            let above = self.holes.get(sum).filter(|&above| above > window.end())?;
            self.subsets.get(above).cloned()
        };
        Some(Nearest { below: Some(below.clone()), above, exact: true })
    }
}
