//! PostgreSQL: any number of daemons, each write in a transaction of its own.

use std::sync::Arc;
use std::time::Duration;

use sqlx::migrate::Migrator;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use sqlx::{ConnectOptions, Connection as _, Executor, PgPool};
use tokio::time::{sleep, timeout};
use tokio_util::task::AbortOnDropHandle;

use crate::store::error::{Result, StoreError};
use crate::store::signals::{CHANNEL, Event, Signals};
use crate::store::sql::{Connection, Shared, Transaction, Write};

static MIGRATOR: Migrator = sqlx::migrate!("migrations/postgres");

/// Per daemon, the listener's included. The workers have one more of their own.
const CONNECTIONS: u32 = 9;

/// A call waits this long for a connection, which rides out a restart of the server.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(15);

/// A connection that answered this recently is used without a ping.
const FRESH: Duration = Duration::from_millis(250);

/// A write that takes longer has lost its connection without being told.
const WRITE_TIMEOUT: Duration = Duration::from_secs(120);

/// How often a write that lost a deadlock is tried.
const TRIES: usize = 5;

/// The first setting frees the locks of a daemon that is paused in mid-transaction, well within
/// the default lease. The second overrides a server that would acknowledge before it has written.
/// The rest keep every statement on its index: a queue changes faster than the planner's
/// statistics, which after a large submission are wrong by orders of magnitude.
const SESSION: &str = "
    SET idle_in_transaction_session_timeout = '8s';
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
    SET jit = off";

pub struct Database {
    pool: PgPool,
    urgent: PgPool,
    shared: Arc<Shared>,
    listener: AbortOnDropHandle<()>,
}

impl Database {
    pub(super) async fn open(options: &PgConnectOptions, shared: &Arc<Shared>) -> Result<Self> {
        let mut options = options.clone().disable_statement_logging();
        if options.get_application_name().is_none() {
            options = options.application_name("mixshop");
        }
        // A pool would hide why it cannot connect. The migrator takes a lock, so several daemons
        // may start at once.
        let limit = Duration::from_secs(30);
        let connected = timeout(limit, options.connect()).await;
        let mut first = connected.map_err(|_| StoreError::timed_out(limit))??;
        MIGRATOR.run_direct(None, &mut first, false).await?;
        first.close().await?;

        let [pool, urgent] = [CONNECTIONS, 1].map(|connections| {
            PgPoolOptions::new()
                .max_connections(connections)
                .acquire_timeout(ACQUIRE_TIMEOUT)
                .test_before_acquire(false)
                .before_acquire(|db, about| {
                    let is_fresh = about.idle_for < FRESH;
                    Box::pin(async move { Ok(is_fresh || db.ping().await.is_ok()) })
                })
                .after_connect(|db, _| Box::pin(async { db.execute(SESSION).await.map(drop) }))
                .connect_lazy_with(options.clone())
        });
        let listener = AbortOnDropHandle::new(tokio::spawn(listen(pool.clone(), shared.clone())));
        Ok(Self { pool, urgent, shared: shared.clone(), listener })
    }

    pub async fn connection(&self) -> Result<Connection> {
        Ok(Connection::Postgres(self.pool.acquire().await?))
    }

    pub async fn write<W: Write>(&self, write: W) -> Result<W::Output> {
        let pool = if W::IS_URGENT { &self.urgent } else { &self.pool };
        let mut tx = Transaction::new(Connection::Postgres(pool.acquire().await?), &self.shared);
        // In a task of its own, so that a client who hangs up leaves no transaction open.
        let task = tokio::spawn(async move {
            let outcome = timeout(WRITE_TIMEOUT, apply(&write, &mut tx)).await;
            let outcome = outcome.unwrap_or_else(|_| Err(StoreError::timed_out(WRITE_TIMEOUT)));
            if let (Err(StoreError::Unavailable(_)), Connection::Postgres(connection)) =
                (&outcome, tx.connection)
            {
                drop(connection.detach());
            }
            outcome
        });
        task.await.map_err(|error| StoreError::Other(error.to_string()))?
    }

    pub async fn close(&self) {
        self.listener.abort();
        self.pool.close().await;
        self.urgent.close().await;
    }
}

async fn apply<W: Write>(write: &W, tx: &mut Transaction) -> Result<W::Output> {
    let mut tries = 0;
    loop {
        let attempt = async {
            tx.begin().await?;
            let output = write.apply(tx).await?;
            tx.commit().await.map(|()| output)
        };
        let error = match attempt.await {
            Ok(output) => return Ok(output),
            Err(error) => error,
        };
        tx.rollback().await.map_err(|_| StoreError::Unavailable(error.to_string()))?;
        tries += 1;
        if tries == TRIES || !matches!(error, StoreError::Conflict(_)) {
            return Err(error);
        }
    }
}

/// Passes other daemons' events on to this one, for as long as it runs.
async fn listen(pool: PgPool, shared: Arc<Shared>) {
    loop {
        if let Err(error) = relay(&pool, &shared.signals).await {
            tracing::debug!(%error, "not listening to the database; polling covers for it");
        }
        sleep(Signals::POLL).await;
    }
}

async fn relay(pool: &PgPool, signals: &Signals) -> Result<()> {
    let mut listener = PgListener::connect_with(pool).await?;
    listener.listen(CHANNEL).await?;
    loop {
        let notification = listener.recv().await?;
        let Some((origin, word)) = notification.payload().split_once(' ') else { continue };
        let event = match word {
            _ if origin.parse() == Ok(signals.origin) => None,
            "+queued" => Some(Event::Queued),
            "+cancelled" => Some(Event::Cancelled),
            batch => batch.parse().ok().map(Event::Changed),
        };
        if let Some(event) = event {
            signals.publish(event);
        }
    }
}
