//! Meeting in the middle (Horowitz and Sahni), for few items of any size, in any order.

use std::cmp::max_by_key;
use std::ops::{Range, RangeInclusive};

use super::{MEMORY_CAP, ShouldStop, Subset};
use crate::shop::Time;

/// Sums written between two looks at the stop signal, about 50 µs.
const SUMS_PER_POLL: usize = 1 << 14;

/// Three lists exist at once: one for each half, and the one being merged.
pub const MAX_LIST: usize = MEMORY_CAP / 3 / size_of::<Time>();

/// Up to this many items beyond what two lists can hold are tried in every combination. Each doubles
/// the time, from a tenth of a second.
const MAX_EXTRA: usize = 6;

/// Pruning sorts the items, which pays once a list has this many sums for each.
const PRUNED_FROM: usize = 32;

/// The subset with the largest sum up to `cap`, or the first found with `enough`. `None` if the
/// stop signal or the memory cap comes first.
pub fn at_most(items: &[Time], cap: Time, enough: Time, stop: ShouldStop<'_>) -> Option<Subset> {
    Halves { max_list: MAX_LIST, stop }.best(items, 0..=cap, enough)
}

pub struct Halves<'a> {
    /// A longer list ends the search.
    pub max_list: usize,
    pub stop: ShouldStop<'a>,
}

impl Halves<'_> {
    /// As [`at_most`] with the window's end for a cap. If no sum is in the window, it is any subset
    /// under it.
    pub fn best(
        &self,
        items: &[Time],
        window: RangeInclusive<Time>,
        enough: Time,
    ) -> Option<Subset> {
        let mut subset = Subset::empty(items);
        let every_other = |first| items.iter().skip(first).step_by(2);
        let dealt: Vec<Time> = every_other(0).chain(every_other(1)).copied().collect();
        let mut chosen = vec![false; items.len()];
        subset.sum = self.choose(&dealt, window, enough, &mut chosen)?;
        let indices = (0..items.len()).step_by(2).chain((1..items.len()).step_by(2));
        indices.zip(chosen).for_each(|(index, chosen)| subset.chosen[index] = chosen);
        Some(subset)
    }

    /// Marks the best subset and returns its sum. The lists hold bare sums, so each part's share
    /// is traced in the same way, with lists far shorter.
    fn choose(
        &self,
        items: &[Time],
        window: RangeInclusive<Time>,
        enough: Time,
        chosen: &mut [bool],
    ) -> Option<Time> {
        let (cap, total) = (*window.end(), items.iter().sum());
        if total <= cap || cap == 0 || items.len() == 1 {
            chosen.fill(total <= cap);
            return Some(if total <= cap { total } else { 0 });
        }
        let extra = items.len().saturating_sub(2 * MAX_LIST.ilog2() as usize);
        let extra = if extra <= MAX_EXTRA && self.max_list == MAX_LIST { extra } else { 0 };
        let half = (items.len() - extra) / 2;
        let parts = [0..half, half..items.len() - extra, items.len() - extra..items.len()];
        let shares = self.best_shares(items, &parts, &window, enough)?;
        for (part, share) in parts.into_iter().zip(shares) {
            self.choose(&items[part.clone()], share..=share, share, &mut chosen[part])?;
        }
        Some(shares.iter().sum())
    }

    /// A sum of each part, with the largest total in the window or the first with `enough`.
    fn best_shares(
        &self,
        items: &[Time],
        parts: &[Range<usize>; 3],
        window: &RangeInclusive<Time>,
        enough: Time,
    ) -> Option<[Time; 3]> {
        let sums = |part: usize| self.sums(items, parts[part].clone(), window);
        let (left, right, mut best) = (sums(0)?, sums(1)?, [0; 3]);
        for extra in sums(2)? {
            for left in left.chunks(SUMS_PER_POLL) {
                let (a, b) = best_pair(left, &right, window.end() - extra, enough - extra);
                best = max_by_key(best, [a, b, extra], |shares| shares.iter().sum::<Time>());
                if best.iter().sum::<Time>() >= enough {
                    return Some(best);
                }
                if left.len() == SUMS_PER_POLL && (self.stop)() {
                    return None;
                }
            }
        }
        Some(best)
    }

    /// The distinct sums of a part that the other items might bring into the window, ascending.
    fn sums(
        &self,
        items: &[Time],
        part: Range<usize>,
        window: &RangeInclusive<Time>,
    ) -> Option<Vec<Time>> {
        let (mut list, mut merged, mut written) = (vec![0], Vec::new(), 0);
        for (index, &size) in part.clone().zip(&items[part.clone()]) {
            let shifted = list.partition_point(|sum| sum + size <= *window.end());
            written += list.len();
            if list.len() + shifted > self.max_list || written >= SUMS_PER_POLL && (self.stop)() {
                return None;
            }
            written %= SUMS_PER_POLL;
            merged.clear();
            merged.reserve_exact(list.len() + shifted);
            let (mut old, mut new) = (0, 0);
            while old < list.len() && new < shifted {
                let (kept, added) = (list[old], list[new] + size);
                merged.push(kept.min(added));
                old += usize::from(kept <= added);
                new += usize::from(added <= kept);
                if merged.len() % SUMS_PER_POLL == 0 && (self.stop)() {
                    return None;
                }
            }
            merged.extend_from_slice(&list[old..]);
            merged.extend(list[new..shifted].iter().map(|sum| sum + size));
            std::mem::swap(&mut list, &mut merged);
            if list.len() > PRUNED_FROM * items.len() {
                prune(&mut list, [&items[..part.start], &items[index + 1..]].concat(), window);
            }
        }
        Some(list)
    }
}

/// Drops the sums that no number of the `rest` can bring into the window. So many items add at
/// least the smallest that many and at most the largest, which leaves little if they are nearly equal.
fn prune(list: &mut Vec<Time>, mut rest: Vec<Time>, window: &RangeInclusive<Time>) {
    rest.sort_unstable();
    let total: Time = rest.iter().sum();
    let (mut least, mut most, mut read, mut written) = (total, total, 0, 0);
    for count in (0..=rest.len()).rev() {
        let from = read + list[read..].partition_point(|sum| sum + most < *window.start());
        read = from + list[from..].partition_point(|sum| sum + least <= *window.end());
        if from > written {
            list.copy_within(from..read, written);
        }
        written += read - from;
        if count > 0 {
            (least, most) = (least - rest[count - 1], most - rest[rest.len() - count]);
        }
    }
    list.truncate(written);
}

/// A sum from each list, with the largest total up to `cap` or the first with `enough`.
fn best_pair(left: &[Time], right: &[Time], cap: Time, enough: Time) -> (Time, Time) {
    let (mut best, mut next) = ((0, 0), 0);
    let mut partners = right.partition_point(|b| left[0] + b <= cap);
    while next < left.len() && partners > 0 {
        let (a, b) = (left[next], right[partners - 1]);
        let fits = a + b <= cap;
        // Neither pointer's step can be predicted, so neither takes a branch.
        if fits & (a + b > best.0 + best.1) {
            best = (a, b);
            if a + b >= enough {
                break;
            }
        }
        next += usize::from(fits);
        partners -= usize::from(!fits);
    }
    best
}
