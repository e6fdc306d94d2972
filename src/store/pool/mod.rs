//! A pool of PostgreSQL connections on which nothing waits for ever. sqlx's own pings a connection
//! that comes back with no timeout, and keeps its place meanwhile, however long it stays silent.

mod session;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection as _, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};

use crate::store::error::{Result, StoreError};
use session::{Session, until_silent};

/// For clients' calls. The workers have one more, which no call can take from them.
const CONNECTIONS: usize = 8;

/// A call waits this long for a connection, which rides out a restart of the server.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(15);
const RECONNECT_PAUSE: Duration = Duration::from_millis(200);

/// A connection that answered this recently is used without a ping.
const FRESH: Duration = Duration::from_millis(250);

pub struct Pool {
    options: PgConnectOptions,
    /// How long an answer is awaited before the connection is doubted.
    pub patience: Duration,
    places: Arc<Semaphore>,
    urgent_place: Arc<Semaphore>,
    idle: Mutex<Vec<(Session, Instant)>>,
}

impl Pool {
    pub fn new(options: PgConnectOptions, patience: Duration) -> Arc<Self> {
        let [places, urgent_place] = [CONNECTIONS, 1].map(|count| Arc::new(Semaphore::new(count)));
        Arc::new(Self { options, patience, places, urgent_place, idle: Mutex::default() })
    }

    pub async fn acquire(self: &Arc<Self>) -> Result<Pooled> {
        let mut last = StoreError::Unavailable("no connection could be made in time".into());
        let acquiring = async {
            loop {
                match self.try_acquire(&self.places).await {
                    Ok(connection) => return connection,
                    Err(error) => last = error,
                }
                sleep(RECONNECT_PAUSE).await;
            }
        };
        timeout(ACQUIRE_TIMEOUT, acquiring).await.map_err(|_| last)
    }

    /// Tries once, since the workers have their own way to wait.
    pub async fn acquire_urgent(self: &Arc<Self>) -> Result<Pooled> {
        self.try_acquire(&self.urgent_place).await
    }

    async fn try_acquire(self: &Arc<Self>, places: &Arc<Semaphore>) -> Result<Pooled> {
        let place = places.clone().acquire_owned().await;
        let _place = place.map_err(|_| StoreError::Unavailable("it is closed".into()))?;
        let session = match self.take_idle().await {
            Some(session) => session,
            None => Session::open(&self.options, self.patience).await?,
        };
        Ok(Pooled { session: Some(session), pool: self.clone(), _place })
    }

    async fn take_idle(&self) -> Option<Session> {
        loop {
            let (mut session, since) = self.idle().pop()?;
            if since.elapsed() < FRESH {
                return Some(session);
            }
            match timeout(self.patience, session.connection.ping()).await {
                Ok(Ok(())) => return Some(session),
                Ok(Err(_)) => {}
                Err(_) => self.doubt_idle(),
            }
        }
    }

    /// What silences one connection, such as a firewall that forgets it, tends to silence all.
    fn doubt_idle(&self) {
        self.idle().clear();
    }

    pub async fn close(&self) {
        self.places.close();
        self.urgent_place.close();
        let idle = std::mem::take(&mut *self.idle());
        let goodbyes = idle.into_iter().map(|(session, _)| session.connection.close());
        let _ = timeout(self.patience, futures_util::future::join_all(goodbyes)).await;
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Session, Instant)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A connection, which goes back to the pool only if its last statement was answered.
pub struct Pooled {
    session: Option<Session>,
    pool: Arc<Pool>,
    _place: OwnedSemaphorePermit,
}

impl Pooled {
    /// Runs a statement that sends about so many bytes, unless the connection goes silent.
    pub async fn run<T>(
        &mut self,
        bytes: usize,
        statement: impl for<'c> FnOnce(&'c mut PgConnection) -> BoxFuture<'c, sqlx::Result<T>>,
    ) -> Result<T> {
        let mut session = self.session.take().ok_or_else(lost)?;
        let Pool { options, patience, .. } = &*self.pool;
        let outcome = tokio::select! {
            biased;
            outcome = statement(&mut session.connection) => outcome.map_err(StoreError::from),
            error = until_silent(options, session.backend, *patience, bytes) => {
                tracing::warn!("a connection to the database went silent, and is replaced");
                self.pool.doubt_idle();
                Err(error)
            }
        };
        if !matches!(outcome, Err(StoreError::Unavailable(_))) {
            self.session = Some(session);
        }
        outcome
    }

    /// For a command that streams a whole history, and has no daemon to hold up.
    pub fn unwatched(&mut self) -> Result<&mut PgConnection> {
        self.session.as_mut().map(|session| &mut session.connection).ok_or_else(lost)
    }

    /// Closes the connection, which may be in the middle of a transaction.
    pub fn discard(&mut self) {
        self.session = None;
    }
}

impl Drop for Pooled {
    fn drop(&mut self) {
        if let Some(session) = self.session.take().filter(|_| !self.pool.places.is_closed()) {
            self.pool.idle().push((session, Instant::now()));
        }
    }
}

fn lost() -> StoreError {
    StoreError::Unavailable("the connection was lost".into())
}
