//! `mixshop check`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::ValueHint;

use super::failure::{Failure, note};
use super::input::{ReadingArgs, noted, require_one_stdin};
use super::output::{ExportArgs, Exports};
use super::replan::ReplanArgs;
use crate::formats::Verdict;
use crate::formats::read::{self, ReadOptions, Source};
use crate::formats::write::{self, Plan};
use crate::shop::Instance;

/// Verify a schedule from anywhere against its instance, and name the conflicts
///
/// The exit status is 0 if the schedule is valid, 1 if it has conflicts, and 2 if a file
/// cannot be read.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop solve examples/workshop.csv --csv plan.csv
  mixshop check examples/workshop.csv plan.csv --html edited.html
  mixshop solve examples/clinic.jsonl --json | mixshop check examples/clinic.jsonl -")]
pub struct Args {
    /// The instance or instances, in any format that `solve` reads
    #[arg(value_hint = ValueHint::FilePath)]
    instance: PathBuf,

    /// JSON as --json prints it, a workbook as --xlsx writes it, or a sheet with the columns job,
    /// machine and start
    #[arg(value_hint = ValueHint::FilePath)]
    schedule: PathBuf,

    /// Print each verdict as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    replan: ReplanArgs,
    #[command(flatten)]
    exports: ExportArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    require_one_stdin([&*args.instance, &*args.schedule])?;
    let options = args.reading.options()?;
    let now = args.replan.now().map(str::to_owned).or(options.now.clone());
    let options = ReadOptions { now, ..options };
    let instances_in = |path| read::instances_at(path, &options);
    let reading = instances_in(&args.instance).map_err(|error| {
        let are_swapped = args.schedule.is_file() && instances_in(&args.schedule).is_ok();
        let hint =
            if are_swapped { "\nthe instance comes first, and then the schedule" } else { "" };
        Failure::Input(format!("{error}{hint}"))
    })?;
    args.reading.save_mapping(&reading.account, &options)?;
    let instances = noted(reading);
    let instances = args.replan.apply(instances, &options, None)?;
    let mut exports = Exports::new(&args.exports, args.json, instances.len())?;
    exports.fit(&instances);
    let verdicts =
        Source::open(&args.schedule).and_then(|it| read::verdicts(it, &instances, &options));
    let verdicts = noted(verdicts.map_err(Failure::input)?);

    let printed = match exports.takes_stdout() {
        true => print(io::stderr(), &instances, &verdicts, args.json),
        false => print(io::stdout().lock(), &instances, &verdicts, args.json),
    };
    let exported = export(&mut exports, &verdicts);

    // A closed pipe must not turn conflicts into success.
    let judged = verdicts.iter().flatten();
    match (judged.clone().filter(|verdict| !verdict.is_valid()).count(), judged.count(), exported) {
        (.., Err(Failure::Failed(message))) => Err(Failure::Failed(message)),
        (0, _, exported) => exported.and(Ok(printed?)),
        (_, 1, _) => Err(Failure::failed("the schedule is not valid")),
        (bad, all, _) => Err(Failure::Failed(format!("not valid: {bad} of {all} schedules"))),
    }
}

fn print(
    out: impl Write,
    instances: &[Instance],
    verdicts: &[Option<Verdict<'_>>],
    is_json: bool,
) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    let print = if is_json { write::verdict_json } else { write::verdict_text };
    for (instance, verdict) in instances.iter().zip(verdicts) {
        print(&mut out, instance, verdict.as_ref())?;
    }
    out.flush()
}

/// Writes and draws each plan that places every operation, with or without conflicts.
fn export(exports: &mut Exports, verdicts: &[Option<Verdict<'_>>]) -> Result<(), Failure> {
    if exports.is_empty() {
        return Ok(());
    }
    let mut out = BufWriter::new(io::stdout().lock());
    for verdict in verdicts {
        let (plan, mut notes) = (verdict.as_ref().and_then(Plan::checked), Vec::new());
        if let Some(verdict) = verdict.as_ref().filter(|_| plan.is_none()) {
            notes.push(format!(
                "note: the plan for {:?} is not written, since it does not give every operation a \
                 start on one of its machines",
                verdict.instance.name()
            ));
        }
        let written = exports.write(plan.as_ref(), &mut out, &mut notes);
        notes.iter().for_each(|line| note(line));
        written?;
    }
    Ok(out.flush()?)
}
