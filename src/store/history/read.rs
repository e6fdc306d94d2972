//! Reads one batch or run, or what a watcher has yet to see.

use std::time::Duration;

use crate::store::database::Store;
use crate::store::error::{Result, StoreError};
use crate::store::ids::{BatchId, RunId};
use crate::store::records::{Batch, Run, Score, StoredSolution, UNFINISHED};
use crate::store::sql::{Row, Value, args, system_clock};

/// Results in one page, and the bytes of a schedule or instance that come with each. Together they
/// bound what a watcher holds.
const PAGE_RESULTS: usize = 512;
const PAGE_BLOB_BYTES: usize = 1024;

/// Running runs shown to a watcher at once.
const PAGE_RUNNING: usize = 256;

/// A run with its encoded parts. The last two are `None` also when larger than was asked for.
#[derive(Debug)]
pub struct FullRun {
    pub run: Run,
    /// Its place in its batch's order of results.
    pub sequence: Option<i64>,
    pub details: Option<Vec<u8>>,
    pub schedule: Option<Vec<u8>>,
    pub instance: Option<Vec<u8>>,
}

impl FullRun {
    /// Takes two arguments: the most bytes of a schedule, and of an instance.
    fn select(filter: &str) -> String {
        let columns = Run::COLUMNS;
        format!(
            "SELECT {columns}, sequence, details, CASE WHEN length(schedule) <= ? THEN schedule END,
                (SELECT data FROM instances WHERE ? > 0 AND hash = instance AND length(data) <= ?)
            FROM runs WHERE {filter}"
        )
    }

    fn read(row: &mut Row) -> Result<Self> {
        Ok(Self {
            run: Run::read(row)?,
            sequence: row.take()?,
            details: row.take()?,
            schedule: row.take()?,
            instance: row.take()?,
        })
    }
}

pub struct QueueState {
    pub queued: i64,
    pub running: i64,
    pub longest_wait: Duration,
    /// The runs of other owners that have not ended.
    pub others: i64,
}

impl Store {
    pub async fn batch(&self, owner: &str, id: BatchId) -> Result<Batch> {
        self.reader().await?.batch(owner, id).await
    }

    /// A run, with its schedule and instance if each is within so many bytes.
    pub async fn run(&self, owner: &str, id: RunId, max_bytes: usize) -> Result<FullRun> {
        let whole = self.whole_batches();
        let sql = FullRun::select(&format!("batch = ? AND position = ? AND owner = ? AND {whole}"));
        let values = args![max_bytes, max_bytes, max_bytes, id.batch, id.position, owner];
        let row = self.reader().await?.fetch_first(&sql, values).await?;
        FullRun::read(&mut row.ok_or(StoreError::NotFound)?)
    }

    /// The next page of results after this place in the batch's order, with the small schedules
    /// and, if asked for, the small instances. Says too whether more may follow at once.
    pub async fn results(
        &self,
        batch: &Batch,
        after: i64,
        with_instances: bool,
    ) -> Result<(Vec<FullRun>, bool)> {
        let whole = self.whole_batches();
        let sql = FullRun::select(&format!(
            "batch = ? AND sequence > ? AND {whole} ORDER BY sequence LIMIT ?"
        ));
        let instance = if with_instances { PAGE_BLOB_BYTES } else { 0 };
        let values = args![PAGE_BLOB_BYTES, instance, instance, batch.id, after, PAGE_RESULTS];
        let mut rows = self.reader().await?.fetch(&sql, values).await?;
        let results = rows.iter_mut().map(FullRun::read).collect::<Result<_>>()?;
        Ok((results, rows.len() == PAGE_RESULTS))
    }

    /// The batch's runs that have been running long enough for a heartbeat.
    pub async fn running(&self, batch: &Batch) -> Result<Vec<FullRun>> {
        // In the order of the index of states, or the search would walk the whole batch.
        let sql = FullRun::select(&format!(
            "owner = ? AND state = 'running' AND {UNFINISHED} AND batch = ?
                AND details IS NOT NULL ORDER BY status, position LIMIT ?"
        ));
        let values = args![0_i64, 0_i64, 0_i64, &batch.owner, batch.id, PAGE_RUNNING];
        self.reader().await?.fetch(&sql, values).await?.iter_mut().map(FullRun::read).collect()
    }

    // The next four do not ask whose run it is: their callers have, or are workers.

    pub async fn options(&self, run: RunId) -> Result<Vec<u8>> {
        self.blob("options", run).await
    }

    pub async fn schedule(&self, run: RunId) -> Result<Vec<u8>> {
        self.blob("schedule", run).await
    }

    pub async fn instance(&self, run: RunId) -> Result<Vec<u8>> {
        self.blob("(SELECT data FROM instances WHERE hash = instance)", run).await
    }

    /// The best schedule that an earlier attempt saved, with the time spent until its last heartbeat.
    pub async fn checkpoint(&self, run: RunId) -> Result<Option<StoredSolution>> {
        let sql =
            "SELECT saved.makespan, saved.lower_bound, saved.objective_value, saved.objective_bound,
                solve_nanos, saved.details, saved.schedule
            FROM checkpoints AS saved JOIN runs USING (batch, position)
            WHERE batch = ? AND position = ?";
        let row = self.reader().await?.fetch_first(sql, args![run.batch, run.position]).await?;
        let Some(mut row) = row else { return Ok(None) };
        Ok(Some(StoredSolution {
            score: Score::read(&mut row)?.ok_or(StoreError::NotFound)?,
            solve_time: row.take_duration()?,
            details: row.take()?,
            schedule: row.take()?,
        }))
    }

    async fn blob(&self, column: &'static str, run: RunId) -> Result<Vec<u8>> {
        let sql = format!("SELECT {column} FROM runs WHERE batch = ? AND position = ?");
        let row = self.reader().await?.fetch_first(&sql, args![run.batch, run.position]).await?;
        row.ok_or(StoreError::NotFound)?.take::<Option<_>>()?.ok_or(StoreError::NotFound)
    }

    /// The runs that have not ended, of one owner or of all.
    pub async fn queue(&self, owner: Option<&str>) -> Result<QueueState> {
        let whose = if owner.is_some() { "owner = ?" } else { "true" };
        let sql = format!(
            "SELECT CAST(sum(own * queued) AS BIGINT), CAST(sum(own * running) AS BIGINT),
                CAST(sum((1 - own) * (queued + running)) AS BIGINT),
                min(CASE WHEN own * queued > 0 THEN id END)
            FROM (SELECT id, queued, running, CASE WHEN {whose} THEN 1 ELSE 0 END AS own
                FROM batches WHERE finished_at IS NULL) AS unfinished"
        );
        let values: Vec<_> = owner.into_iter().map(Value::from).collect();
        let row = self.reader().await?.fetch_first(&sql, &values).await?;
        let mut row = row.ok_or(StoreError::NotFound)?;
        let mut count = || Ok::<_, StoreError>(row.take::<Option<i64>>()?.unwrap_or(0));
        let (queued, running, others) = (count()?, count()?, count()?);
        let oldest = row.take::<Option<i64>>()?.map(BatchId);
        let age = oldest.map_or(0, |oldest| system_clock() - oldest.created_at());
        let longest_wait = Duration::from_micros(age.max(0) as u64);
        Ok(QueueState { queued, running, longest_wait, others })
    }

    /// Sets the metrics that describe the queue, which all daemons share.
    pub async fn measure_queue(&self) -> Result<()> {
        let (queue, metrics) = (self.queue(None).await?, self.metrics());
        metrics.queued_runs.set(queue.queued);
        metrics.running_runs.set(queue.running);
        metrics.queue_age.set(queue.longest_wait.as_secs_f64());
        Ok(())
    }
}
