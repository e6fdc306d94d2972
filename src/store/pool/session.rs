//! One session with PostgreSQL: its settings, and how a silent one is told from a slow one.

use std::time::{Duration, Instant};

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection as _, Executor, PgConnection, Row};
use tokio::time::{sleep, timeout};

use crate::store::error::{Result, StoreError};

/// A login takes several round trips and some hashing, so it gets longer than a statement.
const LOGIN_PATIENCE: u32 = 2;
const MIN_LOGIN_TIMEOUT: Duration = Duration::from_secs(2);

/// No statement is awaited for longer, whatever the server says of it.
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(120);

/// The server knows nothing of a statement until all of it has come. This allows for a slow link.
const UPLOAD_BYTES_PER_SECOND: f64 = 1e6;

/// The first settings free the locks of a daemon that is paused or cut off in mid-transaction, well
/// within the default lease, and let the server notice a dead peer. The next overrides a server that
/// would acknowledge before it has written. The rest keep every statement on its index: a queue
/// changes faster than the planner's statistics, which after a large submission are wrong by orders
/// of magnitude.
const SETTINGS: &str = "
    SET idle_in_transaction_session_timeout = '8s';
    SET tcp_keepalives_idle = 15;
    SET tcp_keepalives_interval = 5;
    SET tcp_keepalives_count = 3;
    SELECT set_config('synchronous_commit', 'on', false)
        WHERE current_setting('synchronous_commit') = 'off';
    SET default_transaction_isolation = 'read committed';
    SET client_min_messages = warning;
    SET plan_cache_mode = force_custom_plan;
    SET enable_seqscan = off;
    SET enable_bitmapscan = off;
    SET enable_hashjoin = off;
    SET enable_mergejoin = off;
    SET random_page_cost = 1.1;
    SET jit = off;
    SELECT pg_backend_pid()";

/// A backend that has been idle for a while has answered, or was never asked.
const IS_WORKING: &str = "
    SELECT state NOT LIKE 'idle%' OR state_change > clock_timestamp() - make_interval(secs => $2)
    FROM pg_stat_activity WHERE pid = $1 AND usename = session_user";

const FREE_LOCKS: &str = "
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE pid = $1 AND usename = session_user AND state LIKE 'idle in transaction%'";

pub struct Session {
    pub connection: PgConnection,
    /// The server's process for it.
    pub backend: i32,
}

impl Session {
    /// Whatever refuses a login, a wrong password too, may be mended in a moment.
    pub async fn open(options: &PgConnectOptions, patience: Duration) -> Result<Self> {
        let opening = async {
            let mut connection = options.connect().await?;
            let rows = connection.fetch_all(SETTINGS).await?;
            let backend = rows.last().ok_or(sqlx::Error::RowNotFound)?.try_get(0)?;
            Ok::<_, sqlx::Error>(Self { connection, backend })
        };
        let limit = login_timeout(patience);
        let opened = timeout(limit, opening).await.map_err(|_| StoreError::timed_out(limit))?;
        opened.map_err(|error| StoreError::Unavailable(error.to_string()))
    }
}

/// Completes once the answer to a statement is not worth waiting for. Whenever patience runs out,
/// it asks the server over a new connection whether the statement's backend is still at work.
pub async fn until_silent(
    options: &PgConnectOptions,
    backend: i32,
    patience: Duration,
    bytes: usize,
) -> StoreError {
    let began = Instant::now();
    sleep(patience + Duration::from_secs_f64(bytes as f64 / UPLOAD_BYTES_PER_SECOND)).await;
    while began.elapsed() < STATEMENT_TIMEOUT {
        // Boxed, so that every statement does not carry room for what few need.
        let asking = Box::pin(is_working(options, backend, patience));
        if !matches!(timeout(login_timeout(patience), asking).await, Ok(Ok(true))) {
            break;
        }
        sleep(patience).await;
    }
    StoreError::Unavailable("the connection went silent".into())
}

async fn is_working(options: &PgConnectOptions, backend: i32, patience: Duration) -> Result<bool> {
    let mut other = options.connect().await?;
    let question = sqlx::query_scalar(IS_WORKING).bind(backend).bind(patience.as_secs_f64() / 2.0);
    let is_working = question.fetch_optional(&mut other).await?.flatten().unwrap_or(false);
    if !is_working {
        sqlx::query(FREE_LOCKS).bind(backend).execute(&mut other).await?;
    }
    other.close().await?;
    Ok(is_working)
}

fn login_timeout(patience: Duration) -> Duration {
    MIN_LOGIN_TIMEOUT.max(patience * LOGIN_PATIENCE)
}
