//! What one worker thread and the dispatcher share: a bundle of runs in, their outcomes out.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::Notify;

use super::attempt::Attempt;
use super::lock::lock;
use super::running::RunningRun;
use crate::solve::{NoSchedule, StopReason};
use crate::store::{Claim, Ending, Exchange, Heartbeat, Lease, Outcome, StoredSolution};

/// Keeps a page of a thousand failed runs within what a stock client reads.
const MAX_ERROR_BYTES: usize = 3000;

pub struct Slot {
    state: Mutex<State>,
    assigned: Condvar,
    /// Tells the dispatcher that a worker has run out of work.
    idle: Arc<Notify>,
}

#[derive(Default)]
struct State {
    bundle: VecDeque<Claim>,
    assigned_at: Option<Instant>,
    running: Option<Arc<RunningRun>>,
    outcomes: Vec<Outcome>,
    /// Runs that go back to the queue, each with what it has to save.
    interrupted: Vec<(Lease, Option<Heartbeat>)>,
    threads: usize,
    is_closed: bool,
}

/// What a worker is doing.
pub enum Activity {
    Idle,
    /// It has a bundle, and is about to start on it.
    Assigned,
    Solving(Arc<RunningRun>),
}

impl Slot {
    pub fn new(idle: Arc<Notify>) -> Self {
        Self { state: Mutex::default(), assigned: Condvar::new(), idle }
    }

    /// The worker's thread: solves what it is assigned, until the slot is closed.
    pub fn work(&self, attempt: impl Fn(Claim, &RunningRun) -> Attempt) {
        let mut state = lock(&self.state);
        while !state.is_closed {
            let Some(claim) = state.bundle.pop_front() else {
                self.idle.notify_one();
                state = self.assigned.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let running = Arc::new(RunningRun::new(&claim));
            running.control.limit_threads(state.threads);
            state.running = Some(running.clone());
            drop(state);

            let ending = ending(catch_unwind(AssertUnwindSafe(|| attempt(claim, &running))));

            state = lock(&self.state);
            state.running = None;
            match ending {
                Ending::Cancelled(best) if running.is_interrupted() => {
                    let last = last_heartbeat(running.lease, best.solve_time, Some(best));
                    state.interrupted.push((running.lease, Some(last)));
                }
                // The queue ends it if it has been cancelled, and not merely paused.
                Ending::NoSchedule(result, _) if result.stop_reason == StopReason::Cancelled => {
                    let last = last_heartbeat(running.lease, result.elapsed, None);
                    state.interrupted.push((running.lease, Some(last)));
                }
                // Stopping may be what made it fail. The queue ends it if it has been cancelled.
                Ending::Failed(_) if running.control.is_stopped() => {
                    state.interrupted.push((running.lease, None));
                }
                ending => {
                    let (lease, may_have_checkpoint) =
                        (running.lease, running.may_have_checkpoint());
                    state.outcomes.push(Outcome { lease, ending, may_have_checkpoint });
                }
            }
        }
        self.idle.notify_one();
    }

    pub fn assign(&self, bundle: Vec<Claim>) {
        let mut state = lock(&self.state);
        (state.bundle, state.assigned_at) = (bundle.into(), Some(Instant::now()));
        drop(state);
        self.assigned.notify_one();
    }

    /// Moves into the exchange the outcomes so far and, if the bundle is `max_age` old, the runs that
    /// have not been started. So a run that turns out long holds up neither.
    pub fn collect(&self, exchange: &mut Exchange, max_age: Duration) -> Activity {
        let mut state = lock(&self.state);
        exchange.outcomes.append(&mut state.outcomes);
        // A worker who has yet to start is short of CPU, not stuck; a new bundle would fare no better.
        let is_stuck = state.running.is_some() || max_age.is_zero();
        if is_stuck && state.assigned_at.is_some_and(|assigned_at| assigned_at.elapsed() >= max_age)
        {
            exchange.released.extend(state.bundle.drain(..).map(|claim| claim.lease));
        }
        for (lease, last) in state.interrupted.drain(..) {
            exchange.heartbeats.extend(last);
            exchange.released.push(lease);
        }
        state.activity()
    }

    pub fn activity(&self) -> Activity {
        lock(&self.state).activity()
    }

    /// The lease of the run being solved.
    pub fn lease(&self) -> Option<Lease> {
        lock(&self.state).running.as_ref().map(|running| running.lease)
    }

    /// Sets how many threads its runs may keep awake, the present one included.
    pub fn limit_threads(&self, threads: usize) {
        let mut state = lock(&self.state);
        state.threads = threads;
        if let Some(running) = &state.running {
            running.control.limit_threads(threads);
        }
    }

    /// Stops the solver, and lets the thread end.
    pub fn close(&self) {
        let mut state = lock(&self.state);
        state.is_closed = true;
        if let Some(running) = &state.running {
            running.interrupt();
        }
        self.assigned.notify_one();
    }
}

impl State {
    fn activity(&self) -> Activity {
        match &self.running {
            Some(running) => Activity::Solving(running.clone()),
            None if self.bundle.is_empty() => Activity::Idle,
            None => Activity::Assigned,
        }
    }
}

fn last_heartbeat(
    lease: Lease,
    solve_time: Duration,
    checkpoint: Option<StoredSolution>,
) -> Heartbeat {
    Heartbeat { lease, solve_time, best: None, details: Vec::new(), checkpoint }
}

fn ending(attempt: Result<Attempt, Box<dyn Any + Send>>) -> Ending {
    let mut ending = match attempt {
        Ok(Ok(ending)) => ending,
        Ok(Err(error)) => Ending::Failed(error.to_string()),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Ending::Failed(format!("the solver panicked, please report it: {text}"))
        }
    };
    if let Ending::Failed(error) | Ending::NoSchedule(NoSchedule { explanation: error, .. }, _) =
        &mut ending
    {
        if error.len() > MAX_ERROR_BYTES {
            error.replace_range(error.floor_char_boundary(MAX_ERROR_BYTES).., "…");
        }
        // PostgreSQL's text cannot hold a null character.
        *error = error.replace('\0', " ");
    }
    ending
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::thread;

    use super::*;
    use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec};
    use crate::solve::{Options, solve};
    use crate::store::{BatchId, RunState};

    fn bundle() -> Vec<Claim> {
        let claim = |position| Claim {
            lease: Lease { run: BatchId::MIN.run(position), attempt: 1, crashes: 0 },
            owner: "".into(),
            priority: 0,
            is_suspect: false,
            is_cancelled: false,
            spent: Duration::ZERO,
            name: String::new(),
            options: Vec::new(),
            instance: None,
        };
        (0..3).map(claim).collect()
    }

    fn solved() -> Attempt {
        let spec = InstanceSpec::new("", vec![JobSpec::proportionate("A", JobKind::Flow, 1)]);
        let instance = Instance::new(spec)?;
        Ok(Ending::Succeeded(StoredSolution::new(
            &instance,
            solve(&instance, &Options::default())?,
        )))
    }

    #[tokio::test]
    async fn a_panic_fails_its_run_and_the_worker_goes_on() {
        let idle = Arc::new(Notify::new());
        let slot = Arc::new(Slot::new(idle.clone()));
        slot.assign(bundle());
        let worker = slot.clone();
        thread::spawn(move || {
            worker.work(
                |claim, _| if claim.lease.run.position == 1 { panic!("oh") } else { solved() },
            )
        });
        idle.notified().await;
        slot.close();

        let mut exchange = Exchange::default();
        slot.collect(&mut exchange, Duration::ZERO);
        let states: Vec<_> = exchange.outcomes.iter().map(|it| it.ending.state()).collect();
        assert_eq!(states, [RunState::Succeeded, RunState::Failed, RunState::Succeeded]);
        assert!(exchange.outcomes[1].ending.error().unwrap().contains("panicked"));
    }

    #[test]
    fn a_long_run_holds_up_neither_the_results_before_it_nor_the_runs_after() {
        let (slot, mut exchange) = (Slot::new(Arc::default()), Exchange::default());
        let (started, has_started) = mpsc::sync_channel(0);
        slot.assign(bundle());
        thread::scope(|scope| {
            scope.spawn(|| {
                slot.work(|claim, _| {
                    if claim.lease.run.position == 1 {
                        started.send(())?;
                        started.send(())?;
                    }
                    solved()
                });
            });
            has_started.recv().unwrap();
            slot.collect(&mut exchange, Duration::from_nanos(1));
            slot.close();
            has_started.recv().unwrap();
        });
        assert_eq!(exchange.outcomes[0].lease.run.position, 0);
        assert_eq!(exchange.released[0].run.position, 2);
    }
}
