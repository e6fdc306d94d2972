//! Annealing of the order of jobs on identical machines, where each takes the first that is free.
//!
//! A window runs down the queue. A move within it is judged at a [cut](super::cut) at its end, and so by
//! a few jobs, however long the queue is. Every lane tries the same move at the same places of its own
//! queue, and keeps it or not.

use std::hint::select_unpredictable;

use fastrand::Rng;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::cut::{Back, Front, Visit, Weights};
use super::lanes::{Ints, LANES, Lanes, Mask, Noise};
use crate::solve::general::Work;

pub const MAX_MACHINES: usize = 16;

/// A job moves by at most this many places for each machine.
const REACH: f64 = 1.3;

/// The moves that are tried at each place of the window.
const TRIES: usize = 2;

/// The work of each job in a turn, beside its moves.
const JOB_WORK: usize = 100;

/// A job's operation at the step.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Entry {
    pub job: Lanes,
    pub duration: Lanes,
    pub end: Lanes,
}

/// A change to the first jobs of a window, up to the `last`.
#[derive(Clone, Copy)]
struct Move {
    last: usize,
    /// Where the new first and last jobs come from, and how far those between them do.
    ends: [usize; 2],
    shift: isize,
}

impl Move {
    /// Half of the moves swap the ends. The others take one end to the other.
    #[inline(always)]
    fn draw(last: usize, rng: &mut Rng) -> Self {
        let swap = ([last, 0], 0);
        let (ends, shift) = [swap, swap, ([1, 0], 1), ([last, last - 1], -1)][rng.usize(..4)];
        Self { last, ends, shift }
    }

    /// The place that the job at a place comes from.
    #[inline(always)]
    fn source(self, at: usize) -> usize {
        let inner = select_unpredictable(at == 0, self.ends[0], at.wrapping_add_signed(self.shift));
        let outer = select_unpredictable(at == self.last, self.ends[1], at);
        select_unpredictable(at < self.last, inner, outer)
    }

    /// Makes the move in these lanes, by following its one cycle from the first place.
    #[inline(always)]
    fn make<S: Simd>(self, lanes: Mask<S>, window: &mut [Visit<S>]) {
        let (first, mut at, mut source) = (window[0], 0, self.source(0));
        while source != 0 {
            let visit = window[source];
            window[at].take(lanes, visit);
            (at, source) = (source, self.source(source));
        }
        window[at].take(lanes, first);
    }
}

/// One step's turn.
pub struct Turn<'a> {
    pub machines: usize,
    /// By rising end: in a schedule that is packed the other way, and after the turn in this one's.
    pub queue: &'a mut [Entry],
    /// By job, the time that must come before the step, and after it.
    pub heads: &'a [Lanes],
    pub tails: &'a [Lanes],
    /// About the longest path.
    pub makespans: Lanes,
    /// A path that is this much longer than another weighs e times as much.
    pub softness: f64,
    pub temperature: f64,
}

impl Turn<'_> {
    /// Runs the window down the queue once. Returns each lane's makespan, and the work.
    pub fn take(self, rng: &mut Rng) -> (Lanes, Work) {
        // With a fixed number of slots, the machines' times stay in registers.
        let level = Level::new();
        match self.machines {
            ..=3 => dispatch!(level, simd => self.take_in::<_, 3>(simd, rng)),
            4..=5 => dispatch!(level, simd => self.take_in::<_, 5>(simd, rng)),
            6..=8 => dispatch!(level, simd => self.take_in::<_, 8>(simd, rng)),
            _ => dispatch!(level, simd => self.take_in::<_, MAX_MACHINES>(simd, rng)),
        }
    }

    #[inline(always)]
    fn take_in<S: Simd, const SLOTS: usize>(self, simd: S, rng: &mut Rng) -> (Lanes, Work) {
        let (count, machines, rng) = (self.queue.len(), self.machines, &mut rng.fork());
        let weights = Weights::new(Ints::load_array(simd, self.makespans), self.softness);
        let mut visits = self.visits(simd);
        // By how many jobs are after the cut.
        let (mut back, mut backs) =
            (Back::<S, SLOTS>::new(simd, machines), Vec::with_capacity(count));
        for (visit, entry) in visits.iter().rev().zip(&*self.queue) {
            backs.push(back);
            back.push(visit, Ints::load_array(simd, entry.end), weights);
        }
        let reach = (REACH * machines as f64).ceil() as usize;
        let (width, tolerance) = (reach + 1, (self.temperature / self.softness) as f32);
        let (mut noise, mut makespans) = (Noise::new(simd, rng), Ints::splat(simd, 0));
        // The jobs before the window, and those up to its end.
        let mut before = Front::<S, SLOTS>::new(simd, machines);
        let (mut through, mut cut) = (before, 0);
        for first in 0..count {
            while cut < count.min(first + width) {
                through.push(&visits[cut], weights);
                cut += 1;
            }
            let (window, back) = (&mut visits[first..cut], &backs[count - cut]);
            let mut energy = through.energy(back, weights);
            for _ in 0..TRIES {
                let farthest = rng.usize(..reach);
                let last = 1 + rng.usize(..=farthest);
                if last >= window.len() {
                    continue;
                }
                let (change, mut trial) = (Move::draw(last, rng), before);
                for at in 0..window.len() {
                    trial.push(&window[change.source(at)], weights);
                }
                let next = trial.energy(back, weights);
                let is_kept = next.simd_le(energy * (noise.exponential() * tolerance + 1.0));
                energy = is_kept.select(next, energy);
                through.take(is_kept, &trial);
                change.make(is_kept, window);
            }
            let end = before.push(&window[0], weights);
            makespans = makespans.max(end + window[0].tail);
            // Only a job on another machine can have come before this one and end after it.
            insert(&mut self.queue[(first + 1).saturating_sub(machines)..=first], &window[0], end);
        }
        let move_work = (width + 3) * (SLOTS + 3);
        (makespans.to_array(), (count * (JOB_WORK + TRIES * move_work)) as Work)
    }

    /// What ends last in the other direction starts first in this one.
    #[inline(always)]
    fn visits<S: Simd>(&self, simd: S) -> Vec<Visit<S>> {
        let mut visits = Vec::with_capacity(self.queue.len());
        let tails = &self.tails[..self.heads.len()];
        for entry in self.queue.iter().rev() {
            let (mut head, mut tail) = ([0; LANES], [0; LANES]);
            for (lane, &job) in entry.job.iter().enumerate() {
                (head[lane], tail[lane]) =
                    (self.heads[job as usize][lane], tails[job as usize][lane]);
            }
            visits.push(Visit {
                job: entry.job.simd_into(simd),
                head: head.simd_into(simd),
                duration: entry.duration.simd_into(simd),
                tail: tail.simd_into(simd),
            });
        }
        visits
    }
}

/// Inserts a job among all but the last of these entries, by rising end.
#[inline(always)]
fn insert<S: Simd>(entries: &mut [Entry], visit: &Visit<S>, end: Ints<S>) {
    let Some((last, others)) = entries.split_last_mut() else { return };
    let mut held = [visit.job, visit.duration, end];
    for other in others {
        let is_later = held[2].simd_lt(other.end);
        let fields = [&mut other.job, &mut other.duration, &mut other.end];
        for (stored, held) in fields.into_iter().zip(&mut held) {
            let old = Ints::load_array(end.simd, *stored);
            *stored = is_later.select(*held, old).to_array();
            *held = is_later.select(old, *held);
        }
    }
    *last =
        Entry { job: held[0].to_array(), duration: held[1].to_array(), end: held[2].to_array() };
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The jobs of a window after a move that only the first lane makes.
    fn made<S: Simd>(simd: S, change: Move, jobs: usize) -> Vec<Lanes> {
        let visit = |job: usize| {
            let job = Ints::splat(simd, job as i32);
            Visit { job, head: job, duration: job, tail: job }
        };
        let mut window: Vec<_> = (0..jobs).map(visit).collect();
        change.make(Mask::from_bitmask(simd, 1), &mut window);
        window.iter().map(|visit| visit.job.to_array()).collect()
    }

    #[test]
    fn a_lane_that_keeps_a_move_gets_the_order_that_was_judged_and_the_others_stay() {
        let mut rng = Rng::with_seed(0);
        for last in (1..9).cycle().take(200) {
            let change = Move::draw(last, &mut rng);
            let window = dispatch!(Level::new(), simd => made(simd, change, last + 3));
            for (at, jobs) in window.iter().enumerate() {
                assert_eq!([jobs[0] as usize, jobs[1] as usize], [change.source(at), at]);
            }
            let mut sources: Vec<_> = (0..last + 3).map(|at| change.source(at)).collect();
            assert!(sources[0] != 0 && sources[last] != last && sources[last + 1] == last + 1);
            sources.sort_unstable();
            assert!(sources.into_iter().eq(0..last + 3));
        }
    }
}
