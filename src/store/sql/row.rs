//! A fetched row of either database.

use std::time::Duration;

use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{Decode, Postgres, Row as _, Sqlite};

use crate::store::error::Result;

/// A fetched row, read from left to right.
pub struct Row {
    columns: Columns,
    next: usize,
}

enum Columns {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

impl From<SqliteRow> for Row {
    fn from(row: SqliteRow) -> Self {
        Self { columns: Columns::Sqlite(row), next: 0 }
    }
}

impl From<PgRow> for Row {
    fn from(row: PgRow) -> Self {
        Self { columns: Columns::Postgres(row), next: 0 }
    }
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

    /// The next column, which holds text that is not kept.
    pub fn take_word(&mut self) -> Result<&str> {
        self.next += 1;
        self.get(self.next - 1)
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
