//! Writes a new batch's runs, instances and labels.

use std::ops::Range;

use super::new_batch::{NewBatch, NewRun};
use crate::store::encoding::Labels;
use crate::store::error::Result;
use crate::store::ids::BatchId;
use crate::store::records::unfinished_status;
use crate::store::sql::{Transaction, Value, args};

/// Rows prepared at a time, which bounds the memory that a large batch takes on top of itself.
const CHUNK: usize = 4096;

/// An instance up to this size is no larger than its run, so it is not worth sharing. It is filed
/// under its run's id, at the end of the index, where a hash would touch a page at random.
const UNSHARED_BYTES: usize = 256;

pub const INSERT_INSTANCES: &str = "
    WITH new (hash, uses, data) AS ({rows})
    INSERT INTO instances (hash, uses, data) SELECT * FROM new WHERE true
    ON CONFLICT (hash) DO UPDATE SET uses = instances.uses + excluded.uses";

const INSERT_RUNS: &str = "
    WITH new (position, name, instance, options, objective, scale, job_count, operation_count)
        AS ({rows})
    INSERT INTO runs (position, name, instance, options, objective, scale, job_count,
        operation_count, batch, owner, status)
    SELECT new.*, ?, ?, ? FROM new";

/// Writes the runs at these positions, with their instances.
pub(super) async fn insert_runs(
    tx: &mut Transaction,
    id: BatchId,
    batch: &NewBatch,
    positions: Range<usize>,
) -> Result<()> {
    insert_shared(tx, &batch.runs[positions.clone()]).await?;
    for first in positions.clone().step_by(CHUNK) {
        let chunk = first..positions.end.min(first + CHUNK);
        let keys: Vec<_> = chunk.clone().map(|position| own_key(id, position)).collect();
        let (mut instances, mut runs) = (Vec::<Value<'_>>::new(), Vec::<Value<'_>>::new());
        for (position, own_key) in chunk.zip(&keys) {
            let run = &batch.runs[position];
            let key = if is_shared(run) { &run.hash[..] } else { own_key };
            if !is_shared(run) {
                instances.extend(args![key, 1_i64, &run.instance]);
            }
            runs.extend(args![position, &run.name, key, &run.options, run.objective.as_str()]);
            runs.extend(args![run.scale, run.job_count, run.operation_count]);
        }
        tx.execute_rows(INSERT_INSTANCES, &instances, 3, &[]).await?;
        let status = unfinished_status(batch.encoding);
        tx.execute_rows(INSERT_RUNS, &runs, 8, args![id, &batch.owner, status]).await?;
    }
    Ok(())
}

fn is_shared(run: &NewRun) -> bool {
    run.instance.len() > UNSHARED_BYTES
}

fn own_key(batch: BatchId, position: usize) -> [u8; 12] {
    let mut key = [0; 12];
    key[..8].copy_from_slice(&batch.0.to_be_bytes());
    key[8..].copy_from_slice(&(position as u32).to_be_bytes());
    key
}

/// In order of hash: the index is then written in one sweep, and two batches that share instances
/// cannot deadlock.
async fn insert_shared(tx: &mut Transaction, runs: &[NewRun]) -> Result<()> {
    let mut runs: Vec<&NewRun> = runs.iter().filter(|run| is_shared(run)).collect();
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
