//! `mixshop delete`.

use std::io::{self, Write};

use super::failure::Failure;
use super::server::ServerArgs;
use crate::store::RunId;

/// Delete a batch with its runs, and the instances that nothing else uses
///
/// A batch that is not done is stopped.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  mixshop delete dmrxk2c9w1ab")]
pub struct Args {
    /// The batch's id
    #[arg(value_name = "BATCH", required = true)]
    batches: Vec<String>,

    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    if let Some(run) = args.batches.iter().find_map(|id| id.parse::<RunId>().ok()) {
        let batch = run.batch;
        return Err(Failure::Input(format!(
            "{run} is a run; only its whole batch, {batch}, can go"
        )));
    }
    args.server.run(async |client| {
        for id in &args.batches {
            client.delete_batch(id).await?;
            writeln!(io::stdout(), "batch {id}: deleted")?;
        }
        Ok(())
    })
}
