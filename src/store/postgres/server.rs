//! What is checked of a server, and of a pooler before it, before anything is written.

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection as _, Executor, PgConnection, Row as _};

use crate::store::error::{Result, StoreError};

const BACKEND: &str = "SELECT pg_backend_pid()::text";

/// Refuses what would work at first, and fail later on some name or under some load.
pub async fn check(options: &PgConnectOptions) -> Result<()> {
    let (mut one, mut other) = (options.connect().await?, options.connect().await?);
    let encoding = ask(&mut one, "SHOW server_encoding").await?;
    if encoding != "UTF8" {
        return Err(StoreError::Other(format!(
            "the database's encoding is {encoding}, and mixshop needs UTF8; make one with \
             `createdb --encoding UTF8 --template template0`, and move any history with pg_dump"
        )));
    }
    if !keep_their_sessions(&mut one, &mut other).await? {
        return Err(StoreError::Other(
            "a connection pooler moves clients between sessions; set its pool_mode to session"
                .into(),
        ));
    }
    one.close().await?;
    Ok(other.close().await?)
}

/// A pooler in any other mode lends one client's session to the next, or refuses a transaction.
/// Prepared statements are known by number, so one client would then run another's.
async fn keep_their_sessions(one: &mut PgConnection, other: &mut PgConnection) -> Result<bool> {
    let first = ask(one, BACKEND).await?;
    if let Err(error) = other.execute("BEGIN").await {
        let code = error.as_database_error().and_then(|error| error.code());
        // PgBouncer calls it a violation of the protocol.
        return if code.is_some_and(|code| code == "08P01") {
            Ok(false)
        } else {
            Err(error.into())
        };
    }
    let are_kept = ask(other, BACKEND).await? != first && ask(one, BACKEND).await? == first;
    other.execute("ROLLBACK").await?;
    Ok(are_kept)
}

/// Asks without preparing a statement.
async fn ask(connection: &mut PgConnection, sql: &'static str) -> Result<String> {
    Ok(connection.fetch_one(sql).await?.try_get(0)?)
}
