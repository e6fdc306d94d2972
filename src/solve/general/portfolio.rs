//! Shares the threads' time between improvement, proof and bounds.
//!
//! Any thread can improve or prove. The share that is due to proof from all the threads that are awake
//! falls to thread 0, the only one that is sure to run, then to thread 1, and so on: one prover
//! that has learnt much is worth more than two that have each learnt half. Thread 0 first takes
//! a share for the Lagrangian bound, where there is one and for as long as it rises.

use std::sync::Mutex;

use super::Work;
use super::epoch::Epoch;
use crate::solve::search::Search;

/// Work done on the calling thread before others are started: most small shops end within it.
pub const SOLO: Work = 3_000_000;

/// The prover's share of all work while a proof is likely, and otherwise, for the bound's sake.
pub const FULL_SHARE: f64 = 0.5;
pub const SMALL_SHARE: f64 = 0.04;

/// The Lagrangian bound's share of all work, and the most of one thread's.
const BOUND_SHARE: f64 = 0.08;
const MAX_BOUND_SHARE: f64 = 0.5;

/// What one thread can do for a solve. Each of these does a slice of work, and returns how much.
pub trait Duties: Send {
    /// `threads` is how many are awake.
    fn improve(&mut self, epoch: Epoch, threads: usize) -> Work;

    fn prove(&mut self) -> Work;

    /// Nothing if there is no bound to raise. `budget` is the work that it will get in all.
    fn raise_bound(&mut self, _budget: f64) -> Option<Work> {
        None
    }

    /// The share of all threads' work that should go to proof.
    fn proof_share(&mut self, epoch: Epoch, tally: &Tally) -> f64;

    /// The seconds of the first epoch, and those by which the search should have settled.
    fn pace(&self) -> [f64; 2];

    /// Hands in what has not been offered yet. `is_due` says that the time to have settled has come,
    /// and that there is some left.
    fn finish(&mut self, is_due: bool);

    /// Whether this thread should now turn to other duties.
    fn is_exhausted(&self) -> bool {
        false
    }
}

/// The work that a thread has done.
#[derive(Default)]
pub struct Tally {
    bounding: Work,
    improving: Work,
    pub proving: Work,
}

impl Tally {
    pub fn total(&self) -> Work {
        self.bounding + self.improving + self.proving
    }
}

/// `duties` gives a thread's duties, or `None` if it should stay idle. It is asked again when those
/// are exhausted.
pub fn run<'a>(search: &Search<'_>, duties: impl Fn(usize) -> Option<Box<dyn Duties + 'a>> + Sync) {
    let worker = |thread| {
        Some(Worker {
            search,
            thread,
            duties: duties(thread)?,
            tally: Tally::default(),
            proof_due: 0.0,
        })
    };
    let Some(mut first) = worker(0) else { return };
    while first.tally.total() < SOLO && !first.duties.is_exhausted() {
        if search.should_stop() {
            return first.duties.finish(false);
        }
        first.step();
    }
    let first = Mutex::new(Some(first));
    search.in_parallel(|thread| {
        let started = match thread {
            0 => first.lock().ok().and_then(|mut first| first.take()),
            _ => worker(thread),
        };
        let Some(mut worker) = started else { return };
        let mut has_settled = thread > 0;
        while search.proceed(thread) {
            if worker.duties.is_exhausted() {
                worker.duties.finish(false);
                let Some(others) = duties(thread) else { return };
                worker.duties = others;
            } else if !has_settled && search.elapsed().as_secs_f64() >= worker.duties.pace()[1] {
                worker.duties.finish(true);
                has_settled = true;
            }
            worker.step();
        }
        worker.duties.finish(false);
    });
}

struct Worker<'a, 'b> {
    search: &'b Search<'b>,
    thread: usize,
    duties: Box<dyn Duties + 'a>,
    tally: Tally,
    /// The work that is due to the prover.
    proof_due: f64,
}

impl Worker<'_, '_> {
    fn step(&mut self) {
        let Self { search, thread, duties, tally, proof_due } = self;
        // A lone thread tells the time by its work, so that its run is repeatable.
        let now = if search.threads() == 1 {
            tally.total() as f64 * 1e-9
        } else {
            search.elapsed().as_secs_f64()
        };
        let (epoch, before) = (Epoch::at(now, duties.pace()), tally.total());
        let is_solo = *thread == 0 && before < SOLO;
        let started = if is_solo { 1 } else { search.threads() };
        let awake = (0..started).take_while(|&thread| search.is_awake(thread)).count();
        let bound_share = |threads: usize| (BOUND_SHARE * threads as f64).min(MAX_BOUND_SHARE);
        if *thread == 0
            && !is_solo
            && tally.bounding as f64 <= bound_share(awake) * before as f64
            && let Some(work) =
                duties.raise_bound(bound_share(search.threads()) * duties.pace()[1] * 1e9)
        {
            tally.bounding += work;
            return;
        }
        let share =
            (duties.proof_share(epoch, tally) * awake as f64 - *thread as f64).clamp(0.0, 1.0);
        if *proof_due > 0.0 && share > 0.0 {
            let work = duties.prove();
            tally.proving += work;
            *proof_due -= work as f64;
        } else {
            tally.improving += duties.improve(epoch, awake);
        }
        *proof_due += share * (tally.total() - before) as f64;
    }
}
