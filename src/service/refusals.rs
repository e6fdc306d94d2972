//! Counts refused calls and connections, and logs them at a rate that no caller can raise.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::error::{Error, Reason};
use crate::metrics::Metrics;

/// Each reason gets at most one line in this long.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// The other errors are answers to a sound call, or the daemon's own trouble.
const REFUSALS: [Reason; 7] = [
    Reason::Unauthenticated,
    Reason::InvalidRequest,
    Reason::RequestTooLarge,
    Reason::RequestIdReused,
    Reason::QueueFull,
    Reason::StorageFull,
    Reason::Busy,
];

pub struct Refusals {
    metrics: Metrics,
    /// For each reason, when it was last logged, and the refusals since.
    logged: Mutex<HashMap<&'static str, (Option<Instant>, u64)>>,
}

impl Refusals {
    pub fn new(metrics: &Metrics) -> Self {
        // A rate needs the series to exist before its first event.
        let of_connections = ["TOO_MANY_CONNECTIONS", "TLS_FAILED"];
        for reason in REFUSALS.map(Reason::as_str).into_iter().chain(of_connections) {
            metrics.count_refused(reason, 0);
        }
        Self { metrics: metrics.clone(), logged: Mutex::default() }
    }

    /// Takes note of a call's error, if it is a refusal.
    pub fn call(&self, error: &Error, peer: SocketAddr) {
        let reason = error.reason.as_str();
        if REFUSALS.contains(&error.reason)
            && let Some(refused) = self.count(reason)
        {
            tracing::warn!(reason, %peer, cause = error.message, refused, "refused a call");
        }
    }

    pub fn connection(&self, reason: &'static str, peer: Option<SocketAddr>, cause: &str) {
        if let Some(refused) = self.count(reason) {
            let peer = peer.map(tracing::field::display);
            tracing::warn!(reason, peer, cause, refused, "refusing connections");
        }
    }

    /// If a line is due, gives the refusals for this reason since the last one.
    fn count(&self, reason: &'static str) -> Option<u64> {
        self.metrics.count_refused(reason, 1);
        let mut logged = self.logged.lock().unwrap_or_else(PoisonError::into_inner);
        let (last, since) = logged.entry(reason).or_default();
        *since += 1;
        last.is_none_or(|last| last.elapsed() >= LOG_INTERVAL).then(|| {
            *last = Some(Instant::now());
            std::mem::take(since)
        })
    }
}
