//! Carries work between the store and the workers' slots.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::Notify;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::report::report;
use super::slot::{Activity, Slot};
use super::{Settings, cores};
use crate::store::{Claim, Demand, Exchange, Outcome, Reply, Signals, Store};

/// How often busy slots are looked at.
const TICK: Duration = Duration::from_millis(20);

/// A bundle is meant to take 10 ms. At this age, what is left of it goes back to the queue.
const STALE_BUNDLE: Duration = Duration::from_millis(40);

/// The longest between heartbeats, which also bring word of a cancel whose signal was lost.
const MAX_HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);

/// The wait before the store is asked again after an error.
const RETRY: Duration = Duration::from_millis(250);

pub struct Dispatcher {
    store: Store,
    settings: Settings,
    slots: Vec<Arc<Slot>>,
    idle: Arc<Notify>,
    /// When to ask for work next, unless a signal or an outcome says that there may be some.
    next_claim: Instant,
    next_recovery: Instant,
    /// Whether the run being solved is a suspect, which must be alone.
    has_suspect: bool,
    pace: Option<Duration>,
}

impl Dispatcher {
    pub fn new(store: Store, settings: Settings, slots: Vec<Arc<Slot>>, idle: Arc<Notify>) -> Self {
        let (next_claim, next_recovery) = (Instant::now(), Instant::now());
        Self {
            store,
            settings,
            slots,
            idle,
            next_claim,
            next_recovery,
            has_suspect: false,
            pace: None,
        }
    }

    pub async fn run(mut self, stop: CancellationToken) {
        let mut cancelled = false;
        while !stop.is_cancelled() {
            let is_busy = self.round(cancelled, true).await;
            self.recover().await;
            let signals = self.store.signals();
            let wait = if is_busy { TICK } else { Signals::POLL.min(self.heartbeat_interval()) };
            cancelled = false;
            tokio::select! {
                biased;
                () = signals.cancelled.notified() => cancelled = true,
                () = signals.queued.notified() => self.next_claim = Instant::now(),
                () = self.idle.notified() => {}
                () = stop.cancelled() => {}
                () = sleep(wait) => {}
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
            false => (STALE_BUNDLE, self.heartbeat_interval()),
        };
        let (mut idle, mut solving) = (Vec::new(), Vec::new());
        for slot in &self.slots {
            match slot.collect(&mut exchange, max_age) {
                Activity::Idle => idle.push(slot.clone()),
                Activity::Assigned => {}
                Activity::Solving(running) => solving.push(running),
            }
        }
        for running in &solving {
            exchange.heartbeats.extend(running.heartbeat(renew_after).await);
        }
        self.learn_pace(&exchange.outcomes);
        if may_claim {
            exchange.demand = self.demand(&exchange, idle.len());
        }

        let exchange = Arc::new(exchange);
        let Reply { bundles, unwanted, lost } = self.send(&exchange).await;
        for running in solving.iter().filter(|running| unwanted.contains(&running.lease)) {
            running.control.stop();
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
        if !exchange.outcomes.is_empty() || !exchange.released.is_empty() {
            self.next_claim = Instant::now();
        }
        let wants_work = !self.has_suspect && self.next_claim <= Instant::now();
        Demand { workers: if wants_work { idle } else { 0 }, is_idle, pace: self.pace }
    }

    /// Results are held until the store takes them, however long it is full or away.
    async fn send(&mut self, exchange: &Arc<Exchange>) -> Reply {
        if exchange.is_empty() {
            return Reply::default();
        }
        let mut last_error = None;
        loop {
            let error = match self.store.exchange(exchange).await {
                Ok(reply) => {
                    if last_error.is_some() {
                        tracing::info!("the workers can write to the database again");
                        // Every daemon's leases have aged. They get time to renew them.
                        self.next_recovery = Instant::now() + self.settings.lease / 4;
                    }
                    return reply;
                }
                Err(error) => error,
            };
            if last_error.as_ref() != Some(&error) {
                tracing::error!(%error, "the workers cannot write; they keep their results and retry");
            }
            last_error = Some(error);
            sleep(RETRY).await;
        }
    }

    /// Shares the cores anew before the bundles go out, so that they are never oversubscribed.
    fn assign(&mut self, idle: &[Arc<Slot>], bundles: Vec<Vec<Claim>>) {
        let cores = self.settings.cores;
        let mut busy = Vec::new();
        for slot in &self.slots {
            match slot.activity() {
                Activity::Idle => {}
                Activity::Assigned => busy.push((slot, cores)),
                Activity::Solving(running) => busy.push((slot, running.threads().unwrap_or(cores))),
            }
        }
        busy.extend(idle.iter().take(bundles.len()).map(|slot| (slot, cores)));
        let wanted: Vec<usize> = busy.iter().map(|&(_, wanted)| wanted).collect();
        for ((slot, _), threads) in busy.iter().zip(cores::share(cores, &wanted)) {
            slot.limit_threads(threads);
        }
        for (slot, bundle) in idle.iter().zip(bundles) {
            self.has_suspect |= bundle.iter().any(|claim| claim.is_suspect);
            slot.assign(bundle);
        }
    }

    fn learn_pace(&mut self, outcomes: &[Outcome]) {
        let solutions = outcomes.iter().filter_map(|outcome| outcome.ending.solution());
        let total: Duration = solutions.map(|solution| solution.solve_time).sum();
        self.pace = total.checked_div(outcomes.len() as u32).or(self.pace);
    }

    /// Moves on the runs of daemons that have died. It follows a round, so that this daemon's own
    /// leases are fresh.
    async fn recover(&mut self) {
        if self.next_recovery > Instant::now() {
            return;
        }
        let recovered = self.store.recover_lapsed(self.settings.max_crashes).await;
        let wait =
            if recovered.is_ok() { self.heartbeat_interval() } else { self.settings.lease / 4 };
        self.next_recovery = Instant::now() + wait;
    }

    fn heartbeat_interval(&self) -> Duration {
        MAX_HEARTBEAT_INTERVAL.min(self.settings.lease / 5)
    }
}

impl Drop for Dispatcher {
    fn drop(&mut self) {
        self.slots.iter().for_each(|slot| slot.close());
    }
}
