//! All that a daemon's workers have to say and to ask, in one write.

use std::sync::Arc;
use std::time::Duration;

use super::claim::{Claim, Demand, claim};
use super::finish::{Outcome, finish};
use super::lease::{Heartbeat, Lease, Release, release, renew};
use crate::store::database::Store;
use crate::store::error::Result;
use crate::store::ids::RunId;
use crate::store::sql::{Transaction, Write};

/// Every part is fenced, so an exchange whose commit is in doubt can simply be sent again. Runs
/// that it claimed unheard return to the queue when their leases run out.
#[derive(Debug, Default)]
pub struct Exchange {
    pub heartbeats: Vec<Heartbeat>,
    pub outcomes: Vec<Outcome>,
    /// Runs to put back in the queue.
    pub released: Vec<Lease>,
    pub demand: Demand,
    /// How long new and renewed leases last.
    pub lease: Duration,
}

impl Exchange {
    pub fn is_empty(&self) -> bool {
        let Self { heartbeats, outcomes, released, demand, .. } = self;
        heartbeats.is_empty() && outcomes.is_empty() && released.is_empty() && demand.workers == 0
    }
}

#[derive(Debug, Default)]
pub struct Reply {
    pub bundles: Vec<Vec<Claim>>,
    /// The heartbeats whose solvers should stop.
    pub unwanted: Vec<Lease>,
    /// The runs whose outcomes were dropped, because they have been taken over or deleted.
    pub lost: Vec<RunId>,
}

impl Store {
    pub async fn exchange(&self, exchange: &Arc<Exchange>) -> Result<Reply> {
        self.write(exchange.clone()).await
    }
}

impl Write for Arc<Exchange> {
    type Output = Reply;
    const IS_URGENT: bool = true;

    async fn apply(&self, tx: &mut Transaction) -> Result<Reply> {
        let mut reply = Reply::default();
        for heartbeat in &self.heartbeats {
            if !renew(tx, heartbeat, self.lease).await? {
                reply.unwanted.push(heartbeat.lease);
            }
        }
        // Each step takes its locks in order, but the steps together would not.
        let mut holds_locks = !self.heartbeats.is_empty();
        if !self.outcomes.is_empty() {
            unlock_if(tx, &mut holds_locks).await?;
            reply.lost = finish(tx, &self.outcomes).await?;
        }
        if !self.released.is_empty() {
            unlock_if(tx, &mut holds_locks).await?;
            release(tx, &self.released, Release::Voluntary).await?;
        }
        if self.demand.workers > 0 {
            unlock_if(tx, &mut holds_locks).await?;
            reply.bundles = claim(tx, &self.demand, self.lease).await?;
        }
        Ok(reply)
    }
}

/// Ends the previous step, if there was one, before a step that takes locks.
async fn unlock_if(tx: &mut Transaction, holds_locks: &mut bool) -> Result<()> {
    if std::mem::replace(holds_locks, true) { tx.unlock().await } else { Ok(()) }
}
