//! Puts a batch in the queue.

use sha2::{Digest, Sha256};

use crate::shop::Instance;
use crate::solve::Options;
use crate::store::database::Store;
use crate::store::encoding::{Labels, encode_instance, encode_labels, encode_options};
use crate::store::error::{Result, StoreError};
use crate::store::ids::BatchId;
use crate::store::records::Batch;
use crate::store::signals::Event;
use crate::store::sql::{Transaction, Value, Write, args};

/// Rows prepared at a time, which bounds the memory that a large batch takes on top of itself.
const CHUNK: usize = 4096;

pub const INSERT_INSTANCES: &str = "
    WITH new (hash, uses, data) AS ({rows})
    INSERT INTO instances (hash, uses, data) SELECT * FROM new WHERE true
    ON CONFLICT (hash) DO UPDATE SET uses = instances.uses + excluded.uses";

const INSERT_RUNS: &str = "
    WITH new (position, name, instance, options, scale, job_count, operation_count) AS ({rows})
    INSERT INTO runs
        (position, name, instance, options, scale, job_count, operation_count, batch, owner)
    SELECT new.*, ?, ? FROM new";

const INSERT_BATCH: &str = "
    INSERT INTO batches
        (id, owner, request_id, fingerprint, priority, run_count, queued, served_at, labels)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT DO NOTHING";

const QUEUED_BY_OWNER: &str =
    "SELECT CAST(sum(queued) AS BIGINT) FROM batches WHERE owner = ? AND finished_at IS NULL";

/// A validated instance and its options, in the compact form that is stored.
pub struct NewRun {
    name: String,
    instance: Vec<u8>,
    hash: [u8; 32],
    options: Vec<u8>,
    scale: u32,
    job_count: usize,
    operation_count: usize,
}

impl NewRun {
    pub fn new(instance: &Instance, options: &Options) -> Self {
        let encoded = encode_instance(instance);
        Self {
            name: instance.name().to_owned(),
            hash: Sha256::digest(&encoded).into(),
            instance: encoded,
            options: encode_options(options),
            scale: instance.scale().decimals(),
            job_count: instance.jobs().len(),
            operation_count: instance.operations().len(),
        }
    }
}

pub struct NewBatch {
    pub owner: String,
    pub request_id: Option<String>,
    pub labels: Labels,
    pub priority: i32,
    pub runs: Vec<NewRun>,
}

impl NewBatch {
    /// A hash of everything that the owner asked for.
    fn fingerprint(&self) -> [u8; 32] {
        let mut hash = Sha256::new();
        let mut add = |bytes: &[u8]| {
            hash.update((bytes.len() as u64).to_le_bytes());
            hash.update(bytes);
        };
        add(&self.priority.to_le_bytes());
        add(&encode_labels(&self.labels));
        for run in &self.runs {
            add(run.name.as_bytes());
            add(&run.hash);
            add(&run.options);
        }
        hash.finalize().into()
    }
}

impl Store {
    /// Queues the batch, unless its owner would then have more than `max_queued` runs waiting. A
    /// repeated request gives the first batch again.
    pub async fn submit(&self, batch: NewBatch, max_queued: u64) -> Result<Batch> {
        self.write(Submit { fingerprint: batch.fingerprint(), batch, max_queued }).await
    }
}

struct Submit {
    batch: NewBatch,
    fingerprint: [u8; 32],
    max_queued: u64,
}

impl Write for Submit {
    type Output = Batch;

    async fn apply(&self, tx: &mut Transaction) -> Result<Batch> {
        let NewBatch { owner, request_id, labels, priority, runs } = &self.batch;
        let encoded_labels = encode_labels(labels);
        // It goes round again if another daemon has just taken the request id, or the batch id.
        let id = loop {
            if let Some(first) = self.first_with_request_id(tx).await? {
                return Ok(first);
            }
            self.check_room(tx).await?;
            let (now, count) = (tx.now(), runs.len());
            let (id, fingerprint) = (BatchId::new(now), &self.fingerprint[..]);
            let (request, priority) = (request_id.as_deref(), i64::from(*priority));
            let row = args![
                id,
                owner,
                request,
                fingerprint,
                priority,
                count,
                count,
                now,
                &encoded_labels
            ];
            if tx.execute(INSERT_BATCH, row).await? == 1 {
                break id;
            }
        };
        index_labels(tx, id, owner, labels).await?;
        self.insert_instances(tx).await?;
        self.insert_runs(tx, id).await?;
        tx.signal(Event::Queued);
        tx.batch(owner, id).await
    }
}

impl Submit {
    async fn first_with_request_id(&self, tx: &mut Transaction) -> Result<Option<Batch>> {
        let NewBatch { owner, request_id: Some(request_id), .. } = &self.batch else {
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
        if row.take::<Vec<u8>>()? != self.fingerprint {
            return Err(StoreError::RequestIdReused(first.id));
        }
        Ok(Some(first))
    }

    async fn check_room(&self, tx: &mut Transaction) -> Result<()> {
        let queued = tx.fetch_int(QUEUED_BY_OWNER, args![&self.batch.owner]).await?.unsigned_abs();
        let (adding, limit) = (self.batch.runs.len() as u64, self.max_queued);
        if queued + adding > limit {
            return Err(StoreError::QueueFull { queued, adding, limit });
        }
        Ok(())
    }

    /// In order of hash: the index is then written in one sweep, and two batches that share
    /// instances cannot deadlock.
    async fn insert_instances(&self, tx: &mut Transaction) -> Result<()> {
        let mut runs: Vec<&NewRun> = self.batch.runs.iter().collect();
        runs.sort_unstable_by_key(|run| &run.hash);
        let equal: Vec<&[&NewRun]> = runs.chunk_by(|a, b| a.hash == b.hash).collect();
        for chunk in equal.chunks(CHUNK) {
            let mut rows: Vec<Value<'_>> = Vec::new();
            for runs in chunk {
                rows.extend(args![&runs[0].hash[..], runs.len(), &runs[0].instance]);
            }
            tx.execute_rows(INSERT_INSTANCES, &rows, 3, &[]).await?;
        }
        Ok(())
    }

    async fn insert_runs(&self, tx: &mut Transaction, id: BatchId) -> Result<()> {
        for (index, chunk) in self.batch.runs.chunks(CHUNK).enumerate() {
            let mut rows: Vec<Value<'_>> = Vec::new();
            for (position, run) in (index * CHUNK..).zip(chunk) {
                rows.extend(args![position, &run.name, &run.hash[..], &run.options]);
                rows.extend(args![run.scale, run.job_count, run.operation_count]);
            }
            tx.execute_rows(INSERT_RUNS, &rows, 7, args![id, &self.batch.owner]).await?;
        }
        Ok(())
    }
}

pub async fn index_labels(
    tx: &mut Transaction,
    batch: BatchId,
    owner: &str,
    labels: &Labels,
) -> Result<()> {
    let sql = "WITH new (key, value) AS ({rows})
        INSERT INTO labels (key, value, owner, batch) SELECT new.*, ?, ? FROM new";
    tx.execute_rows(sql, &label_rows(labels), 2, args![owner, batch]).await.map(drop)
}

pub fn label_rows(labels: &Labels) -> Vec<Value<'_>> {
    labels.iter().flat_map(|(key, value)| *args![key, value]).collect()
}
