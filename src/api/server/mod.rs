//! The daemon's side of the protocol.
//!
//! A call passes the [`gate`], which knows its owner and its size, and reaches the [`scheduler`],
//! which puts it to the service.

mod census;
mod chunks;
mod cutoff;
mod decode;
mod gate;
mod generated;
mod model_version;
mod paging;
mod parse_file;
mod results;
mod scheduler;
mod size;
mod solve;
mod submission;
mod timetable;
mod upload;
mod watch;

use tokio_util::sync::CancellationToken;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

pub use gate::Gate;

use crate::service::{MAX_REQUEST_BYTES, MAX_SMALL_REQUEST_BYTES, Service};
use generated::DESCRIPTOR;
use generated::scheduler_service_server::{SERVICE_NAME, SchedulerServiceServer};
use scheduler::Scheduler;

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

/// Sets up the calls. Watches end at `stop`.
pub fn calls(
    service: Service,
    stop: CancellationToken,
) -> Result<(Gate, Health), tonic_reflection::server::Error> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTOR)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let small = MAX_SMALL_REQUEST_BYTES;
    let scheduler =
        SchedulerServiceServer::new(Scheduler::new(service.clone(), stop)).accept_compressed(Gzip);
    let (current, alpha) = (reflection().build_v1()?, reflection().build_v1alpha()?);
    let routes = Routes::new(scheduler.max_decoding_message_size(MAX_REQUEST_BYTES))
        .add_service(health.accept_compressed(Gzip).max_decoding_message_size(small))
        .add_service(current.accept_compressed(Gzip).max_decoding_message_size(small))
        .add_service(alpha.accept_compressed(Gzip).max_decoding_message_size(small))
        .prepare();

    let closed = CancellationToken::new();
    Ok((Gate { routes, service, health_closed: closed.clone() }, Health { reporter, closed }))
}
