//! What the daemon does by the clock: it follows the database's health, and tidies it.

use std::time::Duration;

use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::api::server::Health;
use crate::store::Store;

const HEALTH_INTERVAL: Duration = Duration::from_millis(500);

/// A database that takes longer to answer is as good as down.
const HEALTH_TIMEOUT: Duration = Duration::from_secs(5);

/// How often expired batches and free pages are looked for, unless the retention is shorter still.
const TIDY_INTERVAL: Duration = Duration::from_secs(5);

/// The daemon is serving while its database works, and not once it is told to stop.
pub async fn follow_health(store: Store, health: Health, stop: CancellationToken) {
    let following = async {
        let mut was_up = true;
        loop {
            let fault = match timeout(HEALTH_TIMEOUT, store.check_health()).await {
                Ok(checked) => checked.err().map(|error| error.to_string()),
                Err(_) => Some("the database does not answer".to_owned()),
            };
            let is_up = fault.is_none();
            store.metrics().database_up.set(is_up.into());
            if is_up != was_up {
                health.set(is_up).await;
                match fault {
                    Some(error) => tracing::error!(error, "not serving"),
                    None => tracing::info!("serving again"),
                }
            }
            was_up = is_up;
            sleep(HEALTH_INTERVAL).await;
        }
    };
    stop.run_until_cancelled(following).await;
    health.close().await;
}

/// Deletes the batches that are past their retention, and gives back the space of all deleted ones.
pub async fn tidy(store: Store, retention: Option<Duration>) {
    loop {
        sleep(retention.map_or(TIDY_INTERVAL, |age| TIDY_INTERVAL.min(age))).await;
        let tidied = async {
            if let Some(age) = retention {
                let batches = store.delete_older_than(age).await?;
                if batches > 0 {
                    tracing::info!(batches, "deleted the batches that were past their retention");
                }
            }
            store.shrink().await
        };
        if let Err(error) = tidied.await {
            tracing::warn!(%error, "cannot tidy the database");
        }
    }
}
