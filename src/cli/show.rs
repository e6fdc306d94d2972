//! `mixshop show`.

use super::failure::{Failure, note};
use super::output::{OutputArgs, Printer};
use super::results::print;
use super::server::ServerArgs;
use crate::api::convert::{objective_from, run_progress};
use crate::api::v1;
use crate::shop::Scale;
use crate::store::BatchId;

/// Print a stored run, as a table, as JSON or CSV, or as a chart
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop show dmrxk2c9w1ab-0
  mixshop show dmrxk2c9w1ab-0 --html monday.html")]
pub struct Args {
    /// The run's id, as `mixshop list` gives it
    run: String,

    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    args.server.run(async |client| {
        let id = &args.run;
        if id.parse::<BatchId>().is_ok() && client.get_batch(id).await.is_ok() {
            let advice = format!("`mixshop list --batch {id}` gives its runs");
            return Err(Failure::Input(format!("{id} is a batch, not a run; {advice}")));
        }
        let v1::GetRunResponse { run, solution, instance, .. } = client.get_run(id).await?;
        if let Some(run) = run.as_ref().filter(|_| solution.is_none())
            && let Some(best) = run_progress(run)
        {
            let objective = objective_from(run.objective).unwrap_or_default();
            let scale = objective.scale(Scale::new(run.scale).unwrap_or_default());
            let [value, bound] =
                [best.objective_value, best.objective_bound].map(|it| scale.display(it));
            note(&format!("so far: {} {value}, lower bound {bound}", objective.label()));
        }
        let mut printer = Printer::new(&args.output, 1)?;
        print(
            &client,
            v1::RunResult { run, solution, instance, ..Default::default() },
            None,
            &mut printer,
        )
        .await?;
        printer.finish()
    })
}
