//! The daemon's side of the protocol.
//!
//! A call comes in on one of the bounded [`connections`], passes the [`gate`], which knows its
//! owner and its size, and reaches the [`service`].

mod auth;
mod chunks;
mod connections;
mod gate;
mod paging;
mod results;
mod service;
mod size;
mod submission;
mod watch;

mod generated {
    #![allow(clippy::all)]
    include!(concat!(env!("OUT_DIR"), "/server/mixshop.v1.rs"));
}

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic::transport::{Identity, ServerTlsConfig};
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

pub use auth::Tokens;

use super::MAX_REQUEST_BYTES;
use crate::store::Store;
use gate::{Gate, MAX_SMALL_REQUEST_BYTES};
use generated::scheduler_service_server::{SERVICE_NAME, SchedulerServiceServer};

const DESCRIPTOR: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptor.bin"));

/// More calls on one connection wait in the client.
const STREAMS_PER_CONNECTION: u32 = 256;

/// A peer that is pinged this often, and does not answer in as long, has gone.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// Until a call's first response. It bounds how long a stalled upload holds its memory.
const CALL_TIMEOUT: Duration = Duration::from_secs(300);

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

/// At shutdown, connections that are still open after this long are cut.
const GRACE: Duration = Duration::from_secs(2);

pub struct Settings {
    /// Without tokens, every caller is the same owner.
    pub tokens: Option<Tokens>,
    /// The certificate chain and its key, in PEM.
    pub tls: Option<(Vec<u8>, Vec<u8>)>,
    pub max_time_limit: Duration,
    pub max_queued_runs: u64,
    pub max_connections: usize,
    pub max_calls: usize,
    pub idle_timeout: Duration,
}

/// Sets what the standard health service answers.
#[derive(Clone)]
pub struct Health(HealthReporter);

impl Health {
    pub async fn set(&self, is_serving: bool) {
        let status = if is_serving { ServingStatus::Serving } else { ServingStatus::NotServing };
        for service in ["", SERVICE_NAME] {
            self.0.set_service_status(service, status).await;
        }
    }
}

/// Sets up the server. The future serves until `stop`, and then until the connections have closed.
pub fn serve(
    listener: TcpListener,
    store: Store,
    settings: Settings,
    stop: CancellationToken,
) -> Result<(Health, impl Future<Output = ()>), Box<dyn Error + Send + Sync>> {
    let mut server = tonic::transport::Server::builder()
        .max_concurrent_streams(STREAMS_PER_CONNECTION)
        .http2_keepalive_interval(Some(KEEPALIVE))
        .http2_keepalive_timeout(Some(KEEPALIVE))
        .timeout(CALL_TIMEOUT);
    if let Some((certificate, key)) = &settings.tls {
        let identity = Identity::from_pem(certificate, key);
        server = server
            .tls_config(ServerTlsConfig::new().identity(identity).timeout(HANDSHAKE_TIMEOUT))?;
    }

    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTOR)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let small = MAX_SMALL_REQUEST_BYTES;
    let scheduler = service::Scheduler::new(store.clone(), &settings, stop.clone());
    let routes = Routes::new(
        SchedulerServiceServer::new(scheduler).max_decoding_message_size(MAX_REQUEST_BYTES),
    )
    .add_service(health.max_decoding_message_size(small))
    .add_service(reflection().build_v1()?.max_decoding_message_size(small))
    .add_service(reflection().build_v1alpha()?.max_decoding_message_size(small))
    .prepare();

    let hang_up = CancellationToken::new();
    let incoming = connections::accept(listener, &settings, hang_up.clone());
    let open_calls = store.metrics().open_calls.clone();
    let gate = Arc::new(Gate::new(routes, settings.tokens, settings.max_calls, open_calls));
    let service = tower::service_fn(move |request| gate.clone().call(request));

    let serving = async move {
        let serving = server.serve_with_incoming_shutdown(service, incoming, stop.cancelled());
        // By itself, tonic would wait for ever for a client that does not read.
        let cutting = async {
            stop.cancelled().await;
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            served = serving => if let Err(error) = served {
                tracing::error!(%error, "the server has stopped");
            },
            () = cutting => {}
        }
        hang_up.cancel();
    };
    Ok((Health(reporter), serving))
}
