//! Annealing of the order of jobs on identical machines, where each takes the first that is free.
//!
//! A cut runs down the queue. The jobs before it are packed early and those after it stay packed
//! late, and the machine that is free first goes on with the longest of those chains. A move just
//! before the cut is therefore judged by the few jobs up to the cut, however long the queue is.
//!
//! The makespan is flat under most moves. So the energy is a soft maximum of the longest paths
//! through the jobs and across the cut: the logarithm of a sum of exponentials.

use std::hint::select_unpredictable;

use fastrand::Rng;

use crate::solve::general::Work;

/// Times are floats here, because the larger of two floats is found without a branch. Rounding can only
/// mislead the search, since its result is no more than an order.
pub type Time = f32;

pub const MAX_MACHINES: usize = 16;

/// A job moves by at most this many places for each machine.
const REACH: f64 = 1.5;

/// The moves that are tried at each place, and the jobs that lie between them and the cut.
const TRIES: usize = 2;
const LEAD: usize = 3;

/// A path across the cut counts this many times, since it stands for several jobs after the cut.
const CROSSING_WEIGHT: f32 = 2.5;

/// The work of a move, and of each job that it schedules.
const MOVE_WORK: Work = 70;
const VISIT_WORK: Work = 8;

/// The largest power of two in the energy, which keeps its sum within an `f32`.
const MAX_EXPONENT: f32 = 80.0;

/// When a machine that the step lacks is free.
const NEVER: Time = 1e30;

/// A job's operation at the step.
#[derive(Clone, Copy)]
pub struct Visit {
    pub op: u32,
    /// How strongly it is drawn to the back of the queue, in temperatures for each place.
    pub pull: f32,
    /// The time that must come before it, its own, and the time that must come after it.
    pub head: Time,
    pub duration: Time,
    pub tail: Time,
}

#[derive(Clone, Copy)]
pub struct Heat {
    /// A path that is this much longer than another weighs e times as much.
    pub softness: f64,
    pub temperature: f64,
    /// About the longest path.
    pub makespan: Time,
}

impl Heat {
    /// The weight of a path by its length.
    fn weights(self) -> impl Fn(Time) -> f32 {
        let rate = (std::f64::consts::LOG2_E / self.softness) as f32;
        move |length| {
            rough_exp2(min(max((length - self.makespan) * rate, -MAX_EXPONENT), MAX_EXPONENT))
        }
    }
}

/// A float's bits are nearly its logarithm. Adding 2^8 moves the exponent, biased, into the fraction.
fn rough_exp2(exponent: f32) -> f32 {
    f32::from_bits((exponent + (256.0 + 127.0)).to_bits() << 8 & !(1 << 31))
}

fn rough_log2(number: f32) -> f32 {
    (number.to_bits() as i32 - 1_f32.to_bits() as i32) as f32 / (1 << 23) as f32
}

/// One instruction, where `f32::max` also looks out for what is not a number.
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The jobs before a cut.
#[derive(Clone, Copy)]
struct Front<const SLOTS: usize> {
    /// When the machines are free, in rising order.
    free: [Time; SLOTS],
    weight: f32,
}

impl<const SLOTS: usize> Front<SLOTS> {
    fn new(machines: usize) -> Self {
        Self {
            free: std::array::from_fn(|at| if at < machines { 0.0 } else { NEVER }),
            weight: 0.0,
        }
    }

    fn end_of(&self, visit: &Visit) -> Time {
        max(self.free[0], visit.head) + visit.duration
    }

    /// Gives a job the first machine.
    fn with(mut self, visit: &Visit, weight: impl Fn(Time) -> f32) -> Self {
        let (end, free) = (self.end_of(visit), &mut self.free);
        for at in 0..SLOTS - 1 {
            free[at] = min(free[at + 1], max(free[at], end));
        }
        free[SLOTS - 1] = max(free[SLOTS - 1], end);
        self.weight += weight(end + visit.tail);
        self
    }
}

/// The jobs after a cut.
#[derive(Clone, Copy)]
struct Back<const SLOTS: usize> {
    /// The time from each machine's first start to the end of the schedule, in falling order.
    chains: [Time; SLOTS],
    weight: f32,
}

impl<const SLOTS: usize> Back<SLOTS> {
    fn new(machines: usize) -> Self {
        let chains = std::array::from_fn(|at| if at < machines { 0.0 } else { -2.0 * NEVER });
        Self { chains, weight: 0.0 }
    }

    /// Puts a job, whose chain is the longest so far, before the longest chain that leaves it room.
    fn with(mut self, visit: &Visit, chain: Time, weight: impl Fn(Time) -> f32) -> Self {
        let (room, chains) = (chain - visit.duration, &mut self.chains);
        for at in (1..SLOTS).rev() {
            chains[at] = select_unpredictable(chains[at - 1] > room, chains[at - 1], chains[at]);
        }
        chains[0] = chain;
        self.weight += weight(visit.head + chain);
        self
    }
}

/// A change to the first jobs of a stretch, up to the `last`.
#[derive(Clone, Copy)]
struct Move {
    last: usize,
    /// Where the new first and last jobs come from, and how far those between them do.
    ends: [usize; 2],
    shift: isize,
}

impl Move {
    /// Half of the moves swap the ends. The others take one end to the other.
    fn draw(last: usize, rng: &mut Rng) -> Self {
        let swap = ([last, 0], 0);
        let (ends, shift) = [swap, swap, ([1, 0], 1), ([last, last - 1], -1)][rng.usize(..4)];
        Self { last, ends, shift }
    }

    /// The place that the job at a place comes from.
    fn source(self, at: usize) -> usize {
        let inner = select_unpredictable(at == 0, self.ends[0], at.wrapping_add_signed(self.shift));
        let outer = select_unpredictable(at == self.last, self.ends[1], at);
        select_unpredictable(at < self.last, inner, outer)
    }
}

/// Runs the cut down the queue once. By operation, `ends` holds the chains of a schedule that is
/// packed late, and `visits` lists the longest first. Both become those of one that is packed early.
pub fn anneal(
    visits: &mut [Visit],
    machines: usize,
    heat: Heat,
    rng: &mut Rng,
    ends: &mut [Time],
) -> Work {
    // With a fixed number of slots, the machines' times stay in registers.
    let anneal = match machines {
        ..=3 => anneal_in::<3>,
        4..=5 => anneal_in::<5>,
        6..=8 => anneal_in::<8>,
        _ => anneal_in::<MAX_MACHINES>,
    };
    anneal(visits, machines, heat, rng, ends)
}

fn anneal_in<const SLOTS: usize>(
    visits: &mut [Visit],
    machines: usize,
    heat: Heat,
    rng: &mut Rng,
    ends: &mut [Time],
) -> Work {
    let (count, weight) = (visits.len(), heat.weights());
    let mut backs = vec![Back::<SLOTS>::new(machines); count + 1];
    for (at, visit) in visits.iter().enumerate().rev() {
        backs[at] = backs[at + 1].with(visit, ends[visit.op as usize], &weight);
    }
    let reach = (REACH * machines as f64).ceil() as usize;
    let tolerance = (heat.temperature / heat.softness) as f32;
    let mut fronts = vec![Front::<SLOTS>::new(machines); count + 1];
    let mut trial = vec![(visits[0], fronts[0]); reach + LEAD + 1];
    let (mut cut, mut visited) = (0, 4 * count);
    for last in 0..count {
        while cut < count.min(last + 1 + LEAD) {
            fronts[cut + 1] = fronts[cut].with(&visits[cut], &weight);
            cut += 1;
        }
        let back = &backs[cut];
        let energy = |front: &Front<SLOTS>| {
            let crossings = (0..SLOTS).map(|at| weight(front.free[at] + back.chains[at]));
            front.weight + CROSSING_WEIGHT * crossings.sum::<f32>() + back.weight
        };
        let mut total = energy(&fronts[cut]);
        for _ in 0..TRIES {
            let farthest = rng.usize(1..=reach);
            let Some(first) = last.checked_sub(rng.usize(1..=farthest)) else { continue };
            let (change, stretch) = (Move::draw(last - first, rng), &mut visits[first..cut]);
            let (mut front, mut allowance) =
                (fronts[first], -std::f32::consts::LN_2 * rough_log2(rng.f32()));
            for (at, trial) in trial[..stretch.len()].iter_mut().enumerate() {
                let source = change.source(at);
                front = front.with(&stretch[source], &weight);
                allowance += stretch[source].pull * (at as i32 - source as i32) as f32;
                *trial = (stretch[source], front);
            }
            visited += stretch.len();
            let next = energy(&front);
            if next <= total * (1.0 + tolerance * allowance) {
                total = next;
                for (at, visit) in stretch.iter_mut().enumerate() {
                    (*visit, fronts[first + at + 1]) = trial[at];
                }
            }
        }
    }
    for (visit, front) in visits.iter().zip(&fronts) {
        ends[visit.op as usize] = front.end_of(visit);
    }
    MOVE_WORK * TRIES as Work * count as Work + VISIT_WORK * visited as Work
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_move_lists_each_job_of_its_stretch_once() {
        let mut rng = Rng::with_seed(0);
        for last in (1..9).cycle().take(200) {
            let change = Move::draw(last, &mut rng);
            let mut sources: Vec<_> = (0..last + 3).map(|at| change.source(at)).collect();
            assert!(sources[0] != 0 && sources[last] != last && sources[last + 1] == last + 1);
            sources.sort_unstable();
            assert!(sources.into_iter().eq(0..last + 3));
        }
    }

    #[test]
    fn rough_powers_and_logarithms_are_within_a_tenth() {
        for exponent in (-800..=800).map(|tenths| tenths as f32 / 10.0) {
            assert!((rough_exp2(exponent) / exponent.exp2() - 1.0).abs() < 0.1, "{exponent}");
            assert!((rough_log2(exponent.exp2()) - exponent).abs() < 0.1, "{exponent}");
        }
    }
}
