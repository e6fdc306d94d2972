//! What the operator decides about solving.

use std::time::Duration;

/// The longest between heartbeats, which also bring word of a cancel whose signal was lost.
const MAX_HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub workers: usize,
    /// The solver threads that may be at work at once, over all runs.
    pub cores: usize,
    pub lease: Duration,
    pub max_crashes: u32,
}

impl Settings {
    pub(super) fn heartbeat_interval(&self) -> Duration {
        MAX_HEARTBEAT_INTERVAL.min(self.lease / 5)
    }
}
