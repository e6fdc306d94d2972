//! A fetched row of either database.

use std::ops::Range;
use std::time::Duration;

use rusqlite::types::ValueRef;
use sqlx::postgres::PgRow;
use sqlx::{Decode, Postgres, Row as _};

use crate::store::error::{Result, StoreError};

/// A fetched row, read from left to right.
pub struct Row {
    columns: Columns,
    next: usize,
}

enum Columns {
    /// With the bytes of all its texts and blobs, end to end.
    Sqlite(Vec<Cell<Range<usize>>>, Vec<u8>),
    Postgres(PgRow),
}

/// A value from SQLite. Text is bytes too.
pub enum Cell<B> {
    Null,
    Int(i64),
    Bytes(B),
}

/// A type that a column can be read as.
pub trait Column<'r>: Decode<'r, Postgres> {
    fn from_cell(cell: Cell<&'r [u8]>) -> Option<Self>;
}

macro_rules! columns {
    ($($type:ty: $pattern:pat => $value:expr;)*) => {$(
        impl<'r> Column<'r> for $type {
            fn from_cell(cell: Cell<&'r [u8]>) -> Option<Self> {
                if let $pattern = cell { $value } else { None }
            }
        }
    )*};
}

columns! {
    i64: Cell::Int(number) => Some(number);
    &'r [u8]: Cell::Bytes(bytes) => Some(bytes);
    Vec<u8>: Cell::Bytes(bytes) => Some(bytes.to_vec());
    &'r str: Cell::Bytes(bytes) => str::from_utf8(bytes).ok();
    String: Cell::Bytes(bytes) => str::from_utf8(bytes).ok().map(str::to_owned);
}

impl<'r, T: Column<'r>> Column<'r> for Option<T> {
    fn from_cell(cell: Cell<&'r [u8]>) -> Option<Self> {
        if let Cell::Null = cell { Some(None) } else { T::from_cell(cell).map(Some) }
    }
}

impl From<PgRow> for Row {
    fn from(row: PgRow) -> Self {
        Self { columns: Columns::Postgres(row), next: 0 }
    }
}

impl Row {
    pub(super) fn copy_of(row: &rusqlite::Row<'_>) -> Result<Self> {
        /// Room for the blobs of a small run.
        const USUAL_BYTES: usize = 192;
        let count = row.as_ref().column_count();
        let (mut cells, mut all) = (Vec::with_capacity(count), Vec::with_capacity(USUAL_BYTES));
        for index in 0..count {
            cells.push(match row.get_ref(index)? {
                ValueRef::Integer(number) => Cell::Int(number),
                ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
                    all.extend_from_slice(bytes);
                    Cell::Bytes(all.len() - bytes.len()..all.len())
                }
                // No column holds fractions.
                ValueRef::Null | ValueRef::Real(_) => Cell::Null,
            });
        }
        Ok(Self { columns: Columns::Sqlite(cells, all), next: 0 })
    }

    /// The next column.
    pub fn take<'r, T: Column<'r>>(&'r mut self) -> Result<T> {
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

    /// Any column.
    pub fn get<'r, T: Column<'r>>(&'r self, index: usize) -> Result<T> {
        let (cells, all) = match &self.columns {
            Columns::Postgres(row) => return Ok(row.try_get_unchecked(index)?),
            Columns::Sqlite(cells, all) => (cells, all),
        };
        let value = cells.get(index).and_then(|cell| {
            T::from_cell(match cell {
                Cell::Null => Cell::Null,
                Cell::Int(number) => Cell::Int(*number),
                Cell::Bytes(range) => Cell::Bytes(&all[range.clone()]),
            })
        });
        value.ok_or_else(|| StoreError::Corrupt(format!("column {index} has another type")))
    }
}
