//! Work that cannot be interrupted, done where a cancel need not wait for it.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// How often the waiting thread looks at the stop signal.
const POLL: Duration = Duration::from_millis(2);

/// Runs `work` on another thread while this one sleeps. If told to stop first, leaves it to end by
/// itself and returns nothing. So too if the system refuses a thread.
pub fn run<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
    stop: impl Fn() -> bool,
) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    let send = move || drop(sender.send(catch_unwind(AssertUnwindSafe(work))));
    thread::Builder::new().spawn(send).ok()?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => return Some(result.unwrap_or_else(|panic| resume_unwind(panic))),
            Err(RecvTimeoutError::Timeout) if !stop() => {}
            Err(_) => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stop_does_not_wait_for_the_work() {
        let (_never_sends, receiver) = mpsc::channel::<()>();
        assert_eq!(run(move || receiver.recv(), || true), None);
        assert_eq!(run(|| 7, || false), Some(7));
    }
}
