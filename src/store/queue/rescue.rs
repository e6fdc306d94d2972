//! Takes back the runs of a daemon that has died.

use std::time::Duration;

use super::finish::{Ending, Outcome, finish};
use super::lease::{Lease, Release, release};
use crate::store::database::Store;
use crate::store::error::Result;
use crate::store::ids::{BatchId, RunId};
use crate::store::records::UNFINISHED;
use crate::store::sql::{Transaction, Write, args};

const RUNNING_BATCHES: &str = "SELECT id, owner FROM batches WHERE running > 0 ORDER BY id";

/// A lease that some daemon holds, or held when it died.
#[derive(Debug)]
pub struct HeldLease {
    pub lease: Lease,
    /// By the database's clock. Every heartbeat changes it.
    pub ends_at: i64,
    pub remaining: Duration,
}

impl Store {
    /// The leases of all running runs.
    pub async fn leases(&self) -> Result<Vec<HeldLease>> {
        self.write(ReadLeases).await
    }

    /// Requeues the runs of these leases, and fails those for which that makes `max_crashes`.
    pub async fn rescue(&self, mut lapsed: Vec<Lease>, max_crashes: u32) -> Result<()> {
        if lapsed.is_empty() {
            return Ok(());
        }
        lapsed.sort_by_key(|lease| lease.run);
        let (requeued, failed) = self.write(Rescue { lapsed, max_crashes }).await?;
        if requeued > 0 {
            tracing::warn!(runs = requeued, "requeued the runs of a daemon that stopped abruptly");
        }
        for run in failed {
            tracing::error!(batch = %run.batch, %run, "failed a run that keeps crashing the daemon");
        }
        Ok(())
    }

    /// The same for every running run. For a daemon that knows it is the only one.
    pub async fn rescue_all(&self, max_crashes: u32) -> Result<()> {
        let leases = self.leases().await?.into_iter().map(|held| held.lease);
        self.rescue(leases.collect(), max_crashes).await
    }
}

/// It changes nothing, but heartbeats wait for it, so it takes the workers' connection.
struct ReadLeases;

impl Write for ReadLeases {
    type Output = Vec<HeldLease>;
    const IS_URGENT: bool = true;

    async fn apply(&self, tx: &mut Transaction) -> Result<Vec<HeldLease>> {
        let sql = format!(
            "SELECT position, attempt, crashes, lease_ends_at FROM runs
            WHERE owner = ? AND state = 'running' AND {UNFINISHED} AND batch = ?"
        );
        let mut leases = Vec::new();
        for mut row in tx.fetch(RUNNING_BATCHES, &[]).await? {
            let (batch, owner) = (BatchId(row.take()?), row.take::<String>()?);
            for mut row in tx.fetch(&sql, args![&owner, batch]).await? {
                let run = batch.run(row.take_u32()?);
                let lease = Lease { run, attempt: row.take_u32()?, crashes: row.take_u32()? };
                let ends_at: i64 = row.take()?;
                let remaining = Duration::from_micros((ends_at - tx.now()).max(0).unsigned_abs());
                leases.push(HeldLease { lease, ends_at, remaining });
            }
        }
        Ok(leases)
    }
}

struct Rescue {
    /// In order of run.
    lapsed: Vec<Lease>,
    max_crashes: u32,
}

impl Write for Rescue {
    /// The number of runs requeued, and the runs failed.
    type Output = (u64, Vec<RunId>);
    const IS_URGENT: bool = true;

    async fn apply(&self, tx: &mut Transaction) -> Result<Self::Output> {
        let (mut requeued, mut failed) = (0, Vec::new());
        for leases in self.lapsed.chunk_by(|a, b| a.run.batch == b.run.batch) {
            let (innocent, guilty): (Vec<Lease>, Vec<Lease>) =
                leases.iter().partition(|lease| lease.crashes + 1 < self.max_crashes);
            requeued += release(tx, &innocent, Release::AfterCrash).await?;
            let lost = finish(tx, &guilty.iter().map(failure).collect::<Vec<_>>()).await?;
            failed.extend(guilty.iter().filter(|it| !lost.contains(it)).map(|lease| lease.run));
        }
        Ok((requeued, failed))
    }
}

fn failure(&lease: &Lease) -> Outcome {
    let reason = format!(
        "the daemon crashed or was killed {} times while solving this run, \
         in the end with no other run beside it; it may need more memory",
        lease.crashes + 1
    );
    Outcome { lease, ending: Ending::Failed(reason), may_have_checkpoint: true }
}
