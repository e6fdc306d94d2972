//! A run or a batch as one row of a table, or one line of JSON, which omits what is absent.

use std::collections::BTreeMap;

use prost_types::Timestamp;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::api::v1;
use crate::cli::results::run_state;
use crate::formats::Table;
use crate::shop::Scale;

pub trait Row: Serialize {
    fn table() -> Table;
    fn cells(&self) -> Vec<String>;
}

#[derive(Serialize)]
pub struct RunRow {
    run: String,
    batch: String,
    name: String,
    state: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<&'static str>,
    /// In the instance's own unit, written exactly.
    #[serde(skip_serializing_if = "Option::is_none")]
    makespan: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    solve_seconds: Option<f64>,
    job_count: u32,
    operation_count: u32,
    attempt: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    create_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finish_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl From<v1::Run> for RunRow {
    fn from(run: v1::Run) -> Self {
        let scale = Scale::new(run.scale).unwrap_or_default();
        let in_unit = |time| RawValue::from_string(scale.display(time).to_string()).ok();
        let solve_time = run.solve_time.and_then(|time| std::time::Duration::try_from(time).ok());
        Self {
            state: run_state(&run),
            status: match run.status() {
                v1::Status::Optimal => Some("optimal"),
                v1::Status::Feasible => Some("feasible"),
                v1::Status::Unspecified => None,
            },
            makespan: run.makespan.and_then(in_unit),
            lower_bound: run.lower_bound.and_then(in_unit),
            gap: run.makespan.map(|span| (span - run.lower_bound()) as f64 / span.max(1) as f64),
            solve_seconds: solve_time.filter(|time| !time.is_zero()).map(|it| it.as_secs_f64()),
            job_count: run.job_count,
            operation_count: run.operation_count,
            attempt: run.attempt,
            create_time: text(run.create_time),
            start_time: text(run.start_time),
            finish_time: text(run.finish_time),
            error: Some(run.error).filter(|error| !error.is_empty()),
            run: run.id,
            batch: run.batch_id,
            name: run.name,
        }
    }
}

impl Row for RunRow {
    fn table() -> Table {
        Table::new(&["RUN", "NAME", "STATE", "STATUS", "MAKESPAN", "BOUND", "SUBMITTED (UTC)"])
            .align_right(&["MAKESPAN", "BOUND"])
    }

    fn cells(&self) -> Vec<String> {
        let [makespan, bound] = [&self.makespan, &self.lower_bound]
            .map(|time| time.as_deref().map_or("-", RawValue::get));
        let (status, submitted) = (self.status.unwrap_or("-"), to_the_second(&self.create_time));
        [&self.run, &self.name, self.state, status, makespan, bound, &submitted]
            .map(String::from)
            .into()
    }
}

#[derive(Serialize)]
pub struct BatchRow {
    batch: String,
    state: &'static str,
    owner: String,
    priority: i32,
    labels: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    request_id: Option<String>,
    run_count: u32,
    queued_count: u32,
    running_count: u32,
    succeeded_count: u32,
    cancelled_count: u32,
    failed_count: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    create_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finish_time: Option<String>,
}

impl From<v1::Batch> for BatchRow {
    fn from(batch: v1::Batch) -> Self {
        Self {
            state: match batch.state() {
                v1::BatchState::Queued => "queued",
                v1::BatchState::Running => "running",
                v1::BatchState::Done => "done",
                v1::BatchState::Unspecified => "unknown",
            },
            batch: batch.id,
            owner: batch.owner,
            priority: batch.priority,
            labels: batch.labels,
            request_id: Some(batch.request_id).filter(|id| !id.is_empty()),
            run_count: batch.run_count,
            queued_count: batch.queued_count,
            running_count: batch.running_count,
            succeeded_count: batch.succeeded_count,
            cancelled_count: batch.cancelled_count,
            failed_count: batch.failed_count,
            create_time: text(batch.create_time),
            finish_time: text(batch.finish_time),
        }
    }
}

impl Row for BatchRow {
    fn table() -> Table {
        let counts = ["RUNS", "SUCCEEDED", "CANCELLED", "FAILED", "PRIORITY"];
        let headings = [&["BATCH", "STATE"][..], &counts, &["SUBMITTED (UTC)", "LABELS"]].concat();
        Table::new(&headings).align_right(&counts)
    }

    fn cells(&self) -> Vec<String> {
        let counts =
            [self.run_count, self.succeeded_count, self.cancelled_count, self.failed_count];
        let labels: Vec<_> =
            self.labels.iter().map(|(key, value)| format!("{key}={value}")).collect();
        let mut cells = vec![self.batch.clone(), self.state.to_owned()];
        cells.extend(counts.map(|count| count.to_string()));
        cells.extend([
            self.priority.to_string(),
            to_the_second(&self.create_time),
            labels.join(" "),
        ]);
        cells
    }
}

/// RFC 3339, in UTC.
fn text(time: Option<Timestamp>) -> Option<String> {
    time.map(|time| time.to_string())
}

fn to_the_second(time: &Option<String>) -> String {
    let time = time.as_deref().and_then(|time| time.split(['.', 'Z']).next());
    time.unwrap_or("-").replace('T', " ")
}
