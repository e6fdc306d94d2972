//! Passes other daemons' events on to this one.

use std::sync::Arc;
use std::time::Duration;

use sqlx::Executor;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use tokio::time::{sleep, timeout};

use crate::store::error::{Result, StoreError};
use crate::store::signals::{CHANNEL, Event, Signals};
use crate::store::sql::Shared;

/// A connection that has been quiet for this long is asked for a word, and has as long to answer.
const QUIET: Duration = Duration::from_secs(5);

pub async fn listen(options: PgConnectOptions, shared: Arc<Shared>) {
    loop {
        if let Err(error) = relay(&options, &shared.signals).await {
            tracing::debug!(%error, "not listening to the database; polling covers for it");
        }
        sleep(Signals::POLL).await;
    }
}

async fn relay(options: &PgConnectOptions, signals: &Signals) -> Result<()> {
    let silent = |_| StoreError::timed_out(QUIET);
    // A pool of its own each time, because a silent connection never gives up its place.
    let pool = PgPoolOptions::new().max_connections(1).acquire_timeout(QUIET);
    let mut listener = PgListener::connect_with(&pool.connect_lazy_with(options.clone())).await?;
    timeout(QUIET, listener.listen(CHANNEL)).await.map_err(silent)??;
    loop {
        let Ok(notification) = timeout(QUIET, listener.recv()).await else {
            timeout(QUIET, listener.execute("SELECT 1")).await.map_err(silent)??;
            continue;
        };
        let notification = notification?;
        let Some((origin, word)) = notification.payload().split_once(' ') else { continue };
        if let Some(event) = Event::from_word(word).filter(|_| origin.parse() != Ok(signals.origin))
        {
            signals.publish(event);
        }
    }
}
