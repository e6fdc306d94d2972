//! Leases: renewed by heartbeat, or given back.

use std::collections::BTreeMap;
use std::time::Duration;

use super::cancel::cancel_queued;
use super::counts::{Shift, reserve_sequence, shift_counts};
use crate::store::error::Result;
use crate::store::ids::{BatchId, RunId};
use crate::store::records::{RunState, Score, StoredSolution, nanos};
use crate::store::signals::Event;
use crate::store::sql::{Transaction, Value, args};

/// Joins runs to the leases in `held`. Fenced on the attempt: a worker whose lease ran out must not
/// overwrite its successor's result.
pub(super) const FENCE: &str = "runs.batch = held.batch AND runs.position = held.position
    AND runs.attempt = held.attempt AND runs.lease_ends_at IS NOT NULL";

const RENEW: &str = "
    UPDATE runs SET makespan = ?, lower_bound = ?, objective_value = ?, objective_bound = ?,
        lease_ends_at = ?, solve_nanos = ?, details = ?
    WHERE batch = ? AND position = ? AND attempt = ? AND lease_ends_at IS NOT NULL
    RETURNING cancel_requested + (SELECT cancel_requested FROM batches WHERE id = batch)";

const SAVE_CHECKPOINT: &str = "
    INSERT INTO checkpoints
        (makespan, lower_bound, objective_value, objective_bound, batch, position, details, schedule)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (batch, position) DO UPDATE SET makespan = excluded.makespan,
        lower_bound = excluded.lower_bound, objective_value = excluded.objective_value,
        objective_bound = excluded.objective_bound, details = excluded.details,
        schedule = excluded.schedule";

/// Leaves at most the crashes from before the lease, and one for each later attempt that has ended.
/// So it is safe to apply twice.
const EXCUSE: &str = "
    WITH held (batch, position, attempt, crashes) AS ({rows})
    UPDATE runs SET crashes = runs.crashes - 1 FROM held
    WHERE runs.batch = held.batch AND runs.position = held.position AND finished_at IS NULL
        AND runs.crashes > held.crashes + runs.attempt - held.attempt
            - CASE WHEN lease_ends_at IS NULL THEN 0 ELSE 1 END";

/// The right to solve a run, and to write about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lease {
    pub run: RunId,
    pub attempt: u32,
    /// The earlier attempts that ended with their daemon's death.
    pub crashes: u32,
}

impl Lease {
    pub(super) fn row(self) -> [Value<'static>; 3] {
        *args![self.run.batch, self.run.position, self.attempt]
    }
}

/// Renews a lease, and shows watchers how the run is doing.
#[derive(Debug)]
pub struct Heartbeat {
    pub lease: Lease,
    pub solve_time: Duration,
    pub best: Option<Score>,
    /// Encoded details, for their history.
    pub details: Vec<u8>,
    /// A checked schedule for a later attempt to resume from.
    pub checkpoint: Option<StoredSolution>,
}

pub(super) fn lease_end(tx: &Transaction, lease: Duration) -> i64 {
    tx.now() + nanos(lease) / 1000
}

/// Says whether the run is still wanted from this daemon: not cancelled, deleted or taken over.
pub(super) async fn renew(tx: &mut Transaction, beat: &Heartbeat, lease: Duration) -> Result<bool> {
    let RunId { batch, position } = beat.lease.run;
    let state = args![lease_end(tx, lease), nanos(beat.solve_time), &beat.details];
    let values = [&Score::row(beat.best)[..], state, &beat.lease.row()].concat();
    let Some(mut row) = tx.fetch_first(RENEW, &values).await? else { return Ok(false) };
    if let Some(StoredSolution { score, details, schedule, .. }) = &beat.checkpoint {
        let values = [Score::row(Some(*score)), *args![batch, position, details, schedule]];
        tx.execute(SAVE_CHECKPOINT, values.as_flattened()).await?;
    }
    tx.signal(Event::Changed(batch));
    Ok(row.take::<Option<i64>>()? == Some(0))
}

/// Takes back the crash that was counted when these leases lapsed: their daemon was only paused or
/// cut off, or it could not say so. Their batches must be locked.
pub(super) async fn excuse(tx: &mut Transaction, leases: &[Lease]) -> Result<()> {
    let row = |lease: &Lease| lease.row().into_iter().chain([lease.crashes.into()]);
    tx.execute_rows(EXCUSE, &Vec::from_iter(leases.iter().flat_map(row)), 4, &[]).await.map(drop)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Release {
    Voluntary,
    AfterCrash,
}

/// Puts runs back in the queue, or ends them if they have been cancelled meanwhile. Returns how many
/// of the leases still held.
pub(super) async fn release(tx: &mut Transaction, leases: &[Lease], why: Release) -> Result<u64> {
    let sql = format!(
        "WITH held (batch, position, attempt) AS ({{rows}})
        UPDATE runs SET state = 'queued', crashes = crashes + ?, lease_ends_at = NULL,
            started_at = NULL, makespan = NULL, lower_bound = NULL, objective_value = NULL,
            objective_bound = NULL, details = NULL
        FROM held WHERE {FENCE}"
    );
    let mut by_batch: BTreeMap<BatchId, Vec<Lease>> = BTreeMap::new();
    for lease in leases {
        by_batch.entry(lease.run.batch).or_default().push(*lease);
    }
    let mut total = 0;
    for (batch, leases) in by_batch {
        if reserve_sequence(tx, batch, 0).await?.is_none() {
            continue;
        }
        let rows: Vec<Value<'_>> = leases.iter().flat_map(|lease| lease.row()).collect();
        let crashes = u32::from(why == Release::AfterCrash);
        let released = tx.execute_rows(&sql, &rows, 3, args![crashes]).await?;
        total += released;
        if why == Release::Voluntary && released < leases.len() as u64 {
            excuse(tx, &leases).await?;
        }
        shift_counts(tx, batch, Shift::new(RunState::Running, RunState::Queued, released)).await?;
        let (first, last) = leases.iter().fold((u32::MAX, 0), |(first, last), lease| {
            (first.min(lease.run.position), last.max(lease.run.position))
        });
        cancel_queued(tx, batch, first..=last).await?;
        tx.signal(Event::Queued);
    }
    Ok(total)
}
