//! `mixshop check`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::ValueHint;

use super::failure::Failure;
use super::input::{ReadingArgs, noted, require_one_stdin};
use crate::formats::read::{self, Source, Verdict};
use crate::formats::write;

/// Verify a schedule from anywhere against its instance, and name the conflicts
///
/// The exit status is 0 if the schedule is valid, 1 if it has conflicts, and 2 if a file
/// cannot be read.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop solve examples/workshop.csv --csv plan.csv
  mixshop check examples/workshop.csv plan.csv
  mixshop solve examples/clinic.jsonl --json | mixshop check examples/clinic.jsonl -")]
pub struct Args {
    /// The instance or instances, in any format that `solve` reads
    #[arg(value_hint = ValueHint::FilePath)]
    instance: PathBuf,

    /// JSON as --json prints it, or a sheet with the columns job, machine and start
    #[arg(value_hint = ValueHint::FilePath)]
    schedule: PathBuf,

    /// Print each verdict as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    reading: ReadingArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    require_one_stdin([&*args.instance, &*args.schedule])?;
    let options = args.reading.options();
    let instances_in = |path| Source::open(path).and_then(|it| read::instances(it, &options));
    let instances = noted(instances_in(&args.instance).map_err(|error| {
        let are_swapped = args.schedule.is_file() && instances_in(&args.schedule).is_ok();
        let hint =
            if are_swapped { "\nthe instance comes first, and then the schedule" } else { "" };
        Failure::Input(format!("{error}{hint}"))
    })?);
    let verdicts =
        Source::open(&args.schedule).and_then(|it| read::schedules(it, &instances, &options));
    let verdicts = noted(verdicts.map_err(Failure::input)?);

    let mut out = BufWriter::new(io::stdout().lock());
    let print = if args.json { write::verdict_json } else { write::verdict_text };
    let printed = (instances.iter().zip(&verdicts))
        .try_for_each(|(instance, verdict)| print(&mut out, instance, verdict.as_ref()))
        .and_then(|()| out.flush());

    // A closed pipe must not turn conflicts into success.
    let judged = verdicts.iter().flatten();
    match (
        judged.clone().filter(|it| matches!(it, Verdict::Infeasible { .. })).count(),
        judged.count(),
    ) {
        (0, _) => Ok(printed?),
        (_, 1) => Err(Failure::failed("the schedule is not valid")),
        (bad, all) => Err(Failure::Failed(format!("not valid: {bad} of {all} schedules"))),
    }
}
