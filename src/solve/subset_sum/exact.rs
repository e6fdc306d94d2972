//! The largest subset sum under a cap, by whichever method suits the numbers.

use super::halves::Halves;
use super::scheme::{self, Epsilon};
use super::{MEMORY_CAP, ShouldStop, Subset, bitset, greedy, halves, repair};
use crate::shop::Time;

/// Costs are counted in entries of a sorted list of sums. The bit set passes about this many
/// words in the time of one.
const WORDS_PER_ENTRY: u64 = 16;

/// Below this cost the exact method takes microseconds, and nothing is tried before it.
const SMALL_COST: u64 = 1 << 11;

/// With more nearly equal items than this, repair hits nearly any target that pruning would help with.
const MAX_PRUNED_ITEMS: usize = 128;

/// The approximation scheme proves the optimum when large items keep it this far from the cap.
/// The first takes a millisecond at worst. The second is the last resort.
const COARSE_EPSILON: f64 = 1.0 / 256.0;
const FINE_EPSILON: f64 = 1.0 / 65536.0;

/// The subset with the largest sum that is at most `cap`, or any whose sum is from `enough` to
/// `cap`. The flag is false if the search was cut short, and a better one may exist.
pub fn at_most(items: &[Time], cap: Time, enough: Time, stop: ShouldStop<'_>) -> (Subset, bool) {
    let quick = greedy::largest_first(items, cap);
    if quick.sum >= enough {
        return (quick, true);
    }
    let usable = items.partition_point(|&item| item > cap)..items.partition_point(|&item| item > 0);
    let unit = common_divisor(&items[usable.clone()]);
    let reduced: Vec<Time> = items[usable.clone()].iter().map(|item| item / unit).collect();
    let cap = cap / unit;
    let mut attempt = Attempt {
        enough: ((enough + unit - 1) / unit).min(greedy::ceiling(&reduced, cap)),
        best: Subset { sum: quick.sum / unit, chosen: quick.chosen[usable.clone()].to_vec() },
        items: &reduced,
        cap,
        stop,
    };
    let exact = attempt.run();
    let mut subset = Subset { sum: attempt.best.sum * unit, chosen: vec![false; items.len()] };
    subset.chosen[usable].copy_from_slice(&attempt.best.chosen);
    (subset, exact)
}

/// The search, on positive items that fit the cap and share no divisor.
struct Attempt<'a> {
    items: &'a [Time],
    cap: Time,
    enough: Time,
    best: Subset,
    stop: ShouldStop<'a>,
}

impl Attempt<'_> {
    fn run(&mut self) -> bool {
        if self.best.sum >= self.enough || self.keep(greedy::sliding(self.items, self.cap)) {
            return true;
        }
        let bundles = Bundles::new(self.items);
        let (count, cap) = (bundles.sizes.len() as u64, self.cap as u64);
        let list_cost = 4_u64 << count.div_ceil(2).min(60);
        let bit_cost = if bitset::bytes(self.cap) <= MEMORY_CAP {
            count * (cap / 64 + 64) / WORDS_PER_ENTRY
        } else {
            u64::MAX
        };
        let cost = list_cost.min(bit_cost);
        if cost > SMALL_COST {
            for round in repair::rounds().take_while(|round| round.cost() < cost / 2) {
                let repaired = repair::repair(self.items, self.cap, self.enough, round, self.stop);
                if repaired.is_some_and(|subset| self.keep(subset)) {
                    return true;
                }
                if round.is_first() && self.approximate(COARSE_EPSILON) {
                    return true;
                }
                if self.has_short_lists()
                    && let Some(found) = self.meet_in_the_middle(&bundles, round.cost() as usize)
                {
                    self.keep(bundles.unpack(&found));
                    return true;
                }
                if (self.stop)() {
                    return false;
                }
            }
        }
        let found = if bit_cost < list_cost {
            bitset::at_most(&bundles.sizes, self.cap, self.enough, self.stop)
        } else {
            self.meet_in_the_middle(&bundles, halves::MAX_LIST)
        };
        match found {
            Some(found) => {
                self.keep(bundles.unpack(&found));
                true
            }
            None => self.approximate(FINE_EPSILON),
        }
    }

    /// The best subset of the bundles, if it beats the best so far.
    fn meet_in_the_middle(&self, bundles: &Bundles, max_list: usize) -> Option<Subset> {
        let halves = Halves { max_list: max_list.min(halves::MAX_LIST), stop: self.stop };
        halves.best(&bundles.sizes, self.best.sum + 1..=self.cap, self.enough)
    }

    /// Whether pruning may leave the lists far shorter than the number of items suggests.
    fn has_short_lists(&self) -> bool {
        self.items.len() <= MAX_PRUNED_ITEMS
            && self.items[0] <= 2 * self.items[self.items.len() - 1]
    }

    /// Whether the scheme settles the matter.
    fn approximate(&mut self, epsilon: f64) -> bool {
        let epsilon = Epsilon::new(epsilon);
        scheme::straddle(self.items, self.cap, epsilon, self.stop).is_some_and(|found| {
            let proved = found.below.sum <= self.cap - epsilon.of(self.cap);
            self.keep(found.below) || proved
        })
    }

    /// Keeps the better subset, and says whether it is enough.
    fn keep(&mut self, subset: Subset) -> bool {
        debug_assert!(subset.sum <= self.cap);
        if subset.sum > self.best.sum {
            self.best = subset;
        }
        self.best.sum >= self.enough
    }
}

/// Equal items in bundles of 1, 2, 4, … and the rest, which make the same sums with fewer items.
struct Bundles {
    sizes: Vec<Time>,
    /// Bundle `b` holds the items from `edges[b]` up to `edges[b + 1]`.
    edges: Vec<usize>,
}

impl Bundles {
    fn new(items: &[Time]) -> Self {
        let (mut sizes, mut edges, mut end) = (Vec::new(), vec![0], 0);
        for equal in items.chunk_by(|a, b| a == b) {
            let mut packed = 0;
            while packed < equal.len() {
                let count = (packed + 1).min(equal.len() - packed);
                packed += count;
                end += count;
                sizes.push(equal[0] * count as Time);
                edges.push(end);
            }
        }
        Self { sizes, edges }
    }

    fn unpack(&self, bundles: &Subset) -> Subset {
        let mut chosen = Vec::new();
        for (&taken, &end) in bundles.chosen.iter().zip(&self.edges[1..]) {
            chosen.resize(end, taken);
        }
        Subset { sum: bundles.sum, chosen }
    }
}

fn common_divisor(items: &[Time]) -> Time {
    let mut divisor = 0;
    for &item in items {
        let mut other = item;
        while other != 0 {
            (divisor, other) = (other, divisor % other);
        }
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}
