//! The daemon's side of the protocol.
//!
//! A call comes in on one of the bounded [`connections`], passes the [`gate`], which knows its
//! owner and its size, and reaches the [`service`].

mod access;
mod auth;
mod census;
mod chunks;
mod connections;
mod cutoff;
mod decode;
mod expansion;
mod gate;
mod generated;
mod paging;
mod refusals;
mod results;
mod service;
mod settings;
mod size;
mod solve;
mod submission;
mod submitter;
mod timetable;
mod upload;
mod watch;

use std::sync::Arc;

use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

pub use access::Access;
pub use auth::Tokens;
pub use settings::Settings;

use super::MAX_REQUEST_BYTES;
use crate::store::Store;
use connections::Connections;
use gate::Gate;
use generated::DESCRIPTOR;
use generated::scheduler_service_server::{SERVICE_NAME, SchedulerServiceServer};
use refusals::Refusals;
use upload::{MAX_SMALL_REQUEST_BYTES, Uploads};

/// Sets what the standard health service answers.
pub struct Health {
    reporter: HealthReporter,
    closed: CancellationToken,
}

impl Health {
    pub async fn set(&self, is_serving: bool) {
        let status = if is_serving { ServingStatus::Serving } else { ServingStatus::NotServing };
        for service in ["", SERVICE_NAME] {
            self.reporter.set_service_status(service, status).await;
        }
    }

    /// Tells those who watch that the daemon is not serving, and ends their streams.
    pub async fn close(self) {
        self.set(false).await;
        self.closed.cancel();
    }
}

/// Sets up the server. The future serves until `stop`, and then until the connections have closed.
pub fn serve(
    listener: TcpListener,
    store: Store,
    settings: Settings,
    stop: CancellationToken,
) -> Result<(Health, impl Future<Output = ()>), tonic_reflection::server::Error> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTOR)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let small = MAX_SMALL_REQUEST_BYTES;
    let scheduler = service::Scheduler::new(store.clone(), &settings, stop.clone());
    let scheduler = SchedulerServiceServer::new(scheduler).accept_compressed(Gzip);
    let (current, alpha) = (reflection().build_v1()?, reflection().build_v1alpha()?);
    let routes = Routes::new(scheduler.max_decoding_message_size(MAX_REQUEST_BYTES))
        .add_service(health.accept_compressed(Gzip).max_decoding_message_size(small))
        .add_service(current.accept_compressed(Gzip).max_decoding_message_size(small))
        .add_service(alpha.accept_compressed(Gzip).max_decoding_message_size(small))
        .prepare();

    let Settings { access, max_calls, max_connections: limit, idle_timeout, .. } = settings;
    let (refusals, closed) = (Arc::new(Refusals::new(store.metrics())), CancellationToken::new());
    let gate = Arc::new(Gate {
        routes,
        access: access.clone(),
        refusals: refusals.clone(),
        max_calls,
        open_calls: store.metrics().open_calls.clone(),
        uploads: Uploads::default(),
        health_closed: closed.clone(),
    });
    let connections = Connections { gate, access, refusals, limit, idle_timeout, stop };
    Ok((Health { reporter, closed }, connections.accept(listener)))
}
