//! Splits that nearly reach the values of Theorems 1 and 2, from trimmed lists of subset sums
//! (docs/open-case.md, Lemma 4).
//!
//! Both functions return `None` if the stop signal or the memory cap comes first.

use super::flow_together;
use crate::shop::Time;
use crate::solve::proportionate::blocks::Plan;
use crate::solve::proportionate::sides::Sides;
use crate::solve::proportionate::{Proportionate, parted_plans};
use crate::solve::subset_sum::ShouldStop;
use crate::solve::subset_sum::trimmed::{Entry, TrimmedSums};

/// Binary searches between two looks at the stop signal, under a millisecond.
const TRIES_PER_POLL: u64 = 4096;

/// A plan within half the tolerance of Theorem 1's value.
pub fn together(shop: &Proportionate<'_>, tolerance: Time, stop: ShouldStop<'_>) -> Option<Plan> {
    let others = &shop.open()[1..];
    let sums = all_sums(others, tolerance, stop)?;
    let (_, joining) = best_share(flow_together::sides(shop), &sums);
    Some(flow_together::plan(shop, &sums.subset(others, joining).chosen))
}

/// Which jobs M2 does before the giant, by rank. `early_open` leaves out the giant.
pub struct Split {
    pub early_flow: Vec<bool>,
    pub early_open: Vec<bool>,
}

impl Split {
    pub fn plan(self, shop: &Proportionate<'_>) -> Plan {
        parted_plans::plan(shop, self.early_flow.into_iter(), &self.early_open)
    }
}

/// A split whose value is within twice the tolerance of Theorem 2's.
pub fn parted(shop: &Proportionate<'_>, tolerance: Time, stop: ShouldStop<'_>) -> Option<Split> {
    let (giant, others, flow) = (shop.largest_open(), &shop.open()[1..], shop.flow());
    let open_sums = all_sums(others, tolerance, stop)?;
    let first = first_candidate(shop);
    let candidates = &flow[first..];
    let (mut flow_sums, mut waiting) = TrimmedSums::of_small_items(candidates, tolerance);
    let (mut least, mut best, mut tried) = (Time::MAX, None, 0_u64);
    loop {
        // No early flow job in the list is longer than the one that was added last.
        let leader = candidates.get(waiting).copied().unwrap_or(0);
        for &open in open_sums.entries() {
            tried += 1;
            if tried.is_multiple_of(TRIES_PER_POLL) && stop() {
                return None;
            }
            let sides = Sides {
                floor: giant,
                first: open.sum.max(leader),
                second: (shop.open_total - giant - open.sum).max(shop.largest_flow()),
                shared: shop.flow_total,
            };
            let (length, early) = best_share(sides, &flow_sums);
            if length < least {
                (least, best) = (length, Some((early, open)));
            }
        }
        let Some(&next) = candidates[..waiting].last() else { break };
        let class = candidates[..waiting].partition_point(|&job| job > next + tolerance)..waiting;
        waiting = class.start;
        flow_sums.extend(candidates, class.rev(), stop)?;
    }
    let (early, open) = best?;
    Some(Split {
        early_flow: [vec![false; first], flow_sums.subset(candidates, early).chosen].concat(),
        early_open: open_sums.subset(others, open).chosen,
    })
}

/// In some best split, every flow job before this rank is late. The others total under three giants.
fn first_candidate(shop: &Proportionate<'_>) -> usize {
    if shop.flow_total < 3 * shop.largest_open() {
        return shop.flow_count.min(1);
    }
    let (mut first, mut total) = (shop.flow_count, 0);
    while total < shop.largest_open() {
        first -= 1;
        total += shop.flow()[first];
    }
    first
}

fn all_sums(jobs: &[Time], tolerance: Time, stop: ShouldStop<'_>) -> Option<TrimmedSums> {
    let (mut sums, large) = TrimmedSums::of_small_items(jobs, tolerance);
    sums.extend(jobs, (0..large).rev(), stop)?;
    Some(sums)
}

/// The listed share that makes the sides shortest, after their length.
fn best_share(sides: Sides, sums: &TrimmedSums) -> (Time, Entry) {
    let (entries, low) = (sums.entries(), *sides.window().start());
    let next = entries.partition_point(|entry| entry.sum < low);
    let [below, above] = [next.saturating_sub(1), next.min(entries.len() - 1)]
        .map(|index| (sides.length(entries[index].sum), entries[index]));
    if below.0 <= above.0 { below } else { above }
}
