//! A solve on the placement engine: first plans and bounds, and then the threads' time shared
//! between the list search and the prover.

use std::sync::Mutex;

use super::bound::hours;
use super::list_search::{self, Annealer, Goal, Incumbent};
use super::place::Workload;
use super::prove::Prover;
use super::prove::placements::{self, Placements};
use super::{SLICE, Work};
use crate::shop::{Objective, Schedule};
use crate::solve::search::Search;

/// Work done on the calling thread before others are started: most small shops end within it.
const SOLO: Work = 3_000_000;

/// Each thread keeps two engines, at about 300 bytes an operation. Threads that would take those
/// past this many operations stay idle.
const MAX_COPIED: usize = 1_000_000;

/// Up to this many operations the bounds take milliseconds, and are worked out even when the time is up.
const MAX_ALWAYS_BOUNDED: usize = 20_000;

/// Further rules of dispatching are tried while they take no more than this share of the time limit.
const DISPATCH_SHARE: f64 = 0.15;

/// By [`placements::size`]: the largest model that is built, and those that are mostly proved in
/// seconds, which is about 40 operations.
const MAX_MODEL: usize = 30_000;
const SMALL_MODEL: usize = 1_500;

/// The prover's share of all work in a small model, and in any while there is no schedule. Otherwise
/// it has a little, for the bound's sake.
const FULL_SHARE: f64 = 0.5;
const SMALL_SHARE: f64 = 0.04;

/// The search that follows a proof, for a shorter plan or for a nearer miss: so much work for each
/// pair of operations, and the most in all.
const LAST_WORK_PER_PAIR: Work = 10_000;
const MAX_LAST_WORK: Work = 200_000_000;

/// On more operations than this, that much work would gain nothing.
const MAX_LAST_OPERATIONS: Work = 10_000;

pub fn solve(search: &Search<'_>, resumed: Option<&Schedule>) {
    let workload = Workload::new(search.instance);
    let incumbent = Incumbent::new(search, &workload);
    begin(&incumbent, resumed);
    if !search.should_stop() {
        improve_and_prove(&incumbent);
    }
    finish(&incumbent);
}

/// The first plan is made even when the time is up.
fn begin(incumbent: &Incumbent<'_>, resumed: Option<&Schedule>) {
    let (search, stop) = (incumbent.search, || incumbent.search.should_stop());
    resumed.inspect(|schedule| incumbent.offer_schedule(schedule));
    let (mut engine, mut rules) =
        (incumbent.engine(), list_search::rules(search.instance).into_iter());
    let mut dispatch = |must_finish| {
        engine.copy_from(&incumbent.pins);
        let plan = list_search::dispatch(&mut engine, rules.next()?, must_finish, stop)?;
        incumbent.offer(&engine, &plan);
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

fn improve_and_prove(incumbent: &Incumbent<'_>) {
    let search = incumbent.search;
    let mut first = Worker::new(incumbent, 0);
    while first.work() < SOLO {
        if search.should_stop() {
            return;
        }
        first.step(1);
    }
    let first = Mutex::new(Some(first));
    search.in_parallel(|thread| {
        let worker = match thread {
            0 => first.lock().ok().and_then(|mut first| first.take()),
            _ => (thread * incumbent.workload.ops().len() < MAX_COPIED)
                .then(|| Worker::new(incumbent, thread)),
        };
        let Some(mut worker) = worker else { return };
        while search.proceed(thread) {
            worker.step((0..search.threads()).take_while(|&it| search.is_awake(it)).count());
        }
    });
}

/// Once all is proved, looks for a shorter plan of the same value, or for one that misses less.
fn finish(incumbent: &Incumbent<'_>) {
    let (search, count) = (incumbent.search, incumbent.workload.ops().len() as Work);
    let goal = if incumbent.best().0.violation > 0 { Goal::Improve } else { Goal::Shorten };
    let is_done = || {
        let is_shortest = || {
            search.instance.objective() == Objective::Makespan
                || incumbent.best().0.makespan <= search.least_makespan()
        };
        search.is_interrupted() || (goal == Goal::Shorten && is_shortest())
    };
    if count > MAX_LAST_OPERATIONS || is_done() {
        return;
    }
    let budget = (LAST_WORK_PER_PAIR * count * count).min(MAX_LAST_WORK);
    let mut annealer = Annealer::new(incumbent, goal, 0);
    while annealer.work() < budget && !is_done() {
        annealer.step(budget - annealer.work(), || search.is_interrupted());
    }
}

struct Worker<'a> {
    incumbent: &'a Incumbent<'a>,
    annealer: Annealer<'a>,
    /// Thread 0 alone proves, since it is the only one that is sure to run. It has the model's size.
    prover: Option<(Prover<Placements<'a>>, usize)>,
    proving: Work,
    /// The work that the prover is due.
    due: f64,
    /// The seconds that were left when it began.
    began: f64,
}

impl<'a> Worker<'a> {
    fn new(incumbent: &'a Incumbent<'a>, thread: usize) -> Self {
        let size = (thread == 0).then(|| placements::size(incumbent.search.instance, MAX_MODEL));
        let prover = size
            .filter(|&size| size <= MAX_MODEL)
            .map(|size| (Placements::prover(incumbent, 0), size));
        let (annealer, began) = (
            Annealer::new(incumbent, Goal::Improve, thread),
            incumbent.search.remaining().as_secs_f64(),
        );
        Self { incumbent, annealer, prover, proving: 0, due: 0.0, began }
    }

    fn work(&self) -> Work {
        self.proving + self.annealer.work()
    }

    fn step(&mut self, awake: usize) {
        let (search, before) = (self.incumbent.search, self.work());
        let share = match &self.prover {
            None => 0.0,
            Some((_, size)) if *size <= SMALL_MODEL || search.value() == i64::MAX => FULL_SHARE,
            Some(_) => SMALL_SHARE,
        };
        let share = (share * awake as f64).min(1.0);
        if let Some((prover, _)) = self.prover.as_mut().filter(|_| self.due >= 0.0) {
            let work = prover.step();
            self.proving += work.unwrap_or(0);
            self.due -= work.unwrap_or(0) as f64;
            self.prover.take_if(|_| work.is_none());
        } else {
            let time_left = (self.work_left() * (1.0 - share)) as Work;
            while self.work() < before + SLICE && !search.should_stop() {
                self.annealer.step(time_left, || search.should_stop());
            }
        }
        self.due += share * (self.work() - before) as f64;
    }

    /// A lone thread tells the time by its work, so that its run is repeatable.
    fn work_left(&self) -> f64 {
        let (search, done) = (self.incumbent.search, self.work() as f64);
        let left = search.remaining().as_secs_f64();
        match search.threads() {
            1 => (search.options.time_limit.as_nanos() as f64 - done).max(0.0),
            _ => left * (done + SOLO as f64) / (self.began - left + SOLO as f64 * 1e-9),
        }
    }
}
