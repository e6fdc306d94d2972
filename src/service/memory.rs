//! Shares out a bounded amount of memory among calls, fairly among their owners.
//!
//! One owner may use all of it while nobody else wants any. When it runs short, it is taken back
//! from calls that are waiting for their clients: those that have stalled, and those of an owner who
//! would still hold as much as the one in need.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use foldhash::HashMap;
use prometheus_client::metrics::gauge::Gauge;
use tokio::runtime::Handle;
use tokio::sync::Notify;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use super::error::{Error, Reason, Result};
use super::open_calls::CALL_TIMEOUT;
use super::pace::Pace;
use super::tokens::Owner;

/// A call that can wait does so for this long before it ends others, which may be about to finish.
const WAIT_BEFORE_RECLAIMING: Duration = Duration::from_secs(1);

pub struct Pool {
    capacity: usize,
    /// No share counts for more, so that none waits for what it can never get.
    largest_share: usize,
    /// A call that has not moved for this long gives way to any that lacks memory.
    patience: Duration,
    /// What is held, for the metrics.
    gauge: Gauge,
    runtime: Handle,
    holdings: Mutex<Holdings>,
}

/// In the order in which they came.
#[derive(Default)]
struct Holdings(Vec<Holding>);

struct Holding {
    holder: Arc<Holder>,
    bytes: usize,
    /// The further bytes that it waits for.
    wanted: usize,
}

struct Holder {
    owner: Owner,
    pace: Pace,
    awaits_client: AtomicBool,
    granted: Notify,
    reclaimed: CancellationToken,
}

/// One call's part of a pool, which goes back when it is dropped.
pub struct Share {
    pool: Arc<Pool>,
    holder: Arc<Holder>,
}

impl Pool {
    pub fn new(
        capacity: usize,
        largest_share: usize,
        patience: Duration,
        gauge: Gauge,
    ) -> Arc<Self> {
        let (runtime, holdings) = (Handle::current(), Mutex::default());
        Arc::new(Self { capacity, largest_share, patience, gauge, runtime, holdings })
    }

    /// A share of no bytes yet.
    pub fn share(self: &Arc<Self>, owner: &Owner, pace: Pace) -> Share {
        let (owner, (awaits_client, granted, reclaimed)) = (owner.clone(), Default::default());
        let holder = Arc::new(Holder { owner, pace, awaits_client, granted, reclaimed });
        Share { pool: self.clone(), holder }
    }

    fn holdings(&self) -> MutexGuard<'_, Holdings> {
        self.holdings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives what is free to those who wait, first to the owner who holds least.
    fn grant(&self, holdings: &mut Holdings) {
        loop {
            let (free, held) = (self.capacity - holdings.total(), holdings.by_owner());
            let fitting = holdings.0.iter_mut().filter(|it| (1..=free).contains(&it.wanted));
            let Some(next) = fitting.min_by_key(|it| held[&it.holder.owner]) else { break };
            next.bytes += std::mem::take(&mut next.wanted);
            next.holder.granted.notify_one();
        }
        self.gauge.set(holdings.total() as i64);
    }

    /// Sees that so many more bytes are free for this owner. It ends no call unless that helps.
    fn make_room(&self, holdings: &mut Holdings, owner: &Owner, more: usize) -> bool {
        let mut free = self.capacity - holdings.total();
        if free >= more {
            return true;
        }
        let mut held = holdings.by_owner();
        let own = held.get(owner).unwrap_or(&0) + more;
        let waiting = holdings.0.iter_mut().filter(|it| it.holder.awaits_client.load(Relaxed));
        let mut waiting: Vec<_> = waiting.map(|it| (it.holder.pace.since_progress(), it)).collect();
        waiting.sort_by_key(|(quiet, _)| Reverse(*quiet));
        let mut ending = Vec::new();
        for (quiet, other) in waiting.into_iter().filter(|(_, it)| it.bytes > 0) {
            let theirs = held.entry(other.holder.owner.clone()).or_default();
            if free < more && (quiet >= self.patience || *theirs - other.bytes >= own) {
                (free, *theirs) = (free + other.bytes, *theirs - other.bytes);
                ending.push(other);
            }
        }
        for other in ending.into_iter().filter(|_| free >= more) {
            other.bytes = 0;
            other.holder.reclaimed.cancel();
        }
        free >= more
    }
}

impl Holdings {
    fn total(&self) -> usize {
        self.0.iter().map(|it| it.bytes).sum()
    }

    fn by_owner(&self) -> HashMap<Owner, usize> {
        let mut held = HashMap::default();
        for holding in &self.0 {
            *held.entry(holding.holder.owner.clone()).or_default() += holding.bytes;
        }
        held
    }

    fn of(&mut self, holder: &Arc<Holder>) -> &mut Holding {
        let at =
            self.0.iter().position(|it| Arc::ptr_eq(&it.holder, holder)).unwrap_or_else(|| {
                self.0.push(Holding { holder: holder.clone(), bytes: 0, wanted: 0 });
                self.0.len() - 1
            });
        &mut self.0[at]
    }
}

impl Share {
    /// Grows to at least so many bytes, and waits for them if it must. Those who wait keep no more
    /// than leaves room for the largest share, so that they never wait for each other. One more fails.
    pub async fn reserve(&self, bytes: usize) -> Result<()> {
        let Pool { capacity, largest_share, .. } = *self.pool;
        {
            let mut holdings = self.pool.holdings();
            let own = holdings.of(&self.holder);
            if own.bytes >= bytes.min(largest_share) {
                return Ok(());
            }
            own.wanted = bytes.min(largest_share) - own.bytes;
            self.pool.grant(&mut holdings);
            let kept = holdings.0.iter().filter(|it| it.wanted > 0).map(|it| it.bytes);
            if kept.sum::<usize>() > capacity - largest_share {
                holdings.of(&self.holder).wanted = 0;
                return Err(busy());
            }
        }
        let waiting = async {
            while self.pool.holdings().of(&self.holder).wanted > 0 {
                if timeout(WAIT_BEFORE_RECLAIMING, self.holder.granted.notified()).await.is_err() {
                    // If nobody has to give way, it goes on waiting.
                    let _ = self.grow_to(bytes);
                }
            }
        };
        timeout(CALL_TIMEOUT, waiting).await.map_err(|_| busy())
    }

    /// The same for a thread off the runtime, which has `in_use` bytes so far. While it waits, it
    /// keeps only those.
    pub fn blocking_reserve(&self, in_use: usize, bytes: usize) -> Result<()> {
        if self.bytes() < bytes.min(self.pool.largest_share) {
            self.shrink_to(in_use);
        }
        self.pool.runtime.block_on(self.reserve(bytes))
    }

    /// Grows to at least so many bytes now, or fails.
    pub fn grow_to(&self, bytes: usize) -> Result<()> {
        let mut holdings = self.pool.holdings();
        let more =
            bytes.min(self.pool.largest_share).saturating_sub(holdings.of(&self.holder).bytes);
        if !self.pool.make_room(&mut holdings, &self.holder.owner, more) {
            return Err(busy());
        }
        let holding = holdings.of(&self.holder);
        (holding.bytes, holding.wanted) = (holding.bytes + more, 0);
        self.pool.grant(&mut holdings);
        Ok(())
    }

    pub fn shrink_to(&self, bytes: usize) {
        let mut holdings = self.pool.holdings();
        let holding = holdings.of(&self.holder);
        holding.bytes = holding.bytes.min(bytes);
        self.pool.grant(&mut holdings);
    }

    pub fn bytes(&self) -> usize {
        self.pool.holdings().of(&self.holder).bytes
    }

    /// A share of no bytes yet, for another thread of the same call.
    pub(super) fn another(&self) -> Share {
        self.pool.share(&self.holder.owner, self.holder.pace.clone())
    }

    /// Waits for something that only the client can bring about. Gives `None` if the client makes
    /// no progress within `limit`, and fails if the memory is taken back meanwhile.
    pub(super) async fn await_client<F: Future>(
        &self,
        limit: Duration,
        step: F,
    ) -> Result<Option<F::Output>> {
        let Holder { pace, awaits_client, reclaimed, .. } = &*self.holder;
        pace.note_progress();
        awaits_client.store(true, Relaxed);
        let outcome = tokio::select! {
            biased;
            output = step => Some(output),
            () = reclaimed.cancelled() => None,
            () = pace.stalled_for(limit) => None,
        };
        awaits_client.store(false, Relaxed);
        if reclaimed.is_cancelled() {
            return Err(Reason::Busy.error("the transfer was ended to make room for others"));
        }
        Ok(outcome)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        let mut holdings = self.pool.holdings();
        if let Some(at) = holdings.0.iter().position(|it| Arc::ptr_eq(&it.holder, &self.holder)) {
            holdings.0.remove(at);
            self.pool.grant(&mut holdings);
        }
    }
}

fn busy() -> Error {
    Reason::Busy.error("too many large requests are in progress")
}

#[cfg(test)]
mod tests {
    use std::future::pending;

    use futures_util::FutureExt;
    use futures_util::future::BoxFuture;

    use super::*;

    const NEVER: Duration = Duration::from_secs(1 << 20);

    fn pool(patience: Duration) -> Arc<Pool> {
        Pool::new(100, 75, patience, Gauge::default())
    }

    fn share(pool: &Arc<Pool>, owner: &str, bytes: usize) -> Result<Share> {
        let share = pool.share(&Owner(owner.into()), Pace::default());
        share.grow_to(bytes).map(|()| share)
    }

    /// A call that waits for a client who does nothing.
    fn transfer(pool: &Arc<Pool>, owner: &str, bytes: usize) -> BoxFuture<'static, ()> {
        let share = share(pool, owner, bytes).unwrap();
        let mut call =
            async move { drop(share.await_client(NEVER, pending::<()>()).await) }.boxed();
        assert!((&mut call).now_or_never().is_none());
        call
    }

    fn ended(calls: &mut [BoxFuture<'static, ()>]) -> usize {
        calls.iter_mut().filter_map(FutureExt::now_or_never).count()
    }

    #[tokio::test]
    async fn an_owner_who_fills_it_gives_way_to_another_as_far_as_half() {
        let pool = pool(NEVER);
        let mut anns: Vec<_> = (0..10).map(|_| transfer(&pool, "ann", 10)).collect();
        assert!(share(&pool, "ann", 1).is_err() && share(&pool, "bob", 51).is_err());
        assert_eq!(ended(&mut anns), 0);
        let bobs = share(&pool, "bob", 50).unwrap();
        assert_eq!((ended(&mut anns), pool.gauge.get()), (5, 100));
        assert!(bobs.grow_to(51).is_err());
    }

    #[tokio::test]
    async fn an_owners_only_transfer_is_ended_only_once_it_has_stalled() {
        for (patience, gives_way) in [(NEVER, false), (Duration::ZERO, true)] {
            let pool = pool(patience);
            let (mut anns, _working) = ([transfer(&pool, "ann", 70)], share(&pool, "cy", 30));
            assert_eq!(share(&pool, "bob", 1).is_ok(), gives_way);
            assert_eq!(ended(&mut anns), usize::from(gives_way));
            assert!(share(&pool, "bob", 71).is_err(), "work in progress is never ended");
        }
    }

    #[tokio::test]
    async fn what_comes_free_goes_to_the_owner_who_holds_least() {
        let pool = pool(NEVER);
        let (_kept, freed) = (share(&pool, "ann", 60).unwrap(), share(&pool, "ann", 40).unwrap());
        let [ann, bob] = ["ann", "bob"].map(|owner| share(&pool, owner, 0).unwrap());
        let mut waiting = [ann.reserve(40).boxed(), bob.reserve(40).boxed()];
        assert!(waiting.iter_mut().all(|call| call.now_or_never().is_none()));
        drop(freed);
        assert_eq!((ann.bytes(), bob.bytes()), (0, 40));
    }

    #[tokio::test]
    async fn shares_that_grow_never_wait_for_each_other() {
        let pool = pool(NEVER);
        let [first, second] = [(); 2].map(|()| share(&pool, "ann", 20).unwrap());
        let _other = share(&pool, "ann", 10).unwrap();
        let mut growing = first.reserve(75).boxed();
        assert!((&mut growing).now_or_never().is_none());
        assert!(second.reserve(75).await.is_err());
        drop(second);
        growing.await.unwrap();
    }
}
