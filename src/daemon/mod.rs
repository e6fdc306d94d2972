//! Starts the daemon, and shuts it down.
//!
//! ```no_run
//! use mixshop::daemon::{Config, Daemon};
//!
//! # async fn example() -> Result<(), mixshop::daemon::StartError> {
//! let mut config = Config::default();
//! config.listen.set_port(0);
//! let daemon = Daemon::start(config).await?;
//! println!("listening on {}", daemon.address());
//! daemon.shutdown().await;
//! # Ok(())
//! # }
//! ```

mod activity;
mod certificate;
mod config;
mod connections;
mod credentials;
mod paced_body;
mod scrape;
#[cfg(test)]
mod tests;
mod upkeep;

use std::fmt::Display;
use std::net::SocketAddr;
use std::num::NonZero;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

pub use config::Config;

use crate::api::server;
use crate::service::Service;
use crate::store::{Location, Store};
use crate::{web, worker};
use connections::Connections;
use credentials::{Credentials, InForce};

/// How long shutdown waits for solvers to stop and their schedules to be saved. Runs that it leaves
/// behind are recovered as after a crash.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(15);

/// Why the daemon did not start. The text never holds a password or a token.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The configuration, or a file that it names, is faulty.
    #[error("{0}")]
    Config(String),
    /// The database was refused, or could not be opened.
    #[error("{0}")]
    Database(String),
    /// The system refused a socket or a thread.
    #[error("{0}")]
    System(String),
}

/// A running daemon: the store, the workers, the API and the page. Dropping it stops it without saving the
/// runs in progress, so prefer [`Daemon::shutdown`].
#[must_use]
pub struct Daemon {
    address: SocketAddr,
    store: Store,
    stop: CancellationToken,
    tasks: JoinSet<()>,
}

impl Daemon {
    /// Opens the database, creating and migrating it as needed, and starts to serve and to solve.
    /// It needs a multi-threaded tokio runtime.
    ///
    /// # Errors
    /// Names the setting, the database or the address at fault.
    pub async fn start(config: Config) -> Result<Daemon, StartError> {
        config.validate().map_err(StartError::Config)?;
        let hosts = web::Hosts::new(&config.page_hosts).map_err(StartError::Config)?;
        let credentials = Credentials::read(&config).map_err(StartError::Config)?;
        let location: Location =
            config.database.parse().map_err(|cause: &str| StartError::Config(cause.to_owned()))?;
        let store = open_store(&location, &config).await?;
        let started = Self::serve(&config, credentials, hosts, &store, &location).await;
        if started.is_err() {
            store.close().await;
        }
        started
    }

    async fn serve(
        config: &Config,
        credentials: Credentials,
        hosts: web::Hosts,
        store: &Store,
        database: &Location,
    ) -> Result<Daemon, StartError> {
        let (stop, mut tasks) = (CancellationToken::new(), JoinSet::new());
        let (listener, address) = bind(config.listen).await?;
        let InForce { access, certificate } = &credentials.in_force;
        let service = Service::new(store.clone(), access.clone(), config.limits());
        let url = hosts.url(address, config.tls_cert.is_some());
        let page = if config.no_page { web::no_page() } else { web::page(service.clone(), hosts) };
        let (gate, health) = server::calls(service.clone(), stop.clone())
            .map_err(|error| StartError::System(error.to_string()))?;
        let connections = Connections {
            gate,
            page,
            service,
            certificate: certificate.clone(),
            limit: config.max_connections,
            idle_timeout: config.idle_timeout,
            stop: stop.clone(),
        };
        if let Some(address) = config.metrics_listen {
            let (listener, address) = bind(address).await?;
            tracing::info!(%address, "serving metrics");
            let scraping = scrape::serve(listener, store.clone());
            tasks.spawn(until(&stop, scraping));
        }

        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let workers = config.workers.unwrap_or(cores);
        let Config { lease, max_crashes, retention, .. } = *config;
        let settings = worker::Settings { workers, cores, lease, max_crashes };
        let working = worker::start(store.clone(), settings, stop.clone())
            .map_err(|error| system("cannot start the workers", error))?;

        health.set(true).await;
        tracing::info!(%address, %database, workers, tls = config.tls_cert.is_some(), "listening");
        if !config.no_page {
            tracing::info!(%url, "serving the page");
        }
        tasks.spawn(upkeep::follow_health(store.clone(), health, stop.clone()));
        tasks.spawn(until(&stop, upkeep::tidy(store.clone(), retention)));
        tasks.spawn(until(&stop, credentials.follow()));
        tasks.spawn(working);
        tasks.spawn(connections.accept(listener));
        Ok(Daemon { address, store: store.clone(), stop, tasks })
    }

    /// Where it listens, with the port that the system chose if 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Completes if a part of the daemon has stopped by itself, which is a bug. The rest should
    /// then be shut down, so that a supervisor can start it afresh.
    pub async fn failed(&mut self) {
        self.tasks.join_next().await;
    }

    /// Ends the streams, saves the runs in progress and requeues them, and closes the database.
    pub async fn shutdown(mut self) {
        tracing::info!("shutting down");
        self.stop.cancel();
        let closing = async {
            while self.tasks.join_next().await.is_some() {}
            self.store.close().await;
        };
        match tokio::time::timeout(SHUTDOWN_TIMEOUT, closing).await {
            Ok(()) => tracing::info!("stopped"),
            Err(_) => tracing::warn!("stopped before every run was saved; they will be run again"),
        }
    }
}

async fn open_store(location: &Location, config: &Config) -> Result<Store, StartError> {
    let refused = |error| StartError::Database(format!("{location}: {error}"));
    let store = Store::open_for_lease(location, config.lease).await.map_err(refused)?;
    // No other daemon can hold a run in a SQLite file, so there is no lease to wait out. If the
    // disk is full this fails, and the leases lapse instead.
    if !store.is_shared()
        && let Err(error) = store.rescue_all(config.max_crashes).await
    {
        tracing::error!(%error, "cannot requeue the interrupted runs yet");
    }
    Ok(store)
}

async fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr), StartError> {
    let refused = |error| system(format!("cannot listen on {address}"), error);
    let listener = TcpListener::bind(address).await.map_err(refused)?;
    let bound = listener.local_addr().map_err(refused)?;
    Ok((listener, bound))
}

fn until<F: Future>(stop: &CancellationToken, task: F) -> impl Future<Output = ()> + use<F> {
    let task = stop.clone().run_until_cancelled_owned(task);
    async { drop(task.await) }
}

fn system(what: impl Display, error: std::io::Error) -> StartError {
    StartError::System(format!("{what}: {error}"))
}
