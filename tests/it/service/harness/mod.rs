//! Runs daemons and drives them, for the tests and for the benchmarks.

pub mod batches;
pub mod crowd;
mod daemon;
pub mod kills;
mod page;
mod relay;
mod site;
pub mod soak;

use std::time::{Duration, Instant};

use mixshop::api::ClientError;
use tonic::Status;

pub use daemon::Daemon;
pub use page::Page;
pub use relay::Relay;
pub use site::{Ran, Site, postgres_home};

/// Far longer than anything takes on a loaded machine. It only turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(90);

/// Asks until there is an answer, for states that announce themselves in no other way.
pub async fn eventually<T>(what: &str, mut ask: impl AsyncFnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(answer) = ask().await {
            return answer;
        }
        assert!(began.elapsed() < PATIENCE, "timed out waiting for {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// The status of a call that should have been refused.
pub fn refusal<T>(outcome: Result<T, ClientError>) -> Status {
    match outcome {
        Err(ClientError::Status(status)) => status,
        Err(other) => panic!("the call was not made: {other}"),
        Ok(_) => panic!("the call was not refused"),
    }
}
