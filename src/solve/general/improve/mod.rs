//! Local search for better schedules.
//!
//! Where a start depends on nothing but the two ends before it, the [`tabu`] search does most of the
//! work: within an [`evolution`] on shops of ordinary size, and in a [`sweep`] on huge classic ones.
//! On a flow line of groups [`resequencing`] takes its place. Everywhere else [`annealing`] does, on
//! small shops within an evolution too. The first part of each epoch may go to a search that
//! moves [`whole_jobs`].

mod anneal;
mod annealing;
mod brief_run;
mod elite;
mod evolution;
mod gaps;
mod greedy;
mod insertion;
mod job_order;
mod order;
mod prices;
mod resequencing;
mod sweep;
mod tabu;
#[cfg(test)]
mod tests;
mod whole_jobs;

use std::slice;

pub use anneal::{Annealer, Cooling};
use annealing::Annealing;
use brief_run::BriefRun;
use elite::Elite;
use evolution::Budget;
use fastrand::Rng;
use job_order::FlowLine;
use resequencing::Resequencing;
use sweep::Sweep;
use tabu::Tabu;
pub use tabu::Totals;
use whole_jobs::WholeJobs;

use super::construct::dispatch_randomly;
use super::epoch::Epoch;
use super::flow_shop::FlowShop;
use super::incumbent::Incumbent;
use super::population::Population;
use super::problem::{Plan, Problem};
use super::{SLICE, Work};

/// Above this many operations, sweeps gain more in seconds than tabu searches of the whole graph.
const MAX_EVOLVED: usize = 2000;

/// Up to this many operations, many brief runs of annealing do better than one long one.
const MAX_EVOLVED_ANNEALED: usize = 250;

/// An open shop of this size starts near its bound, and lacks only the local repairs of a sweep.
const MAX_EVOLVED_OPEN: usize = 300;

/// Where operations have a choice of machines, a first descent on more of them takes too long.
const MAX_DESCENDED: usize = 200;

/// The noise in the priorities of a new member's construction, in mean jobs.
const MEMBER_NOISE: f64 = 0.5;

/// Sweeps and annealing begin once this many constructions in a row have failed to improve.
const MAX_MISSES: u32 = 3;

/// Sorting, loading and ranking for one new start, for each operation.
const START_WORK: Work = 100;

/// The tabu search moves only the ends of a longest path's blocks. Set-ups that are more than this share
/// of the work call for moves within them too.
const MAX_SETUP_SHARE: f64 = 0.03;

/// Whether the problem gets a search that is far quicker than annealing, given some plan of it.
pub fn is_specialised(problem: &Problem, plan: &Plan) -> bool {
    let work = problem.mean_duration() * problem.ops.len() as f64;
    let has_few_setups = || problem.total_setup(plan) as f64 <= MAX_SETUP_SHARE * work;
    Tabu::suits(problem) && (!problem.has_setups() || has_few_setups())
}

/// What the threads' local searches share.
pub struct Shared<'a> {
    shop: Option<&'a FlowShop>,
    line: Option<FlowLine>,
    population: Population<Elite>,
}

impl<'a> Shared<'a> {
    pub fn new(problem: &Problem, shop: Option<&'a FlowShop>) -> Self {
        let line = shop.is_none().then(|| FlowLine::recognise(problem)).flatten();
        Self { shop, line, population: Population::default() }
    }
}

/// The search that moves single operations.
enum Method<'a> {
    /// Of tabu searches, or else of these brief runs of annealing.
    Evolution(Option<BriefRun<'a>>),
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
    /// The plans that the next search is to start from.
    starts: Vec<Plan>,
    /// The epoch in which the last search began, and how many of its results are not in the population yet.
    began: u32,
    unadmitted: usize,
    /// The epoch for which `whole_jobs` was chosen.
    epoch: Option<u32>,
    whole_jobs: Option<WholeJobs<'a>>,
    misses: u32,
}

impl<'a> Improver<'a> {
    pub fn new(incumbent: &'a Incumbent<'a>, shared: &'a Shared<'a>, thread: usize) -> Self {
        let problem = incumbent.problem;
        let mut rng = Rng::with_seed(incumbent.search.options.seed ^ (thread as u64) << 32);
        let mut tabu = Tabu::new(rng.fork());
        let most = if problem.is_open_shop() { MAX_EVOLVED_OPEN } else { MAX_EVOLVED };
        let is_specialised = is_specialised(problem, &incumbent.best());
        let line = shared.line.as_ref().filter(|_| is_specialised);
        let resequencing = line.and_then(|line| Resequencing::new(problem, line, rng.fork()));
        let fits_population = problem.ops.len() <= most || resequencing.is_some();
        let method = if is_specialised && fits_population {
            // A short descent gives the prover a tight limit at once, and ends many small shops.
            if !problem.has_choices() || problem.ops.len() <= MAX_DESCENDED {
                tabu.start_from(problem, &incumbent.best(), 2 * problem.ops.len() as u32);
            }
            Method::Evolution(resequencing.map(|search| BriefRun::Resequencing(search.into())))
        } else if problem.ops.len() <= MAX_EVOLVED_ANNEALED {
            Method::Evolution(Some(BriefRun::annealing(problem, rng.fork())))
        } else if problem.is_classic() {
            Method::Sweep(Sweep::new(problem, rng.fork()))
        } else {
            Method::Annealing(Box::new(Annealing::new(incumbent, rng.fork())))
        };
        Self {
            incumbent,
            shared,
            thread,
            rng,
            method,
            tabu,
            starts: Vec::new(),
            began: 0,
            unadmitted: 0,
            epoch: None,
            whole_jobs: None,
            misses: 0,
        }
    }

    /// Does a slice of work. `threads` is how many are improving.
    pub fn step(&mut self, mut epoch: Epoch, threads: usize) -> Work {
        let incumbent = self.incumbent;
        if !self.tabu.is_finished() {
            let work = self.tabu.advance(SLICE, incumbent.bound());
            if matches!(self.method, Method::Evolution(_)) {
                incumbent.offer(&self.tabu.best);
            }
            return work;
        }
        let is_evolved = matches!(self.method, Method::Evolution(_));
        if !is_evolved && self.misses < MAX_MISSES && self.shared.shop.is_none() {
            return self.construct();
        }
        if self.epoch.replace(epoch.number) != Some(epoch.number) {
            let last = self.whole_jobs.take();
            self.whole_jobs =
                WholeJobs::choose(incumbent, self.shared, (epoch, last), self.rng.fork());
        }
        match self.whole_jobs.as_mut().map(|search| search.step(incumbent, epoch, is_evolved)) {
            Some(Ok(work)) => return work,
            Some(Err(rest)) => epoch = rest,
            None => {}
        }
        match &mut self.method {
            Method::Evolution(Some(run)) if !run.is_finished() => {
                let work = run.step();
                run.results().iter().for_each(|plan| incumbent.offer(plan));
                work
            }
            Method::Evolution(_) => self.breed(epoch, threads),
            Method::Sweep(sweep) => sweep.turn(incumbent, &mut self.tabu),
            Method::Annealing(annealing) => annealing.step(incumbent, epoch),
        }
    }

    /// Hands in what has not been offered yet.
    pub fn finish(&mut self) {
        if let Method::Annealing(annealing) = &mut self.method {
            annealing.offer(self.incumbent);
        }
    }

    /// Hands one of the last search's results to the population. Once it has them all, finds one start
    /// for the next search, which begins when it has enough.
    fn breed(&mut self, epoch: Epoch, threads: usize) -> Work {
        let (incumbent, problem) = (self.incumbent, self.incumbent.problem);
        let run = if let Method::Evolution(run) = &mut self.method { run.as_mut() } else { None };
        let population = &self.shared.population;
        let budget = Budget::new(problem, run.as_deref(), epoch, threads);
        let results = run.as_deref().map_or(slice::from_ref(&self.tabu.best), BriefRun::results);
        let mut work = 0;
        if let Some(last) = self.unadmitted.checked_sub(1) {
            let (plan, (fitness, judging)) = (&results[last], incumbent.judge(&results[last]));
            population.admit(
                Elite::new(problem, plan.clone(), fitness),
                (self.began, epoch),
                budget.size,
                budget.spacing,
            );
            work += judging;
            self.unadmitted = last;
        }
        if self.unadmitted > 0 {
            return work;
        }
        let child = evolution::breed(population, problem, (epoch, &budget), &mut self.rng);
        let start = child.map(|plan| (plan, 0)).or_else(|| match &mut self.whole_jobs {
            Some(search) => search.next_start(incumbent),
            None => dispatch_randomly(problem, MEMBER_NOISE, &mut self.rng, || {
                incumbent.search.should_stop()
            }),
        });
        let Some((plan, building)) = start else { return work };
        self.starts.push(plan);
        if self.starts.len() == budget.width {
            let starts = std::mem::take(&mut self.starts);
            match run {
                Some(run) => run.start(starts, budget.annealing),
                None => self.tabu.start_from(problem, &starts[0], budget.patience),
            }
            (self.began, self.unadmitted) = (epoch.number, budget.width);
        }
        work + building + START_WORK * problem.ops.len() as Work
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
