//! `mixshop submit`.

use std::io::{self, Write};

use super::failure::{Failure, note};
use super::input::InputArgs;
use super::interrupt::InterruptNotice;
use super::output::{OutputArgs, Printer};
use super::replan::ReplanArgs;
use super::results::{Fetched, fetch, follow, run_state};
use super::server::{ServerArgs, label};
use super::solver_options::SolverArgs;
use crate::api::{Client, ClientError, v1};
use crate::shop::{Clock, Instance, InstanceSpec, JobDates, Schedule};

/// Send instances to the daemon as one batch, and print the results as they come
///
/// The batch goes on if this command is interrupted; `mixshop watch` picks it up again.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop submit examples/clinic.jsonl
  mixshop submit week12.csv --time-limit 2m --label site=north --detach
  mixshop submit week12.csv --from dmrxk2c9w1ab-0 --now 480")]
pub struct Args {
    /// Print only the batch's id, as bare text even with --json, once the batch is on disk
    #[arg(long, conflicts_with_all = ["csv", "xlsx", "svg", "html", "just_in_time"])]
    detach: bool,

    /// Makes the command safe to repeat: the same id and content give the first batch again
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,

    /// A label to find the batch by; give it once for each
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = label)]
    labels: Vec<(String, String)>,

    /// Batches of higher priority are served first
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    priority: i32,

    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    replan: ReplanArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let options = args.solver.options()?;
    let instances = args.input.read_at(args.replan.now())?;
    let request = v1::SubmitBatchRequest {
        options: Some((&options).into()),
        labels: args.labels.into_iter().collect(),
        priority: args.priority,
        request_id: args.request_id.unwrap_or_default(),
        ..Default::default()
    };
    args.server.run(async |client| {
        let stored = match args.replan.stored_run() {
            Some(id) => Some(stored_plan(&client, id).await?),
            None => None,
        };
        let plan = stored.as_ref().map(|(instance, schedule)| (instance, schedule));
        let instances = args.replan.apply(instances, &args.input.options()?, plan)?;
        if args.detach {
            let batch = submit(&client, request, &instances).await?;
            return Ok(writeln!(io::stdout(), "{}", batch.id)?);
        }
        let mut printer = Printer::new(&args.output, instances.len())?;
        printer.fit(&instances);
        let notice = InterruptNotice::start(printer.progress_bar());
        let batch = submit(&client, request, &instances).await?;
        notice.name_batch(&batch.id, &args.server);
        printer.progress_bar().note(&format!("submitted batch {}", batch.id));
        follow(client, &batch.id, &instances, printer).await
    })
}

type LeaveOut = fn(&Instance) -> Option<Instance>;

/// What a sheet may hold that changes no plan, and how to leave it out for a daemon that is too old.
const INESSENTIALS: [(&str, LeaveOut); 2] =
    [("dates as they were given", without_dates), ("further columns", without_attributes)];

async fn submit(
    client: &Client,
    request: v1::SubmitBatchRequest,
    instances: &[Instance],
) -> Result<v1::Batch, ClientError> {
    let mut outcome = client.submit_with(request.clone(), instances).await;
    for (what, leave_out) in INESSENTIALS {
        if matches!(outcome, Err(ClientError::DaemonTooOld(_)))
            && let Some(bare) = instances.iter().map(leave_out).collect::<Option<Vec<_>>>()
            && bare != instances
        {
            outcome = client.submit_with(request.clone(), &bare).await.inspect(|_| {
                note(&format!(
                    "note: the daemon is too old to store the jobs' {what}, so its history lacks them"
                ));
            });
        }
    }
    outcome
}

/// As release 0.2.0 read it: with times alone, on the one clock that it had.
fn without_dates(instance: &Instance) -> Option<Instance> {
    let mut spec = instance.to_spec();
    for job in spec.jobs.iter_mut().filter(|job| job.rules().dates() != JobDates::default()) {
        *job.rules_mut().dates_mut() = JobDates::default();
    }
    if let Some(calendar) = &mut spec.calendar {
        calendar.clock.take_if(|clock| *clock == Clock::Working);
    }
    Instance::new(spec).ok()
}

/// As release 0.1.0 read it, which passed over a column such as the customer.
fn without_attributes(instance: &Instance) -> Option<Instance> {
    let spec = InstanceSpec { attributes: Vec::new(), ..instance.to_spec() };
    Instance::new(spec).ok().filter(Instance::is_classic)
}

/// The instance and schedule of a run to re-plan from.
async fn stored_plan(client: &Client, id: &str) -> Result<(Instance, Schedule), Failure> {
    let v1::GetRunResponse { run, solution, instance, .. } = client.get_run(id).await?;
    let result = v1::RunResult { run, solution, instance, ..Default::default() };
    let Fetched { run, instance, solution } = fetch(client, result, None).await?;
    let state = run_state(&run);
    let none = || Failure::Input(format!("--from: run {id} is {state}, with no schedule"));
    Ok((instance.into_owned(), solution.ok_or_else(none)?.schedule().clone()))
}
