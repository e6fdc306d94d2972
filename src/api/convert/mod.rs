//! Between the protocol's messages and mixshop's own types.

mod instance;
mod options;
mod run;
mod solution;

pub use instance::{instance_from, job_spec};
pub use options::override_options;
pub use run::{batch_state_from, run_state_from, status_from, timestamp_micros};
pub use solution::{solution_from, solution_message};

fn duration_message(duration: std::time::Duration) -> prost_types::Duration {
    let seconds = i64::try_from(duration.as_secs()).unwrap_or(i64::MAX);
    prost_types::Duration { seconds, nanos: duration.subsec_nanos() as i32 }
}

/// `None` if it is negative, or its nanoseconds are out of range.
fn duration_from(message: prost_types::Duration) -> Option<std::time::Duration> {
    let nanos = u32::try_from(message.nanos).ok().filter(|&nanos| nanos < 1_000_000_000)?;
    Some(std::time::Duration::new(message.seconds.try_into().ok()?, nanos))
}
