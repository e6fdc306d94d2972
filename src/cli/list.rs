//! `mixshop list`.

mod fit;
mod rows;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::SystemTime;

use prost_types::Timestamp;

use super::failure::{Failure, note};
use super::server::{ServerArgs, duration, label};
use crate::api::convert::objective_number;
use crate::api::{Client, v1};
use crate::shop::Objective;
use rows::{BatchRow, Row, RunRow};

/// About a screenful.
const TERMINAL_LIMIT: usize = 40;

/// The width assumed where standard output is no terminal.
const WIDTH: usize = 80;

const PAGE_SIZE: usize = 1000;

/// List runs or batches, newest first
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop list
  mixshop list --batches --label site=north --since 7d
  mixshop list --batch dmrxk2c9w1ab --status feasible --json")]
pub struct Args {
    /// List batches in place of runs
    #[arg(long, conflicts_with_all = ["batch", "status", "name", "objective"])]
    batches: bool,

    /// Only the runs of this batch
    #[arg(long)]
    batch: Option<String>,

    /// Only those in this state; a batch is queued, running or done
    #[arg(long, value_parser = ["queued", "running", "succeeded", "cancelled", "failed", "done"])]
    state: Option<String>,

    /// Only runs that ended with this status
    #[arg(long, value_parser = ["optimal", "feasible", "infeasible", "unknown"])]
    status: Option<String>,

    /// Only runs with this objective, such as total_tardiness
    #[arg(long)]
    objective: Option<Objective>,

    /// Only runs whose instance has exactly this name
    #[arg(long)]
    name: Option<String>,

    /// Only those with this label; give it once for each
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = label)]
    labels: Vec<(String, String)>,

    /// Only those submitted since: an age such as 2h, or a UTC time such as 2026-03-01T08:00:00Z
    #[arg(long, value_name = "WHEN", value_parser = moment)]
    since: Option<Timestamp>,

    /// Only those submitted before then
    #[arg(long, value_name = "WHEN", value_parser = moment)]
    until: Option<Timestamp>,

    /// The most to list, or 0 for all [default: 40 on a terminal, otherwise all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Print each as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    if args.batches {
        let state = choice(&args.state, "BATCH_STATE", v1::BatchState::from_str_name)
            .ok_or_else(|| Failure::input("--state of a batch is queued, running or done"))?;
        args.server.run(async |client| list_batches(&args, &client, state).await)
    } else {
        let state = choice(&args.state, "RUN_STATE", v1::RunState::from_str_name)
            .ok_or_else(|| Failure::input("--state done is for batches; add --batches"))?;
        args.server.run(async |client| list_runs(&args, &client, state).await)
    }
}

async fn list_batches(args: &Args, client: &Client, state: i32) -> Result<(), Failure> {
    print_pages(args, async |page_size, page_token| {
        let (labels, since_time, until_time) =
            (args.labels.iter().cloned().collect(), args.since, args.until);
        let request =
            v1::ListBatchesRequest { page_size, page_token, state, labels, since_time, until_time };
        let page = client.list_batches(request).await?;
        Ok((page.batches.into_iter().map(BatchRow::from).collect(), page.next_page_token))
    })
    .await
}

async fn list_runs(args: &Args, client: &Client, state: i32) -> Result<(), Failure> {
    print_pages(args, async |page_size, page_token| {
        let request = v1::ListRunsRequest {
            page_size,
            page_token,
            state,
            labels: args.labels.iter().cloned().collect(),
            since_time: args.since,
            until_time: args.until,
            batch_id: args.batch.clone().unwrap_or_default(),
            status: choice(&args.status, "STATUS", v1::Status::from_str_name).unwrap_or_default(),
            name: args.name.clone().unwrap_or_default(),
            objective: args.objective.map_or(0, objective_number),
        };
        let page = client.list_runs(request).await?;
        Ok((page.runs.into_iter().map(RunRow::from).collect(), page.next_page_token))
    })
    .await
}

/// Prints a page at a time, so that a history of any length takes little memory.
async fn print_pages<R: Row>(
    args: &Args,
    fetch: impl AsyncFn(i32, String) -> Result<(Vec<R>, String), Failure>,
) -> Result<(), Failure> {
    let limit = args.limit.unwrap_or(if io::stdout().is_terminal() { TERMINAL_LIMIT } else { 0 });
    let limit = if limit == 0 { usize::MAX } else { limit };
    let (mut out, mut token, mut printed) = (BufWriter::new(io::stdout()), String::new(), 0);
    loop {
        let (rows, next) = fetch((limit - printed).min(PAGE_SIZE) as i32, token).await?;
        if args.json {
            for row in &rows {
                serde_json::to_writer(&mut out, row).map_err(io::Error::from)?;
                writeln!(out)?;
            }
        } else if !rows.is_empty() {
            let width = console::Term::stdout().size_checked().map_or(WIDTH, |(_, it)| it.into());
            fit::table(R::columns(&rows), width).write(&mut out)?;
        }
        out.flush()?;
        (token, printed) = (next, printed + rows.len());
        if token.is_empty() || printed >= limit {
            break;
        }
    }
    if printed == 0 && !args.json {
        note("there are none");
    } else if !token.is_empty() && args.limit.is_none() {
        note("there are more; --limit 0 lists them all");
    }
    Ok(())
}

/// The protocol's number for a word: 0 for no word, and `None` for one that it does not have.
fn choice<T: Into<i32>>(
    word: &Option<String>,
    prefix: &str,
    parse: fn(&str) -> Option<T>,
) -> Option<i32> {
    let Some(word) = word else { return Some(0) };
    parse(&format!("{prefix}_{}", word.to_uppercase())).map(Into::into)
}

fn moment(text: &str) -> Result<Timestamp, &'static str> {
    // A bare number might be a year.
    let age = duration(text).ok().filter(|_| text.parse::<f64>().is_err());
    let ago = age.and_then(|age| SystemTime::now().checked_sub(age)).map(Timestamp::from);
    ago.or_else(|| text.parse().ok()).ok_or(
        "write an age such as 2h or 7d, or a time such as \
        2026-03-01 or 2026-03-01T08:00:00Z",
    )
}
