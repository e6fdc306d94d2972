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
    pub fn take<'r, T: Decode<'r, Sqlite> + Decode<'r, Postgres>>(&'r mut self) -> Result<T> {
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

    /// Any column. Both schemas enforce their types, so those are not checked again for each value.
    pub fn get<'r, T: Decode<'r, Sqlite> + Decode<'r, Postgres>>(
        &'r self,
        index: usize,
    ) -> Result<T> {
        Ok(match &self.columns {
            Columns::Sqlite(row) => row.try_get_unchecked(index)?,
            Columns::Postgres(row) => row.try_get_unchecked(index)?,
        })
    }
}
