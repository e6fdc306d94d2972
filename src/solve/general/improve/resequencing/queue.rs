//! Annealing of the order of jobs on identical machines, where each takes the first that is free.
//!
//! The makespan is flat under most moves. So the energy is a soft maximum of the jobs' longest paths:
//! the logarithm of a sum of exponentials.

use fastrand::Rng;

use crate::shop::Time;
use crate::solve::general::Work;

pub const MAX_MACHINES: usize = 16;

/// A job moves by at most this many places for each machine.
const REACH: f64 = 1.5;

/// The work of a move, and of each job that it schedules.
const MOVE_WORK: Work = 60;
const VISIT_WORK: Work = 6;

/// The largest exponent in the energy, which keeps its sum within an `f32`.
const MAX_EXPONENT: f64 = 60.0;

/// A job's operation at the step, with the time that must come before and after it.
#[derive(Clone, Copy)]
pub struct Visit {
    pub op: usize,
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
    /// The weight of a path by its length. A float's bits are nearly its logarithm, so the
    /// exponential takes one multiplication.
    fn weights(self) -> impl Fn(Time) -> f32 {
        const FRACTION: u32 = 24;
        let rate =
            ((1_i64 << (23 + FRACTION)) as f64 / std::f64::consts::LN_2 / self.softness) as i64;
        let reach = (MAX_EXPONENT * self.softness) as Time;
        move |length| {
            let exponent = ((length - self.makespan).clamp(-reach, reach) * rate) >> FRACTION;
            f32::from_bits((i64::from(1_f32.to_bits()) + exponent) as u32)
        }
    }
}

/// When the machines are free, in rising order. Those that the step lacks never are.
#[derive(Clone, Copy, PartialEq)]
struct Machines<const SLOTS: usize>([Time; SLOTS]);

impl<const SLOTS: usize> Machines<SLOTS> {
    /// Gives a job the first machine, and returns its end.
    fn take(&mut self, visit: &Visit) -> Time {
        let free = &mut self.0;
        let end = free[0].max(visit.head) + visit.duration;
        for at in 0..SLOTS - 1 {
            free[at] = free[at + 1].min(free[at].max(end));
        }
        free[SLOTS - 1] = free[SLOTS - 1].max(end);
        end
    }
}

/// A change to a stretch of the queue.
#[derive(Clone, Copy)]
enum Move {
    SwapEnds,
    FirstToLast,
    LastToFirst,
}

impl Move {
    /// Makes the move, and returns the one that undoes it.
    fn apply(self, stretch: &mut [Visit]) -> Move {
        let pairs = 1..stretch.len();
        match self {
            Move::SwapEnds => {
                stretch.swap(0, pairs.end - 1);
                self
            }
            Move::FirstToLast => {
                pairs.for_each(|at| stretch.swap(at - 1, at));
                Move::LastToFirst
            }
            Move::LastToFirst => {
                pairs.rev().for_each(|at| stretch.swap(at - 1, at));
                Move::FirstToLast
            }
        }
    }
}

/// Tries one move for each job, and then writes their `ends` by operation.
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
    let append = |(mut free, sum): (Machines<SLOTS>, f32), visit: &Visit| {
        let length = free.take(visit) + visit.tail;
        (free, sum + weight(length))
    };
    // By position: the machines, and the weight of the jobs before it.
    let mut idle = Machines(std::array::from_fn(|at| if at < machines { 0 } else { Time::MAX }));
    let mut states = vec![(idle, 0.0); count + 1];
    (0..count).for_each(|at| states[at + 1] = append(states[at], &visits[at]));
    let (mut trial, mut visited) = (states.clone(), 4 * count);
    let reach = (REACH * machines as f64).ceil() as usize;
    let tolerance = (heat.temperature / heat.softness) as f32;
    for _ in 0..count {
        let (first, farthest) = (rng.usize(..count), rng.usize(1..=reach));
        let last = first + rng.usize(1..=farthest);
        let Some(stretch) = visits.get_mut(first..=last) else { continue };
        let moves = [Move::SwapEnds, Move::SwapEnds, Move::FirstToLast, Move::LastToFirst];
        let undo = moves[rng.usize(..moves.len())].apply(stretch);
        let total = states[count].1;
        let limit = total * (1.0 - tolerance * (1.0 - rng.f32()).ln());
        // Once the machines are as they were, so is the rest of the queue.
        let (mut state, mut at) = (states[first], first);
        while at < count && state.1 <= limit && (at <= last || state.0 != states[at].0) {
            state = append(state, &visits[at]);
            at += 1;
            trial[at] = state;
        }
        visited += at - first;
        let change = state.1 - states[at].1;
        if state.1 <= limit && total + change <= limit {
            states[first + 1..=at].copy_from_slice(&trial[first + 1..=at]);
            states[at + 1..].iter_mut().for_each(|state| state.1 += change);
        } else {
            undo.apply(&mut visits[first..=last]);
        }
    }
    visits.iter().for_each(|visit| ends[visit.op] = idle.take(visit));
    MOVE_WORK * count as Work + VISIT_WORK * visited as Work
}
