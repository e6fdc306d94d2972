//! Which owners wait for a worker, and how many runs each has in progress.

use std::collections::HashMap;
use std::sync::Arc;

use crate::store::error::Result;
use crate::store::sql::Transaction;

/// Steps from one owner to the next in the index, so that its cost is not that of their batches.
const WAITING_OWNERS: &str = "
    WITH RECURSIVE waiting (name) AS (
        SELECT (SELECT owner FROM batches WHERE queued > 0 ORDER BY owner, priority DESC LIMIT 1)
        UNION ALL
        SELECT (SELECT owner FROM batches WHERE queued > 0 AND owner > name
            ORDER BY owner, priority DESC LIMIT 1)
        FROM waiting WHERE name IS NOT NULL)
    SELECT name, (SELECT priority FROM batches WHERE queued > 0 AND owner = name
        ORDER BY priority DESC LIMIT 1)
    FROM waiting WHERE name IS NOT NULL";

const RUNNING: &str = "SELECT owner, running FROM batches WHERE running > 0";

pub type OwnerName = Arc<str>;

/// The queue by owner, over all daemons.
#[derive(Debug, Default)]
pub struct Shares {
    /// Those with queued runs, and the highest priority among each one's.
    pub waiting: Vec<(OwnerName, i64)>,
    pub running: HashMap<OwnerName, usize>,
}

impl Shares {
    pub(super) async fn read(tx: &mut Transaction) -> Result<Self> {
        let mut shares = Self::default();
        for row in tx.fetch(WAITING_OWNERS, &[]).await? {
            shares.waiting.push((row.get::<&str>(0)?.into(), row.get(1)?));
        }
        if !shares.waiting.is_empty() {
            for row in tx.fetch(RUNNING, &[]).await? {
                let running = shares.running.entry(row.get::<&str>(0)?.into()).or_default();
                *running += row.get::<i64>(1)? as usize;
            }
        }
        Ok(shares)
    }

    pub fn running(&self, owner: &str) -> usize {
        self.running.get(owner).copied().unwrap_or(0)
    }
}
