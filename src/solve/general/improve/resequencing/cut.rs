//! A queue of jobs for identical machines, seen from a cut through it.
//!
//! The jobs before the cut are packed early and those after it late, and the machine that is free first
//! goes on with the longest of those chains. The makespan is flat under most changes. So the energy is a
//! soft maximum of the longest paths through the jobs and across the cut: a sum of exponentials.

use fearless_simd::prelude::*;

use super::lanes::{DOUBLING, Floats, Ints, Mask};

/// A path across the cut counts this many times, since it stands for several jobs after the cut.
const CROSSING_WEIGHT: f32 = 2.5;

/// The largest power of two in a weight, which keeps the energy within an `f32`.
const MAX_EXPONENT: f64 = 80.0;

/// When a machine that the step lacks is free.
const NEVER: i32 = 1 << 28;

/// A job's operation at the step: the time that must come before it, its own, and the time after it.
#[derive(Clone, Copy)]
pub struct Visit<S: Simd> {
    pub job: Ints<S>,
    pub head: Ints<S>,
    pub duration: Ints<S>,
    pub tail: Ints<S>,
}

impl<S: Simd> Visit<S> {
    /// Becomes the other in these lanes.
    #[inline(always)]
    pub fn take(&mut self, lanes: Mask<S>, other: Self) {
        self.job = lanes.select(other.job, self.job);
        self.head = lanes.select(other.head, self.head);
        self.duration = lanes.select(other.duration, self.duration);
        self.tail = lanes.select(other.tail, self.tail);
    }
}

/// The weight of a path by its length, which is about 1 at the makespan.
#[derive(Clone, Copy)]
pub struct Weights<S: Simd> {
    /// The length at which a weight's bits would be 0, and their growth for each unit of length.
    base: Ints<S>,
    rate: i32,
    least: i32,
    most: i32,
}

impl<S: Simd> Weights<S> {
    /// A path that is `softness` longer than another weighs e times as much.
    #[inline(always)]
    pub fn new(makespan: Ints<S>, softness: f64) -> Self {
        let rate = (DOUBLING * std::f64::consts::LOG2_E / softness).ceil();
        let length = |exponent: f64| (f64::from(1_f32.to_bits()) + exponent * DOUBLING) / rate;
        Self {
            base: makespan - length(0.0).round() as i32,
            rate: rate as i32,
            least: length(-MAX_EXPONENT).ceil() as i32,
            most: length(MAX_EXPONENT) as i32,
        }
    }

    #[inline(always)]
    fn of(self, length: Ints<S>) -> Floats<S> {
        let bits = (length - self.base).max(self.least).min(self.most) * self.rate;
        Floats::from_bits(bits.cast_unsigned())
    }
}

/// The jobs before a cut.
#[derive(Clone, Copy)]
pub struct Front<S: Simd, const SLOTS: usize> {
    /// When the machines are free, in rising order.
    free: [Ints<S>; SLOTS],
    weight: Floats<S>,
}

impl<S: Simd, const SLOTS: usize> Front<S, SLOTS> {
    #[inline(always)]
    pub fn new(simd: S, machines: usize) -> Self {
        let mut free = [Ints::splat(simd, 0); SLOTS];
        for (at, free) in free.iter_mut().enumerate() {
            *free += NEVER * i32::from(at >= machines);
        }
        Self { free, weight: Floats::splat(simd, 0.0) }
    }

    /// Gives a job the first machine, and returns its end.
    #[inline(always)]
    pub fn push(&mut self, visit: &Visit<S>, weights: Weights<S>) -> Ints<S> {
        let (end, free) = (self.free[0].max(visit.head) + visit.duration, &mut self.free);
        free[0] = end;
        for at in 0..SLOTS - 1 {
            let later = free[at + 1].max(end);
            free[at] = free[at].min(free[at + 1]);
            free[at + 1] = later;
        }
        self.weight += weights.of(end + visit.tail);
        end
    }

    /// Becomes the other in these lanes.
    #[inline(always)]
    pub fn take(&mut self, lanes: Mask<S>, other: &Self) {
        for at in 0..SLOTS {
            self.free[at] = lanes.select(other.free[at], self.free[at]);
        }
        self.weight = lanes.select(other.weight, self.weight);
    }

    /// The weight of all paths, when the jobs after the cut follow.
    #[inline(always)]
    pub fn energy(&self, back: &Back<S, SLOTS>, weights: Weights<S>) -> Floats<S> {
        let mut crossings = weights.of(self.free[0] + back.chains[0]);
        for at in 1..SLOTS {
            crossings += weights.of(self.free[at] + back.chains[at]);
        }
        self.weight + back.weight + crossings * CROSSING_WEIGHT
    }
}

/// The jobs after a cut.
#[derive(Clone, Copy)]
pub struct Back<S: Simd, const SLOTS: usize> {
    /// The time from each machine's first start to the end of the schedule, in falling order.
    chains: [Ints<S>; SLOTS],
    weight: Floats<S>,
}

impl<S: Simd, const SLOTS: usize> Back<S, SLOTS> {
    #[inline(always)]
    pub fn new(simd: S, machines: usize) -> Self {
        let Front { free: mut chains, weight } = Front::<S, SLOTS>::new(simd, machines);
        for chain in &mut chains {
            *chain *= -2;
        }
        Self { chains, weight }
    }

    /// Puts a job, whose chain is the longest so far, before the longest chain that leaves it room.
    #[inline(always)]
    pub fn push(&mut self, visit: &Visit<S>, chain: Ints<S>, weights: Weights<S>) {
        let (room, chains) = (chain - visit.duration, &mut self.chains);
        for at in (1..SLOTS).rev() {
            chains[at] = chains[at - 1].simd_gt(room).select(chains[at - 1], chains[at]);
        }
        chains[0] = chain;
        self.weight += weights.of(visit.head + chain);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn weight<S: Simd>(simd: S, softness: f64, excess: i32) -> f64 {
        let makespan = Ints::splat(simd, 1 << 24);
        Weights::new(makespan, softness).of(makespan + excess)[0].into()
    }

    #[test]
    fn weights_grow_by_e_for_each_softness_and_stay_finite() {
        for softness in [0.04, 1.0, 7.3, 500.0, 1e5] {
            let weight = |excess| dispatch!(Level::new(), simd => weight(simd, softness, excess));
            for excess in (-9..=9).map(|halves| (f64::from(halves) * softness / 2.0) as i32) {
                let exact = (f64::from(excess) / softness).exp();
                assert!((weight(excess) / weight(0) / exact - 1.0).abs() < 0.1, "{softness}");
            }
            assert!(weight(-NEVER) > 0.0 && weight(-NEVER) < weight(0) / 1e9);
            assert!(weight(1 << 25) < 1e25 && weight(1 << 25) > weight(0) * 1e9);
        }
    }
}
