//! The searches that move whole jobs. One of them may open each epoch, and then gives the search
//! that moves single operations its starting points.

use fastrand::Rng;

use super::Shared;
use super::greedy::Greedy;
use super::job_order::JobOrder;
use super::prices::Prices;
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::epoch::Epoch;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::Plan;

/// The share of an epoch that each gets.
const GREEDY_SHARE: f64 = 0.85;
const JOB_ORDER_SHARE: f64 = 0.3;
const PRICE_SHARE: f64 = 0.13;

/// Prices aim at this share of the bound on the makespan. With any room above it they stay too low to
/// sort the jobs.
const PRICED_AIM: f64 = 0.99;

/// With fewer jobs than this, the population finds their order as well as prices do. Under a sum the order
/// matters more.
const MIN_PRICED_JOBS: usize = 18;
const MIN_PRICED_SUMMED_JOBS: usize = 12;

/// A classic shop that is already within this share of its bound is soon closed by the population,
/// and prices would only hold that up.
const MIN_PRICED_GAP: f64 = 0.12;

pub enum WholeJobs<'a> {
    Greedy(Box<Greedy<'a>>),
    JobOrder(JobOrder<'a>),
    Prices(Prices<'a>),
}

impl<'a> WholeJobs<'a> {
    /// The search that suits the problem in an epoch of this length, if any does. The greedy search
    /// goes on from the `last` epoch's.
    pub fn choose(
        incumbent: &Incumbent<'a>,
        shared: &'a Shared<'a>,
        (epoch, last): (Epoch, Option<Self>),
        rng: Rng,
    ) -> Option<Self> {
        let problem = incumbent.problem;
        if let Some(shop) = shared.shop {
            let new =
                || Greedy::fits(shop, epoch).then(|| Self::Greedy(Greedy::new(shop, rng).into()));
            return last.or_else(new);
        }
        let fewest =
            if problem.objective.is_sum() { MIN_PRICED_SUMMED_JOBS } else { MIN_PRICED_JOBS };
        let has_many_jobs = problem.jobs().len() >= fewest;
        let is_near = problem.is_classic()
            && (incumbent.value() as f64) < (1.0 + MIN_PRICED_GAP) * incumbent.bound() as f64;
        let is_priced =
            problem.has_choices() || (has_many_jobs && !is_near && shared.line.is_none());
        if is_priced && super::is_specialised(problem, &incumbent.best()) {
            let horizon = if problem.objective.is_sum() {
                incumbent.best().makespan
            } else {
                (incumbent.bound() as f64 * PRICED_AIM) as Time
            };
            if let Some(prices) =
                Prices::new(problem, horizon, PRICE_SHARE * epoch.seconds, rng.clone())
            {
                return Some(Self::Prices(prices));
            }
        }
        Some(Self::JobOrder(JobOrder::new(problem, shared.line.as_ref()?, &incumbent.best(), rng)))
    }

    /// Does a slice of work, or else returns what is left of the epoch. Unless the search `seeds` a
    /// population, it is worth only its own plans.
    pub fn step(
        &mut self,
        incumbent: &Incumbent<'_>,
        epoch: Epoch,
        seeds: bool,
    ) -> Result<Work, Epoch> {
        let (share, must_go_on) = match self {
            Self::Greedy(greedy) => (GREEDY_SHARE, !greedy.has_schedule()),
            Self::JobOrder(_) => (JOB_ORDER_SHARE, false),
            Self::Prices(prices) if !seeds && prices.is_hopeless(incumbent) => (0.0, false),
            Self::Prices(_) => (PRICE_SHARE, false),
        };
        if epoch.progress >= share && !must_go_on {
            return Err(epoch.part(share, 1.0));
        }
        let epoch = epoch.part(0.0, share);
        Ok(match self {
            Self::Greedy(greedy) => greedy.step(incumbent, epoch),
            Self::JobOrder(job_order) => job_order.step(incumbent, epoch),
            Self::Prices(prices) => prices.step(incumbent, epoch),
        })
    }

    /// A good schedule some way from the last, and the work that it took.
    pub fn next_start(&mut self, incumbent: &Incumbent<'_>) -> Option<(Plan, Work)> {
        match self {
            Self::Greedy(greedy) => Some(greedy.next_start(incumbent)),
            Self::JobOrder(job_order) => Some(job_order.next_start(incumbent)),
            Self::Prices(prices) => prices.next_start(incumbent),
        }
    }
}
