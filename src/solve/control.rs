//! Steers a solve from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Stops a solve, or takes threads from it, before or while it runs. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Control(Arc<State>);

#[derive(Debug, Default)]
struct State {
    stopped: AtomicBool,
    /// Zero when there is no limit.
    thread_limit: AtomicUsize,
}

impl Control {
    /// A control that has not been told anything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the solve return its best schedule. One that has not started builds a first
    /// schedule and returns that.
    pub fn stop(&self) {
        self.0.stopped.store(true, Relaxed);
    }

    /// Whether [`Control::stop`] has been called.
    pub fn is_stopped(&self) -> bool {
        self.0.stopped.load(Relaxed)
    }

    /// Lets only this many of the solve's threads work, at least one. The others sleep until the
    /// limit rises again, so that solves can share cores.
    pub fn limit_threads(&self, threads: usize) {
        self.0.thread_limit.store(threads.max(1), Relaxed);
    }

    /// Whether the thread with this number, from 0, may work now.
    pub(super) fn allows_thread(&self, thread: usize) -> bool {
        let limit = self.0.thread_limit.load(Relaxed);
        limit == 0 || thread < limit
    }
}
