//! Leases: renewed by heartbeat, or given back.

use std::collections::BTreeMap;
use std::time::Duration;

use super::cancel::cancel_queued;
use super::counts::{Shift, reserve_sequence, shift_counts};
use crate::shop::Time;
use crate::store::error::Result;
use crate::store::ids::{BatchId, RunId};
use crate::store::records::{RunState, StoredSolution, nanos};
use crate::store::signals::Event;
use crate::store::sql::{Transaction, Value, args};

/// Joins runs to the leases in `held`. Fenced on the attempt: a worker whose lease ran out must not
/// overwrite its successor's result.
pub(super) const FENCE: &str = "runs.batch = held.batch AND runs.position = held.position
    AND runs.attempt = held.attempt AND runs.lease_ends_at IS NOT NULL";

const RENEW: &str = "
    UPDATE runs SET lease_ends_at = ?, makespan = ?, lower_bound = ?, solve_nanos = ?, details = ?
    WHERE batch = ? AND position = ? AND attempt = ? AND lease_ends_at IS NOT NULL
    RETURNING cancel_requested + (SELECT cancel_requested FROM batches WHERE id = batch)";

const SAVE_CHECKPOINT: &str = "
    INSERT INTO checkpoints (batch, position, makespan, lower_bound, details, schedule)
    VALUES (?, ?, ?, ?, ?, ?)
    ON CONFLICT (batch, position) DO UPDATE SET makespan = excluded.makespan,
        lower_bound = excluded.lower_bound, details = excluded.details, schedule = excluded.schedule";

/// The right to solve a run, and to write about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lease {
    pub run: RunId,
    pub attempt: u32,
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
    /// The best makespan and lower bound so far.
    pub best: Option<(Time, Time)>,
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
    let (RunId { batch, position }, (makespan, bound)) = (beat.lease.run, beat.best.unzip());
    let state = args![lease_end(tx, lease), makespan, bound, nanos(beat.solve_time), &beat.details];
    let values = [&state[..], &beat.lease.row()].concat();
    let Some(mut row) = tx.fetch_first(RENEW, &values).await? else { return Ok(false) };
    if let Some(StoredSolution { makespan, lower_bound, details, schedule, .. }) = &beat.checkpoint
    {
        let values = args![batch, position, *makespan, *lower_bound, details, schedule];
        tx.execute(SAVE_CHECKPOINT, values).await?;
    }
    tx.signal(Event::Changed(batch));
    Ok(row.take::<Option<i64>>()? == Some(0))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Release {
    Voluntary,
    AfterCrash,
}

/// Puts runs back in the queue, or ends them if they have been cancelled meanwhile.
pub(super) async fn release(tx: &mut Transaction, leases: &[Lease], why: Release) -> Result<()> {
    let sql = format!(
        "WITH held (batch, position, attempt) AS ({{rows}})
        UPDATE runs SET state = 'queued', crashes = crashes + ?, lease_ends_at = NULL,
            started_at = NULL, makespan = NULL, lower_bound = NULL, details = NULL
        FROM held WHERE {FENCE}"
    );
    let mut by_batch: BTreeMap<BatchId, Vec<Lease>> = BTreeMap::new();
    for lease in leases {
        by_batch.entry(lease.run.batch).or_default().push(*lease);
    }
    for (batch, leases) in by_batch {
        if reserve_sequence(tx, batch, 0).await?.is_none() {
            continue;
        }
        let rows: Vec<Value<'_>> = leases.iter().flat_map(|lease| lease.row()).collect();
        let crashes = u32::from(why == Release::AfterCrash);
        let released = tx.execute_rows(&sql, &rows, 3, args![crashes]).await?;
        shift_counts(tx, batch, Shift::new(RunState::Running, RunState::Queued, released)).await?;
        let (first, last) = leases.iter().fold((u32::MAX, 0), |(first, last), lease| {
            (first.min(lease.run.position), last.max(lease.run.position))
        });
        cancel_queued(tx, batch, first..=last).await?;
        tx.signal(Event::Queued);
    }
    Ok(())
}
