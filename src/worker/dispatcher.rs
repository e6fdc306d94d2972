//! Carries work between the store and the workers' slots.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::Notify;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::cores;
use super::preemption::{Accounts, MIN_TURN};
use super::report::report;
use super::rescuer::Rescuer;
use super::running::RunningRun;
use super::settings::Settings;
use super::slot::{Activity, Slot};
use crate::store::{Claim, Demand, Exchange, Outcome, OwnerName, Reply, Shares, Signals, Store};

/// How often busy workers are looked at.
const TICK: Duration = Duration::from_millis(20);

/// A bundle is meant to take 10 ms. At this age, what is left of it goes back to the queue.
const STALE_BUNDLE: Duration = Duration::from_millis(40);

/// A run is paused for new work only after this long, so that an idle daemon can take it first.
const HEAD_START: Duration = Duration::from_millis(100);

/// The wait before the store is asked again after an error.
const RETRY: Duration = Duration::from_millis(250);

/// A daemon that is told to stop gives up on a write that has failed this often.
const TRIES_WHEN_STOPPING: usize = 4;

pub struct Dispatcher {
    stop: CancellationToken,
    store: Store,
    settings: Settings,
    slots: Vec<Arc<Slot>>,
    /// Whose runs each slot has had since the last round.
    owners: Vec<Option<OwnerName>>,
    idle: Arc<Notify>,
    accounts: Accounts,
    rescuer: Rescuer,
    /// When to ask for work next, unless a signal or an outcome says that there may be some.
    next_claim: Instant,
    next_preemption: Instant,
    next_rescue: Instant,
    /// Whether the run being solved is a suspect, which must be alone.
    has_suspect: bool,
    pace: Option<Duration>,
}

impl Dispatcher {
    pub fn new(
        store: Store,
        settings: Settings,
        slots: Vec<Arc<Slot>>,
        idle: Arc<Notify>,
        stop: CancellationToken,
    ) -> Self {
        let now = Instant::now();
        Self {
            stop,
            store,
            settings,
            owners: vec![None; slots.len()],
            slots,
            idle,
            accounts: Accounts::new(now),
            rescuer: Rescuer::new(settings.lease),
            next_claim: now,
            next_preemption: now,
            next_rescue: now,
            has_suspect: false,
            pace: None,
        }
    }

    pub async fn run(mut self) {
        let mut cancelled = false;
        let idle_wait = Signals::POLL.min(self.settings.heartbeat_interval());
        while !self.stop.is_cancelled() {
            let is_busy = self.round(cancelled, true).await;
            self.rescue().await;
            let signals = self.store.signals();
            cancelled = false;
            tokio::select! {
                biased;
                () = signals.cancelled.notified() => cancelled = true,
                () = signals.queued.notified() => {
                    self.next_claim = Instant::now();
                    self.next_preemption = self.next_preemption.min(self.next_claim + HEAD_START);
                }
                () = self.idle.notified() => {}
                () = self.stop.cancelled() => {}
                () = sleep(if is_busy { TICK } else { idle_wait }) => {}
            }
        }
        self.slots.iter().for_each(|slot| slot.close());
        while self.round(true, false).await {
            let _ = tokio::time::timeout(TICK, self.idle.notified()).await;
        }
    }

    /// One exchange with the store. With `recall`, every bundle goes back and every run has a
    /// heartbeat, which is how a cancel finds its run. Says whether any worker is busy.
    async fn round(&mut self, recall: bool, may_claim: bool) -> bool {
        let mut exchange = Exchange { lease: self.settings.lease, ..Exchange::default() };
        let (max_age, renew_after) = match recall {
            true => (Duration::ZERO, Duration::ZERO),
            false => (STALE_BUNDLE, self.settings.heartbeat_interval()),
        };
        self.accounts.charge(self.owners.iter().flatten(), Instant::now());
        let (mut idle, mut solving) = (Vec::new(), Vec::new());
        for (number, slot) in self.slots.iter().enumerate() {
            match slot.collect(&mut exchange, max_age) {
                Activity::Idle => idle.push(number),
                Activity::Assigned => {}
                Activity::Solving(running) => solving.push(running),
            }
        }
        for running in &solving {
            exchange.heartbeats.extend(running.heartbeat(renew_after).await);
        }
        self.learn_pace(&exchange.outcomes);
        if may_claim {
            exchange.wants_shares = self.next_preemption <= Instant::now()
                && solving.iter().any(|running| running.occupant().age >= MIN_TURN)
                && !solving.iter().any(|running| running.control.is_stopped());
            exchange.demand = self.demand(&exchange, idle.len());
        }

        let exchange = Arc::new(exchange);
        let Some(Reply { bundles, unwanted, lost, shares }) = self.send(&exchange).await else {
            self.give_up(&exchange).await;
            return idle.len() < self.slots.len();
        };
        for running in solving.iter().filter(|running| unwanted.contains(&running.lease)) {
            running.control.stop();
        }
        if exchange.wants_shares {
            self.preempt(&solving, &shares);
        }
        if bundles.len() < exchange.demand.workers {
            self.next_claim = Instant::now() + Signals::POLL;
        }
        let is_busy = idle.len() < self.slots.len() || !bundles.is_empty();
        self.assign(&idle, bundles);
        report(&exchange.outcomes, &lost, self.store.metrics());
        is_busy
    }

    fn demand(&mut self, exchange: &Exchange, idle: usize) -> Demand {
        let is_idle = idle == self.slots.len();
        self.has_suspect &= !is_idle;
        // No run is paused for work that an idle worker could have taken.
        if !exchange.outcomes.is_empty() || !exchange.released.is_empty() || exchange.wants_shares {
            self.next_claim = Instant::now();
        }
        if self.has_suspect || self.next_claim > Instant::now() {
            return Demand::default();
        }
        Demand { workers: idle, is_idle, pace: self.pace, usage: self.accounts.usage.clone() }
    }

    /// Results are held until the store takes them, however long it is full or away. Gives nothing
    /// if the daemon is told to stop first.
    async fn send(&mut self, exchange: &Arc<Exchange>) -> Option<Reply> {
        if exchange.is_empty() {
            return Some(Reply::default());
        }
        let (mut last_error, mut tries) = (None, 0);
        loop {
            let error = match self.store.exchange(exchange).await {
                Ok(reply) => {
                    if last_error.is_some() {
                        tracing::info!("the workers can write to the database again");
                        self.rescuer.forget();
                    }
                    return Some(reply);
                }
                Err(error) => error,
            };
            if last_error.as_ref() != Some(&error) {
                tracing::error!(%error, "the workers cannot write; they keep their results and retry");
            }
            tries += 1;
            if self.stop.is_cancelled() && tries >= TRIES_WHEN_STOPPING {
                return None;
            }
            // The first try may only have met a dead connection, and the leases are running out.
            if last_error.replace(error).is_some() {
                sleep(RETRY).await;
            }
        }
    }

    /// Drops results that cannot be written. Their runs are solved again, after a crash is counted
    /// for them if they cannot even be put back in the queue.
    async fn give_up(&self, exchange: &Exchange) {
        let rest = Arc::new(exchange.without_results());
        if !rest.is_empty() {
            let (runs, requeued) = (rest.released.len(), self.store.exchange(&rest).await.is_ok());
            tracing::warn!(
                runs,
                requeued,
                "stopping without these runs' results; they will be run again"
            );
        }
    }

    /// Pauses one run at a time, and looks again as soon as its worker has been given another.
    fn preempt(&mut self, solving: &[Arc<RunningRun>], shares: &Shares) {
        let occupants: Vec<_> = solving.iter().map(|running| running.occupant()).collect();
        let Some(chosen) = self.accounts.choose(&occupants, shares) else {
            self.next_preemption = Instant::now() + Signals::POLL;
            return;
        };
        let run = solving[chosen].lease.run;
        tracing::info!(batch = %run.batch, %run, "pausing a run for another");
        self.store.metrics().paused_runs.inc();
        solving[chosen].interrupt();
    }

    /// Shares the cores anew before the bundles go out, so that they are never oversubscribed.
    fn assign(&mut self, idle: &[usize], bundles: Vec<Vec<Claim>>) {
        let cores = self.settings.cores;
        let mut busy = Vec::new();
        for slot in &self.slots {
            match slot.activity() {
                Activity::Idle => {}
                Activity::Assigned => busy.push((slot, cores)),
                Activity::Solving(running) => busy.push((slot, running.threads().unwrap_or(cores))),
            }
        }
        busy.extend(idle.iter().take(bundles.len()).map(|&number| (&self.slots[number], cores)));
        let wanted: Vec<usize> = busy.iter().map(|&(_, wanted)| wanted).collect();
        for ((slot, _), threads) in busy.iter().zip(cores::share(cores, &wanted)) {
            slot.limit_threads(threads);
        }
        idle.iter().for_each(|&number| self.owners[number] = None);
        for (&number, bundle) in idle.iter().zip(bundles) {
            self.has_suspect |= bundle.iter().any(|claim| claim.is_suspect);
            self.owners[number] = bundle.first().map(|claim| claim.owner.clone());
            self.slots[number].assign(bundle);
        }
    }

    fn learn_pace(&mut self, outcomes: &[Outcome]) {
        let solutions = outcomes.iter().filter_map(|outcome| outcome.ending.solution());
        let total: Duration = solutions.map(|solution| solution.solve_time).sum();
        self.pace = total.checked_div(outcomes.len() as u32).or(self.pace);
    }

    /// Moves on the runs of daemons that have died, and those that this one claimed unheard.
    async fn rescue(&mut self) {
        if self.next_rescue > Instant::now() || self.stop.is_cancelled() {
            return;
        }
        let rescued = async {
            let mut held = self.store.leases().await?;
            let own: Vec<_> = self.slots.iter().filter_map(|slot| slot.lease()).collect();
            held.retain(|held| !own.contains(&held.lease));
            let lapsed = self.rescuer.lapsed(held, Instant::now());
            self.store.rescue(lapsed, self.settings.max_crashes).await
        };
        if rescued.await.is_err() {
            self.rescuer.forget();
        }
        self.next_rescue = Instant::now() + self.settings.heartbeat_interval();
    }
}

impl Drop for Dispatcher {
    fn drop(&mut self) {
        self.slots.iter().for_each(|slot| slot.close());
    }
}
