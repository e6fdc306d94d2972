//! One attempt at one run: load it, resume it if it has a checkpoint, and solve it.

use std::error::Error;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tokio::runtime::Handle;

use super::history;
use super::running::{CHECKPOINT_INTERVAL, RunningRun};
use super::settings::Settings;
use crate::shop::{Instance, Schedule};
use crate::solve::{NoSchedule, Progress, SolveError, Solver, StopReason, may_lack_schedule};
use crate::store::encoding::{decode_details, decode_instance, decode_options, decode_schedule};
use crate::store::{self, Claim, Ending, Store, StoreError, StoredSolution};

/// The wait before a read is tried again.
const RETRY: Duration = Duration::from_millis(250);

pub type Attempt = Result<Ending, Box<dyn Error>>;

pub struct Context {
    pub store: Store,
    pub runtime: Handle,
    pub settings: Settings,
}

impl Context {
    pub fn attempt(&self, claim: Claim, running: &RunningRun) -> Attempt {
        let run = claim.lease.run;
        let encoded = match claim.instance {
            Some(encoded) => encoded,
            None => self.fetch(running, || self.store.instance(run))?,
        };
        let instance = Arc::new(Instance::new(decode_instance(claim.name, &encoded)?)?);
        drop(encoded);

        let mut options = decode_options(&claim.options)?;
        // It starts every thread that it could ever use; the control says how many are awake.
        if options.threads == 0 || options.threads > self.settings.cores {
            options.threads = self.settings.cores;
        }
        let (mut spent, mut past, mut resume) = (Duration::ZERO, Vec::new(), None);
        if !claim.spent.is_zero()
            && let Some(saved) = self.fetch(running, || self.store.checkpoint(run))?
        {
            if let Some((schedule, history)) = restore(&saved, &instance) {
                (spent, past, resume) = (claim.spent, history, Some(schedule));
                options.time_limit = options.time_limit.saturating_sub(spent);
                let (makespan_ticks, objective_value) = (saved.score.makespan, saved.score.value());
                tracing::info!(batch = %run.batch, %run, makespan_ticks, objective_value, "resuming a run");
            } else {
                tracing::warn!(batch = %run.batch, %run, "a checkpoint is damaged; starting afresh");
            }
        }
        if resume.is_none() && !claim.spent.is_zero() && may_lack_schedule(&instance) {
            // Its time counts, or a run that finds nothing could take turns with others for ever. It
            // gets enough to find again what a crash may have lost.
            spent = claim.spent;
            let least = options.time_limit.min(CHECKPOINT_INTERVAL);
            options.time_limit = options.time_limit.saturating_sub(spent).max(least);
        }
        running.begin(&instance, options.threads, spent, &past);

        let solver = Solver::new(&instance, &options)
            .control(&running.control)
            .on_progress(|progress, schedule| running.record(progress, schedule));
        let solved = match resume {
            Some(schedule) => solver.resume_from(schedule).solve(),
            None => solver.solve(),
        };
        let solution = match solved {
            Ok(solution) if spent.is_zero() => solution,
            Ok(solution) => history::join(spent, past, solution)?,
            Err(SolveError::NoSchedule(result)) => {
                let elapsed = spent + result.elapsed;
                return Ok(Ending::no_schedule(NoSchedule { elapsed, ..result }));
            }
            Err(error) => return Err(error.into()),
        };
        Ok(match solution.stop_reason() {
            StopReason::Cancelled => Ending::Cancelled(StoredSolution::new(&instance, solution)),
            _ => Ending::Succeeded(StoredSolution::new(&instance, solution)),
        })
    }

    /// Reads from the store. Only the loss of the run's own data is the run's fault, so any other
    /// error is waited out, unless the run is stopped.
    fn fetch<T, F>(&self, running: &RunningRun, read: impl Fn() -> F) -> store::Result<T>
    where
        F: Future<Output = store::Result<T>>,
    {
        let mut has_warned = false;
        loop {
            let error = match self.runtime.block_on(read()) {
                lasting @ (Ok(_) | Err(StoreError::NotFound | StoreError::Corrupt(_))) => {
                    return lasting;
                }
                Err(error) if running.control.is_stopped() => return Err(error),
                Err(error) => error,
            };
            if !std::mem::replace(&mut has_warned, true) {
                let run = running.lease.run;
                tracing::warn!(batch = %run.batch, %run, %error, "cannot load a run yet");
            }
            thread::sleep(RETRY);
        }
    }
}

/// A checkpoint's schedule and history, unless they are damaged.
fn restore(saved: &StoredSolution, instance: &Instance) -> Option<(Schedule, Vec<Progress>)> {
    let schedule = Schedule::from(decode_schedule(&saved.schedule).ok()?);
    schedule.check(instance).ok()?;
    Some((schedule, decode_details(&saved.details).ok()?.history))
}
