//! The gRPC protocol, `mixshop.v1`, and a client for it.
//!
//! ```no_run
//! use mixshop::api::{Client, ClientOptions, v1};
//! use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec};
//!
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! let jobs = vec![JobSpec::proportionate("A", JobKind::Flow, 7)];
//! let instance = Instance::new(InstanceSpec::new("monday", jobs))?;
//!
//! let client = Client::connect(&ClientOptions::new("127.0.0.1:50051")).await?;
//! let instances = vec![v1::Instance::from(&instance)];
//! let batch = client.submit_batch(v1::SubmitBatchRequest { instances, ..Default::default() }).await?;
//!
//! let request = v1::WatchBatchRequest { batch_id: batch.id, ..Default::default() };
//! let mut watch = client.watch_batch(request);
//! while let Some(response) = watch.next().await? {
//!     for run in response.results.iter().filter_map(|result| result.run.as_ref()) {
//!         println!("{}: {}", run.name, run.makespan());
//!     }
//! }
//! # Ok(())
//! # }
//! ```

mod client;
pub(crate) mod convert;
mod error;
pub(crate) mod server;
mod wire;

pub use client::{Client, ClientError, ClientOptions, ParsedFile, Watch};

/// The newest version of the model that these messages hold. [`Client`] sends it as the
/// `model_version` of its requests, and a user of the bare client should too.
pub const MODEL_VERSION: u32 = crate::store::encoding::NEWEST_VERSION as u32;

/// The messages and the bare client, generated from `proto/`. Messages will gain fields, so build
/// them with `..Default::default()`.
#[allow(missing_docs, clippy::all)]
pub mod v1 {
    tonic::include_proto!("mixshop.v1");
}
