//! Copies a history from one database to another, and makes backups.

use std::fs::{self, File};
use std::path::Path;

use crate::store::database::{Backend, Store};
use crate::store::error::{Result, StoreError};
use crate::store::ids::BatchId;
use crate::store::location::Location;
use crate::store::queue::{INSERT_INSTANCES, index_labels};
use crate::store::signals::Event;
use crate::store::sql::{Connection, Row, Transaction, Value, args};
use crate::store::sqlite;

/// Rows are passed on once there are this many, or they hold this many bytes.
const FLUSH_ROWS: usize = 2048;
const FLUSH_BYTES: usize = 4 << 20;

/// A table, its column that names a batch, and its columns by type: integers, text, blobs.
type Table = (&'static str, &'static str, [&'static str; 3]);

const BATCHES: [&str; 3] = [
    "id, priority, run_count, queued, running, succeeded, cancelled, failed, cancel_requested, \
     sequence, solve_nanos, served_at, finished_at, encoding",
    "owner, request_id",
    "fingerprint, labels",
];
const RUNS: [&str; 3] = [
    "batch, position, scale, job_count, operation_count, attempt, crashes, cancel_requested, \
     lease_ends_at, started_at, finished_at, sequence, makespan, lower_bound, solve_nanos, \
     objective_value, objective_bound",
    "owner, name, state, status, error, objective",
    "instance, options, details, schedule",
];
const CHECKPOINTS: [&str; 3] = [
    "batch, position, makespan, lower_bound, objective_value, objective_bound",
    "",
    "details, schedule",
];
const TABLES: [Table; 3] =
    [("batches", "id", BATCHES), ("runs", "batch", RUNS), ("checkpoints", "batch", CHECKPOINTS)];

/// The migration that added each later column. A source is not migrated, so it may lack them.
const ADDED_BY: [(&str, i64); 4] =
    [("encoding", 2), ("objective", 2), ("objective_value", 2), ("objective_bound", 2)];

const INSTANCES_OF_BATCH: &str = "
    SELECT hash, used.uses, data FROM (
        SELECT instance, count(*) AS uses FROM runs WHERE batch = ? GROUP BY instance) AS used
    CROSS JOIN instances WHERE hash = used.instance";

/// How many batches a copy added, and how many were there already.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Copied {
    pub added: usize,
    pub present: usize,
}

/// Adds to `to` the batches of a SQLite file that it lacks, each whole or not at all. The file must
/// have no daemon, or both would solve its queued runs.
pub async fn copy(from: &Path, to: &Location) -> Result<Copied> {
    let (_lock, source) = sqlite::lock_and_check(from).await?;
    copy_snapshot(source, to).await
}

/// Writes a consistent copy of a database, live or not, to a new SQLite file.
pub async fn backup(from: &Location, to: &Path) -> Result<()> {
    if to.exists() {
        return Err(StoreError::Other(format!("{} exists already", to.display())));
    }
    // The name appears only once the copy is whole.
    let partial = to.with_added_extension(format!("partial-{:08x}", fastrand::u32(..)));
    sqlite::create_private(&partial)?;
    let written = write_backup(from, &partial).await.and_then(|()| {
        // Windows syncs only a file that is open for writing.
        File::options().write(true).open(&partial)?.sync_all()?;
        fs::rename(&partial, to)?;
        // The new name is durable once its folder is. Not every system can sync one.
        let folder = to.canonicalize()?.parent().map(File::open);
        let _ = folder.map(|folder| folder?.sync_all());
        Ok(())
    });
    // One or both are gone already.
    let _ = fs::remove_file(partial.with_added_extension("lock"));
    let _ = fs::remove_file(&partial);
    written
}

async fn write_backup(from: &Location, to: &Path) -> Result<()> {
    match from {
        Location::Sqlite(path) => {
            let mut source = sqlite::open_checked(path).await?;
            let name = Path::new(".").join(to);
            let name = name.to_str().ok_or(StoreError::Other("the path is not UTF-8".into()))?;
            source.execute("VACUUM INTO ?", args![name]).await.map(drop)
        }
        Location::Postgres { .. } => {
            let mut source = Store::open(from).await?.reader().await?;
            source.execute("SET idle_in_transaction_session_timeout = 0", &[]).await?;
            source.execute("SET default_transaction_isolation = 'repeatable read'", &[]).await?;
            copy_snapshot(source, &Location::Sqlite(to.to_owned())).await.map(drop)
        }
    }
}

async fn copy_snapshot(mut source: Connection, to: &Location) -> Result<Copied> {
    let target = Store::open(to).await?;
    // A batch that was half deleted there would be in the way of its own copy.
    target.shrink().await?;
    let connection = match &target.backend {
        Backend::Sqlite(database) => database.writing().await?,
        Backend::Postgres(database) => database.connection().await?,
    };
    let copied = copy_batches(&mut source, Transaction::new(connection, &target.shared)).await;
    target.close().await;
    copied
}

async fn copy_batches(source: &mut Connection, mut tx: Transaction) -> Result<Copied> {
    let page = "SELECT id, owner, fingerprint FROM batches WHERE id > ? ORDER BY id LIMIT 50";
    let (mut copied, mut last) = (Copied::default(), BatchId::MIN);
    source.execute("BEGIN", &[]).await?;
    let schema = source.fetch_int("SELECT max(version) FROM _sqlx_migrations", &[]).await?;
    loop {
        let rows = source.fetch(page, args![last]).await?;
        if rows.is_empty() {
            return Ok(copied);
        }
        tx.begin().await?;
        for mut row in rows {
            last = BatchId(row.take()?);
            let (owner, fingerprint): (String, Vec<u8>) = (row.take()?, row.take()?);
            let same = "SELECT count(*) FROM batches WHERE id = ? AND fingerprint = ?";
            if tx.fetch_int(same, args![last, &fingerprint]).await? > 0 {
                copied.present += 1;
            } else {
                copy_batch(source, schema, &mut tx, &owner, last).await?;
                copied.added += 1;
            }
        }
        tx.commit().await?;
    }
}

async fn copy_batch(
    source: &mut Connection,
    schema: i64,
    tx: &mut Transaction,
    owner: &str,
    id: BatchId,
) -> Result<()> {
    let batch = source.batch(owner, id).await?;
    let taken = "SELECT id FROM batches WHERE owner = ? AND request_id = ?";
    if let Some(mut row) = tx.fetch_first(taken, args![owner, batch.request_id.as_deref()]).await? {
        let other = BatchId(row.take()?);
        let cause = format!("batch {id} has the request id of batch {other} there; delete one");
        return Err(StoreError::Other(cause));
    }
    index_labels(tx, id, owner, &batch.labels).await?;
    let kinds = [Value::Blob(None), Value::Int(None), Value::Blob(None)];
    transfer(source, tx, id, (INSTANCES_OF_BATCH, INSERT_INSTANCES), &kinds).await?;
    let exists = |name: &&str| !ADDED_BY.iter().any(|(new, by)| new == name && *by > schema);
    for (table, key, columns) in TABLES {
        let (mut names, mut kinds) = (Vec::new(), Vec::new());
        for (list, kind) in
            columns.iter().zip([Value::Int(None), Value::Text(None), Value::Blob(None)])
        {
            names.extend(list.split_terminator(", ").filter(exists));
            kinds.resize(names.len(), kind);
        }
        let names = names.join(", ");
        let select = format!("SELECT {names} FROM {table} WHERE {key} = ?");
        let insert = format!("INSERT INTO {table} ({names}) {{rows}}");
        transfer(source, tx, id, (&select, &insert), &kinds).await?;
    }
    tx.signal(Event::Queued);
    Ok(())
}

/// Inserts the rows that a statement selects, whose columns are of these kinds.
async fn transfer(
    source: &mut Connection,
    tx: &mut Transaction,
    batch: BatchId,
    (select, insert): (&str, &str),
    kinds: &[Value<'static>],
) -> Result<()> {
    let (mut rows, mut bytes) = (Vec::new(), 0);
    let gather = async |row| {
        bytes += values(&row, kinds)?.iter().map(Value::bytes).sum::<usize>();
        rows.push(row);
        if rows.len() == FLUSH_ROWS || bytes >= FLUSH_BYTES {
            bytes = 0;
            insert_rows(tx, insert, std::mem::take(&mut rows), kinds).await?;
        }
        Ok(())
    };
    source.for_each_row(select, args![batch], gather).await?;
    insert_rows(tx, insert, rows, kinds).await
}

async fn insert_rows(
    tx: &mut Transaction,
    sql: &str,
    rows: Vec<Row>,
    kinds: &[Value<'_>],
) -> Result<()> {
    let mut flat = Vec::new();
    for row in &rows {
        flat.extend(values(row, kinds)?);
    }
    tx.execute_rows(sql, &flat, kinds.len(), &[]).await.map(drop)
}

fn values<'r>(row: &'r Row, kinds: &[Value<'_>]) -> Result<Vec<Value<'r>>> {
    let value = |(index, kind): (usize, &Value<'_>)| match kind {
        Value::Int(_) => row.get(index).map(Value::Int),
        Value::Text(_) => row.get(index).map(Value::Text),
        Value::Blob(_) => row.get(index).map(Value::Blob),
    };
    kinds.iter().enumerate().map(value).collect()
}
