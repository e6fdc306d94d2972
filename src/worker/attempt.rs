//! One attempt at one run: load it, resume it if it has a checkpoint, and solve it.

use std::error::Error;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tokio::runtime::Handle;

use super::Settings;
use super::running::{RunningRun, extend_history};
use crate::shop::{Instance, Schedule};
use crate::solve::{Progress, Solution, Solver, StopReason};
use crate::store::encoding::{decode_details, decode_instance, decode_options, decode_schedule};
use crate::store::{self, Claim, Signals, Store, StoreError};

pub type Attempt = Result<Solution, Box<dyn Error>>;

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
        let (mut spent, mut history, mut resume) = (Duration::ZERO, Vec::new(), None);
        if !claim.spent.is_zero()
            && let Some(saved) = self.fetch(running, || self.store.checkpoint(run))?
        {
            (spent, history) = (claim.spent, decode_details(&saved.details)?.history);
            resume = Some(Schedule::new(decode_schedule(&saved.schedule)?));
            options.time_limit = options.time_limit.saturating_sub(spent);
            let makespan_ticks = saved.makespan;
            tracing::info!(batch = %run.batch, %run, makespan_ticks, "resuming a run");
        }
        running.begin(&instance, options.threads, spent, &history);

        let solver = Solver::new(&instance, &options)
            .control(&running.control)
            .on_progress(|progress, schedule| running.record(progress, schedule));
        Ok(match resume {
            Some(schedule) => join(spent, history, solver.resume_from(schedule).solve()?)?,
            None => solver.solve()?,
        })
    }

    /// Reads from the store, waiting out an outage unless the run is stopped.
    fn fetch<T, F>(&self, running: &RunningRun, read: impl Fn() -> F) -> store::Result<T>
    where
        F: Future<Output = store::Result<T>>,
    {
        loop {
            match self.runtime.block_on(read()) {
                Err(StoreError::Unavailable(_)) if !running.control.is_stopped() => {
                    thread::sleep(Signals::POLL);
                }
                outcome => return outcome,
            }
        }
    }
}

/// Adds what earlier attempts spent and proved to the last attempt's solution.
fn join(spent: Duration, mut history: Vec<Progress>, mut solution: Solution) -> Attempt {
    for progress in &solution.history {
        extend_history(&mut history, Progress { elapsed: spent + progress.elapsed, ..*progress });
    }
    let proved = history.last().map_or(0, |last| last.lower_bound);
    if proved > solution.makespan {
        return Err("internal error, please report it: a saved bound exceeds the makespan".into());
    }
    solution.lower_bound = solution.lower_bound.max(proved);
    if solution.lower_bound == solution.makespan {
        solution.stop_reason = StopReason::Proved;
    }
    solution.elapsed += spent;
    solution.history = history;
    Ok(solution)
}
