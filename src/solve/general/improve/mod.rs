//! Local search for better schedules.
//!
//! Where the task is the shortest longest path, the [`tabu`] search does most of the work: within
//! an [`evolution`] on shops of ordinary size, and in a [`sweep`] on huge ones. Under any other rule
//! or objective, [`annealing`] does. Where all jobs take one route, the first part of each [`epoch`]
//! goes to a search over whole jobs: the iterated [`greedy`] search in a classic flow shop, and
//! otherwise that of the [`job_order`].

mod anneal;
mod annealing;
mod epoch;
mod evolution;
mod greedy;
mod insertion;
mod job_order;
mod order;
mod population;
mod sweep;
mod tabu;

pub use anneal::{Annealer, Goal};
use annealing::Annealing;
pub use epoch::Epoch;
use evolution::Budget;
use evolution::Evolution;
use fastrand::Rng;
use greedy::Greedy;
use job_order::{FlowLine, JobOrder};
use sweep::Sweep;
use tabu::Tabu;
pub use tabu::Totals;

use super::construct::dispatch_randomly;
use super::flow_shop::FlowShop;
use super::incumbent::Incumbent;
use super::problem::{Plan, Problem};
use super::{SLICE, Work};

/// Above this many operations, sweeps gain more in seconds than searches of the whole graph.
const MAX_EVOLVED: usize = 2000;

/// An open shop of this size starts near its bound, and lacks only the local repairs of a sweep.
const MAX_EVOLVED_OPEN: usize = 300;

/// The share of an epoch that a search over whole jobs gets; the others polish.
const GREEDY_SHARE: f64 = 0.85;
const JOB_ORDER_SHARE: f64 = 0.7;

/// The noise in the priorities of a new member's construction, in mean jobs.
const MEMBER_NOISE: f64 = 0.5;

/// Sweeps and annealing begin once this many constructions in a row have failed to improve.
const MAX_MISSES: u32 = 3;

/// Sorting, loading and ranking for one new start, for each operation.
const START_WORK: Work = 100;

/// What the threads' local searches share.
pub struct Shared<'a> {
    shop: Option<&'a FlowShop>,
    line: Option<FlowLine>,
    evolution: Evolution,
}

impl<'a> Shared<'a> {
    pub fn new(problem: &Problem, shop: Option<&'a FlowShop>) -> Self {
        let line = shop.is_none().then(|| FlowLine::recognise(problem)).flatten();
        Self { shop, line, evolution: Evolution::default() }
    }
}

/// The search that moves single operations.
enum Method<'a> {
    Evolution,
    Sweep(Sweep),
    Annealing(Box<Annealing<'a>>),
}

/// One thread's local search.
pub struct Improver<'a> {
    incumbent: &'a Incumbent<'a>,
    shared: &'a Shared<'a>,
    thread: usize,
    rng: Rng,
    method: Method<'a>,
    pub tabu: Tabu<'a>,
    /// The epoch in which the tabu search began, if its result is for the population.
    began: Option<u32>,
    greedy: Option<Greedy<'a>>,
    job_order: Option<JobOrder<'a>>,
    misses: u32,
}

impl<'a> Improver<'a> {
    pub fn new(incumbent: &'a Incumbent<'a>, shared: &'a Shared<'a>, thread: usize) -> Self {
        let problem = incumbent.problem;
        let mut rng = Rng::with_seed(incumbent.search.options.seed ^ (thread as u64) << 32);
        let mut tabu = Tabu::new(rng.fork());
        let most = if problem.is_open_shop() { MAX_EVOLVED_OPEN } else { MAX_EVOLVED };
        let method = if problem.is_longest_path() && problem.ops.len() <= most {
            // A short descent gives the prover a tight limit at once, and ends many small shops.
            tabu.start_from(problem, &incumbent.best(), 2 * problem.ops.len() as u32);
            Method::Evolution
        } else if problem.is_classic() {
            Method::Sweep(Sweep::new(problem, rng.fork()))
        } else {
            Method::Annealing(Box::new(Annealing::new(incumbent, rng.fork())))
        };
        let job_order =
            shared.line.as_ref().map(|it| JobOrder::new(problem, it, thread, rng.fork()));
        let (began, greedy, misses) = (None, None, 0);
        Self { incumbent, shared, thread, rng, method, tabu, began, greedy, job_order, misses }
    }

    /// Does a slice of work. `threads` is how many are improving.
    pub fn step(&mut self, mut epoch: Epoch, threads: usize) -> Work {
        let incumbent = self.incumbent;
        if !self.tabu.is_finished() {
            let work = self.tabu.advance(SLICE, incumbent.bound());
            if matches!(self.method, Method::Evolution) {
                incumbent.offer(&self.tabu.best);
            }
            return work;
        }
        if let Some(shop) = self.shared.shop.filter(|shop| Greedy::fits(shop, epoch)) {
            let greedy = self.greedy.get_or_insert_with(|| Greedy::new(shop, self.rng.fork()));
            if epoch.progress < GREEDY_SHARE || !greedy.has_schedule() {
                return greedy.step(incumbent, epoch.part(0.0, GREEDY_SHARE));
            }
            epoch = epoch.part(GREEDY_SHARE, 1.0);
        } else if let Some(job_order) = &mut self.job_order {
            if epoch.progress < JOB_ORDER_SHARE {
                return job_order.step(incumbent, epoch.part(0.0, JOB_ORDER_SHARE));
            }
            epoch = epoch.part(JOB_ORDER_SHARE, 1.0);
        }
        match &mut self.method {
            Method::Evolution => self.breed(epoch, threads),
            _ if self.misses < MAX_MISSES && self.shared.shop.is_none() => self.construct(),
            Method::Sweep(sweep) => sweep.turn(incumbent, &mut self.tabu),
            Method::Annealing(annealing) => {
                annealing.step(incumbent, epoch, self.job_order.is_some())
            }
        }
    }

    /// Hands in what has not been offered yet.
    pub fn finish(&mut self) {
        if let Method::Annealing(annealing) = &mut self.method {
            annealing.offer(self.incumbent);
        }
    }

    /// Hands the last tabu search's result to the population, and starts the next.
    fn breed(&mut self, epoch: Epoch, threads: usize) -> Work {
        let (incumbent, problem) = (self.incumbent, self.incumbent.problem);
        let budget = Budget::new(incumbent, epoch, threads);
        let result = self.began.take().map(|began| (began, &self.tabu.best));
        let child = self.shared.evolution.breed(problem, result, (epoch, &budget), &mut self.rng);
        let Some((plan, work)) = child.map(|plan| (plan, 0)).or_else(|| self.new_member()) else {
            return 0;
        };
        self.tabu.start_from(problem, &plan, budget.patience);
        self.began = Some(epoch.number);
        work + START_WORK * problem.ops.len() as Work
    }

    fn new_member(&mut self) -> Option<(Plan, Work)> {
        let incumbent = self.incumbent;
        match (&mut self.greedy, &mut self.job_order) {
            (Some(greedy), _) if greedy.has_schedule() => Some(greedy.wander(incumbent)),
            (_, Some(job_order)) => Some(job_order.wander(incumbent)),
            _ => dispatch_randomly(incumbent.problem, MEMBER_NOISE, &mut self.rng, || {
                incumbent.search.should_stop()
            }),
        }
    }

    /// On a huge shop, another rule of construction may gain more than seconds of local search.
    fn construct(&mut self) -> Work {
        let incumbent = self.incumbent;
        let stop = || !incumbent.search.proceed(self.thread);
        let Some((plan, work)) = dispatch_randomly(incumbent.problem, 0.0, &mut self.rng, stop)
        else {
            return 0;
        };
        self.misses = if plan.value < incumbent.value() { 0 } else { self.misses + 1 };
        incumbent.offer(&plan);
        work
    }
}
