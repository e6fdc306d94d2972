//! One way to run a statement on either database.

use std::time::Duration;

use futures_util::{FutureExt, StreamExt, TryStreamExt};
use sqlx::Sqlite;
use sqlx::pool::PoolConnection;

use super::row::Row;
use super::statement::{Value, postgres_query, sqlite_query};
use crate::store::error::Result;
use crate::store::pool::Pooled;

/// The most rows in one SQLite statement. Each takes a power of two, so that few are prepared.
const SQLITE_ROWS: usize = 1024;

/// SQLite's thread wakes a waiting reader for every row, which costs more than making the row. After
/// this many, the reader comes back at the timer's next tick and takes all that are there.
const ROWS_AWAITED: usize = 32;

#[allow(clippy::large_enum_variant, reason = "there are few, and they are not kept in lists")]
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
        match self {
            Self::Sqlite(db) => {
                let (mut stream, mut rows) =
                    (sqlite_query(sql, &[], 1, args).fetch(&mut **db), Vec::new());
                loop {
                    let next = match stream.try_next().now_or_never() {
                        Some(next) => next?,
                        None if rows.len() < ROWS_AWAITED => stream.try_next().await?,
                        None => {
                            tokio::time::sleep(Duration::from_micros(1)).await;
                            continue;
                        }
                    };
                    let Some(row) = next else { return Ok(rows) };
                    rows.push(Row::from(row));
                }
            }
            Self::Postgres(db) => {
                let query = postgres_query(sql, &[], 1, args);
                db.run(bytes(args), |db| query.fetch(db).map_ok(Row::from).try_collect().boxed())
                    .await
            }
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
    pub async fn for_each_row(
        &mut self,
        sql: &str,
        args: &[Value<'_>],
        mut visit: impl AsyncFnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let mut rows = match self {
            Self::Sqlite(db) => {
                sqlite_query(sql, &[], 1, args).fetch(&mut **db).map_ok(Row::from).boxed()
            }
            Self::Postgres(db) => {
                postgres_query(sql, &[], 1, args).fetch(db.unwatched()?).map_ok(Row::from).boxed()
            }
        };
        while let Some(row) = rows.try_next().await? {
            visit(row).await?;
        }
        Ok(())
    }

    /// Ends it now, where dropping it would leave it open in its pool.
    pub async fn close(self) {
        match self {
            // There is nothing left to do with one that fails to close.
            Self::Sqlite(db) => drop(db.close().await),
            Self::Postgres(mut db) => db.discard(),
        }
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
