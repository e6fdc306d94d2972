//! Takes back the runs of a daemon that has died.

use super::finish::{Ending, Outcome, finish};
use super::lease::{Lease, Release, release};
use crate::store::database::Store;
use crate::store::error::Result;
use crate::store::ids::{BatchId, RunId};
use crate::store::sql::{Transaction, Write, args};

const RUNNING_BATCHES: &str = "SELECT id, owner FROM batches WHERE running > 0 ORDER BY id";

const LAPSED_LEASES: &str = "
    SELECT position, attempt, crashes FROM runs
    WHERE owner = ? AND state = 'running' AND status = '' AND batch = ? AND lease_ends_at < ?";

impl Store {
    /// Requeues the runs whose leases have run out, and fails those for which that makes
    /// `max_crashes`.
    pub async fn recover_lapsed(&self, max_crashes: u32) -> Result<()> {
        self.recover(Recover { max_crashes, everything: false }).await
    }

    /// The same for every running run. For a daemon that knows it is the only one.
    pub async fn recover_all(&self, max_crashes: u32) -> Result<()> {
        self.recover(Recover { max_crashes, everything: true }).await
    }

    async fn recover(&self, recover: Recover) -> Result<()> {
        let (requeued, failed) = self.write(recover).await?;
        if requeued > 0 {
            tracing::warn!(runs = requeued, "requeued the runs of a daemon that stopped abruptly");
        }
        for run in failed {
            tracing::error!(batch = %run.batch, %run, "failed a run that keeps crashing the daemon");
        }
        Ok(())
    }
}

struct Recover {
    max_crashes: u32,
    everything: bool,
}

impl Write for Recover {
    /// The number of runs requeued, and the runs failed.
    type Output = (usize, Vec<RunId>);
    const IS_URGENT: bool = true;

    async fn apply(&self, tx: &mut Transaction) -> Result<Self::Output> {
        let (mut requeued, mut failed) = (0, Vec::new());
        let cutoff = if self.everything { i64::MAX } else { tx.now() };
        for mut row in tx.fetch(RUNNING_BATCHES, &[]).await? {
            let (batch, owner) = (BatchId(row.take()?), row.take::<String>()?);
            let (mut innocent, mut guilty) = (Vec::new(), Vec::new());
            for mut row in tx.fetch(LAPSED_LEASES, args![&owner, batch, cutoff]).await? {
                let lease = Lease { run: batch.run(row.take_u32()?), attempt: row.take_u32()? };
                let crashes = row.take_u32()? + 1;
                if crashes < self.max_crashes {
                    innocent.push(lease);
                    continue;
                }
                let reason = format!(
                    "the daemon crashed or was killed {crashes} times while solving this run, \
                     in the end with no other run beside it; it may need more memory"
                );
                let ending = Ending::Failed(reason);
                guilty.push(Outcome { lease, ending, may_have_checkpoint: true });
                failed.push(lease.run);
            }
            requeued += innocent.len();
            release(tx, &innocent, Release::AfterCrash).await?;
            finish(tx, &guilty).await?;
        }
        Ok((requeued, failed))
    }
}
