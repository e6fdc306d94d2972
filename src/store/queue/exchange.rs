//! All that a daemon's workers have to say and to ask, in one write.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::claim::{Claim, Demand, claim};
use super::finish::{Outcome, finish};
use super::lease::{Heartbeat, Lease, Release, excuse, release, renew};
use super::owners::Shares;
use crate::store::database::Store;
use crate::store::error::Result;
use crate::store::sql::{Reserve, Transaction, Write};

/// Every part is fenced, so an exchange whose commit is in doubt can simply be sent again. Runs
/// that it claimed unheard return to the queue when their leases run out.
#[derive(Debug, Default)]
pub struct Exchange {
    pub heartbeats: Vec<Heartbeat>,
    pub outcomes: Vec<Outcome>,
    /// Runs to put back in the queue.
    pub released: Vec<Lease>,
    pub demand: Demand,
    /// Whether to say who still waits once the demand has been met.
    pub wants_shares: bool,
    /// How long new and renewed leases last.
    pub lease: Duration,
}

impl Exchange {
    /// One that only puts its runs back in the queue, for when their results cannot be written.
    pub fn without_results(&self) -> Exchange {
        let finished = self.outcomes.iter().map(|outcome| outcome.lease);
        Exchange {
            released: finished.chain(self.released.clone()).collect(),
            ..Exchange::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        let has_news = self.heartbeats.len() + self.outcomes.len() + self.released.len() > 0;
        !has_news && self.demand.workers == 0 && !self.wants_shares
    }
}

#[derive(Debug, Default)]
pub struct Reply {
    pub bundles: Vec<Vec<Claim>>,
    /// The heartbeats whose solvers should stop.
    pub unwanted: Vec<Lease>,
    /// The outcomes that were dropped, because their runs have been taken over or deleted.
    pub lost: Vec<Lease>,
    pub shares: Shares,
}

impl Store {
    pub async fn exchange(&self, exchange: &Arc<Exchange>) -> Result<Reply> {
        self.write(exchange.clone()).await
    }
}

impl Write for Arc<Exchange> {
    type Output = Reply;
    const IS_URGENT: bool = true;

    /// Handing runs back adds nothing, and lets a daemon on a full disk stop without a crash.
    fn reserve(&self) -> Option<Reserve> {
        let adds = self.heartbeats.len() + self.outcomes.len() + self.demand.workers > 0;
        adds.then_some(Reserve::ForDeleting)
    }

    async fn apply(&self, tx: &mut Transaction) -> Result<Reply> {
        let mut reply = Reply::default();
        let leases = self.heartbeats.iter().map(|beat| &beat.lease);
        let leases = leases.chain(self.outcomes.iter().map(|it| &it.lease)).chain(&self.released);
        let batches: BTreeSet<_> = leases.map(|lease| lease.run.batch).collect();
        let holds_locks = !batches.is_empty();
        if holds_locks {
            tx.lock_batches(batches).await?;
        }
        for heartbeat in &self.heartbeats {
            if !renew(tx, heartbeat, self.lease).await? {
                reply.unwanted.push(heartbeat.lease);
            }
        }
        reply.lost = finish(tx, &self.outcomes).await?;
        excuse(tx, &reply.lost).await?;
        release(tx, &self.released, Release::Voluntary).await?;
        if self.demand.workers > 0 {
            // A claim chooses its own batches, which may come before these in the order of locks.
            if holds_locks {
                tx.unlock().await?;
            }
            reply.bundles = claim(tx, &self.demand, self.lease).await?;
        }
        if self.wants_shares {
            reply.shares = Shares::read(tx).await?;
        }
        Ok(reply)
    }
}
