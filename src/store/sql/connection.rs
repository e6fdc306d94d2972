//! One way to run a statement on either database.

use futures_util::{FutureExt, TryStreamExt};

use super::row::Row;
use super::statement::{Value, postgres_query, sqlite_statement};
use crate::store::error::Result;
use crate::store::pool::{postgres, sqlite};

/// The most rows in one SQLite statement. Each takes a power of two, so that few are prepared.
const SQLITE_ROWS: usize = 1024;

#[allow(clippy::large_enum_variant, reason = "there are few, and they are not kept in lists")]
pub enum Connection {
    Sqlite(sqlite::Pooled),
    Postgres(postgres::Pooled),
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
            Self::Sqlite(db) => db.run(|db| {
                let mut statement = sqlite_statement(db, sql, &[], 1, args)?;
                statement.raw_query().and_then(Row::copy_of).collect()
            }),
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
        match self {
            Self::Sqlite(db) => {
                let mut statement = sqlite_statement(db.direct()?, sql, &[], 1, args)?;
                for row in statement.raw_query().and_then(Row::copy_of) {
                    visit(row?).await?;
                }
            }
            Self::Postgres(db) => {
                let mut rows = postgres_query(sql, &[], 1, args).fetch(db.unwatched()?);
                while let Some(row) = rows.try_next().await? {
                    visit(row.into()).await?;
                }
            }
        }
        Ok(())
    }

    async fn execute_with(
        &mut self,
        sql: &str,
        rows: &[Value<'_>],
        width: usize,
        args: &[Value<'_>],
    ) -> Result<u64> {
        Ok(match self {
            Self::Sqlite(db) => db.run(|db| {
                let mut statement = sqlite_statement(db, sql, rows, width, args)?;
                // A pragma does its work as it gives rows.
                let mut given = statement.raw_query();
                while given.next()?.is_some() {}
                Ok(db.changes())
            })?,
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
