//! What the page's requests share.

use std::ops::Deref;
use std::sync::Arc;

use tokio::sync::Semaphore;

use super::access::{Hosts, Sessions};
use super::problem::Problem;
use super::uploads::Uploads;
use crate::service::Service;

/// The files that are read at once, and the plans that are drawn at once. Each can take a core and
/// much memory, which the solvers need too.
const LANE_WIDTH: usize = 2;

#[derive(Clone)]
pub struct App(Arc<Shared>);

pub struct Shared {
    pub service: Service,
    pub hosts: Hosts,
    pub sessions: Sessions,
    pub uploads: Uploads,
    pub reading: Lane,
    pub drawing: Lane,
}

impl App {
    pub fn new(service: Service, hosts: Hosts) -> Self {
        let (sessions, uploads, reading, drawing) = Default::default();
        Self(Arc::new(Shared { service, hosts, sessions, uploads, reading, drawing }))
    }
}

impl Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

/// Bounds how much of one kind of work runs at once, off the async runtime.
pub struct Lane(Arc<Semaphore>);

impl Default for Lane {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(LANE_WIDTH)))
    }
}

impl Lane {
    /// Waits for a turn, and only then loads what the work needs, so that waiting takes no memory.
    pub async fn run<I: Send + 'static, T: Send + 'static>(
        &self,
        load: impl Future<Output = Result<I, Problem>>,
        work: impl FnOnce(I) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = self.0.clone().acquire_owned().await;
        let input = load.await?;
        // The work keeps its turn even if the browser hangs up.
        let working = tokio::task::spawn_blocking(move || (work(input), turn).0);
        working.await.map_err(Problem::internal)?
    }
}
