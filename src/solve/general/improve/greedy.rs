//! Iterated greedy for flow shops (after Ruiz and Stützle, 2007).
//!
//! Moving a job on every machine at once is a long way round for the tabu search, and one step
//! here. The first round inserts every job, longest first: the construction of Nawaz, Enscore and
//! Ham (1983). Each later round takes a few jobs out and puts them back. A round that loses is
//! undone, or kept with a chance that falls over the epoch, as in annealing.

use fastrand::Rng;

use super::insertion::Inserter;
use crate::shop::Time;
use crate::solve::general::epoch::Epoch;
use crate::solve::general::flow_shop::{FlowShop, Leg};
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::Plan;
use crate::solve::general::{SLICE, Work};

/// The temperature at an epoch's start and end, in mean durations over the root of the number of
/// jobs. Fitted to flow shops of 20 to 100 jobs.
const HOT: f64 = 0.9;
const COLD: f64 = 0.25;

/// A round takes out from two jobs up to this number over the number of jobs, and at most six:
/// the longer the sequence, the less likely that many go back without loss.
const REMOVAL_SCALE: usize = 120;

/// Enough for dozens of rounds between two members of a population.
const BRIEF_SLICES: u32 = 6;

struct Sequence {
    legs: Vec<Leg>,
    /// As of the last insertion.
    makespan: Time,
}

impl Sequence {
    const EMPTY: Sequence = Sequence { legs: Vec::new(), makespan: Time::MAX };

    fn copy(&mut self, other: &Sequence) {
        self.legs.clone_from(&other.legs);
        self.makespan = other.makespan;
    }

    /// Takes a job out, and joins the legs of any job that it alone was passing.
    fn remove(&mut self, job: u32) {
        self.legs.retain(|leg| leg.job != job);
        self.legs.dedup_by(|later, earlier| {
            let joins = later.job == earlier.job;
            if joins {
                earlier.to = later.to;
            }
            joins
        });
    }
}

pub struct Greedy<'a> {
    shop: &'a FlowShop,
    rng: Rng,
    inserter: Inserter<'a>,
    /// Where the round started, and where it stands.
    accepted: Sequence,
    current: Sequence,
    best: Sequence,
    /// Jobs to put back, the next one last.
    removed: Vec<u32>,
    /// The unit of temperature.
    degree: f64,
}

impl<'a> Greedy<'a> {
    /// Whether the first round, which is quadratic in the jobs, takes under half of the epoch.
    pub fn fits(shop: &FlowShop, epoch: Epoch) -> bool {
        (shop.jobs as f64).powi(2) * Inserter::work_per_leg(shop) as f64 * 1e-9 < epoch.seconds
    }

    pub fn new(shop: &'a FlowShop, rng: Rng) -> Self {
        let length = |job: &u32| shop.row(*job).iter().sum::<Time>();
        let mut removed: Vec<u32> = (0..shop.jobs as u32).collect();
        removed.sort_by_cached_key(length);
        let total: Time = removed.iter().map(length).sum();
        Self {
            shop,
            rng,
            inserter: Inserter::new(shop),
            accepted: Sequence::EMPTY,
            current: Sequence::EMPTY,
            best: Sequence::EMPTY,
            removed,
            degree: total as f64 / (shop.jobs * shop.machines) as f64 / (shop.jobs as f64).sqrt(),
        }
    }

    pub fn has_schedule(&self) -> bool {
        !self.accepted.legs.is_empty()
    }

    /// Does a slice of work.
    pub fn step(&mut self, incumbent: &Incumbent<'_>, epoch: Epoch) -> Work {
        self.run(incumbent, HOT + (COLD - HOT) * epoch.progress)
    }

    /// A good schedule some way from the last, and the work that it took. There must be a last.
    pub fn next_start(&mut self, incumbent: &Incumbent<'_>) -> (Plan, Work) {
        let work = (0..BRIEF_SLICES).map(|_| self.run(incumbent, COLD)).sum();
        (self.shop.plan(incumbent.problem, self.accepted.legs.iter().copied()), work)
    }

    fn run(&mut self, incumbent: &Incumbent<'_>, temperature: f64) -> Work {
        let before = self.inserter.work;
        while self.inserter.work - before < SLICE && self.best.makespan > incumbent.bound() {
            match self.removed.pop() {
                Some(job) => {
                    let legs = &mut self.current.legs;
                    self.current.makespan = self.inserter.insert(legs, job, &mut self.rng);
                }
                None => self.next_round(temperature),
            }
        }
        if self.best.makespan < incumbent.value() {
            incumbent.offer(&self.shop.plan(incumbent.problem, self.best.legs.iter().copied()));
        }
        self.inserter.work - before
    }

    fn next_round(&mut self, temperature: f64) {
        if self.current.makespan < self.best.makespan {
            self.best.copy(&self.current);
        }
        let loss = (self.current.makespan - self.accepted.makespan) as f64 / self.degree;
        if self.rng.f64() < (-loss / temperature).exp() {
            self.accepted.copy(&self.current);
        } else {
            self.current.copy(&self.accepted);
        }
        let most = (REMOVAL_SCALE / self.shop.jobs).clamp(2, 6);
        for _ in 0..self.rng.usize(2..=most) {
            let job = self.rng.u32(..self.shop.jobs as u32);
            if !self.removed.contains(&job) {
                self.current.remove(job);
                self.removed.push(job);
            }
        }
    }
}
