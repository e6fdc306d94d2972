//! Keeps a late attempt at a submission from bringing back a batch that has been deleted.
//!
//! Deleting a batch frees its request id, so the same id and content may also be a new request. It
//! is a late attempt if the daemon had it before the delete, or if the id is a random UUID, which
//! is drawn for one request alone.

use std::time::Duration;

use uuid::Version;
use uuid::fmt::Hyphenated;

use super::new_batch::NewBatch;
use crate::store::database::Store;
use crate::store::error::{Result, StoreError};
use crate::store::ids::BatchId;
use crate::store::sql::{Reserve, Transaction, Write, args, system_clock};

/// How long after a submission an attempt at it may still turn up, as from a suspended daemon.
const LIFE: Duration = Duration::from_secs(24 * 60 * 60);

/// The most that are dropped in one transaction.
const STEP: usize = 4096;

const LEAVE: &str = "
    INSERT INTO tombstones (batch, owner, request_id, fingerprint, deleted_at)
    SELECT id, owner, request_id, fingerprint, ? FROM batches
    WHERE id = ? AND id >= ? AND request_id IS NOT NULL
    ON CONFLICT (batch) DO UPDATE SET deleted_at = excluded.deleted_at";

const FIND: &str = "SELECT count(*) FROM tombstones
    WHERE owner = ? AND request_id = ? AND fingerprint = ? AND deleted_at > ?";

const DROP_OLD: &str = "DELETE FROM tombstones WHERE batch IN
    (SELECT batch FROM tombstones WHERE batch < ? ORDER BY batch LIMIT ? {skip_locked})";

/// Call it before the batch's row is deleted.
pub async fn leave_tombstone(tx: &mut Transaction, batch: BatchId) -> Result<()> {
    let now = tx.now();
    tx.execute(LEAVE, args![now, batch, oldest_kept(now)]).await.map(drop)
}

/// Fails with [`StoreError::NotFound`] if this is a late attempt at a batch that has been deleted.
pub(super) async fn refuse_if_late(tx: &mut Transaction, batch: &NewBatch) -> Result<()> {
    let Some(request_id) = &batch.request_id else { return Ok(()) };
    let since = if is_random(request_id) { 0 } else { tx.clock_at(batch.received) };
    match tx.fetch_int(FIND, args![&batch.owner, request_id, &batch.fingerprint[..], since]).await?
    {
        0 => Ok(()),
        _ => Err(StoreError::NotFound),
    }
}

fn is_random(request_id: &str) -> bool {
    let version = request_id.parse().ok().and_then(|id: Hyphenated| id.as_uuid().get_version());
    matches!(version, Some(Version::Random | Version::SortRand))
}

fn oldest_kept(now: i64) -> BatchId {
    BatchId::first_at(now - LIFE.as_micros() as i64)
}

impl Store {
    pub(in crate::store) async fn drop_old_tombstones(&self) -> Result<()> {
        let (sql, oldest) =
            ("SELECT batch FROM tombstones WHERE batch < ? LIMIT 1", oldest_kept(system_clock()));
        if self.reader().await?.fetch_first(sql, args![oldest]).await?.is_none() {
            return Ok(());
        }
        self.write_in_steps(STEP, |count| DropOld { oldest, count }).await
    }
}

/// Drops so many, and says whether there may be more.
struct DropOld {
    oldest: BatchId,
    count: usize,
}

impl Write for DropOld {
    type Output = bool;

    fn reserve(&self) -> Option<Reserve> {
        None
    }

    async fn apply(&self, tx: &mut Transaction) -> Result<bool> {
        Ok(tx.execute(DROP_OLD, args![self.oldest, self.count]).await? == self.count as u64)
    }
}
