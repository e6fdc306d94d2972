//! Meeting in the middle (Horowitz and Sahni), for few items of any size, in any order.

use super::{MEMORY_CAP, ShouldStop, Subset};
use crate::shop::Time;

/// Entries written between two looks at the stop signal, about 50 µs.
const ENTRIES_PER_POLL: usize = 1 << 14;

/// Three lists exist at once: one for each half, and the one being merged.
const MAX_LIST: usize = MEMORY_CAP / 3 / size_of::<Entry>();

/// A sum, and the first item with which it could be made.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    sum: Time,
    item: u32,
}

/// The subset with the largest sum up to `cap`, or the first found with `enough`. `None` if the
/// stop signal or the memory cap comes first.
pub fn at_most(items: &[Time], cap: Time, enough: Time, stop: ShouldStop<'_>) -> Option<Subset> {
    let (left, right) = (sums(items, 0, cap, stop)?, sums(items, 1, cap, stop)?);
    let (mut best, mut partner) = ((0, 0), right.len() - 1);
    for &Entry { sum, .. } in &left {
        // The empty subset heads the list, and always fits.
        while sum + right[partner].sum > cap {
            partner -= 1;
        }
        if sum + right[partner].sum > best.0 + best.1 {
            best = (sum, right[partner].sum);
            if best.0 + best.1 >= enough {
                break;
            }
        }
    }
    let mut subset = Subset::empty(items);
    for (list, mut sum) in [(left, best.0), (right, best.1)] {
        while sum > 0 {
            let item = list[list.partition_point(|entry| { entry.sum } < sum)].item as usize;
            subset.add(items, item);
            sum -= items[item];
        }
    }
    Some(subset)
}

/// The distinct sums up to `cap` of every other item, ascending.
fn sums(items: &[Time], first: usize, cap: Time, stop: ShouldStop<'_>) -> Option<Vec<Entry>> {
    let (mut list, mut merged) = (vec![Entry { sum: 0, item: 0 }], Vec::new());
    let mut written = 0;
    for (item, &size) in (0..).zip(items).skip(first).step_by(2) {
        let shifted = list.partition_point(|entry| entry.sum + size <= cap);
        written += list.len();
        if list.len() + shifted > MAX_LIST || written >= ENTRIES_PER_POLL && stop() {
            return None;
        }
        written %= ENTRIES_PER_POLL;
        merged.clear();
        merged.reserve_exact(list.len() + shifted);
        let (mut old, mut new) = (0, 0);
        while old < list.len() && new < shifted {
            let (kept, added) = (list[old], Entry { sum: list[new].sum + size, item });
            // On a tie the old entry wins, so that an item never appears twice in a subset.
            merged.push(if kept.sum <= added.sum { kept } else { added });
            old += usize::from(kept.sum <= added.sum);
            new += usize::from(added.sum <= kept.sum);
            if merged.len() % ENTRIES_PER_POLL == 0 && stop() {
                return None;
            }
        }
        merged.extend_from_slice(&list[old..]);
        merged.extend(list[new..shifted].iter().map(|entry| Entry { sum: entry.sum + size, item }));
        std::mem::swap(&mut list, &mut merged);
    }
    Some(list)
}
