//! A solve on a [`Problem`], which knows machines alone: first plans and bounds, and a thread's duties.

use super::bound::{self, Bounds, Lagrangian};
use super::epoch::Epoch;
use super::flow_shop::FlowShop;
use super::improve::{Improver, Shared, Totals};
use super::incumbent::Incumbent;
use super::portfolio::{Duties, FULL_SHARE, SMALL_SHARE, SOLO, Tally};
use super::problem::{Plan, Problem};
use super::prove::Prover;
use super::prove::sequences::{self, Sequences};
use super::{Work, construct, ties};
use crate::shop::{Objective, Schedule};

/// Each thread keeps its own copy of the schedule, at about 100 bytes an operation. Threads that
/// would take the copies past this many operations stay idle.
const MAX_COPIED: usize = 3_000_000;

/// The largest model that is built, by [`sequences::size`]: about 150 MB. All provers' models together
/// are at most four times that.
const MAX_MODEL: usize = 50_000;
const MAX_MODELS: usize = 4 * MAX_MODEL;

/// Models up to this size, which covers 6 jobs on 6 machines, are mostly proved before a slice of
/// local search would end.
const TINY_MODEL: usize = 350;

/// Models up to this size, which covers 15 jobs on 15 machines, are mostly proved in seconds.
const SMALL_MODEL: usize = 2500;

/// The same for an objective that is a sum, which is far harder: about 10 jobs on 10 machines.
const SMALL_SUM_MODEL: usize = 900;

/// In models up to this size, which covers an open shop of 20 jobs on 20 machines, the prover finds
/// schedules and proofs once the gap is this small. In a model half as large it may be twice as wide.
const MEDIUM_MODEL: usize = 10_000;
const CLOSE_GAP: f64 = 0.01;

/// Many larger shops are easy to prove. This much work finds that out, or a tenth of a short limit.
const FIRST_TRY: Work = 300_000_000;

/// The prover's share in a small model, once the local search has long found nothing better.
const STALE_SHARE: f64 = 0.75;

/// The share of the time limit that the main search has, if ties are left to break after it.
const MAIN_SHARE: f64 = 0.98;

/// The plan of a schedule to resume from, or else a new one. It is made even when the time is up.
pub fn first_plan(problem: &Problem, resumed: Option<&Schedule>, stop: impl Fn() -> bool) -> Plan {
    resumed.map_or_else(|| construct::dispatch(problem, stop), |it| problem.import(it))
}

/// Further constructions and bounds, cheapest first.
pub fn begin(
    incumbent: &Incumbent<'_>,
    bounds: &Bounds<'_>,
    shop: Option<&FlowShop>,
    is_resumed: bool,
) {
    let (problem, stop) = (incumbent.problem, || incumbent.search.should_stop());
    if is_resumed && !stop() {
        incumbent.offer(&construct::dispatch(problem, stop));
    }
    if !stop()
        && let Some(shop) = shop
    {
        incumbent.offer(&construct::johnson(problem, shop));
        incumbent.raise_bound(bound::two_machines(shop, stop));
    }
    if !stop() {
        incumbent.raise_bounds(bounds.thorough(stop));
    }
}

pub struct OnMachines<'a> {
    incumbent: &'a Incumbent<'a>,
    improver: Improver<'a>,
    thread: usize,
    /// The size of the model, if this thread is to prove.
    model: Option<usize>,
    prover: Option<Prover<Sequences<'a>>>,
    /// Once it has been asked for, and until it has ended.
    lagrangian: Option<Option<Lagrangian<'a>>>,
    /// The incumbent's value, and the epoch in which this thread first saw it.
    seen: (i64, u32),
}

impl<'a> OnMachines<'a> {
    pub fn duties(
        incumbent: &'a Incumbent<'a>,
        shared: &'a Shared<'a>,
        thread: usize,
    ) -> Option<Box<dyn Duties + 'a>> {
        let problem = incumbent.problem;
        (thread * problem.ops.len() <= MAX_COPIED).then_some(())?;
        let size = (problem.ops.len() <= MAX_MODEL).then(|| sequences::size(problem, MAX_MODEL));
        let model = size.filter(|&size| size <= MAX_MODEL && size * (thread + 1) <= MAX_MODELS);
        let improver = Improver::new(incumbent, shared, thread);
        Some(Box::new(Self {
            incumbent,
            improver,
            thread,
            model,
            prover: None,
            lagrangian: None,
            seen: (0, 0),
        }))
    }
}

impl Duties for OnMachines<'_> {
    fn improve(&mut self, epoch: Epoch, threads: usize) -> Work {
        self.improver.step(epoch, threads)
    }

    fn prove(&mut self) -> Work {
        let prover =
            self.prover.get_or_insert_with(|| Sequences::prover(self.incumbent, self.thread));
        prover.step().unwrap_or_else(|| {
            (self.model, self.prover) = (None, None);
            0
        })
    }

    fn raise_bound(&mut self, budget: f64) -> Option<Work> {
        let incumbent = self.incumbent;
        let running = self
            .lagrangian
            .get_or_insert_with(|| Lagrangian::new(incumbent.problem, &incumbent.best(), budget));
        let lagrangian = running.as_mut()?;
        lagrangian.bound = lagrangian.bound.max(incumbent.bound());
        let work = lagrangian.step(incumbent.value(), || incumbent.search.should_stop());
        incumbent.raise_bound(lagrangian.bound);
        running.take_if(|it| it.is_finished);
        Some(work)
    }

    fn proof_share(&mut self, epoch: Epoch, tally: &Tally) -> f64 {
        let Some(size) = self.model else { return 0.0 };
        let (value, bound) = (self.incumbent.value(), self.incumbent.bound());
        if size <= TINY_MODEL && self.thread == 0 && tally.total() < SOLO {
            return 1.0;
        }
        if value != self.seen.0 {
            self.seen = (value, epoch.number);
        }
        let is_sum = self.incumbent.problem.objective.is_sum();
        let is_small = size <= if is_sum { SMALL_SUM_MODEL } else { SMALL_MODEL };
        let close_gap = CLOSE_GAP * MEDIUM_MODEL as f64 / size as f64;
        let is_close = size <= MEDIUM_MODEL && ((value - bound) as f64) < close_gap * value as f64;
        let is_stale = epoch.number > self.seen.1 + 1;
        let is_early =
            self.thread == 0 && tally.proving < FIRST_TRY.min((self.pace()[1] * 1e8) as Work);
        if is_small && is_stale {
            STALE_SHARE
        } else if is_small || is_close || is_stale || is_early {
            FULL_SHARE
        } else {
            SMALL_SHARE
        }
    }

    fn pace(&self) -> [f64; 2] {
        let (problem, limit) = (self.incumbent.problem, self.incumbent.search.options.time_limit);
        let has_ties = problem.objective != Objective::Makespan || !problem.previous.is_empty();
        [
            Epoch::first_seconds(problem.ops.len()),
            limit.as_secs_f64() * if has_ties { MAIN_SHARE } else { 1.0 },
        ]
    }

    fn finish(&mut self, is_due: bool) {
        self.improver.finish();
        let Totals { iterations, time, .. } = self.improver.tabu.totals;
        if is_due && self.incumbent.relaxation.is_none() {
            ties::break_ties(self.incumbent);
        } else if !is_due && time.as_nanos() > SOLO.into() {
            let per_second = (iterations as f64 / time.as_secs_f64()) as u64;
            tracing::info!(thread = self.thread, iterations, per_second, "tabu search ended");
        }
    }

    /// Once a relaxation is solved, what is left of the gap is due to the rules that it drops.
    fn is_exhausted(&self) -> bool {
        self.incumbent.relaxation.is_some() && self.incumbent.value() <= self.incumbent.bound()
    }
}
