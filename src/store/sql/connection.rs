//! One way to run a statement on either database.

use std::time::Duration;

use futures_util::stream::BoxStream;
use futures_util::{FutureExt, StreamExt, TryStreamExt};
use sqlx::Sqlite;
use sqlx::pool::PoolConnection;

use super::row::Row;
use super::statement::{Value, postgres_query, sqlite_query};
use crate::store::error::Result;
use crate::store::pool::Pooled;

/// The most rows in one SQLite statement. Each takes a power of two, so that few are prepared.
const SQLITE_ROWS: usize = 1024;

/// See [`Connection::fetch_bulk`]. The pause is the timer's next tick, within a millisecond.
const ROWS_AWAITED_SINGLY: usize = 16;
const GATHERING: Duration = Duration::from_micros(1);

pub enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    Postgres(Pooled),
}

impl Connection {
    /// Runs a statement, and returns the number of rows that it changed.
    pub async fn execute(&mut self, sql: &str, args: &[Value<'_>]) -> Result<u64> {
        self.execute_with(sql, &[], 1, args).await
    }

    /// Runs a statement with `{rows}`, whose values are laid end to end, `width` to a row.
    pub async fn execute_rows(
        &mut self,
        sql: &str,
        mut rows: &[Value<'_>],
        width: usize,
        args: &[Value<'_>],
    ) -> Result<u64> {
        let mut changed = 0;
        while !rows.is_empty() {
            let count = match self {
                Self::Sqlite(_) => SQLITE_ROWS.min(1 << (rows.len() / width).ilog2()),
                Self::Postgres(_) => rows.len() / width,
            };
            let (first, rest) = rows.split_at(count * width);
            changed += self.execute_with(sql, first, width, args).await?;
            rows = rest;
        }
        Ok(changed)
    }

    pub async fn fetch(&mut self, sql: &str, args: &[Value<'_>]) -> Result<Vec<Row>> {
        let Self::Postgres(db) = self else { return self.stream(sql, args)?.try_collect().await };
        let query = postgres_query(sql, &[], 1, args);
        db.run(bytes(args), |db| query.fetch(db).map_ok(Row::from).try_collect().boxed()).await
    }

    /// The same, for what may be hundreds of rows. SQLite's thread hands them over one at a time,
    /// and waking this task for each would cost more than the query. So past the first few, it
    /// lets them gather.
    pub async fn fetch_bulk(&mut self, sql: &str, args: &[Value<'_>]) -> Result<Vec<Row>> {
        if let Self::Postgres(_) = self {
            return self.fetch(sql, args).await;
        }
        let (mut stream, mut rows) = (self.stream(sql, args)?, Vec::new());
        loop {
            let next = match stream.next().now_or_never() {
                Some(next) => next,
                None if rows.len() < ROWS_AWAITED_SINGLY => stream.next().await,
                None => {
                    tokio::time::sleep(GATHERING).await;
                    continue;
                }
            };
            let Some(row) = next else { return Ok(rows) };
            rows.push(row?);
        }
    }

    pub async fn fetch_first(&mut self, sql: &str, args: &[Value<'_>]) -> Result<Option<Row>> {
        Ok(self.fetch(sql, args).await?.into_iter().next())
    }

    /// The first column of the first row, or 0 if there is none or it is null.
    pub async fn fetch_int(&mut self, sql: &str, args: &[Value<'_>]) -> Result<i64> {
        let Some(mut row) = self.fetch_first(sql, args).await? else { return Ok(0) };
        Ok(row.take::<Option<i64>>()?.unwrap_or(0))
    }

    /// For more rows than fit in memory.
    pub fn stream(&mut self, sql: &str, args: &[Value<'_>]) -> Result<BoxStream<'_, Result<Row>>> {
        Ok(match self {
            Self::Sqlite(db) => {
                let rows = sqlite_query(sql, &[], 1, args).fetch(&mut **db);
                rows.map_ok(Row::from).err_into().boxed()
            }
            Self::Postgres(db) => {
                let rows = postgres_query(sql, &[], 1, args).fetch(db.unwatched()?);
                rows.map_ok(Row::from).err_into().boxed()
            }
        })
    }

    async fn execute_with(
        &mut self,
        sql: &str,
        rows: &[Value<'_>],
        width: usize,
        args: &[Value<'_>],
    ) -> Result<u64> {
        Ok(match self {
            Self::Sqlite(db) => {
                sqlite_query(sql, rows, width, args).execute(&mut **db).await?.rows_affected()
            }
            Self::Postgres(db) => {
                let (query, bytes) =
                    (postgres_query(sql, rows, width, args), bytes(rows) + bytes(args));
                db.run(bytes, |db| query.execute(db).boxed()).await?.rows_affected()
            }
        })
    }
}

fn bytes(values: &[Value<'_>]) -> usize {
    values.iter().map(Value::bytes).sum()
}
