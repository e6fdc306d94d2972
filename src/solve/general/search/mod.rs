//! The searches that serve every rule, on the placement engine.
//!
//! [`dispatch`] makes first plans. Where people or tools share one makespan and nothing pauses, an
//! [`evolution`] of justified plans follows. Elsewhere each epoch has a run of [`anneal`], which
//! packs the plan as a whole, and then one of [`ruin_and_recreate`], which fits work around pauses.

mod anneal;
mod choices;
mod dispatch;
mod evolution;
mod incumbent;
mod list;
mod mirror;
mod misses;
mod ruin;
mod ruin_and_recreate;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use self::anneal::Annealer;
use self::choices::Choices;
pub use self::dispatch::{dispatch, rules};
use self::evolution::{Elite, Evolution};
pub use self::incumbent::Incumbent;
pub use self::list::List;
pub use self::mirror::Mirror;
use self::ruin_and_recreate::RuinAndRecreate;
use super::energy::Goal;
use super::epoch::Epoch;
use super::place::{Plan, Workload};
use super::population::Population;
use super::{SLICE, Work};
use crate::shop::{Objective, Rule};

/// Temperatures at the start and the end of a run, in mean durations of a job of mean weight. The
/// ends of shifts make a cost jump by many of those, so shops with pauses need more heat.
const LARGEST_COST: [f64; 2] = [0.2, 0.02];
const SUM: [f64; 2] = [0.6, 0.06];
const PAUSE_FACTOR: f64 = 2.5;

/// Under a largest cost, getting a plan to end before a weekend takes a fresh start more than polish.
/// So a run with pauses is hotter in proportion once it has this much time for each squared
/// operation, up to so many times.
const AMPLE_SECONDS: f64 = 6e-5;
const MAX_AMPLE: f64 = 12.0;

/// Ruin and recreate makes fewer moves by far. It has half of an epoch in which each operation gets
/// this much time, and less of a shorter one.
const RECREATE_SECONDS: f64 = 0.02;

/// A run has this many legs. From the second on, a thread that ends one more than this share behind
/// another takes over that one's plan.
const LEGS: f64 = 8.0;
const BEHIND: f64 = 0.02;

/// The search that follows a proof, for a shorter plan or for a nearer miss: so much work for each
/// pair of operations, and the most in all. On more operations than this, that would gain nothing.
const LAST_WORK_PER_PAIR: Work = 10_000;
const MAX_LAST_WORK: Work = 200_000_000;
const MAX_LAST_OPERATIONS: Work = 10_000;

/// A search that changes one plan a little at a time, under annealing.
trait LocalSearch: Send {
    /// After a `stop`, it is of no more use.
    fn start(&mut self, plan: &Plan, stop: &dyn Fn() -> bool);

    /// Does about this much work, at a temperature in mean durations of a job of mean weight.
    fn advance(&mut self, budget: Work, temperature: f64, stop: &dyn Fn() -> bool);

    /// The best since the start.
    fn best(&self) -> &Plan;

    /// The plan that it has come to.
    #[cfg(test)]
    fn present(&mut self) -> Plan;

    /// All that it has done.
    fn work(&self) -> Work;
}

/// What the threads' searches share.
pub struct Shared<'a> {
    mirror: Option<&'a Workload<'a>>,
    choices: Choices<'a>,
    population: Population<Elite>,
}

impl<'a> Shared<'a> {
    pub fn new(workload: &'a Workload<'a>, mirror: Option<&'a Workload<'a>>) -> Self {
        Self { mirror, choices: Choices::new(workload.instance), population: Population::default() }
    }
}

/// One thread's search.
pub enum Improver<'a> {
    Evolution(Box<Evolution<'a>>),
    Annealing(Annealing<'a>),
}

pub struct Annealing<'a> {
    incumbent: &'a Incumbent<'a>,
    /// In the order in which each epoch runs them.
    searches: [Box<dyn LocalSearch + 'a>; 2],
    /// The epoch, and the position of the search that is running.
    running: Option<(u32, usize)>,
    /// The legs of its run that have ended.
    legs: u32,
    /// The value of the plan from which it last started.
    origin: i64,
}

impl<'a> Improver<'a> {
    pub fn new(incumbent: &'a Incumbent<'a>, shared: &'a Shared<'a>, thread: usize) -> Self {
        let mut rng = Rng::with_seed(incumbent.search.options.seed ^ (thread as u64) << 32);
        if let Some(mirror) = shared.mirror {
            return Self::Evolution(
                Evolution::new(incumbent, &shared.population, mirror, rng).into(),
            );
        }
        let annealer = Annealer::new(incumbent, &shared.choices, rng.fork());
        let recreator = RuinAndRecreate::new(incumbent, &shared.choices, Goal::Improve, rng);
        Self::Annealing(Annealing {
            incumbent,
            searches: [Box::new(annealer), Box::new(recreator)],
            running: None,
            legs: 0,
            origin: i64::MAX,
        })
    }

    /// Does a slice of work. `threads` is how many are improving.
    pub fn step(&mut self, epoch: Epoch, threads: usize) -> Work {
        match self {
            Self::Evolution(evolution) => evolution.step(epoch, threads),
            Self::Annealing(annealing) => annealing.step(epoch),
        }
    }
}

impl Annealing<'_> {
    fn step(&mut self, epoch: Epoch) -> Work {
        let (incumbent, instance) = (self.incumbent, self.incumbent.workload.instance);
        let seconds = epoch.seconds / instance.operations().len() as f64;
        // Locks and the use of pauses are the engine's strength, and so is finding a first schedule.
        let is_uneven = instance.has_pauses()
            || instance.rules().contains(Rule::Locks)
            || incumbent.search.value() == i64::MAX;
        let turn = if is_uneven {
            1.0 - 0.5 * (seconds / RECREATE_SECONDS).min(1.0)
        } else {
            f64::INFINITY
        };
        let position = usize::from(epoch.progress >= turn);
        let part =
            if position == 0 { epoch.part(0.0, turn.min(1.0)) } else { epoch.part(turn, 1.0) };
        let (search, stop) = (&mut self.searches[position], &|| incumbent.search.should_stop());
        let before = search.work();
        let is_new =
            self.running.replace((epoch.number, position)) != Some((epoch.number, position));
        let legs = (part.progress * LEGS) as u32;
        let is_behind = || {
            let lead = incumbent.search.value();
            lead < self.origin && lead as f64 * (1.0 + BEHIND) < search.best().score.value as f64
        };
        if is_new | (std::mem::replace(&mut self.legs, legs) != legs && legs > 1 && is_behind()) {
            self.origin = incumbent.search.value();
            search.start(&incumbent.best(), stop);
        }
        let ample =
            (seconds / instance.operations().len() as f64 / AMPLE_SECONDS).clamp(1.0, MAX_AMPLE);
        let (range, for_time) =
            if instance.objective().is_sum() { (SUM, 1.0) } else { (LARGEST_COST, ample) };
        let factor = if instance.has_pauses() { PAUSE_FACTOR * for_time } else { 1.0 };
        search.advance(SLICE, factor * temperature(range, part.progress), stop);
        incumbent.offer_plan(search.best());
        search.work() - before
    }
}

fn temperature([hot, cold]: [f64; 2], progress: f64) -> f64 {
    hot * (cold / hot).powf(progress)
}

/// Once the value is settled, looks for a shorter plan of the same value, or for one that misses less.
pub fn break_ties(incumbent: &Incumbent<'_>) {
    let (search, count) = (incumbent.search, incumbent.workload.ops().len() as Work);
    let goal = if incumbent.best().score.violation > 0 { Goal::Improve } else { Goal::Shorten };
    let is_shortest = || {
        search.instance.objective() == Objective::Makespan
            || incumbent.best().score.makespan <= search.least_makespan()
    };
    let is_done = || search.is_interrupted() || (goal == Goal::Shorten && is_shortest());
    if count > MAX_LAST_OPERATIONS || is_done() {
        return;
    }
    let budget = (LAST_WORK_PER_PAIR * count * count).min(MAX_LAST_WORK);
    let (choices, rng, stop) =
        (Choices::new(search.instance), Rng::with_seed(search.options.seed), &|| {
            search.is_interrupted()
        });
    let mut recreator = RuinAndRecreate::new(incumbent, &choices, goal, rng);
    recreator.start(&incumbent.best(), stop);
    while recreator.work() < budget && !is_done() {
        let progress = recreator.work() as f64 / budget as f64;
        recreator.advance(SLICE.min(budget / 16), temperature(SUM, progress), stop);
        incumbent.offer_plan(recreator.best());
    }
}
