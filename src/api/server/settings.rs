//! What the operator decides about serving.

use std::time::Duration;

use super::access::Access;

pub struct Settings {
    pub access: Access,
    pub max_time_limit: Duration,
    pub max_queued_runs: u64,
    pub max_connections: usize,
    pub max_calls: usize,
    pub idle_timeout: Duration,
}
