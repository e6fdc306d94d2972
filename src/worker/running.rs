//! A run while it is being solved: what its solver has found, and what the store has been told.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::history;
use super::lock::lock;
use super::preemption::Occupant;
use crate::shop::{Instance, Schedule, Timetable};
use crate::solve::{Control, Progress, StopReason};
use crate::store::encoding::{Details, encode_details, encode_schedule};
use crate::store::{Claim, Heartbeat, Lease, OwnerName, Score, StoredSolution};

/// A run that ends sooner is never seen running, which saves small runs a write.
const FIRST_HEARTBEAT: Duration = Duration::from_millis(15);

/// Improvements reach watchers in bundles this far apart.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A crash loses the improvements of this long. A schedule has to be checked and written whole, so
/// the interval grows with its operations, to keep that near 1% of the time.
pub const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);
const CHECKPOINT_INTERVAL_PER_OPERATION: Duration = Duration::from_micros(10);

pub struct RunningRun {
    pub lease: Lease,
    pub control: Control,
    owner: OwnerName,
    priority: i64,
    began: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    instance: Option<Arc<Instance>>,
    threads: Option<usize>,
    /// The time spent by earlier attempts.
    spent: Duration,
    history: Vec<Progress>,
    /// The best schedule, if it or the bound is better than the last checkpoint's.
    unsaved: Option<Schedule>,
    has_news: bool,
    is_interrupted: bool,
    last_heartbeat: Option<Instant>,
    last_checkpoint: Option<Instant>,
}

impl RunningRun {
    pub fn new(claim: &Claim) -> Self {
        let state = Mutex::new(State { spent: claim.spent, ..State::default() });
        let (lease, owner, priority) = (claim.lease, claim.owner.clone(), claim.priority);
        Self { lease, control: Control::new(), owner, priority, began: Instant::now(), state }
    }

    pub fn occupant(&self) -> Occupant<'_> {
        Occupant { owner: &self.owner, priority: self.priority, age: self.began.elapsed() }
    }

    /// Stops the solver, for the run to be saved and put back in the queue.
    pub fn interrupt(&self) {
        lock(&self.state).is_interrupted = true;
        self.control.stop();
    }

    pub fn is_interrupted(&self) -> bool {
        lock(&self.state).is_interrupted
    }

    /// Notes what is about to be solved, and how far earlier attempts came.
    pub fn begin(
        &self,
        instance: &Arc<Instance>,
        threads: usize,
        spent: Duration,
        past: &[Progress],
    ) {
        let mut state = lock(&self.state);
        state.instance = Some(instance.clone());
        (state.threads, state.spent, state.history) = (Some(threads), spent, past.to_vec());
    }

    /// The threads that its solver can use, once that is known.
    pub fn threads(&self) -> Option<usize> {
        lock(&self.state).threads
    }

    pub fn may_have_checkpoint(&self) -> bool {
        let state = lock(&self.state);
        !state.spent.is_zero() || state.last_checkpoint.is_some()
    }

    /// Notes an improvement, as the present attempt's solver reports it.
    pub fn record(&self, progress: Progress, schedule: &Schedule) {
        let mut state = lock(&self.state);
        let progress = Progress { elapsed: state.spent + progress.elapsed, ..progress };
        if history::extend(&mut state.history, progress) {
            (state.unsaved, state.has_news) = (Some(schedule.clone()), true);
        }
    }

    /// The next heartbeat, if there is news or the last one is `renew_after` old.
    pub async fn heartbeat(&self, renew_after: Duration) -> Option<Heartbeat> {
        let (mut heartbeat, unsaved) = self.due_heartbeat(renew_after)?;
        if let (Some((schedule, (instance, point))), Some(score)) = (unsaved, heartbeat.best) {
            let checked = tokio::task::spawn_blocking(move || {
                let is_sound = schedule.check(&instance) == Ok(point.makespan)
                    && Timetable::new(&instance, &schedule).value() == point.objective_value
                    && history::is_consistent(&point);
                is_sound.then(|| encode_schedule(&instance, &schedule))
            });
            let (solve_time, details) = (heartbeat.solve_time, heartbeat.details.clone());
            let checkpoint = |schedule| StoredSolution { score, solve_time, details, schedule };
            heartbeat.checkpoint = checked.await.ok().flatten().map(checkpoint);
        }
        Some(heartbeat)
    }

    fn due_heartbeat(&self, renew_after: Duration) -> Option<(Heartbeat, Option<Unsaved>)> {
        let mut state = lock(&self.state);
        let operations = state.instance.as_ref().map_or(0, |instance| instance.operations().len());
        let interval = CHECKPOINT_INTERVAL + CHECKPOINT_INTERVAL_PER_OPERATION * operations as u32;
        let must_save = state.unsaved.is_some()
            && state.last_checkpoint.unwrap_or(self.began).elapsed() >= interval;
        let (since, wait) = match state.last_heartbeat {
            None => (self.began, FIRST_HEARTBEAT),
            Some(last) => (last, if state.has_news { PROGRESS_INTERVAL } else { renew_after }),
        };
        if !must_save && since.elapsed() < wait.min(renew_after) {
            return None;
        }
        (state.has_news, state.last_heartbeat) = (false, Some(Instant::now()));
        let (mut unsaved, best) = (None, state.instance.clone().zip(state.history.last().copied()));
        if must_save {
            state.last_checkpoint = state.last_heartbeat;
            unsaved = state.unsaved.take().zip(best.clone());
        }
        // A checkpoint becomes a result only if its run is cancelled before it resumes.
        let details = Details {
            algorithm: "checkpoint".to_owned(),
            guarantee: None,
            stop_reason: StopReason::Cancelled,
            history: state.history.clone(),
        };
        let heartbeat = Heartbeat {
            lease: self.lease,
            solve_time: state.spent + self.began.elapsed(),
            best: best.map(|(instance, point)| Score::new(instance.objective(), point)),
            details: encode_details(&details),
            checkpoint: None,
        };
        Some((heartbeat, unsaved))
    }
}

type Unsaved = (Schedule, (Arc<Instance>, Progress));
