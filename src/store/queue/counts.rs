//! Keeps a batch's counts, its order of results and its checkpoints in step with its runs.

use crate::store::error::Result;
use crate::store::ids::BatchId;
use crate::store::records::RunState;
use crate::store::signals::Event;
use crate::store::sql::{Transaction, args};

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
    pub from: RunState,
    pub to: RunState,
    pub runs: u64,
    pub solve_nanos: i64,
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
        tx.count_ended(to, shift.runs);
    }
    tx.signal(Event::Changed(id));
    Ok(is_cancelled)
}
