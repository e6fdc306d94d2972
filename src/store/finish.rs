//! Ends runs, and keeps their batches' counts in step.

use std::collections::BTreeMap;

use super::lease::FENCE;
use super::records::nanos;
use super::signals::Event;
use super::sql::{Value, args};
use super::transaction::Transaction;
use super::{BatchId, Lease, Result, RunId, RunState, StoredSolution};
use crate::solve::Status;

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
    Failed(String),
}

impl Ending {
    pub fn state(&self) -> RunState {
        match self {
            Self::Succeeded(_) => RunState::Succeeded,
            Self::Cancelled(_) => RunState::Cancelled,
            Self::Failed(_) => RunState::Failed,
        }
    }

    pub fn solution(&self) -> Option<&StoredSolution> {
        match self {
            Self::Succeeded(solution) | Self::Cancelled(solution) => Some(solution),
            Self::Failed(_) => None,
        }
    }

    pub fn error(&self) -> Option<&str> {
        if let Self::Failed(error) = self { Some(error) } else { None }
    }
}

/// Stores the outcomes whose leases still hold, and returns the runs of the others.
pub(super) async fn finish(tx: &mut Transaction, outcomes: &[Outcome]) -> Result<Vec<RunId>> {
    let mut lost = Vec::new();
    let mut by_batch: BTreeMap<BatchId, Vec<&Outcome>> = BTreeMap::new();
    for outcome in outcomes {
        by_batch.entry(outcome.lease.run.batch).or_default().push(outcome);
    }
    for (batch, outcomes) in by_batch {
        let Some(mut sequence) = reserve_sequence(tx, batch, outcomes.len()).await? else {
            lost.extend(outcomes.iter().map(|outcome| outcome.lease.run));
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

async fn not_stored(tx: &mut Transaction, outcomes: &[&Outcome]) -> Result<Vec<RunId>> {
    let ended =
        "SELECT count(finished_at) FROM runs WHERE batch = ? AND position = ? AND attempt = ?";
    let mut runs = Vec::new();
    for Outcome { lease, .. } in outcomes {
        if tx.fetch_int(ended, &lease.row()).await? == 0 {
            runs.push(lease.run);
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
        "WITH held (batch, position, attempt, sequence, status, makespan, lower_bound,
            solve_nanos, error, details, schedule) AS ({{rows}})
        UPDATE runs SET state = ?, finished_at = ?, lease_ends_at = NULL, sequence = held.sequence,
            status = held.status, makespan = held.makespan, lower_bound = held.lower_bound,
            solve_nanos = held.solve_nanos, error = held.error, details = held.details,
            schedule = held.schedule
        FROM held WHERE {FENCE}"
    );
    let mut rows: Vec<Value<'_>> = Vec::with_capacity(outcomes.len() * 11);
    let mut total_nanos = 0;
    for (sequence, Outcome { lease, ending, .. }) in (first_sequence..).zip(outcomes) {
        let found = ending.solution();
        let solve_nanos = found.map_or(0, |found| nanos(found.solve_time));
        total_nanos += solve_nanos;
        rows.extend(lease.row());
        rows.extend(args![
            sequence,
            found.map_or("", |found| Status::of(found.makespan, found.lower_bound).as_str()),
            found.map(|found| found.makespan),
            found.map(|found| found.lower_bound),
            solve_nanos,
            ending.error(),
            found.map(|found| &found.details[..]),
            found.map(|found| &found.schedule[..]),
        ]);
    }
    let (state, now) = (outcomes[0].ending.state(), tx.now());
    let stored = tx.execute_rows(&sql, &rows, 11, args![state.as_str(), now]).await?;
    let shift = Shift { solve_nanos: total_nanos, ..Shift::new(RunState::Running, state, stored) };
    shift_counts(tx, batch, shift).await.map(|_| stored)
}

/// Locks the batch, and returns the first of `count` new places in its order of results, or `None`
/// if it has been deleted. The lock makes that order the order of commits, so a watcher who has
/// read up to one place never misses an earlier one.
pub(super) async fn reserve_sequence(
    tx: &mut Transaction,
    batch: BatchId,
    count: usize,
) -> Result<Option<i64>> {
    let sql = "UPDATE batches SET sequence = sequence + ? WHERE id = ? RETURNING sequence";
    let Some(mut row) = tx.fetch_first(sql, args![count, batch]).await? else { return Ok(None) };
    Ok(Some(row.take::<i64>()? - count as i64 + 1))
}

pub(super) async fn drop_spent_checkpoints(tx: &mut Transaction, batch: BatchId) -> Result<()> {
    let sql = "DELETE FROM checkpoints WHERE batch = ? AND (SELECT finished_at FROM runs
        WHERE runs.batch = checkpoints.batch AND runs.position = checkpoints.position) IS NOT NULL";
    tx.execute(sql, args![batch]).await.map(drop)
}

/// Some runs of one batch, moved from one state to another.
pub(super) struct Shift {
    from: RunState,
    to: RunState,
    runs: u64,
    solve_nanos: i64,
}

impl Shift {
    pub fn new(from: RunState, to: RunState, runs: u64) -> Self {
        Self { from, to, runs, solve_nanos: 0 }
    }
}

/// Records a shift in the batch, which goes to the back of the line. Says whether it is cancelled.
pub(super) async fn shift_counts(tx: &mut Transaction, id: BatchId, shift: Shift) -> Result<bool> {
    if shift.runs == 0 {
        return Ok(false);
    }
    let (from, to) = (shift.from.as_str(), shift.to.as_str());
    let sql = format!(
        "UPDATE batches SET {from} = {from} - ?, {to} = {to} + ?, solve_nanos = solve_nanos + ?,
            served_at = ?, finished_at = CASE WHEN queued + running = ? THEN ? END
        WHERE id = ? RETURNING cancel_requested"
    );
    let (runs, now) = (shift.runs as i64, tx.now());
    let ended = if shift.to.is_final() { runs } else { 0 };
    let values = args![runs, runs, shift.solve_nanos, now, ended, now, id];
    let is_cancelled = tx.fetch_int(&sql, values).await? != 0;
    if shift.to.is_final() {
        tx.count_ended(shift.to, shift.runs);
    }
    tx.signal(Event::Changed(id));
    Ok(is_cancelled)
}
