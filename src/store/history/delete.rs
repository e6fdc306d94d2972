//! Removes batches, on request or by age, and frees their space.

use std::time::Duration;

use crate::store::database::{Backend, Store};
use crate::store::error::{Result, StoreError};
use crate::store::ids::BatchId;
use crate::store::queue::label_rows;
use crate::store::records::nanos;
use crate::store::signals::Event;
use crate::store::sql::{Transaction, Value, Write, args, system_clock};

const INSTANCES_USED: &str =
    "SELECT instance, count(*) FROM runs WHERE batch = ? GROUP BY instance ORDER BY instance";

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

impl Store {
    /// Removes the batch. Solvers that are working on it are told to stop.
    pub async fn delete_batch(&self, owner: &str, batch: BatchId) -> Result<()> {
        self.write(Delete { owner: owner.to_owned(), batch }).await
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
                match self.write(Delete { batch: BatchId(row.take()?), owner: row.take()? }).await {
                    Ok(()) => deleted += 1,
                    // Another daemon came first.
                    Err(StoreError::NotFound) => {}
                    Err(error) => return Err(error),
                }
            }
        }
    }

    /// Gives back the space of deleted batches, and of submissions that were cut short. PostgreSQL's
    /// autovacuum does that by itself.
    pub async fn shrink(&self) -> Result<()> {
        let Backend::Sqlite(database) = &self.backend else { return Ok(()) };
        let partial = self.reader().await?.fetch("SELECT id FROM partial_batches", &[]).await?;
        for mut row in partial {
            let id = BatchId(row.take()?);
            if !self.is_being_written(id) {
                self.write(Discard(id)).await?;
            }
        }
        database.shrink().await
    }
}

struct Delete {
    owner: String,
    batch: BatchId,
}

impl Write for Delete {
    type Output = ();

    async fn apply(&self, tx: &mut Transaction) -> Result<()> {
        let (id, owner) = (self.batch, &self.owner);
        tx.lock_batches([id]).await?;
        let batch = tx.batch(owner, id).await?;
        tx.execute("DELETE FROM batches WHERE id = ?", args![id]).await?;
        tx.execute_rows(DELETE_LABELS, &label_rows(&batch.labels), 2, args![owner, id]).await?;
        delete_runs(tx, id).await?;
        tx.signal(Event::Changed(id));
        if batch.finished_at.is_none() {
            tx.signal(Event::Cancelled);
        }
        Ok(())
    }
}

/// Removes the runs of a batch that was never completed.
struct Discard(BatchId);

impl Write for Discard {
    type Output = ();

    async fn apply(&self, tx: &mut Transaction) -> Result<()> {
        tx.execute("DELETE FROM partial_batches WHERE id = ?", args![self.0]).await?;
        // Its last part may have come since it was found.
        if tx.fetch_first("SELECT id FROM batches WHERE id = ?", args![self.0]).await?.is_none() {
            delete_runs(tx, self.0).await?;
        }
        Ok(())
    }
}

/// Removes a batch's runs, and the instances that nothing else uses.
async fn delete_runs(tx: &mut Transaction, id: BatchId) -> Result<()> {
    let used = tx.fetch(INSTANCES_USED, args![id]).await?;
    // Runs go before checkpoints: a heartbeat of release 0.1.0 locks only its run to save one.
    tx.execute("DELETE FROM runs WHERE batch = ?", args![id]).await?;
    tx.execute("DELETE FROM checkpoints WHERE batch = ?", args![id]).await?;
    let mut rows: Vec<Value<'_>> = Vec::new();
    for row in &used {
        rows.extend(args![row.get::<&[u8]>(0)?, row.get::<i64>(1)?]);
    }
    tx.execute_rows(DROP_USES, &rows, 2, &[]).await?;
    tx.execute_rows(DELETE_UNUSED, &rows, 2, &[]).await.map(drop)
}
