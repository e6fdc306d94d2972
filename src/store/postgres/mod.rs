//! PostgreSQL: any number of daemons, each write in a transaction of its own.

mod listener;
mod server;

use std::sync::Arc;
use std::time::Duration;

use sqlx::migrate::Migrator;
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection as _};
use tokio::time::timeout;
use tokio_util::task::AbortOnDropHandle;

use crate::store::error::{Result, StoreError};
use crate::store::pool::Pool;
use crate::store::sql::{Connection, Shared, Transaction, Write};

static MIGRATOR: Migrator = sqlx::migrate!("migrations/postgres");

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// A silent connection is doubted after a quarter of a lease, within these bounds. That leaves the
/// rest of the lease to make sure, to connect anew and to send the heartbeats.
const MIN_PATIENCE: Duration = Duration::from_millis(500);
const MAX_PATIENCE: Duration = Duration::from_secs(5);

/// How often a write that lost a conflict is tried. This version's writes cannot deadlock with each
/// other, but those of release 0.1.0 can with them.
const TRIES: usize = 5;

/// A migration gives way to working daemons in place of deadlocking with them, and tries again.
const MIGRATION_TRIES: usize = 100;

pub struct Database {
    pool: Arc<Pool>,
    shared: Arc<Shared>,
    listener: AbortOnDropHandle<()>,
}

impl Database {
    pub async fn open(
        options: &PgConnectOptions,
        lease: Duration,
        shared: &Arc<Shared>,
    ) -> Result<Self> {
        // No column holds fractions, and PgBouncer refuses a client that asks for more digits.
        let mut options = options.clone().disable_statement_logging().extra_float_digits(None);
        if options.get_application_name().is_none() {
            options = options.application_name("mixshop");
        }
        let checked = timeout(CONNECT_TIMEOUT, server::check(&options)).await;
        checked.map_err(|_| StoreError::timed_out(CONNECT_TIMEOUT))??;
        let mut tries = 1..;
        while let Err(error) = migrate(&options).await {
            if !matches!(error, StoreError::Conflict(_)) || tries.next() == Some(MIGRATION_TRIES) {
                return Err(error);
            }
        }
        let listener = tokio::spawn(listener::listen(options.clone(), shared.clone()));
        let pool = Pool::new(options, (lease / 4).clamp(MIN_PATIENCE, MAX_PATIENCE));
        Ok(Self { pool, shared: shared.clone(), listener: AbortOnDropHandle::new(listener) })
    }

    pub async fn connection(&self) -> Result<Connection> {
        Ok(Connection::Postgres(self.pool.acquire().await?))
    }

    pub async fn write<W: Write>(&self, write: W) -> Result<W::Output> {
        let connection = match W::IS_URGENT {
            true => Connection::Postgres(self.pool.acquire_urgent().await?),
            false => self.connection().await?,
        };
        let tx = Transaction::new(connection, &self.shared);
        // In a task of its own, so that a client who hangs up leaves no transaction open.
        let task = tokio::spawn(async move { apply(&write, tx).await });
        task.await.map_err(|error| StoreError::Other(error.to_string()))?
    }

    pub async fn close(&self) {
        self.listener.abort();
        self.pool.close().await;
    }
}

/// The migrator takes a lock, so several daemons may start at once.
async fn migrate(options: &PgConnectOptions) -> Result<()> {
    let connected = timeout(CONNECT_TIMEOUT, options.connect()).await;
    let mut connection = connected.map_err(|_| StoreError::timed_out(CONNECT_TIMEOUT))??;
    MIGRATOR.run_direct(None, &mut connection, false).await?;
    Ok(connection.close().await?)
}

async fn apply<W: Write>(write: &W, mut tx: Transaction) -> Result<W::Output> {
    let mut tries = 0;
    loop {
        let attempt = async {
            tx.begin().await?;
            let output = write.apply(&mut tx).await?;
            tx.commit().await.map(|()| output)
        };
        let error = match attempt.await {
            Ok(output) => return Ok(output),
            Err(error) => error,
        };
        tries += 1;
        if tx.rollback().await.is_err() {
            tx.connection.close().await;
            return Err(error);
        }
        if tries == TRIES || !matches!(error, StoreError::Conflict(_)) {
            return Err(error);
        }
    }
}
