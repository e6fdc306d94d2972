//! A solve on the placement engine: first plans and bounds, and a thread's duties.

use super::Work;
use super::bound::hours;
use super::epoch::Epoch;
use super::portfolio::{Duties, FULL_SHARE, SMALL_SHARE, Tally};
use super::prove::Prover;
use super::prove::placements::{self, Placements};
use super::search::{self, Improver, Incumbent, Shared};
use crate::shop::{Instance, Schedule};

/// Each thread keeps a plan under change, at about 500 bytes an operation. Threads that would take
/// those past this many operations stay idle.
const MAX_COPIED: usize = 600_000;

/// Up to this many operations the bounds take milliseconds, and are worked out even when the time is up.
const MAX_ALWAYS_BOUNDED: usize = 20_000;

/// Further rules of dispatching are tried while they take no more than this share of the time limit.
const DISPATCH_SHARE: f64 = 0.1;

/// By [`placements::size`]: the largest model that is built, and those that are mostly proved in
/// seconds, which is about 40 operations.
const MAX_MODEL: usize = 30_000;
const SMALL_MODEL: usize = 1_500;

/// These searches take about as long to settle as those for machines alone do on a shop so many times
/// as large.
const SLOWNESS: usize = 4;

/// The share of the time limit that the main search has, before ties are broken.
const MAIN_SHARE: f64 = 0.99;

/// Whether the prover is likely to settle the instance sooner than any search.
pub fn is_tiny(instance: &Instance) -> bool {
    placements::size(instance, SMALL_MODEL) <= SMALL_MODEL / 2
}

/// The first plan is made even when the time is up.
pub fn begin(incumbent: &Incumbent<'_>, resumed: Option<&Schedule>) {
    let (search, stop) = (incumbent.search, || incumbent.search.should_stop());
    resumed.inspect(|schedule| incumbent.offer_schedule(schedule));
    let (mut engine, mut rules) = (incumbent.engine(), search::rules(search.instance).into_iter());
    let mut dispatch = |must_finish| {
        engine.load(incumbent.pins.state());
        search::dispatch(&mut engine, rules.next()?, must_finish, stop)?;
        incumbent.offer(&engine);
        Some(engine.work)
    };
    let first = dispatch(resumed.is_none()).unwrap_or(0);
    incumbent.offer_previous();
    let is_large = incumbent.workload.ops().len() > MAX_ALWAYS_BOUNDED;
    match hours::bounds(incumbent.workload, || is_large && stop()) {
        Some((value, makespan)) => {
            search.raise_makespan_bound(makespan);
            search.raise_bound(value);
        }
        None => search.rule_out_schedules(),
    }
    let (budget, mut done) =
        ((DISPATCH_SHARE * search.options.time_limit.as_nanos() as f64) as Work, first);
    while done + first <= budget
        && !stop()
        && let Some(work) = dispatch(false)
    {
        done = work;
    }
}

pub struct OnEngine<'a> {
    incumbent: &'a Incumbent<'a>,
    improver: Improver<'a>,
    /// Thread 0 alone proves, since it is the only one that is sure to run. It has the model's size.
    prover: Option<(Prover<Placements<'a>>, usize)>,
}

impl<'a> OnEngine<'a> {
    pub fn duties(
        incumbent: &'a Incumbent<'a>,
        shared: &'a Shared<'a>,
        thread: usize,
    ) -> Option<Box<dyn Duties + 'a>> {
        (thread * incumbent.workload.ops().len() <= MAX_COPIED).then_some(())?;
        let size = (thread == 0).then(|| placements::size(incumbent.search.instance, MAX_MODEL));
        let prover = size
            .filter(|&size| size <= MAX_MODEL)
            .map(|size| (Placements::prover(incumbent, 0), size));
        Some(Box::new(Self {
            incumbent,
            improver: Improver::new(incumbent, shared, thread),
            prover,
        }))
    }
}

impl Duties for OnEngine<'_> {
    fn improve(&mut self, epoch: Epoch, threads: usize) -> Work {
        self.improver.step(epoch, threads)
    }

    fn prove(&mut self) -> Work {
        let work = self.prover.as_mut().and_then(|(prover, _)| prover.step());
        self.prover.take_if(|_| work.is_none());
        work.unwrap_or(0)
    }

    fn proof_share(&mut self, _: Epoch, _: &Tally) -> f64 {
        match &self.prover {
            None => 0.0,
            Some((_, size))
                if *size <= SMALL_MODEL || self.incumbent.search.value() == i64::MAX =>
            {
                FULL_SHARE
            }
            Some(_) => SMALL_SHARE,
        }
    }

    fn pace(&self) -> [f64; 2] {
        let first = Epoch::first_seconds(SLOWNESS * self.incumbent.workload.ops().len());
        [first, MAIN_SHARE * self.incumbent.search.options.time_limit.as_secs_f64()]
    }

    fn finish(&mut self, is_due: bool) {
        if is_due {
            search::break_ties(self.incumbent);
        }
    }
}
