//! Puts a batch in the queue.
//!
//! SQLite has one writer, so there a large batch is written in parts, and others write between
//! them. Until its row in `batches` comes last, it is listed in `partial_batches` and nobody sees it.

use std::ops::Range;
use std::sync::Arc;

use super::insert::{index_labels, insert_runs};
use super::new_batch::NewBatch;
use super::tombstones::refuse_if_late;
use crate::store::database::Store;
use crate::store::encoding::encode_labels;
use crate::store::error::{Result, StoreError};
use crate::store::ids::BatchId;
use crate::store::records::Batch;
use crate::store::signals::Event;
use crate::store::sql::{Reserve, Transaction, Write, args, system_clock};

/// The most in one part. Either takes some tens of milliseconds to write.
const PART_RUNS: usize = 4096;
const PART_BYTES: usize = 4 << 20;

const INSERT_BATCH: &str = "
    INSERT INTO batches
        (id, owner, request_id, fingerprint, priority, run_count, queued, served_at, labels, encoding)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT DO NOTHING";

const QUEUED_BY_OWNER: &str =
    "SELECT CAST(sum(queued) AS BIGINT) FROM batches WHERE owner = ? AND finished_at IS NULL";

impl Store {
    /// Queues the batch, unless its owner would then have more than `max_queued` runs waiting. A
    /// repeated request gives the first batch again.
    pub async fn submit(&self, batch: NewBatch, max_queued: u64) -> Result<Batch> {
        let (parts, request) = (parts(&batch), Request { batch: Arc::new(batch), max_queued });
        if self.is_shared() || parts.len() == 1 {
            return self.write(Submit { request, written_as: None }).await;
        }
        // If this ends early, what it has written is removed when the database is next tidied.
        let id = Arc::new(BatchId::new(system_clock()));
        self.note_partial(&id);
        for positions in parts {
            let part = Part { request: request.clone(), id: *id, positions };
            if let Some(first) = self.write(part).await? {
                return Ok(first);
            }
        }
        self.write(Submit { request, written_as: Some(id) }).await
    }
}

fn parts(batch: &NewBatch) -> Vec<Range<usize>> {
    let (mut parts, mut first, mut bytes) = (Vec::new(), 0, 0);
    for (end, run) in (1..).zip(&batch.runs) {
        bytes += run.stored_bytes();
        if end - first == PART_RUNS || bytes >= PART_BYTES || end == batch.runs.len() {
            parts.push(first..end);
            (first, bytes) = (end, 0);
        }
    }
    parts
}

#[derive(Clone)]
struct Request {
    batch: Arc<NewBatch>,
    max_queued: u64,
}

struct Part {
    request: Request,
    id: BatchId,
    positions: Range<usize>,
}

impl Write for Part {
    /// The first batch, if this is a repeated request.
    type Output = Option<Batch>;

    fn reserve(&self) -> Option<Reserve> {
        Some(Reserve::ForResultsAndDeleting)
    }

    async fn apply(&self, tx: &mut Transaction) -> Result<Option<Batch>> {
        if let Some(first) = self.request.admit(tx).await? {
            return Ok(Some(first));
        }
        tx.execute("INSERT OR IGNORE INTO partial_batches VALUES (?)", args![self.id]).await?;
        insert_runs(tx, self.id, &self.request.batch, self.positions.clone()).await.map(|()| None)
    }
}

struct Submit {
    request: Request,
    /// The id under which its runs have been written in parts.
    written_as: Option<Arc<BatchId>>,
}

impl Write for Submit {
    type Output = Batch;

    fn reserve(&self) -> Option<Reserve> {
        Some(Reserve::ForResultsAndDeleting)
    }

    async fn apply(&self, tx: &mut Transaction) -> Result<Batch> {
        let batch = &*self.request.batch;
        let NewBatch { owner, labels, fingerprint, .. } = batch;
        let (encoded_labels, count) = (encode_labels(labels), batch.runs.len());
        // It goes round again if another daemon has just taken the request id, or the batch id.
        let id = loop {
            if let Some(first) = self.request.admit(tx).await? {
                return Ok(first);
            }
            let now = tx.now();
            let id = self.written_as.as_deref().copied().unwrap_or_else(|| BatchId::new(now));
            let names = args![id, owner, batch.request_id.as_deref(), &fingerprint[..]];
            let priority = i64::from(batch.priority);
            let rest = args![priority, count, count, now, &encoded_labels, batch.encoding];
            if tx.execute(INSERT_BATCH, &[&names[..], rest].concat()).await? == 1 {
                break id;
            } else if self.written_as.is_some() {
                return Err(StoreError::Conflict(format!("the id {id} is taken")));
            }
        };
        // On PostgreSQL a repeat may have come and gone since it was admitted. None can from here on.
        refuse_if_late(tx, batch).await?;
        index_labels(tx, id, owner, labels).await?;
        if self.written_as.is_some() {
            tx.execute("DELETE FROM partial_batches WHERE id = ?", args![id]).await?;
        } else {
            insert_runs(tx, id, batch, 0..count).await?;
        }
        tx.signal(Event::Queued);
        tx.batch(owner, id).await
    }
}

impl Request {
    /// Gives the first batch if this is a repeated request, and otherwise checks that there is room.
    async fn admit(&self, tx: &mut Transaction) -> Result<Option<Batch>> {
        if let Some(first) = self.first_with_request_id(tx).await? {
            return Ok(Some(first));
        }
        refuse_if_late(tx, &self.batch).await?;
        let queued = tx.fetch_int(QUEUED_BY_OWNER, args![&self.batch.owner]).await?.unsigned_abs();
        let (adding, limit) = (self.batch.runs.len() as u64, self.max_queued);
        if queued + adding > limit {
            return Err(StoreError::QueueFull { queued, adding, limit });
        }
        Ok(None)
    }

    async fn first_with_request_id(&self, tx: &mut Transaction) -> Result<Option<Batch>> {
        let NewBatch { owner, request_id: Some(request_id), fingerprint, .. } = &*self.batch else {
            return Ok(None);
        };
        let columns = Batch::COLUMNS;
        let sql = format!(
            "SELECT {columns}, fingerprint FROM batches WHERE owner = ? AND request_id = ?"
        );
        let Some(mut row) = tx.fetch_first(&sql, args![owner, request_id]).await? else {
            return Ok(None);
        };
        let first = Batch::read(&mut row)?;
        if row.take::<Vec<u8>>()? != fingerprint {
            return Err(StoreError::RequestIdReused(first.id));
        }
        Ok(Some(first))
    }
}
