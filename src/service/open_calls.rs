//! Bounds how many calls are open, and how long one may take.

use std::time::Duration;

use prometheus_client::metrics::gauge::Gauge;

use super::Service;
use super::error::{Reason, Result};

/// Until a call's first response.
pub const CALL_TIMEOUT: Duration = Duration::from_secs(300);

/// Counts a call as open for as long as it is kept.
pub struct OpenCall(Gauge);

impl Drop for OpenCall {
    fn drop(&mut self) {
        self.0.dec();
    }
}

impl Service {
    pub fn open_call(&self) -> Result<OpenCall> {
        let (open_calls, limit) = (&self.store.metrics().open_calls, self.limits.max_calls);
        let (others, call) = (open_calls.inc(), OpenCall(open_calls.clone()));
        if others as usize >= limit {
            return Err(Reason::Busy.error(format!("the limit of {limit} open calls is reached")));
        }
        Ok(call)
    }
}
