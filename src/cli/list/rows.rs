//! A run or a batch as one row of a table, or one line of JSON, which omits what is absent.

use std::collections::BTreeMap;

use prost_types::Timestamp;
use serde::Serialize;
use serde_json::value::RawValue;

use super::fit::{Column, Kind};
use crate::api::convert::{objective_from, run_progress, status_from};
use crate::api::v1;
use crate::cli::results::run_state;
use crate::shop::{Objective, Scale};
use crate::solve::Status;

pub trait Row: Serialize + Sized {
    fn columns(rows: &[Self]) -> Vec<Column>;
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
    objective: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective_value: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective_bound: Option<Box<RawValue>>,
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
        let exact =
            |scale: Scale, ticks| RawValue::from_string(scale.display(ticks).to_string()).ok();
        let (objective, in_unit) =
            (objective_from(run.objective).unwrap_or_default(), |it| exact(scale, it));
        let best = run_progress(&run).map(|best| (best.objective_value, best.objective_bound));
        let solve_time = run.solve_time.and_then(|time| std::time::Duration::try_from(time).ok());
        Self {
            state: run_state(&run),
            status: status_from(run.no_schedule.map_or(run.status, |it| it.status))
                .map(Status::as_str),
            makespan: run.makespan.and_then(in_unit),
            lower_bound: run.lower_bound.and_then(in_unit),
            objective: objective.as_str(),
            objective_value: best.and_then(|(value, _)| exact(objective.scale(scale), value)),
            objective_bound: best.and_then(|(_, bound)| exact(objective.scale(scale), bound)),
            gap: best.map(|(value, bound)| (value - bound) as f64 / value.max(1) as f64),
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
    fn columns(rows: &[Self]) -> Vec<Column> {
        let column = |heading, kind, cell: fn(&Self) -> Option<&str>| {
            Column::new(heading, kind, rows.iter().map(|row| cell(row).unwrap_or("-").to_owned()))
        };
        let mut columns = vec![
            column("RUN", Kind::Word, |row| Some(&row.run)),
            column("NAME", Kind::Text, |row| Some(&row.name)),
            // A status tells the state too, except that of a run which was cancelled.
            column("STATE", Kind::Word, |row| {
                row.status.filter(|_| row.state != "cancelled").or(Some(row.state))
            }),
        ];
        let is_makespan = rows.iter().all(|row| row.objective == Objective::Makespan.as_str());
        if !is_makespan {
            columns.push(column("OBJECTIVE", Kind::Word, |row| Some(row.objective)).spare(3));
        }
        let value = if is_makespan { "MAKESPAN" } else { "VALUE" };
        columns.extend([
            column(value, Kind::Number, |row| Some(row.objective_value.as_ref()?.get())),
            column("BOUND", Kind::Number, |row| Some(row.objective_bound.as_ref()?.get())).spare(2),
            submitted(rows.iter().map(|row| &row.create_time)).spare(1),
        ]);
        columns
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
    fn columns(rows: &[Self]) -> Vec<Column> {
        let count = |heading, cell: fn(&Self) -> i64| {
            Column::new(heading, Kind::Number, rows.iter().map(|row| cell(row).to_string()))
        };
        let labels = rows.iter().map(|row| {
            Vec::from_iter(row.labels.iter().map(|(key, value)| format!("{key}={value}"))).join(" ")
        });
        let mut columns = vec![
            Column::new("BATCH", Kind::Word, rows.iter().map(|row| row.batch.clone())),
            Column::new("STATE", Kind::Word, rows.iter().map(|row| row.state.to_owned())),
            count("RUNS", |row| row.run_count.into()),
            count("SUCCEEDED", |row| row.succeeded_count.into()),
        ];
        // These are usually zero throughout, and then take no room.
        let mut unusual = |heading, order, cell: fn(&Self) -> i64| {
            let is_shown = rows.iter().any(|row| cell(row) != 0);
            columns.extend(is_shown.then(|| count(heading, cell).spare(order)));
        };
        unusual("CANCELLED", 3, |row| row.cancelled_count.into());
        unusual("FAILED", 4, |row| row.failed_count.into());
        unusual("PRIORITY", 1, |row| row.priority.into());
        columns.push(submitted(rows.iter().map(|row| &row.create_time)).spare(2));
        columns.push(Column::new("LABELS", Kind::Text, labels));
        columns
    }
}

/// RFC 3339, in UTC.
fn text(time: Option<Timestamp>) -> Option<String> {
    time.map(|time| time.to_string())
}

fn submitted<'a>(times: impl Iterator<Item = &'a Option<String>>) -> Column {
    let minute = |time: &'a Option<String>| time.as_deref()?.rsplit_once(':').map(|it| it.0);
    let cells = times.map(|time| minute(time).unwrap_or("-").replace('T', " "));
    Column::new("SUBMITTED (UTC)", Kind::Word, cells)
}
