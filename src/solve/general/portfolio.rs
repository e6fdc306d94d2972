//! Shares the threads' time between improvement and proof.
//!
//! Every thread improves. Thread 0, the only one that is sure to run, also holds the prover, and
//! gives it the share that is due from all the threads that are awake.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::Work;
use super::flow_shop::FlowShop;
use super::improve::{Epoch, Evolution, Improver, Totals};
use super::incumbent::Incumbent;
use super::prove::{self, Prover};
use crate::shop::Time;

/// Work done on the calling thread before others are started: most small shops end within it.
const SOLO: Work = 3_000_000;

/// Each thread keeps its own copy of the schedule, at about 100 bytes an operation. Threads that
/// would take the copies past this many operations stay idle.
const MAX_COPIED: usize = 3_000_000;

/// The largest model that is built, by [`prove::size`]: about 150 MB.
const MAX_MODEL: usize = 50_000;

/// Models up to this size, which covers 6 jobs on 6 machines, are mostly proved before a slice of
/// local search would end.
const TINY_MODEL: usize = 350;

/// Models up to this size, which covers 15 jobs on 15 machines, are mostly proved in seconds.
const SMALL_MODEL: usize = 2500;

/// In models up to this size, which covers an open shop of 20 jobs on 20 machines, the prover finds
/// schedules and proofs once the gap is this small.
const MEDIUM_MODEL: usize = 10_000;
const CLOSE_GAP: f64 = 0.01;

/// Many larger shops are easy to prove, and this much work finds that out.
const FIRST_TRY: Work = 300_000_000;

/// The prover's share of all work while a proof is likely, and otherwise, for the bound's sake.
const FULL_SHARE: f64 = 0.5;
const SMALL_SHARE: f64 = 0.04;

pub fn run(incumbent: &Incumbent<'_>, shop: Option<&FlowShop>) {
    let search = incumbent.search;
    let evolution = Evolution::default();
    let worker =
        |thread| Worker::new(incumbent, Improver::new(incumbent, shop, &evolution, thread), thread);
    let mut first = worker(0);
    while first.work() < SOLO {
        if search.should_stop() {
            return;
        }
        first.step();
    }
    let first = Mutex::new(Some(first));
    search.in_parallel(|thread| {
        let worker = match thread {
            0 => first.lock().ok().and_then(|mut first| first.take()),
            _ => (thread * incumbent.problem.ops.len() <= MAX_COPIED).then(|| worker(thread)),
        };
        let Some(mut worker) = worker else { return };
        while search.proceed(thread) {
            worker.step();
        }
        let Totals { iterations, time, .. } = worker.improver.tabu.totals;
        let per_second = (iterations as f64 / time.as_secs_f64()) as u64;
        tracing::info!(thread, iterations, per_second, "tabu search ended");
    });
}

struct Worker<'a> {
    incumbent: &'a Incumbent<'a>,
    improver: Improver<'a>,
    /// The size of the model, if this thread is to prove.
    model: Option<usize>,
    prover: Option<Prover<'a>>,
    improving: Work,
    proving: Work,
    /// The incumbent's makespan, and the epoch in which this thread first saw it.
    seen: (Time, u32),
}

impl<'a> Worker<'a> {
    fn new(incumbent: &'a Incumbent<'a>, improver: Improver<'a>, thread: usize) -> Self {
        let may_prove = thread == 0 && incumbent.problem.ops.len() <= MAX_MODEL;
        let model =
            may_prove.then(|| prove::size(incumbent.problem)).filter(|&size| size <= MAX_MODEL);
        Self { incumbent, improver, model, prover: None, improving: 0, proving: 0, seen: (0, 0) }
    }

    fn work(&self) -> Work {
        self.improving + self.proving
    }

    fn step(&mut self) {
        let search = self.incumbent.search;
        let limit = search.options.time_limit;
        // A lone thread tells the time by its work, so that its run is repeatable.
        let now = match search.threads() {
            1 => self.work() as f64 * 1e-9,
            _ => (limit - search.remaining()).as_secs_f64(),
        };
        let epoch = Epoch::at(now, limit.as_secs_f64(), self.incumbent.problem.ops.len());
        let started = if self.work() < SOLO { 1 } else { search.threads() };
        let awake = (0..started).take_while(|&thread| search.is_awake(thread)).count();
        let share = self.proof_share(epoch) * awake as f64;
        if (self.proving as f64) < share * self.work() as f64 {
            self.prove();
        } else {
            self.improving += self.improver.step(epoch, awake);
        }
    }

    fn proof_share(&mut self, epoch: Epoch) -> f64 {
        let Some(size) = self.model else { return 0.0 };
        let (makespan, bound) = (self.incumbent.makespan(), self.incumbent.lower_bound());
        if size <= TINY_MODEL && self.work() < SOLO {
            return 1.0;
        }
        if makespan != self.seen.0 {
            self.seen = (makespan, epoch.number);
        }
        let is_close =
            size <= MEDIUM_MODEL && ((makespan - bound) as f64) < CLOSE_GAP * makespan as f64;
        let is_stale = epoch.number > self.seen.1 + 1;
        let is_early = self.proving < FIRST_TRY;
        if size <= SMALL_MODEL || is_close || is_stale || is_early {
            FULL_SHARE
        } else {
            SMALL_SHARE
        }
    }

    fn prove(&mut self) {
        let incumbent = self.incumbent;
        let prover = self.prover.get_or_insert_with(|| Prover::new(incumbent));
        // Aries is a young crate. A fault in it should cost the proof and not the schedule.
        match catch_unwind(AssertUnwindSafe(|| prover.step(incumbent))) {
            Ok(Some(work)) => self.proving += work,
            Ok(None) | Err(_) => {
                if !incumbent.search.should_stop() {
                    tracing::warn!("the prover failed; the search goes on without it");
                }
                (self.model, self.prover) = (None, None);
            }
        }
    }
}
