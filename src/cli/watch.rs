//! `mixshop watch`.

use super::failure::Failure;
use super::interrupt::InterruptNotice;
use super::output::{OutputArgs, Printer};
use super::results::follow;
use super::server::ServerArgs;
use crate::store::RunId;

/// Print each result of a batch once, finished ones too, until the batch is done
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop watch dmrxk2c9w1ab
  mixshop watch \"$(mixshop submit week12.csv --detach)\" --json")]
pub struct Args {
    /// The batch's id
    batch: String,

    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    if let Ok(run) = args.batch.parse::<RunId>() {
        let advice = format!("`mixshop watch {}` follows its batch", run.batch);
        return Err(Failure::Input(format!("{run} is a run, not a batch; {advice}")));
    }
    args.server.run(async |client| {
        let batch = client.get_batch(&args.batch).await?;
        let printer = Printer::new(&args.output, batch.run_count as usize)?;
        InterruptNotice::start(printer.progress_bar()).name_batch(&batch.id, &args.server);
        follow(client, &batch.id, &[], printer).await
    })
}
