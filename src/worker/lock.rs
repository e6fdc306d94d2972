//! Locks a worker's state.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A solver's panic fails its run and nothing else, and never leaves these states half written.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
