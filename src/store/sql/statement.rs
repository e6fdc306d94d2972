//! A statement and its arguments, in each database's syntax.
//!
//! Statements are written with `?` for each argument, and two marks:
//! - `{rows}` stands for many rows of values, and comes before any `?`;
//! - `{skip_locked}` passes over rows that another transaction holds, which only PostgreSQL has.

use std::fmt::Write as _;

use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::sqlite::SqliteArguments;
use sqlx::{AssertSqlSafe, Postgres, Sqlite};

use crate::store::ids::BatchId;

/// An argument. A null has a type, because PostgreSQL wants one.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Int(Option<i64>),
    Text(Option<&'a str>),
    Blob(Option<&'a [u8]>),
}

impl Value<'_> {
    /// About what it takes to send.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Text(Some(text)) => text.len(),
            Self::Blob(Some(blob)) => blob.len(),
            _ => size_of::<i64>(),
        }
    }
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

// Users' text is only ever bound, so the statements built below are safe.

/// Spells the rows out, as a list of values.
pub(super) fn sqlite_query(
    sql: &str,
    rows: &[Value<'_>],
    width: usize,
    args: &[Value<'_>],
) -> Query<'static, Sqlite, SqliteArguments> {
    let mut sql = sql.replace("{skip_locked}", "");
    if !rows.is_empty() {
        let values = format!(",(?{})", ",?".repeat(width - 1)).repeat(rows.len() / width);
        sql = sql.replace("{rows}", &format!("VALUES {}", &values[1..]));
    }
    let query = sqlx::query(AssertSqlSafe(sql));
    rows.iter().chain(args).fold(query, |query, value| match *value {
        Value::Int(value) => query.bind(value),
        Value::Text(value) => query.bind(value),
        Value::Blob(value) => query.bind(value),
    })
}

/// Sends each column of the rows as one array.
pub(super) fn postgres_query(
    sql: &str,
    rows: &[Value<'_>],
    width: usize,
    args: &[Value<'_>],
) -> Query<'static, Postgres, PgArguments> {
    let marked = sql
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
    args.iter().fold(query, |query, value| match *value {
        Value::Int(value) => query.bind(value),
        Value::Text(value) => query.bind(value),
        Value::Blob(value) => query.bind(value),
    })
}
