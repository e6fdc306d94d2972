//! Tells the log and the metrics of runs that have ended.

use crate::metrics::Metrics;
use crate::store::{Ending, Lease, Outcome};

/// When more runs than this succeed in one exchange, a line each would cost more than solving them.
const MAX_LOGGED: usize = 64;

pub fn report(outcomes: &[Outcome], lost: &[Lease], metrics: &Metrics) {
    let is_flood = outcomes.len() > MAX_LOGGED;
    for Outcome { lease, ending, .. } in outcomes {
        let (run, batch, state) = (lease.run, lease.run.batch, ending.state().as_str());
        if lost.contains(lease) {
            tracing::info!(%batch, %run, "dropped the result of a run that was taken over or deleted");
            continue;
        }
        if let Ending::NoSchedule(result, _) = ending {
            // The instance is at fault, and not the daemon, so this is no error.
            let (status, seconds) = (result.status.as_str(), result.elapsed.as_secs_f64());
            metrics.solve_time.observe(seconds);
            metrics.count_unscheduled(status, 1);
            tracing::info!(%batch, %run, state, status, seconds, "a run ended with no schedule");
            continue;
        }
        let Some(solution) = ending.solution() else {
            tracing::error!(%batch, %run, state, error = ending.error(), "a run failed");
            continue;
        };
        let (makespan_ticks, bound_ticks) = (solution.score.makespan, solution.score.lower_bound);
        let (objective_value, objective_bound) = (solution.score.value(), solution.score.bound());
        let seconds = solution.solve_time.as_secs_f64();
        metrics.solve_time.observe(seconds);
        if !is_flood || !matches!(ending, Ending::Succeeded(_)) {
            tracing::info!(
                %batch, %run, state, makespan_ticks, bound_ticks, objective_value, objective_bound,
                seconds, "a run ended"
            );
        }
    }
    if is_flood {
        for same in outcomes.chunk_by(|a, b| a.lease.run.batch == b.lease.run.batch) {
            let (first, last) = (same[0].lease.run, same[same.len() - 1].lease.run);
            tracing::info!(batch = %first.batch, %first, %last, runs = same.len(), "runs ended");
        }
    }
}
