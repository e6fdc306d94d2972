//! Shares the threads' time between improvement and proof.
//!
//! Any thread can do either. The share that is due to proof from all the threads that are awake
//! falls to thread 0, the only one that is sure to run, then to thread 1, and so on: one prover
//! that has learnt much is worth more than two that have each learnt half. Under a sum, thread 0
//! first takes a share for the Lagrangian bound, for as long as that rises.

use std::sync::Mutex;

use super::bound::Lagrangian;
use super::flow_shop::FlowShop;
use super::improve::{Epoch, Improver, Shared, Totals};
use super::incumbent::Incumbent;
use super::prove::Prover;
use super::prove::sequences::{self, Sequences};
use super::{Work, ties};
use crate::shop::Objective;

/// Work done on the calling thread before others are started: most small shops end within it.
const SOLO: Work = 3_000_000;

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

/// The prover's share of all work while a proof is likely, and otherwise, for the bound's sake.
const FULL_SHARE: f64 = 0.5;
const SMALL_SHARE: f64 = 0.04;

/// Its share in a small model, once the local search has long found nothing better.
const STALE_SHARE: f64 = 0.75;

/// The Lagrangian bound's share of all work, and the most of one thread's.
const BOUND_SHARE: f64 = 0.08;
const MAX_BOUND_SHARE: f64 = 0.5;

/// The share of the time limit that the main search has, if ties are left to break after it.
const MAIN_SHARE: f64 = 0.98;

pub fn run(incumbent: &Incumbent<'_>, shop: Option<&FlowShop>) {
    let search = incumbent.search;
    let shared = Shared::new(incumbent.problem, shop);
    let worker = |thread| Worker::new(incumbent, Improver::new(incumbent, &shared, thread), thread);
    let mut first = worker(0);
    while first.work() < SOLO {
        if search.should_stop() {
            return first.improver.finish();
        }
        first.step();
    }
    let budget = bound_share(search.threads()) * first.limit * 1e9;
    first.lagrangian = Lagrangian::new(incumbent.problem, &incumbent.best(), budget);
    let first = Mutex::new(Some(first));
    search.in_parallel(|thread| {
        let worker = match thread {
            0 => first.lock().ok().and_then(|mut first| first.take()),
            _ => (thread * incumbent.problem.ops.len() <= MAX_COPIED).then(|| worker(thread)),
        };
        let Some(mut worker) = worker else { return };
        let mut owes_ties = thread == 0;
        while search.proceed(thread) {
            if owes_ties && worker.now() >= worker.limit {
                worker.improver.finish();
                ties::break_ties(incumbent);
                owes_ties = false;
            }
            worker.step();
        }
        worker.improver.finish();
        let Totals { iterations, time, .. } = worker.improver.tabu.totals;
        if iterations > 0 {
            let per_second = (iterations as f64 / time.as_secs_f64()) as u64;
            tracing::info!(thread, iterations, per_second, "tabu search ended");
        }
    });
}

/// The share of thread 0's work that goes to the Lagrangian bound.
fn bound_share(threads: usize) -> f64 {
    (BOUND_SHARE * threads as f64).min(MAX_BOUND_SHARE)
}

struct Worker<'a> {
    incumbent: &'a Incumbent<'a>,
    improver: Improver<'a>,
    thread: usize,
    /// The seconds by which the search should have settled.
    limit: f64,
    /// The size of the model, if this thread is to prove.
    model: Option<usize>,
    prover: Option<Prover<Sequences<'a>>>,
    lagrangian: Option<Lagrangian<'a>>,
    bounding: Work,
    improving: Work,
    proving: Work,
    /// The work that the prover is owed.
    owed: f64,
    /// The incumbent's value, and the epoch in which this thread first saw it.
    seen: (i64, u32),
}

impl<'a> Worker<'a> {
    fn new(incumbent: &'a Incumbent<'a>, improver: Improver<'a>, thread: usize) -> Self {
        let problem = incumbent.problem;
        let size = (problem.ops.len() <= MAX_MODEL).then(|| sequences::size(problem, MAX_MODEL));
        let model = size.filter(|&size| size <= MAX_MODEL && size * (thread + 1) <= MAX_MODELS);
        let has_ties = problem.objective != Objective::Makespan || !problem.previous.is_empty();
        let limit = incumbent.search.options.time_limit.as_secs_f64();
        Self {
            incumbent,
            improver,
            thread,
            limit: if has_ties { MAIN_SHARE * limit } else { limit },
            model,
            prover: None,
            lagrangian: None,
            bounding: 0,
            improving: 0,
            proving: 0,
            owed: 0.0,
            seen: (0, 0),
        }
    }

    fn work(&self) -> Work {
        self.bounding + self.improving + self.proving
    }

    /// The seconds since the solve began.
    fn now(&self) -> f64 {
        let search = self.incumbent.search;
        (search.options.time_limit - search.remaining()).as_secs_f64()
    }

    fn step(&mut self) {
        let search = self.incumbent.search;
        // A lone thread tells the time by its work, so that its run is repeatable.
        let now = if search.threads() == 1 { self.work() as f64 * 1e-9 } else { self.now() };
        let epoch = Epoch::at(now, self.limit, self.incumbent.problem.ops.len());
        let started = if self.thread == 0 && self.work() < SOLO { 1 } else { search.threads() };
        let awake = (0..started).take_while(|&thread| search.is_awake(thread)).count();
        if self.lagrangian.is_some()
            && self.bounding as f64 <= bound_share(awake) * self.work() as f64
        {
            return self.raise_bound();
        }
        let share = (self.proof_share(epoch) * awake as f64 - self.thread as f64).clamp(0.0, 1.0);
        let (work, proving) = (self.work(), self.proving);
        if self.owed > 0.0 && share > 0.0 {
            self.prove();
        } else {
            self.improving += self.improver.step(epoch, awake);
        }
        self.owed += share * (self.work() - work) as f64 - (self.proving - proving) as f64;
    }

    fn proof_share(&mut self, epoch: Epoch) -> f64 {
        let Some(size) = self.model else { return 0.0 };
        let (value, bound) = (self.incumbent.value(), self.incumbent.bound());
        if size <= TINY_MODEL && self.thread == 0 && self.work() < SOLO {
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
        let is_early = self.thread == 0 && self.proving < FIRST_TRY.min((self.limit * 1e8) as Work);
        if is_small && is_stale {
            STALE_SHARE
        } else if is_small || is_close || is_stale || is_early {
            FULL_SHARE
        } else {
            SMALL_SHARE
        }
    }

    fn raise_bound(&mut self) {
        let (incumbent, Some(lagrangian)) = (self.incumbent, &mut self.lagrangian) else { return };
        self.bounding += lagrangian.step(incumbent.value(), || incumbent.search.should_stop());
        incumbent.raise_bound(lagrangian.bound);
        self.lagrangian.take_if(|it| it.is_finished);
    }

    fn prove(&mut self) {
        let prover =
            self.prover.get_or_insert_with(|| Sequences::prover(self.incumbent, self.thread));
        match prover.step() {
            Some(work) => self.proving += work,
            None => (self.model, self.prover) = (None, None),
        }
    }
}
