//! The daemon's side of the protocol.
//!
//! A call comes in on one of the bounded [`connections`], passes the [`gate`], which knows its
//! owner and its size, and reaches the [`service`]. Any other request goes to the page, which
//! reaches the same service through the [`backend`].

mod access;
mod auth;
mod backend;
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

use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

pub use access::Access;
pub use auth::{Owner, TokenHash, Tokens};
pub use backend::{Backend, EncodedBatch};
pub use connections::Arrival;
pub use gate::CALL_TIMEOUT;
pub use settings::Settings;
pub use submission::check_labels;
pub use upload::MAX_SMALL_REQUEST_BYTES;

use super::MAX_REQUEST_BYTES;
use connections::Connections;
use gate::Gate;
use generated::DESCRIPTOR;
use generated::scheduler_service_server::{SERVICE_NAME, SchedulerServiceServer};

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
    backend: Backend,
    page: axum::Router,
    settings: &Settings,
    stop: CancellationToken,
) -> Result<(Health, impl Future<Output = ()> + use<>), tonic_reflection::server::Error> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTOR)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let small = MAX_SMALL_REQUEST_BYTES;
    let scheduler =
        SchedulerServiceServer::from_arc(backend.scheduler.clone()).accept_compressed(Gzip);
    let (current, alpha) = (reflection().build_v1()?, reflection().build_v1alpha()?);
    let routes = Routes::new(scheduler.max_decoding_message_size(MAX_REQUEST_BYTES))
        .add_service(health.accept_compressed(Gzip).max_decoding_message_size(small))
        .add_service(current.accept_compressed(Gzip).max_decoding_message_size(small))
        .add_service(alpha.accept_compressed(Gzip).max_decoding_message_size(small))
        .prepare();

    let Settings { max_connections: limit, idle_timeout, .. } = *settings;
    let closed = CancellationToken::new();
    let gate = Gate { routes, backend: backend.clone(), health_closed: closed.clone() }.into();
    let connections = Connections { gate, page, backend, limit, idle_timeout, stop };
    Ok((Health { reporter, closed }, connections.accept(listener)))
}
