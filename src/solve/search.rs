//! The state that every part of one solve shares: the incumbent, the bound, and when to stop.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::solution::gap;
use super::{Control, NoSchedule, Options, Progress, Solution, SolveError, Status, StopReason};
use crate::shop::{Instance, Objective, Schedule, Time, Timetable};

/// Enough points to draw how a search closed, few enough to store with every run.
const MAX_HISTORY: usize = 128;

/// How often a sleeping thread looks at the control and the clock.
const SLEEP: Duration = Duration::from_millis(10);

pub(super) type Observer<'a> = dyn Fn(Progress, &Schedule) + Send + Sync + 'a;

pub(super) struct Search<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    control: &'a Control,
    observer: Option<&'a Observer<'a>>,
    began: Instant,
    /// These two change only under `record`'s lock, and are read without it.
    value: AtomicI64,
    bound: AtomicI64,
    /// Set once the gap is closed or a thread has left: nothing more is worth doing.
    over: AtomicBool,
    wake: Condvar,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    best: Option<(Schedule, Score)>,
    least_makespan: Time,
    history: Vec<Progress>,
    /// What the nearest plan misses, while none is a schedule.
    misses: Option<String>,
    is_infeasible: bool,
}

/// What makes one schedule better than another, in order of importance. Lower is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    pub value: i64,
    /// Whether it departs from the machines or the orders of an earlier plan.
    pub has_moved: bool,
    pub makespan: Time,
}

/// What a solver says of itself when it returns.
pub(super) struct Verdict {
    pub algorithm: &'static str,
    pub guarantee: Option<f64>,
}

impl<'a> Search<'a> {
    pub fn new(
        instance: &'a Instance,
        options: &'a Options,
        control: &'a Control,
        observer: Option<&'a Observer<'a>>,
    ) -> Self {
        Self {
            instance,
            options,
            control,
            observer,
            began: Instant::now(),
            value: AtomicI64::new(i64::MAX),
            bound: AtomicI64::new(0),
            over: AtomicBool::new(false),
            wake: Condvar::new(),
            record: Mutex::default(),
        }
    }

    /// The incumbent's value, or `i64::MAX` before there is one.
    pub fn value(&self) -> i64 {
        self.value.load(Relaxed)
    }

    /// No schedule has a lower value.
    pub fn bound(&self) -> i64 {
        self.bound.load(Relaxed)
    }

    /// [`Search::value`], for the solvers whose one objective is the makespan.
    pub fn makespan(&self) -> Time {
        debug_assert_eq!(self.instance.objective(), Objective::Makespan);
        self.value()
    }

    /// [`Search::bound`], for the solvers whose one objective is the makespan.
    pub fn lower_bound(&self) -> Time {
        debug_assert_eq!(self.instance.objective(), Objective::Makespan);
        self.bound()
    }

    /// Makes these start times of a shop with classic rules the incumbent if they are shorter, and
    /// says whether they were.
    pub fn offer(&self, starts: Vec<Time>) -> bool {
        self.offer_schedule(Schedule::new(starts))
    }

    /// As [`Search::offer`].
    pub fn offer_schedule(&self, schedule: Schedule) -> bool {
        let ends = schedule.starts().iter().zip(self.instance.operations());
        let makespan = ends.map(|(start, op)| start + op.duration).max().unwrap_or(0);
        self.offer_scored(schedule, Score { value: makespan, has_moved: false, makespan })
    }

    /// Makes a schedule the incumbent if its score is lower, and says whether it was.
    pub fn offer_scored(&self, schedule: Schedule, score: Score) -> bool {
        let mut record = self.lock();
        let better = record.best.as_ref().is_none_or(|(_, best)| score < *best);
        if better {
            self.value.store(score.value, Relaxed);
            record.best = Some((schedule, score));
            self.publish(&mut record);
        }
        better
    }

    /// Records a proof that no schedule has a value under `bound`.
    pub fn raise_bound(&self, bound: i64) {
        let mut record = self.lock();
        if bound > self.bound() {
            self.bound.store(bound, Relaxed);
            if self.instance.objective() == Objective::Makespan {
                record.least_makespan = bound;
            }
            self.publish(&mut record);
        }
    }

    /// Records a proof that no schedule is shorter than `bound`, whatever the objective.
    pub fn raise_makespan_bound(&self, bound: Time) {
        if self.instance.objective() == Objective::Makespan {
            return self.raise_bound(bound);
        }
        let mut record = self.lock();
        if bound > record.least_makespan {
            record.least_makespan = bound;
            self.publish(&mut record);
        }
    }

    /// Records a proof that there is no schedule.
    pub fn rule_out_schedules(&self) {
        self.lock().is_infeasible = true;
        self.end();
    }

    /// Says what the nearest plan misses, in case no schedule is found.
    pub fn explain_lack(&self, misses: String) {
        self.lock().misses = Some(misses);
    }

    /// No schedule is shorter than this.
    pub fn least_makespan(&self) -> Time {
        self.lock().least_makespan
    }

    /// Whether to return now. It reads the clock, so hot loops ask every few microseconds at most.
    pub fn should_stop(&self) -> bool {
        self.over.load(Relaxed) || self.is_interrupted()
    }

    /// Whether the time is up or the solve is cancelled.
    pub fn is_interrupted(&self) -> bool {
        self.control.is_stopped() || self.remaining().is_zero()
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn remaining(&self) -> Duration {
        self.options.time_limit.saturating_sub(self.began.elapsed())
    }

    /// How many threads [`Search::in_parallel`] runs.
    pub fn threads(&self) -> usize {
        // Asking the system costs more than a small solve.
        static CORES: OnceLock<usize> = OnceLock::new();
        match self.options.threads {
            0 => *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from)),
            threads => threads,
        }
    }

    /// Runs `work(0)` here and `work(1)`, `work(2)`, … on further threads. The search is over
    /// when `work(0)` returns, or when any of them panics.
    ///
    /// Only thread 0 is sure to run: the others may be put to sleep in [`Search::proceed`], or
    /// never start. So it must not wait for them, nor leave a duty to them alone.
    pub fn in_parallel(&self, work: impl Fn(usize) + Sync) {
        struct EndOnExit<'s, 'a>(&'s Search<'a>, usize);
        impl Drop for EndOnExit<'_, '_> {
            fn drop(&mut self) {
                if self.1 == 0 || thread::panicking() {
                    self.0.end();
                }
            }
        }
        let run = |thread| {
            let _guard = EndOnExit(self, thread);
            if self.proceed(thread) {
                work(thread);
            }
        };
        thread::scope(|scope| {
            for thread in 1..self.threads() {
                // A thread that the system refuses is one that sleeps for good.
                let _ = thread::Builder::new().spawn_scoped(scope, move || run(thread));
            }
            run(0);
        });
    }

    /// Whether this thread may work now.
    pub fn is_awake(&self, thread: usize) -> bool {
        thread < self.threads() && self.control.allows_thread(thread)
    }

    /// Sleeps while the control has taken this thread's core away. False when it is time to stop.
    pub fn proceed(&self, thread: usize) -> bool {
        while !self.should_stop() {
            if self.control.allows_thread(thread) {
                return true;
            }
            drop(self.wake.wait_timeout(self.lock(), SLEEP));
        }
        false
    }

    /// Checks the incumbent and the bound, and makes them a solution.
    pub fn finish(self, verdict: Verdict) -> Result<Solution, SolveError> {
        let (objective, bound) = (self.instance.objective(), self.bound());
        let stop_reason = self.stop_reason();
        let record = self.record.into_inner().unwrap_or_else(PoisonError::into_inner);
        let internal = |cause| SolveError::Internal(format!("{}: {cause}", verdict.algorithm));
        let Some((schedule, claimed)) = record.best else {
            let misses = record.misses.ok_or_else(|| internal("no schedule".to_owned()))?;
            let (status, stop_reason, finding) =
                match (record.is_infeasible, self.control.is_stopped()) {
                    (true, _) => (Status::Infeasible, StopReason::Proved, "there is no schedule"),
                    (false, true) => (
                        Status::Unknown,
                        StopReason::Cancelled,
                        "no schedule was found before the solve was stopped",
                    ),
                    (false, false) => (
                        Status::Unknown,
                        StopReason::TimeLimit,
                        "no schedule was found in the time, though there may be one",
                    ),
                };
            let (explanation, elapsed) =
                (format!("{finding}: in the nearest plan, {misses}"), self.began.elapsed());
            return Err(SolveError::NoSchedule(NoSchedule {
                status,
                explanation,
                stop_reason,
                elapsed,
            }));
        };
        if record.is_infeasible {
            return Err(internal("found a schedule after ruling them all out".to_owned()));
        }
        let makespan =
            schedule.check(self.instance).map_err(|error| internal(error.to_string()))?;
        let value = match objective {
            Objective::Makespan => makespan,
            _ => Timetable::new(self.instance, &schedule).value(),
        };
        let lower_bound = record.least_makespan;
        let figures = [(lower_bound, claimed.makespan, makespan), (bound, claimed.value, value)];
        for (bound, claimed, checked) in figures {
            if checked != claimed || bound > checked {
                return Err(internal(format!("claimed {bound} to {claimed}, got {checked}")));
            }
        }
        Ok(Solution {
            schedule,
            makespan,
            lower_bound,
            objective,
            objective_value: value,
            objective_bound: bound,
            algorithm: verdict.algorithm.to_owned(),
            guarantee: verdict.guarantee,
            stop_reason,
            elapsed: self.began.elapsed(),
            history: record.history,
        })
    }

    fn stop_reason(&self) -> StopReason {
        if self.value() == self.bound() {
            StopReason::Proved
        } else if self.is_within_gap() {
            StopReason::GapReached
        } else if self.control.is_stopped() {
            StopReason::Cancelled
        } else if self.remaining().is_zero() {
            StopReason::TimeLimit
        } else {
            StopReason::Finished
        }
    }

    fn is_within_gap(&self) -> bool {
        gap(self.value(), self.bound()) <= self.options.gap
    }

    fn publish(&self, record: &mut Record) {
        let Some((best, score)) = &record.best else { return };
        if self.is_within_gap() {
            self.end();
        }
        let progress = Progress {
            elapsed: self.began.elapsed(),
            makespan: score.makespan,
            lower_bound: record.least_makespan,
            objective_value: score.value,
            objective_bound: self.bound(),
        };
        if record.history.len() == MAX_HISTORY {
            record.history = record.history.iter().copied().step_by(2).collect();
        }
        record.history.push(progress);
        if let Some(observer) = self.observer {
            observer(progress, best);
        }
    }

    fn end(&self) {
        self.over.store(true, Relaxed);
        self.wake.notify_all();
    }

    /// A panic elsewhere ends the solve anyway, and the record is never half written.
    fn lock(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
