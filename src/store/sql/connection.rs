//! One way to run a statement on either database.
//!
//! Statements are written with `?` for each argument, and three marks:
//! - `{rows}` stands for many rows of values, and comes before any `?`;
//! - `{lock}` and `{skip_locked}` lock the selected rows, which SQLite's one writer has no need to.

use std::fmt::Write as _;
use std::time::Duration;

use futures_util::stream::BoxStream;
use futures_util::{FutureExt, StreamExt, TryStreamExt};
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::Query;
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{AssertSqlSafe, Decode, Postgres, Row as _, Sqlite};

use crate::store::error::Result;
use crate::store::ids::BatchId;

/// The most rows in one SQLite statement. Each takes a power of two, so that few are prepared.
const SQLITE_ROWS: usize = 1024;

/// See [`Connection::fetch_bulk`]. The pause is the timer's next tick, within a millisecond.
const ROWS_AWAITED_SINGLY: usize = 16;
const GATHERING: Duration = Duration::from_micros(1);

/// An argument. A null has a type, because PostgreSQL wants one.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Int(Option<i64>),
    Text(Option<&'a str>),
    Blob(Option<&'a [u8]>),
}

macro_rules! value_from {
    ($($from:ty => |$value:ident| $to:expr;)*) => {$(
        impl<'a> From<$from> for Value<'a> {
            fn from($value: $from) -> Self {
                $to
            }
        }
    )*};
}

value_from! {
    i64 => |value| Self::Int(Some(value));
    u32 => |value| Self::Int(Some(value.into()));
    usize => |value| Self::Int(Some(i64::try_from(value).unwrap_or(i64::MAX)));
    BatchId => |value| Self::Int(Some(value.0));
    Option<i64> => |value| Self::Int(value);
    &'a str => |value| Self::Text(Some(value));
    &'a String => |value| Self::Text(Some(value));
    Option<&'a str> => |value| Self::Text(value);
    &'a [u8] => |value| Self::Blob(Some(value));
    &'a Vec<u8> => |value| Self::Blob(Some(value));
    Option<&'a [u8]> => |value| Self::Blob(value);
}

/// A slice of [`Value`]s.
macro_rules! args {
    ($($value:expr),* $(,)?) => { &[$($crate::store::sql::Value::from($value)),*] };
}
pub(in crate::store) use args;

pub enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    Postgres(PoolConnection<Postgres>),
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
        self.stream(sql, args).try_collect().await
    }

    /// The same, for what may be hundreds of rows. SQLite's thread hands them over one at a time,
    /// and waking this task for each would cost more than the query. So past the first few, it
    /// lets them gather.
    pub async fn fetch_bulk(&mut self, sql: &str, args: &[Value<'_>]) -> Result<Vec<Row>> {
        let patience = if let Self::Sqlite(_) = self { ROWS_AWAITED_SINGLY } else { usize::MAX };
        let (mut stream, mut rows) = (self.stream(sql, args), Vec::new());
        loop {
            let next = match stream.next().now_or_never() {
                Some(next) => next,
                None if rows.len() < patience => stream.next().await,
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

    pub fn stream(&mut self, sql: &str, args: &[Value<'_>]) -> BoxStream<'_, Result<Row>> {
        let rows = match self {
            Self::Sqlite(db) => {
                sqlite_query(sql, &[], 1, args).fetch(&mut **db).map_ok(Columns::Sqlite).boxed()
            }
            Self::Postgres(db) => {
                postgres_query(sql, &[], 1, args).fetch(&mut **db).map_ok(Columns::Postgres).boxed()
            }
        };
        rows.map(|columns| Ok(Row { columns: columns?, next: 0 })).boxed()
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
                postgres_query(sql, rows, width, args).execute(&mut **db).await?.rows_affected()
            }
        })
    }
}

macro_rules! bind {
    ($query:expr, $value:expr) => {
        match *$value {
            Value::Int(value) => $query.bind(value),
            Value::Text(value) => $query.bind(value),
            Value::Blob(value) => $query.bind(value),
        }
    };
}

// Users' text is only ever bound, so the statements built below are safe.

fn sqlite_query(
    sql: &str,
    rows: &[Value<'_>],
    width: usize,
    args: &[Value<'_>],
) -> Query<'static, Sqlite, SqliteArguments> {
    let mut sql = sql.replace("{lock}", "").replace("{skip_locked}", "");
    if !rows.is_empty() {
        let values = format!(",(?{})", ",?".repeat(width - 1)).repeat(rows.len() / width);
        sql = sql.replace("{rows}", &format!("VALUES {}", &values[1..]));
    }
    let query = sqlx::query(AssertSqlSafe(sql));
    rows.iter().chain(args).fold(query, |query, value| bind!(query, value))
}

/// Sends each column of the rows as one array.
fn postgres_query(
    sql: &str,
    rows: &[Value<'_>],
    width: usize,
    args: &[Value<'_>],
) -> Query<'static, Postgres, PgArguments> {
    let marked = sql
        .replace("{lock}", "FOR UPDATE")
        .replace("{skip_locked}", "FOR UPDATE SKIP LOCKED")
        .replace("{rows}", &format!("SELECT * FROM unnest(?{})", ", ?".repeat(width - 1)));
    let mut parts = marked.split('?');
    let mut sql = parts.next().unwrap_or_default().to_owned();
    for (number, part) in (1..).zip(parts) {
        // Writing to a String cannot fail.
        let _ = write!(sql, "${number}{part}");
    }
    let mut query = sqlx::query(AssertSqlSafe(sql));
    for (index, first) in rows.iter().take(width).enumerate() {
        macro_rules! column {
            ($kind:path) => {{
                let column = rows[index..].iter().step_by(width);
                let values =
                    column.map(|value| if let $kind(inner) = *value { inner } else { None });
                query.bind(values.collect::<Vec<_>>())
            }};
        }
        query = match first {
            Value::Int(_) => column!(Value::Int),
            Value::Text(_) => column!(Value::Text),
            Value::Blob(_) => column!(Value::Blob),
        };
    }
    args.iter().fold(query, |query, value| bind!(query, value))
}

/// A fetched row, read from left to right.
pub struct Row {
    columns: Columns,
    next: usize,
}

enum Columns {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

impl Row {
    /// The next column.
    pub fn take<T>(&mut self) -> Result<T>
    where
        T: for<'r> Decode<'r, Sqlite> + for<'r> Decode<'r, Postgres>,
    {
        self.next += 1;
        self.get(self.next - 1)
    }

    /// The next column, which holds a position or a count.
    pub fn take_u32(&mut self) -> Result<u32> {
        Ok(u32::try_from(self.take::<i64>()?).unwrap_or(u32::MAX))
    }

    /// The next column, which holds nanoseconds.
    pub fn take_duration(&mut self) -> Result<Duration> {
        Ok(Duration::from_nanos(self.take::<i64>()?.unsigned_abs()))
    }

    /// Any column, borrowed if need be.
    pub fn get<'r, T>(&'r self, index: usize) -> Result<T>
    where
        T: Decode<'r, Sqlite> + Decode<'r, Postgres>,
    {
        Ok(match &self.columns {
            Columns::Sqlite(row) => row.try_get_unchecked(index)?,
            Columns::Postgres(row) => row.try_get_unchecked(index)?,
        })
    }
}
