//! How a run's value and bound have closed, over all of its attempts.

use std::time::Duration;

use crate::solve::{Progress, Solution, SolveError, Status, StopReason};

/// Enough points to draw how a search closed, few enough to write with every heartbeat.
const MAX_HISTORY: usize = 256;

/// Appends a point if it improves on the last, and says whether it did. A resumed solver does not
/// know the bounds that an earlier attempt proved, so those are carried forward here.
pub fn extend(history: &mut Vec<Progress>, mut progress: Progress) -> bool {
    if let Some(last) = history.last() {
        progress.lower_bound = progress.lower_bound.max(last.lower_bound);
        progress.objective_bound = progress.objective_bound.max(last.objective_bound);
        let found = |point: &Progress| (point.objective_value, point.makespan);
        let proved = |point: &Progress| (point.objective_bound, point.lower_bound);
        if found(&progress) >= found(last) && proved(&progress) == proved(last) {
            return false;
        }
    }
    if history.len() >= MAX_HISTORY {
        // The newer half stays whole, because watchers may not have been sent it yet.
        let newer = history.split_off(MAX_HISTORY / 2);
        *history = history.iter().copied().step_by(2).chain(newer).collect();
    }
    history.push(progress);
    true
}

/// Adds what earlier attempts spent and proved to the last attempt's solution.
pub fn join(
    spent: Duration,
    mut history: Vec<Progress>,
    mut solution: Solution,
) -> Result<Solution, SolveError> {
    for progress in &solution.history {
        extend(&mut history, Progress { elapsed: spent + progress.elapsed, ..*progress });
    }
    if let Some(last) = history.last() {
        solution.lower_bound = solution.lower_bound.max(last.lower_bound);
        solution.objective_bound = solution.objective_bound.max(last.objective_bound);
    }
    if !is_consistent(&solution.progress()) {
        return Err(SolveError::Internal("a saved bound exceeds the value".into()));
    }
    if solution.status() == Status::Optimal {
        solution.stop_reason = StopReason::Proved;
    }
    solution.elapsed += spent;
    solution.history = history;
    Ok(solution)
}

pub fn is_consistent(point: &Progress) -> bool {
    point.lower_bound <= point.makespan && point.objective_bound <= point.objective_value
}
