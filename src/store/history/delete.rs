//! Removes batches, on request or by age, and frees their space.
//!
//! On SQLite a batch goes in steps, so that other writes get their turn and a disk that is nearly
//! full has room for each step. After the first it is in `partial_batches`, and nobody sees it.

use std::time::Duration;

use crate::store::database::{Backend, Store};
use crate::store::error::{Result, StoreError};
use crate::store::ids::BatchId;
use crate::store::queue::{label_rows, leave_tombstone};
use crate::store::records::nanos;
use crate::store::signals::Event;
use crate::store::sql::{Reserve, Transaction, Value, Write, args, system_clock};

/// The most in one step. Either takes some tens of milliseconds.
const STEP_RUNS: usize = 4096;
const STEP_PAGES: usize = 2048;

const INSTANCES_USED: &str = "SELECT instance, count(*) FROM runs WHERE batch = ? AND position >= ?
    GROUP BY instance ORDER BY instance";

const DROP_USES: &str = "
    WITH used (hash, uses) AS ({rows})
    UPDATE instances SET uses = instances.uses - used.uses FROM used
    WHERE instances.hash = used.hash";

const DELETE_UNUSED: &str = "
    WITH used (hash, uses) AS ({rows})
    DELETE FROM instances WHERE hash IN (SELECT hash FROM used) AND uses = 0";

const DELETE_LABELS: &str = "
    WITH old (key, value) AS ({rows})
    DELETE FROM labels WHERE owner = ? AND (key, value) IN (SELECT * FROM old) AND batch = ?";

/// A batch is submitted before it finishes, so the first condition narrows the search by id.
const EXPIRED: &str =
    "SELECT id, owner FROM batches WHERE id < ? AND finished_at < ? ORDER BY id LIMIT 100";

/// A file without `auto_vacuum`, such as one restored from a dump, keeps its pages for later batches.
const FREEABLE_PAGES: &str =
    "SELECT freelist_count FROM pragma_freelist_count, pragma_auto_vacuum WHERE auto_vacuum = 2";

impl Store {
    /// Removes the batch. Solvers that are working on it are told to stop.
    pub async fn delete_batch(&self, owner: &str, batch: BatchId) -> Result<()> {
        self.delete(owner.to_owned(), batch).await?;
        // Whoever deletes to make room should find it at once. Otherwise it can wait for the tidying.
        if matches!(&self.backend, Backend::Sqlite(database) if database.is_short_of_room()) {
            let _ = self.shrink().await;
        }
        Ok(())
    }

    /// Removes the batches that finished more than `age` ago, and returns how many.
    pub async fn delete_older_than(&self, age: Duration) -> Result<usize> {
        let cutoff = system_clock() - nanos(age) / 1000;
        let mut deleted = 0;
        loop {
            let values = args![BatchId::first_at(cutoff), cutoff];
            let rows = self.reader().await?.fetch(EXPIRED, values).await?;
            if rows.is_empty() {
                return Ok(deleted);
            }
            for mut row in rows {
                let (batch, owner) = (BatchId(row.take()?), row.take()?);
                match self.delete(owner, batch).await {
                    Ok(()) => deleted += 1,
                    // Another daemon came first.
                    Err(StoreError::NotFound) => {}
                    Err(error) => return Err(error),
                }
            }
        }
    }

    /// Drops the tombstones that have served, and gives back the space of deleted batches and of
    /// submissions that were cut short. On PostgreSQL, autovacuum does the second.
    pub async fn shrink(&self) -> Result<()> {
        self.drop_old_tombstones().await?;
        let Backend::Sqlite(database) = &self.backend else { return Ok(()) };
        let partial = self.reader().await?.fetch("SELECT id FROM partial_batches", &[]).await?;
        for mut row in partial {
            let batch = BatchId(row.take()?);
            if !self.is_being_written(batch) {
                self.write_in_steps(STEP_RUNS, |runs| Discard { batch, runs }).await?;
            }
        }
        if self.reader().await?.fetch_int(FREEABLE_PAGES, &[]).await? == 0 {
            return Ok(());
        }
        self.write_in_steps(STEP_PAGES, |pages| Vacuum { pages }).await?;
        database.empty_log().await
    }

    async fn delete(&self, owner: String, batch: BatchId) -> Result<()> {
        let runs = if self.is_shared() { usize::MAX } else { 1 };
        if self.write(Delete { owner, batch, runs }).await? {
            // The batch is gone. What this leaves of its runs, the tidying removes or reports.
            let _ = self.write_in_steps(STEP_RUNS, |runs| Discard { batch, runs }).await;
        }
        Ok(())
    }
}

/// Removes a batch and so many of its runs, and says whether there are more.
struct Delete {
    owner: String,
    batch: BatchId,
    runs: usize,
}

impl Write for Delete {
    type Output = bool;

    fn reserve(&self) -> Option<Reserve> {
        None
    }

    async fn apply(&self, tx: &mut Transaction) -> Result<bool> {
        let (id, owner) = (self.batch, &self.owner);
        tx.lock_batches([id]).await?;
        let batch = tx.batch(owner, id).await?;
        leave_tombstone(tx, id).await?;
        tx.execute("DELETE FROM batches WHERE id = ?", args![id]).await?;
        tx.execute_rows(DELETE_LABELS, &label_rows(&batch.labels), 2, args![owner, id]).await?;
        let has_more = delete_runs(tx, id, self.runs).await?;
        if has_more {
            tx.execute("INSERT INTO partial_batches VALUES (?)", args![id]).await?;
        }
        tx.signal(Event::Changed(id));
        if batch.finished_at.is_none() {
            tx.signal(Event::Cancelled);
        }
        Ok(has_more)
    }
}

/// Removes so many runs of a partial batch, and says whether there are more.
struct Discard {
    batch: BatchId,
    runs: usize,
}

impl Write for Discard {
    type Output = bool;

    fn reserve(&self) -> Option<Reserve> {
        None
    }

    async fn apply(&self, tx: &mut Transaction) -> Result<bool> {
        // Its last part may have come since it was found.
        let is_partial = "SELECT count(*) FROM partial_batches WHERE id = ?";
        let has_more = tx.fetch_int(is_partial, args![self.batch]).await? > 0
            && delete_runs(tx, self.batch, self.runs).await?;
        if !has_more {
            tx.execute("DELETE FROM partial_batches WHERE id = ?", args![self.batch]).await?;
        }
        Ok(has_more)
    }
}

/// Gives so many free pages back to the file system, and says whether there are more.
struct Vacuum {
    pages: usize,
}

impl Write for Vacuum {
    type Output = bool;

    fn reserve(&self) -> Option<Reserve> {
        None
    }

    async fn apply(&self, tx: &mut Transaction) -> Result<bool> {
        let before = tx.fetch_int(FREEABLE_PAGES, &[]).await?;
        tx.execute(&format!("PRAGMA incremental_vacuum({})", self.pages), &[]).await?;
        Ok((1..before).contains(&tx.fetch_int(FREEABLE_PAGES, &[]).await?))
    }
}

/// Removes a batch's last runs, and the instances that nothing else uses. Says whether there are more.
async fn delete_runs(tx: &mut Transaction, id: BatchId, count: usize) -> Result<bool> {
    let last = tx.fetch_int("SELECT max(position) FROM runs WHERE batch = ?", args![id]).await?;
    let first = (last as usize + 1).saturating_sub(count);
    let these = args![id, first];
    let used = tx.fetch(INSTANCES_USED, these).await?;
    // Runs go before checkpoints: a heartbeat of release 0.1.0 locks only its run to save one.
    tx.execute("DELETE FROM runs WHERE batch = ? AND position >= ?", these).await?;
    tx.execute("DELETE FROM checkpoints WHERE batch = ? AND position >= ?", these).await?;
    let mut rows: Vec<Value<'_>> = Vec::new();
    for row in &used {
        rows.extend(args![row.get::<&[u8]>(0)?, row.get::<i64>(1)?]);
    }
    tx.execute_rows(DROP_USES, &rows, 2, &[]).await?;
    tx.execute_rows(DELETE_UNUSED, &rows, 2, &[]).await.map(|_| first > 0)
}
