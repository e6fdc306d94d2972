//! Claims runs, solves them on threads of their own, and commits the results.
//!
//! Each worker is a thread with a [`slot`]. One task, the [`dispatcher`], does all their talking to
//! the store, so their claims, results and heartbeats share transactions, and no solver ever waits
//! for the database or for a watcher.

mod attempt;
mod cores;
mod dispatcher;
mod history;
mod lock;
mod preemption;
mod report;
mod rescuer;
mod running;
mod settings;
mod slot;

use std::sync::Arc;
use std::{io, thread};

use tokio::runtime::Handle;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

pub use settings::Settings;

use crate::store::Store;
use dispatcher::Dispatcher;
use slot::Slot;

/// Starts the workers. The future drives them until `stop`, then puts their runs back in the queue.
pub fn start(
    store: Store,
    settings: Settings,
    stop: CancellationToken,
) -> io::Result<impl Future<Output = ()>> {
    let idle = Arc::new(Notify::new());
    let slots: Vec<_> = (0..settings.workers).map(|_| Arc::new(Slot::new(idle.clone()))).collect();
    // From here on, dropping the dispatcher ends the threads.
    let dispatcher = Dispatcher::new(store.clone(), settings, slots.clone(), idle, stop);
    for (number, slot) in slots.into_iter().enumerate() {
        let solver =
            attempt::Context { store: store.clone(), runtime: Handle::current(), settings };
        let work = move || slot.work(|claim, running| solver.attempt(claim, running));
        // As large as a main thread's, so that what `mixshop solve` can do, a worker can.
        thread::Builder::new().name(format!("worker-{number}")).stack_size(8 << 20).spawn(work)?;
    }
    Ok(dispatcher.run())
}
