//! Benchmarks and soaks of the daemon. Each stops by itself, and fails if a result is wrong.
//!
//! ```sh
//! cargo bench --bench service                    # all that need only SQLite
//! cargo bench --bench service -- throughput      # one of them
//! .ci/postgres cargo bench --bench service -- postgres
//! ```

mod bare_sqlite;
mod fairness;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/it/service/harness/mod.rs"]
mod harness;
mod history;
mod large;
mod postgres;
mod soaks;
mod throughput;

use std::process::ExitCode;
use std::time::Duration;

const ON_SQLITE: [&str; 10] = [
    "throughput",
    "million",
    "fairness",
    "urgent",
    "intake",
    "clients",
    "kills",
    "faults",
    "history",
    "large",
];

#[tokio::main]
async fn main() -> ExitCode {
    // Without --bench, this is `cargo test --benches`, which wants no measurements.
    if !std::env::args().any(|word| word == "--bench") {
        return ExitCode::SUCCESS;
    }
    let mut names: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if names.is_empty() {
        names = ON_SQLITE.map(String::from).into();
    }
    for name in names {
        println!("\n{name}");
        match name.as_str() {
            "throughput" => throughput::run().await,
            "fairness" => fairness::run().await,
            "million" => throughput::at_a_million().await,
            "urgent" => fairness::urgent().await,
            "intake" => fairness::intake().await,
            "faults" => soaks::faults(harness::Site::sqlite()).await,
            "postgres-faults" => soaks::faults(harness::Site::postgres().await).await,
            "clients" => soaks::clients().await,
            "kills" => soaks::kills().await,
            "history" => history::run(harness::Site::sqlite()).await,
            "large" => large::run().await,
            "postgres" => postgres::run().await,
            "postgres-history" => history::run(harness::Site::postgres().await).await,
            _ => {
                eprintln!(
                    "there is no such benchmark; try {ON_SQLITE:?}, postgres, postgres-faults or \
                     postgres-history"
                );
                return ExitCode::FAILURE;
            }
        }
    }
    ExitCode::SUCCESS
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}
