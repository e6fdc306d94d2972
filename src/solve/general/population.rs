//! Good plans that differ from one another, and the paths between them.
//!
//! Each epoch has a population of its own. Its members must keep a distance that shrinks to
//! nothing over the epoch, so the search neither settles early nor ends while still spread out.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::epoch::Epoch;
use crate::shop::Time;

/// Shares of a path are counted in these parts. Any time can be multiplied by it.
const WHOLE_WAY: Time = 256;

pub trait Member {
    /// Lower is better.
    type Fitness: Ord;

    fn fitness(&self) -> Self::Fitness;

    fn distance(&self, other: &Self) -> u64;
}

/// All threads share it.
pub struct Population<M>(Mutex<Generation<M>>);

struct Generation<M> {
    epoch: u32,
    /// The newest first, each with its distances from those after it.
    members: Vec<(Arc<M>, Vec<u64>)>,
    /// The mean distance between members when the population first filled.
    spread: Option<f64>,
}

impl<M> Default for Population<M> {
    fn default() -> Self {
        Self(Mutex::new(Generation { epoch: 0, members: Vec::new(), spread: None }))
    }
}

impl<M: Member> Population<M> {
    /// That of this epoch, unless another thread has begun a later one.
    fn lock(&self, epoch: Epoch) -> MutexGuard<'_, Generation<M>> {
        let mut guard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if epoch.number > guard.epoch {
            *guard = Generation { epoch: epoch.number, members: Vec::new(), spread: None };
        }
        guard
    }

    /// Two different members, once the population has filled.
    pub fn parents(&self, epoch: Epoch, rng: &mut Rng) -> Option<[Arc<M>; 2]> {
        let Generation { members, spread, .. } = &*self.lock(epoch);
        let size = spread.and(Some(members.len())).filter(|&size| size > 1)?;
        let first = rng.usize(..size);
        let second = (first + rng.usize(1..size)) % size;
        Some([first, second].map(|index| Arc::clone(&members[index].0)))
    }

    /// Adds the result of a search, unless that `began` in an earlier epoch. If there are then more
    /// than `size`, it drops the worse of the two closest if they are too close, or else the worst of
    /// all. Too close is at first `spacing` times the first spread.
    pub fn admit(&self, member: M, (began, epoch): (u32, Epoch), size: usize, spacing: f64) {
        let Generation { epoch: number, members, spread } = &mut *self.lock(epoch);
        if began != *number {
            return;
        }
        let distances = members.iter().map(|(other, _)| member.distance(other)).collect();
        // The newcomer stands first, and so wins ties: the search drifts along plateaus.
        members.insert(0, (Arc::new(member), distances));
        let count = members.len();
        if count < size {
            return;
        }
        let total = || members.iter().flat_map(|it| &it.1).map(|&it| it as f64).sum::<f64>();
        let spread = *spread.get_or_insert_with(|| total() / (count * (count - 1) / 2) as f64);
        if count > size {
            let nearest = |at: usize| Some((*members[at].1.iter().min()?, at));
            let fitness = |&at: &usize| members[at].0.fitness();
            let dropped = match (0..count).filter_map(nearest).min() {
                Some((distance, at))
                    if distance as f64 <= spread * spacing * (1.0 - epoch.progress) =>
                {
                    let later = members[at].1.iter().take_while(|&&it| it != distance).count();
                    [at, at + 1 + later].into_iter().max_by_key(fitness)
                }
                _ => (0..count).max_by_key(fitness),
            };
            let dropped = dropped.unwrap_or(0);
            members.remove(dropped);
            (0..dropped).for_each(|at| _ = members[at].1.remove(dropped - at - 1));
        }
    }
}

/// A point about halfway along one of three kinds of path from one plan to another. Each lists a
/// job's stages in order, as both ends do.
pub struct Midpoint {
    kind: u8,
    share: Time,
    job_shares: Vec<Time>,
    moment: Time,
}

impl Midpoint {
    /// For plans of this many jobs, which are about this long.
    pub fn draw(jobs: usize, length: Time, rng: &mut Rng) -> Self {
        let (share, kind) = (rng.i64(WHOLE_WAY / 4..=3 * WHOLE_WAY / 4), rng.u8(..3));
        let job_shares = (0..jobs).map(|_| rng.i64(0..=WHOLE_WAY)).collect();
        Self { kind, share, job_shares, moment: length * share / WHOLE_WAY }
    }

    /// A time by which to list an operation of a job that starts at these times in the two plans.
    pub fn time(&self, job: usize, [from, to]: [Time; 2]) -> Time {
        let blend = |share| from * (WHOLE_WAY - share) + to * share;
        match self.kind {
            // Every start moves the same share of the way.
            0 => blend(self.share),
            // Each job moves a share of its own.
            1 => blend(self.job_shares[job]),
            // The first plan up to a moment, and the other's order from there.
            _ if from < self.moment => from,
            _ => self.moment + to,
        }
    }

    /// Whether its job, or its time, is nearer to the first plan, whose machine it then takes.
    pub fn follows_first(&self, job: usize, from: Time) -> bool {
        if self.kind == 2 { from < self.moment } else { self.job_shares[job] < WHOLE_WAY / 2 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A value, and a place on a line.
    impl Member for (i64, u64) {
        type Fitness = i64;

        fn fitness(&self) -> i64 {
            self.0
        }

        fn distance(&self, other: &Self) -> u64 {
            self.1.abs_diff(other.1)
        }
    }

    #[test]
    fn a_near_copy_displaces_its_original_and_any_other_the_worst_member() {
        let (population, epoch) =
            (Population::default(), Epoch { number: 0, seconds: 1.0, progress: 0.0 });
        let admit = |member: (i64, u64)| {
            population.admit(member, (0, epoch), 3, 0.5);
            population.lock(epoch).members.iter().map(|it| it.0.0).collect::<Vec<_>>()
        };
        [(10, 0), (20, 50), (30, 100)].into_iter().for_each(|it| drop(admit(it)));
        assert_eq!(admit((9, 1)), [9, 30, 20]);
        assert_eq!(admit((25, 200)), [25, 9, 20]);
        assert_eq!(admit((19, 52)), [19, 25, 9]);
    }
}
