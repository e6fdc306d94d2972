//! `mixshop solve`.

use std::{io, process, thread};

use super::failure::Failure;
use super::input::InputArgs;
use super::output::{OutputArgs, Printer};
use super::replan::ReplanArgs;
use super::solver_options::SolverArgs;
use crate::formats::{Report, printable};
use crate::shop::Instance;
use crate::solve::{Control, Options, SolveError, Solver};

/// What a shell reports for a command that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Solve instances here and now, with no daemon and no database
///
/// Ctrl-C stops the search and prints the best schedule so far.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop solve examples/clinic.jsonl
  mixshop solve examples/workshop.csv --html chart.html --csv plan.csv
  mixshop solve examples/workshop.csv --from plan.csv --now 40 --xlsx plan.xlsx
  mixshop solve ft10.txt --format jobshop --time-limit 30s --json")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    replan: ReplanArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let options = args.solver.options()?;
    let instances = args.input.read_at(args.replan.now())?;
    let instances = args.replan.apply(instances, &args.input.options()?, None)?;
    require_applicable(&instances, &options)?;

    let total = instances.len();
    let mut printer = Printer::new(&args.output, total)?;
    printer.fit(&instances);
    let bar = printer.progress_bar();
    let control = Control::new();
    stop_on_ctrl_c(control.clone())
        .map_err(|error| Failure::Failed(format!("cannot listen for Ctrl-C: {error}")))?;

    let mut unscheduled = 0;
    for (solved, instance) in (1..).zip(instances) {
        let outcome = Solver::new(&instance, &options)
            .control(&control)
            .on_progress(|now, _| {
                let (value, bound) = (now.objective_value, now.objective_bound);
                bar.show_search(
                    instance.name(),
                    instance.objective(),
                    instance.scale(),
                    value,
                    bound,
                );
            })
            .solve();
        let (solution, no_schedule) = match &outcome {
            Ok(solution) => (Some(solution), None),
            Err(SolveError::NoSchedule(result)) => (None, Some(result)),
            Err(error) => return Err(Failure::Failed(describe(&instance, error))),
        };
        unscheduled += usize::from(solution.is_none());
        let is_interrupted = control.is_stopped();
        match printer.print(&Report { instance: &instance, solution, no_schedule, run: None }) {
            // A closed pipe must not turn a missing schedule into success.
            Err(Failure::ClosedPipe) if unscheduled > 0 => break,
            printed => printed?,
        }
        if is_interrupted && solved < total {
            printer.finish()?;
            return Err(Failure::Failed(format!(
                "interrupted after {solved} of {total} instances"
            )));
        }
    }
    match (unscheduled, printer.finish()) {
        (0, finished) => finished,
        _ if total == 1 => Err(Failure::failed("there is no schedule")),
        _ => Err(Failure::Failed(format!("no schedule for {unscheduled} of {total} instances"))),
    }
}

/// Refuses the whole input if the algorithm does not cover every instance.
fn require_applicable(instances: &[Instance], options: &Options) -> Result<(), Failure> {
    let mut refusals = instances.iter().filter_map(|instance| {
        Solver::new(instance, options).validate().err().map(|error| describe(instance, &error))
    });
    let Some(first) = refusals.next() else { return Ok(()) };
    Err(Failure::Input(match refusals.count() {
        0 => first,
        more => format!("{first}\nnor does it apply to {more} more of the instances"),
    }))
}

fn describe(instance: &Instance, error: &SolveError) -> String {
    format!("instance \"{}\": {error}", printable(instance.name()))
}

/// The first Ctrl-C stops the search, and a second ends the process. The handler is in place
/// when this returns.
fn stop_on_ctrl_c(control: Control) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let mut interrupts = {
        let _context = runtime.enter();
        #[cfg(unix)]
        let interrupts = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::interrupt());
        #[cfg(windows)]
        let interrupts = tokio::signal::windows::ctrl_c();
        interrupts?
    };
    thread::Builder::new().spawn(move || {
        runtime.block_on(interrupts.recv());
        control.stop();
        runtime.block_on(interrupts.recv());
        process::exit(INTERRUPTED)
    })?;
    Ok(())
}
