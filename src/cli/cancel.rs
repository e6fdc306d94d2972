//! `mixshop cancel`.

use std::io::{self, Write};

use super::failure::Failure;
use super::results::run_state;
use super::server::ServerArgs;
use crate::store::RunId;

/// Cancel a batch or a run; a running solver stops, and its best schedule is kept
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop cancel dmrxk2c9w1ab      the whole batch
  mixshop cancel dmrxk2c9w1ab-3    one run")]
pub struct Args {
    /// The id of a batch or of a run
    #[arg(value_name = "ID", required = true)]
    ids: Vec<String>,

    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    args.server.run(async |client| {
        for id in &args.ids {
            if id.parse::<RunId>().is_ok() {
                let run = client.cancel_run(id).await?;
                writeln!(io::stdout(), "run {id}: {}", run_state(&run))?;
                continue;
            }
            let batch = client.cancel_batch(id).await?;
            let counts = [
                (batch.cancelled_count, "cancelled"),
                (batch.queued_count + batch.running_count, "still stopping"),
                (batch.succeeded_count, "succeeded"),
                (batch.failed_count, "failed"),
            ];
            let counts = counts.iter().filter(|(count, _)| *count > 0);
            let counts: Vec<_> = counts.map(|(count, word)| format!("{count} {word}")).collect();
            writeln!(io::stdout(), "batch {id}: {}", counts.join(", "))?;
        }
        Ok(())
    })
}
