//! Takes runs from the queue: by priority; then the owner with the fewest running, and of those the
//! one who has used this daemon least; then that owner's batch with the fewest running, and of those
//! the one served longest ago.
//!
//! Each idle worker gets a bundle: one run, or as many as its batch's record says will take a few
//! milliseconds together. Small runs so share a commit, and long ones are never claimed ahead.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Duration;

use super::counts::{Shift, shift_counts};
use super::lease::{Lease, Release, lease_end, release};
use super::owners::{OwnerName, Shares};
use crate::store::error::Result;
use crate::store::ids::{BatchId, RunId};
use crate::store::records::{RunState, nanos, unfinished_status};
use crate::store::sql::{Row, Transaction, args};

/// The work in a bundle. It is several commits long, and too short for a waiting batch to notice.
const BUNDLE_TIME: Duration = Duration::from_millis(10);

/// The most runs in one claim, which keeps its transaction about as short as a bundle.
const MAX_CLAIM: usize = 1536;

/// A batch's bundles grow with its record: to this many runs for each one that has ended.
const GROWTH: i64 = 8;

/// How many small batches may share a bundle.
const SPARE_BATCHES: usize = 16;

/// After this many crashes a run is solved with nothing beside it, so that the next one is its own.
const CRASHES_TO_SUSPECT: u32 = 2;

const BATCHES_IN_TURN: &str = "
    SELECT id, priority, encoding, running, queued, succeeded + failed, solve_nanos FROM batches
    WHERE queued > 0 AND owner = ? ORDER BY priority DESC, running, served_at LIMIT ?";

/// A large instance stays behind until its run starts, so that a bundle is always small.
const NEXT_RUNS: &str = "
    WITH next AS (
        SELECT position, attempt, crashes, cancel_requested, solve_nanos, name, options, instance
        FROM runs WHERE owner = ? AND state = 'queued' AND status = ? AND batch = ?
        ORDER BY position LIMIT ? {skip_locked})
    SELECT position, attempt, crashes, cancel_requested, solve_nanos, name, options,
        (SELECT data FROM instances WHERE hash = next.instance AND length(data) <= 8192)
    FROM next ORDER BY position";

const START_RUNS: &str = "
    UPDATE runs SET state = 'running', attempt = attempt + 1, started_at = ?, lease_ends_at = ?
    WHERE batch = ? AND position BETWEEN ? AND ?";

/// The workers' time that each owner has had of late.
pub type Usage = HashMap<OwnerName, Duration>;

/// What a daemon can take on.
#[derive(Debug, Default)]
pub struct Demand {
    /// Its idle workers.
    pub workers: usize,
    /// Whether all of its workers are idle, so that it can take a suspect.
    pub is_idle: bool,
    /// What a run has taken there of late: the guess for a batch with no record.
    pub pace: Option<Duration>,
    pub usage: Usage,
}

impl Demand {
    /// An owner's place in the line for this priority. The lowest is served first.
    fn rank(&self, shares: &Shares, owner: &str, priority: i64) -> impl Ord + use<> {
        (Reverse(priority), shares.running(owner), self.usage.get(owner).copied())
    }
}

/// A run, leased to this daemon.
#[derive(Debug)]
pub struct Claim {
    pub lease: Lease,
    pub owner: OwnerName,
    pub priority: i64,
    /// It may be what has been crashing daemons. Nothing else may be solved beside it.
    pub is_suspect: bool,
    /// The time that earlier attempts spent on it. Unless zero, there may be a checkpoint.
    pub spent: Duration,
    pub name: String,
    pub options: Vec<u8>,
    /// `None` if it is large, and must be fetched.
    pub instance: Option<Vec<u8>>,
    /// Such a claim is ended at once, and never assigned.
    pub is_cancelled: bool,
}

impl Claim {
    fn read(batch: &Candidate, row: &mut Row) -> Result<Self> {
        let run = batch.id.run(row.take_u32()?);
        let lease = Lease { run, attempt: row.take_u32()? + 1, crashes: row.take_u32()? };
        Ok(Self {
            lease,
            owner: batch.owner.clone(),
            priority: batch.priority,
            is_suspect: lease.crashes >= CRASHES_TO_SUSPECT,
            is_cancelled: row.take_u32()? != 0,
            spent: row.take_duration()?,
            name: row.take()?,
            options: row.take()?,
            instance: row.take()?,
        })
    }
}

/// A batch with queued runs.
struct Candidate {
    id: BatchId,
    owner: OwnerName,
    priority: i64,
    status: &'static str,
    running: usize,
    queued: usize,
    ended: i64,
    solve_nanos: i64,
    claimed: usize,
}

impl Candidate {
    fn read(owner: &OwnerName, row: &mut Row) -> Result<Self> {
        Ok(Self {
            id: BatchId(row.take()?),
            owner: owner.clone(),
            priority: row.take()?,
            status: unfinished_status(row.take_u32()?),
            running: row.take_u32()? as usize,
            queued: row.take_u32()? as usize,
            ended: row.take()?,
            solve_nanos: row.take()?,
            claimed: 0,
        })
    }

    /// The nanoseconds that its next run is expected to take.
    fn pace(&self, demand: &Demand) -> i64 {
        let recorded = self.solve_nanos.checked_div(self.ended);
        recorded.unwrap_or(nanos(demand.pace.unwrap_or(BUNDLE_TIME))).max(1)
    }
}

/// Claims up to `demand.workers` bundles, none of them empty.
pub(super) async fn claim(
    tx: &mut Transaction,
    demand: &Demand,
    lease: Duration,
) -> Result<Vec<Vec<Claim>>> {
    let mut shares = Shares::read(tx).await?;
    let (mut owners, mut batches) = (std::mem::take(&mut shares.waiting), Vec::new());
    owners.sort_by_key(|(owner, priority)| demand.rank(&shares, owner, *priority));
    for (owner, _) in owners.iter().take(demand.workers) {
        let values = args![&**owner, demand.workers + SPARE_BATCHES];
        for mut row in tx.fetch(BATCHES_IN_TURN, values).await? {
            batches.push(Candidate::read(owner, &mut row)?);
        }
    }
    if batches.is_empty() {
        return Ok(Vec::new());
    }
    tx.lock_batches(batches.iter().map(|batch| batch.id).collect::<Vec<_>>()).await?;
    // A bundle is not filled up with less urgent work while an owner who was left out has more.
    let floor = owners.get(demand.workers).map_or(i64::MIN, |&(_, priority)| priority);
    batches.retain(|batch| batch.priority >= floor);
    let bundles = Vec::new();
    let mut claimer = Claimer { demand, lease, shares, batches, bundles, met_suspect: false };
    while claimer.bundles.len() < demand.workers && !claimer.met_suspect {
        let bundle = claimer.fill_bundle(tx).await?;
        if bundle.is_empty() {
            break;
        }
        claimer.bundles.push(bundle);
    }
    claimer.settle(tx).await
}

struct Claimer<'a> {
    demand: &'a Demand,
    lease: Duration,
    shares: Shares,
    batches: Vec<Candidate>,
    bundles: Vec<Vec<Claim>>,
    /// Nothing is claimed past a suspect, so the daemon falls idle and can take it.
    met_suspect: bool,
}

impl Claimer<'_> {
    async fn fill_bundle(&mut self, tx: &mut Transaction) -> Result<Vec<Claim>> {
        let mut bundle = Vec::new();
        let (mut time, mut room) = (nanos(BUNDLE_TIME), (MAX_CLAIM / self.demand.workers).max(1));
        while !self.met_suspect {
            let waiting = self.batches.iter_mut().filter(|batch| batch.queued > 0);
            let next = waiting.min_by_key(|batch| {
                (self.demand.rank(&self.shares, &batch.owner, batch.priority), batch.running)
            });
            let Some(batch) = next else { break };
            let pace = batch.pace(self.demand);
            let fitting = room.min((time / pace).clamp(0, 1 + GROWTH * batch.ended) as usize);
            if fitting == 0 && !bundle.is_empty() {
                break;
            }
            let share = batch.queued.div_ceil(self.demand.workers - self.bundles.len());
            let wanted = fitting.clamp(1, share);

            let values = args![&*batch.owner, batch.status, batch.id, wanted];
            let mut rows = tx.fetch(NEXT_RUNS, values).await?;
            let claims = rows.iter_mut().map(|row| Claim::read(batch, row));
            let mut claims = claims.collect::<Result<Vec<_>>>()?;
            if let Some(suspect) = claims.iter().position(|claim| claim.is_suspect) {
                let is_alone = self.demand.is_idle && self.bundles.is_empty() && bundle.is_empty();
                claims.truncate(if is_alone { suspect.max(1) } else { suspect });
                self.met_suspect = true;
            }
            start(tx, &claims, self.lease).await?;

            let count = claims.len();
            // Fewer than wanted means that other daemons have taken the rest.
            batch.queued = if count < wanted { 0 } else { batch.queued - count };
            batch.running += count;
            *self.shares.running.entry(batch.owner.clone()).or_default() += count;
            batch.claimed += count;
            time -= pace * count as i64;
            room -= count;
            bundle.append(&mut claims);
            if batch.queued > 0
                || self.bundles.len() + 1 < self.demand.workers && !bundle.is_empty()
            {
                break;
            }
        }
        Ok(bundle)
    }

    /// Brings the batches' counts up to date, and ends the runs that were cancelled meanwhile.
    async fn settle(mut self, tx: &mut Transaction) -> Result<Vec<Vec<Claim>>> {
        self.batches.retain(|batch| batch.claimed > 0);
        let mut cancelled = Vec::new();
        for batch in &self.batches {
            let shift = Shift::new(RunState::Queued, RunState::Running, batch.claimed as u64);
            let whole_batch = shift_counts(tx, batch.id, shift).await?;
            for bundle in &mut self.bundles {
                let unwanted = bundle.extract_if(.., |claim| {
                    claim.lease.run.batch == batch.id && (whole_batch || claim.is_cancelled)
                });
                cancelled.extend(unwanted.map(|claim| claim.lease));
            }
        }
        release(tx, &cancelled, Release::Voluntary).await?;
        self.bundles.retain(|bundle| !bundle.is_empty());
        Ok(self.bundles)
    }
}

/// Takes one statement for each stretch of neighbours, and most bundles are a single stretch.
async fn start(tx: &mut Transaction, claims: &[Claim], lease: Duration) -> Result<()> {
    let (now, lease_end) = (tx.now(), lease_end(tx, lease));
    let runs: Vec<RunId> = claims.iter().map(|claim| claim.lease.run).collect();
    for stretch in runs.chunk_by(|a, b| a.position + 1 == b.position) {
        let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
        let values = args![now, lease_end, first.batch, first.position, last.position];
        tx.execute(START_RUNS, values).await?;
    }
    Ok(())
}
