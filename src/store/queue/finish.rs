//! Stores what became of claimed runs.

use std::collections::BTreeMap;
use std::time::Duration;

use super::counts::{Shift, drop_spent_checkpoints, reserve_sequence, shift_counts};
use super::lease::{FENCE, Lease};
use crate::solve::NoSchedule;
use crate::store::encoding::{Details, encode_details};
use crate::store::error::Result;
use crate::store::ids::BatchId;
use crate::store::records::{RunState, Score, StoredSolution, nanos};
use crate::store::sql::{Transaction, Value, args};

/// What became of a claimed run.
#[derive(Debug)]
pub struct Outcome {
    pub lease: Lease,
    pub ending: Ending,
    /// Most runs have none, which saves looking for it.
    pub may_have_checkpoint: bool,
}

#[derive(Debug)]
pub enum Ending {
    Succeeded(StoredSolution),
    Cancelled(StoredSolution),
    /// The search ended with no schedule. The run has failed, with these encoded details.
    NoSchedule(NoSchedule, Vec<u8>),
    Failed(String),
}

impl Ending {
    pub fn no_schedule(result: NoSchedule) -> Self {
        let details = Details {
            algorithm: String::new(),
            guarantee: None,
            stop_reason: result.stop_reason,
            history: Vec::new(),
        };
        Self::NoSchedule(result, encode_details(&details))
    }

    pub fn state(&self) -> RunState {
        match self {
            Self::Succeeded(_) => RunState::Succeeded,
            Self::Cancelled(_) => RunState::Cancelled,
            Self::NoSchedule(..) | Self::Failed(_) => RunState::Failed,
        }
    }

    pub fn solution(&self) -> Option<&StoredSolution> {
        match self {
            Self::Succeeded(solution) | Self::Cancelled(solution) => Some(solution),
            Self::NoSchedule(..) | Self::Failed(_) => None,
        }
    }

    pub fn error(&self) -> Option<&str> {
        match self {
            Self::Succeeded(_) | Self::Cancelled(_) => None,
            Self::NoSchedule(result, _) => Some(&result.explanation),
            Self::Failed(error) => Some(error),
        }
    }

    /// The run's status, the time spent on it, and its details.
    fn search(&self) -> (&'static str, Duration, Option<&[u8]>) {
        match self {
            Self::Succeeded(found) | Self::Cancelled(found) => {
                (found.score.status().as_str(), found.solve_time, Some(&found.details))
            }
            Self::NoSchedule(result, details) => {
                (result.status.as_str(), result.elapsed, Some(details))
            }
            Self::Failed(_) => ("", Duration::ZERO, None),
        }
    }
}

/// Stores the outcomes whose leases still hold, and returns the other leases.
pub(super) async fn finish(tx: &mut Transaction, outcomes: &[Outcome]) -> Result<Vec<Lease>> {
    let mut lost = Vec::new();
    let mut by_batch: BTreeMap<BatchId, Vec<&Outcome>> = BTreeMap::new();
    for outcome in outcomes {
        by_batch.entry(outcome.lease.run.batch).or_default().push(outcome);
    }
    for (batch, outcomes) in by_batch {
        let Some(mut sequence) = reserve_sequence(tx, batch, outcomes.len()).await? else {
            lost.extend(outcomes.iter().map(|outcome| outcome.lease));
            continue;
        };
        for same in outcomes.chunk_by(|a, b| a.ending.state() == b.ending.state()) {
            if finish_in_one_state(tx, batch, same, sequence).await? < same.len() as u64 {
                lost.extend(not_stored(tx, same).await?);
            }
            sequence += same.len() as i64;
        }
        if outcomes.iter().any(|outcome| outcome.may_have_checkpoint) {
            drop_spent_checkpoints(tx, batch).await?;
        }
    }
    Ok(lost)
}

async fn not_stored(tx: &mut Transaction, outcomes: &[&Outcome]) -> Result<Vec<Lease>> {
    let ended =
        "SELECT count(finished_at) FROM runs WHERE batch = ? AND position = ? AND attempt = ?";
    let mut runs = Vec::new();
    for Outcome { lease, .. } in outcomes {
        if tx.fetch_int(ended, &lease.row()).await? == 0 {
            runs.push(*lease);
        }
    }
    Ok(runs)
}

/// Returns how many it stored.
async fn finish_in_one_state(
    tx: &mut Transaction,
    batch: BatchId,
    outcomes: &[&Outcome],
    first_sequence: i64,
) -> Result<u64> {
    let sql = format!(
        "WITH held (batch, position, attempt, makespan, lower_bound, objective_value,
            objective_bound, sequence, status, solve_nanos, error, details, schedule) AS ({{rows}})
        UPDATE runs SET state = ?, finished_at = ?, lease_ends_at = NULL, sequence = held.sequence,
            status = held.status, makespan = held.makespan, lower_bound = held.lower_bound,
            objective_value = held.objective_value, objective_bound = held.objective_bound,
            solve_nanos = held.solve_nanos, error = held.error, details = held.details,
            schedule = held.schedule
        FROM held WHERE {FENCE}"
    );
    let mut rows: Vec<Value<'_>> = Vec::with_capacity(outcomes.len() * 13);
    let mut total_nanos = 0;
    for (sequence, Outcome { lease, ending, .. }) in (first_sequence..).zip(outcomes) {
        let (found, (status, solve_time, details)) = (ending.solution(), ending.search());
        let solve_nanos = nanos(solve_time);
        total_nanos += solve_nanos;
        rows.extend(lease.row());
        rows.extend(Score::row(found.map(|found| found.score)));
        rows.extend(args![
            sequence,
            status,
            solve_nanos,
            ending.error(),
            details,
            found.map(|found| &found.schedule[..]),
        ]);
    }
    let (state, now) = (outcomes[0].ending.state(), tx.now());
    let stored = tx.execute_rows(&sql, &rows, 13, args![state.as_str(), now]).await?;
    let shift = Shift { solve_nanos: total_nanos, ..Shift::new(RunState::Running, state, stored) };
    shift_counts(tx, batch, shift).await.map(|_| stored)
}
