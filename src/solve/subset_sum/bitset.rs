//! Bellman's dynamic programme on a bit set, one shift and one or for each item, in any order.

use super::{ShouldStop, Subset};
use crate::shop::Time;

/// Words handled at once: two AVX-512 registers, or four of AVX2.
const LANES: usize = 16;

/// Words passed between two looks at the stop signal, about 100 µs.
const WORDS_PER_POLL: usize = 1 << 19;

/// The memory needed under this cap: two sets, while the subset is traced.
pub fn bytes(cap: Time) -> usize {
    usize::try_from(cap / 4).unwrap_or(usize::MAX)
}

/// The subset with the largest sum up to `cap`, or the first found with `enough`. `None` if the
/// stop signal comes first.
pub fn at_most(items: &[Time], cap: Time, enough: Time, stop: ShouldStop<'_>) -> Option<Subset> {
    let mut pace = Pace { words: 0, stop };
    let mut sums = Sums::new(cap);
    // From the last item up: small ones come last in a sorted list, and keep the set short.
    let (mut first, mut best) = (items.len(), 0);
    while first > 0 && best < enough {
        first -= 1;
        pace.count(sums.add(items[first]))?;
        best = sums.largest();
    }
    drop(sums);
    let mut subset = Subset { sum: best, chosen: vec![false; items.len()] };
    trace(&items[first..], best, &mut subset.chosen[first..], &mut pace)?;
    Some(subset)
}

/// Marks items that add up to `target`, by halving them (as Hirschberg does), so that no table of
/// choices is kept.
fn trace(items: &[Time], target: Time, chosen: &mut [bool], pace: &mut Pace<'_>) -> Option<()> {
    let total: Time = items.iter().sum();
    if target == 0 || target == total {
        chosen.fill(target > 0);
        return Some(());
    }
    if 2 * target > total {
        trace(items, total - target, chosen, pace)?;
        chosen.iter_mut().for_each(|chosen| *chosen = !*chosen);
        return Some(());
    }
    let (left, right) = items.split_at(items.len() / 2);
    let share = Sums::of(left, target, pace)?.meet(&Sums::of(right, target, pace)?, target)?;
    let (chosen_left, chosen_right) = chosen.split_at_mut(left.len());
    trace(left, share, chosen_left, pace)?;
    trace(right, target - share, chosen_right, pace)
}

struct Pace<'a> {
    words: usize,
    stop: ShouldStop<'a>,
}

impl Pace<'_> {
    fn count(&mut self, words: usize) -> Option<()> {
        self.words += words + LANES;
        if self.words >= WORDS_PER_POLL {
            self.words = 0;
            return (!(self.stop)()).then_some(());
        }
        Some(())
    }
}

/// Bit `s` is set when some subset of the items added has the sum `s`, up to a cap.
struct Sums {
    words: Vec<u64>,
    cap: usize,
    /// No bit above this is set.
    reach: usize,
}

impl Sums {
    fn new(cap: Time) -> Self {
        let mut words = vec![0; cap as usize / 64 + 1];
        words[0] = 1;
        Self { words, cap: cap as usize, reach: 0 }
    }

    fn of(items: &[Time], cap: Time, pace: &mut Pace<'_>) -> Option<Self> {
        let mut sums = Self::new(cap.min(items.iter().sum()));
        items.iter().rev().try_for_each(|&item| pace.count(sums.add(item)))?;
        Some(sums)
    }

    /// Adds an item, and returns the number of words passed.
    fn add(&mut self, item: Time) -> usize {
        let item = item as usize;
        if item > self.cap {
            return 0;
        }
        self.reach = self.cap.min(self.reach + item);
        let words = &mut self.words[..=self.reach / 64];
        shift_or(words, item);
        words[self.reach / 64] &= u64::MAX >> (63 - self.reach % 64);
        words.len() - item / 64
    }

    fn largest(&self) -> Time {
        let last = self.words[..=self.reach / 64].iter().rposition(|&word| word != 0).unwrap_or(0);
        (64 * last) as Time + Time::from(self.words[last].ilog2())
    }

    /// A sum of this set that makes `target` with a sum of the other.
    fn meet(&self, other: &Sums, target: Time) -> Option<Time> {
        let word = |index: Time| other.words.get(index as usize).copied().unwrap_or(0);
        (0..).zip(&self.words).find_map(|(index, &ours)| {
            // The other set's 64 bits that end at `target - 64 * index`, back to front.
            let from = target - 64 * index - 63;
            let pair = u128::from(word((from >> 6) + 1)) << 64 | u128::from(word(from >> 6));
            let both = ours & ((pair >> (from & 63)) as u64).reverse_bits();
            (both != 0).then(|| 64 * index + Time::from(both.trailing_zeros()))
        })
    }
}

/// `words |= words << shift`, with the widest vectors that this CPU has.
#[allow(unsafe_code)]
fn shift_or(words: &mut [u64], shift: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn avx512(words: &mut [u64], shift: usize) {
            portable_shift_or(words, shift);
        }
        #[target_feature(enable = "avx2")]
        fn avx2(words: &mut [u64], shift: usize) {
            portable_shift_or(words, shift);
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the CPU has the one feature that the function is compiled for.
            return unsafe { avx512(words, shift) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: as above.
            return unsafe { avx2(words, shift) };
        }
    }
    portable_shift_or(words, shift);
}

/// Works downwards, so that every word is read before it is written. Copying each chunk's sources
/// out first is what lets the compiler vectorise it.
#[inline(always)]
fn portable_shift_or(words: &mut [u64], shift: usize) {
    let (skip, bits) = (shift / 64, shift % 64);
    let joined = |high: u64, low: u64| high << bits | (low >> 1) >> (63 - bits);
    let mut end = words.len();
    while end > skip + LANES {
        end -= LANES;
        let source = &words[end - skip - 1..][..=LANES];
        let mut shifted = [0; LANES];
        for lane in 0..LANES {
            shifted[lane] = joined(source[lane + 1], source[lane]);
        }
        for (word, shifted) in words[end..][..LANES].iter_mut().zip(&shifted) {
            *word |= shifted;
        }
    }
    for index in (skip..end).rev() {
        let low = if index > skip { words[index - skip - 1] } else { 0 };
        words[index] |= joined(words[index - skip], low);
    }
}
