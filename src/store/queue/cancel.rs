//! Cancels runs. A queued one ends here; a running one is flagged, and its worker ends it.

use std::ops::RangeInclusive;

use super::counts::{Shift, drop_spent_checkpoints, reserve_sequence, shift_counts};
use crate::store::database::Store;
use crate::store::error::{Result, StoreError};
use crate::store::ids::{BatchId, RunId};
use crate::store::records::{RunState, unfinished_status};
use crate::store::signals::Event;
use crate::store::sql::{Transaction, Write, args};

const FLAG_BATCH: &str = "UPDATE batches SET cancel_requested = 1 WHERE id = ? AND owner = ?";

const FLAG_RUN: &str = "UPDATE runs SET cancel_requested = 1
    WHERE batch = ? AND position = ? AND finished_at IS NULL";

/// A run that is skipped is being claimed by release 0.1.0, which locks runs before their batch.
/// That claim will see the flag.
const CANCEL_QUEUED: &str = "
    WITH chosen AS (
        SELECT batch, position FROM runs
        WHERE owner = ? AND state = 'queued' AND status = ? AND batch = ?
            AND position BETWEEN ? AND ? AND cancel_requested + ? > 0 {skip_locked})
    UPDATE runs SET state = 'cancelled', status = '', finished_at = ?, sequence = ? + runs.position
    FROM chosen WHERE runs.batch = chosen.batch AND runs.position = chosen.position";

/// A run that was interrupted and then cancelled keeps the best schedule that it had saved.
const KEEP_CHECKPOINTS: &str = "
    UPDATE runs SET makespan = saved.makespan, lower_bound = saved.lower_bound,
        objective_value = saved.objective_value, objective_bound = saved.objective_bound,
        details = saved.details, schedule = saved.schedule,
        status = CASE
            WHEN coalesce(saved.objective_value - saved.objective_bound,
                saved.makespan - saved.lower_bound) = 0 THEN 'optimal'
            ELSE 'feasible' END
    FROM (SELECT * FROM checkpoints WHERE batch = ? LIMIT 100000) AS saved
    WHERE runs.batch = saved.batch AND runs.position = saved.position AND state = 'cancelled'";

impl Store {
    pub async fn cancel_batch(&self, owner: &str, batch: BatchId) -> Result<()> {
        self.write(Cancel { owner: owner.to_owned(), batch, position: None }).await
    }

    pub async fn cancel_run(&self, owner: &str, run: RunId) -> Result<()> {
        let RunId { batch, position } = run;
        self.write(Cancel { owner: owner.to_owned(), batch, position: Some(position) }).await
    }
}

struct Cancel {
    owner: String,
    batch: BatchId,
    /// `None` for the whole batch.
    position: Option<u32>,
}

impl Write for Cancel {
    type Output = ();

    async fn apply(&self, tx: &mut Transaction) -> Result<()> {
        tx.lock_batches([self.batch]).await?;
        let batch = tx.batch(&self.owner, self.batch).await?;
        let last = batch.run_count - 1;
        let positions = match self.position {
            Some(position) if position > last => return Err(StoreError::NotFound),
            _ if batch.finished_at.is_some() => return Ok(()),
            Some(position) => {
                tx.execute(FLAG_RUN, args![batch.id, position]).await?;
                position..=position
            }
            None => {
                tx.execute(FLAG_BATCH, args![batch.id, &self.owner]).await?;
                0..=last
            }
        };
        tx.signal(Event::Cancelled);
        cancel_queued(tx, batch.id, positions).await
    }
}

/// Ends those of these runs that are queued and flagged, by themselves or through their batch.
pub(super) async fn cancel_queued(
    tx: &mut Transaction,
    batch: BatchId,
    positions: RangeInclusive<u32>,
) -> Result<()> {
    let (first, last) = positions.into_inner();
    let count = (last - first) as usize + 1;
    let Some(sequence) = reserve_sequence(tx, batch, count).await? else { return Ok(()) };
    let sql = "SELECT owner, cancel_requested, encoding FROM batches WHERE id = ?";
    let Some(mut row) = tx.fetch_first(sql, args![batch]).await? else { return Ok(()) };
    let (owner, whole_batch): (String, i64) = (row.take()?, row.take()?);
    let status = unfinished_status(row.take_u32()?);

    let (now, offset) = (tx.now(), sequence - i64::from(first));
    let values = args![&owner, status, batch, first, last, whole_batch, now, offset];
    let cancelled = tx.execute(CANCEL_QUEUED, values).await?;
    if cancelled > 0 {
        tx.execute(KEEP_CHECKPOINTS, args![batch]).await?;
        drop_spent_checkpoints(tx, batch).await?;
    }
    let shift = Shift::new(RunState::Queued, RunState::Cancelled, cancelled);
    shift_counts(tx, batch, shift).await.map(drop)
}
