//! Hits a target exactly when there are many items, however large their values.
//!
//! Most items are placed greedily, so that what remains is to split a small core about evenly.
//! Karmarkar and Karp's differencing shrinks the core to a few small numbers, and those are split
//! exactly. Failure proves nothing.

use std::collections::BinaryHeap;

use super::{ShouldStop, Subset, greedy, halves};
use crate::shop::Time;

/// The sizes of one try.
#[derive(Clone, Copy)]
pub struct Round {
    number: u32,
    /// Items that are not placed greedily.
    core: usize,
    /// Numbers left for the exact split.
    kept: u32,
}

impl Round {
    pub fn is_first(self) -> bool {
        self.number == 0
    }

    /// In entries of a sorted list of sums.
    pub fn cost(self) -> u64 {
        4 << (self.kept / 2)
    }
}

/// Each round costs four times the one before. The last takes about a second.
pub fn rounds() -> impl Iterator<Item = Round> {
    (0..9).map(|number| Round { number, core: 64 << number, kept: 12 + 4 * number })
}

/// A subset under `cap`, and with luck at `enough` or more.
pub fn repair(
    items: &[Time],
    cap: Time,
    enough: Time,
    round: Round,
    stop: ShouldStop<'_>,
) -> Option<Subset> {
    let core = choose_core(items, cap, round);
    let core_total: Time = core.iter().map(|&index| items[index]).sum();
    let others: Vec<usize> = (0..items.len()).filter(|i| core.binary_search(i).is_err()).collect();
    let sizes: Vec<Time> = others.iter().map(|&index| items[index]).collect();
    let placed = greedy::sliding(&sizes, (cap - core_total / 2).max(0));

    // A make-weight on the lighter side turns what remains into an even split.
    let mut sizes: Vec<Time> = core.iter().map(|&index| items[index]).collect();
    let excess = core_total - 2 * (cap - placed.sum);
    sizes.push(excess.abs());
    let Differences { mut numbers, mut sides } = difference(&sizes, round.kept as usize);
    let make_weight = sides.pop()?;
    let take_its_number = make_weight.heavier == (excess > 0);
    numbers[make_weight.number] = 0;

    // Taking a number swaps the items of its lighter side for those of its heavier side.
    let is_taken = |side: &Side, chosen: &[bool]| {
        let fixed = side.number == make_weight.number;
        side.heavier == if fixed { take_its_number } else { chosen[side.number] }
    };
    let none = vec![false; numbers.len()];
    let at_first = sizes.iter().zip(&sides).filter(|(_, side)| is_taken(side, &none));
    let base = placed.sum + at_first.map(|(size, _)| size).sum::<Time>();
    if base > cap {
        return None;
    }
    let split = halves::at_most(&numbers, cap - base, enough - base, stop)?;

    let mut subset = Subset::empty(items);
    let from_core = sides.iter().map(|side| is_taken(side, &split.chosen));
    let taken = core.iter().zip(from_core).chain(others.iter().zip(placed.chosen));
    taken.filter(|&(_, taken)| taken).for_each(|(&index, _)| subset.add(items, index));
    Some(subset)
}

/// An even number of small items, half of which fit under the cap and half outside it. Ascending.
fn choose_core(items: &[Time], cap: Time, round: Round) -> Vec<usize> {
    let room = cap.min(items.iter().sum::<Time>() - cap);
    // Every other round leaves the greedy step half the room, which nearly equal items need.
    let core_room = if round.number.is_multiple_of(2) { 2 * room } else { room };
    let (available, _) = greedy::most_that_fit(items, core_room);
    let mut pool: Vec<usize> = (items.len() - available..items.len()).collect();
    // A random choice, since the very smallest may all be equal or even.
    let mut random = fastrand::Rng::with_seed(u64::from(round.number));
    let size = round.core.min(available) & !1;
    for slot in 0..size {
        pool.swap(slot, random.usize(slot..available));
    }
    pool.truncate(size);
    pool.sort_unstable();
    pool
}

/// Where an item ended up: in which number, and on which of its sides.
#[derive(Clone, Copy, Default)]
struct Side {
    number: usize,
    heavier: bool,
}

struct Differences {
    /// Each is the total of its heavier side less that of its lighter side.
    numbers: Vec<Time>,
    sides: Vec<Side>,
}

/// Replaces the two largest numbers by their difference until `kept` are left.
fn difference(sizes: &[Time], kept: usize) -> Differences {
    let mut heap: BinaryHeap<(Time, usize)> = sizes.iter().copied().zip(0..).collect();
    let mut opposed = Vec::new();
    while heap.len() > kept
        && let (Some((larger, keeper)), Some((smaller, joiner))) = (heap.pop(), heap.pop())
    {
        heap.push((larger - smaller, keeper));
        opposed.push((keeper, joiner));
    }
    let mut sides = vec![Side::default(); sizes.len()];
    for (number, &(_, item)) in heap.iter().enumerate() {
        sides[item] = Side { number, heavier: true };
    }
    for &(keeper, joiner) in opposed.iter().rev() {
        sides[joiner] = Side { heavier: !sides[keeper].heavier, ..sides[keeper] };
    }
    Differences { numbers: heap.into_iter().map(|(number, _)| number).collect(), sides }
}
