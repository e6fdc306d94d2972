//! The jobs in a few dozen bundles, so that moving them costs the same however many there are.

use std::ops::Range;

use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::Block;

/// Of each kind of job, at most this many of the largest and of the smallest move alone, and the
/// rest in this many bundles. The large ones shape a schedule and the small ones trim it. Both
/// kinds together have a bit each in a `u64`.
const LARGE: usize = 10;
const SMALL: usize = 6;
const BUNDLES: usize = 14;

/// Jobs of one kind, next to each other in rank, that stay in one block.
pub struct Bundle {
    pub ranks: Range<usize>,
    pub block: Block,
}

/// Cuts the jobs of one kind into bundles, leaving out those of no length.
pub fn cut(shop: &Proportionate<'_>, ranks: Range<usize>) -> Vec<Bundle> {
    let end = ranks.start + shop.durations[ranks.clone()].partition_point(|&duration| duration > 0);
    let large_end = end.min(ranks.start + LARGE);
    let middle = large_end..large_end.max(end.saturating_sub(SMALL));
    let (mut bundles, mut first) = (Vec::new(), ranks.start);
    while first < end {
        let bundled = middle.contains(&first);
        let count =
            if bundled { middle.len().div_ceil(BUNDLES).min(middle.end - first) } else { 1 };
        let durations = &shop.durations[first..first + count];
        let block = Block { total: durations.iter().sum(), largest: durations[0] };
        bundles.push(Bundle { ranks: first..first + count, block });
        first += count;
    }
    bundles
}
