//! Batches, runs, their states and their times.

use prost_types::Timestamp;

use super::duration::{duration_from, duration_message};
use crate::api::v1;
use crate::shop::Objective;
use crate::solve::{NoSchedule, Progress, Status, StopReason};
use crate::store::{Batch, BatchState, Run, RunState, Score};

const BATCH_STATES: [(BatchState, v1::BatchState); 3] = [
    (BatchState::Queued, v1::BatchState::Queued),
    (BatchState::Running, v1::BatchState::Running),
    (BatchState::Done, v1::BatchState::Done),
];

const RUN_STATES: [(RunState, v1::RunState); 5] = [
    (RunState::Queued, v1::RunState::Queued),
    (RunState::Running, v1::RunState::Running),
    (RunState::Succeeded, v1::RunState::Succeeded),
    (RunState::Cancelled, v1::RunState::Cancelled),
    (RunState::Failed, v1::RunState::Failed),
];

const STATUSES: [(Status, v1::Status); 4] = [
    (Status::Optimal, v1::Status::Optimal),
    (Status::Feasible, v1::Status::Feasible),
    (Status::Infeasible, v1::Status::Infeasible),
    (Status::Unknown, v1::Status::Unknown),
];

const STOP_REASONS: [(StopReason, v1::StopReason); 5] = [
    (StopReason::Proved, v1::StopReason::Proved),
    (StopReason::GapReached, v1::StopReason::GapReached),
    (StopReason::TimeLimit, v1::StopReason::TimeLimit),
    (StopReason::Cancelled, v1::StopReason::Cancelled),
    (StopReason::Finished, v1::StopReason::Finished),
];

const OBJECTIVES: [(Objective, v1::Objective); 5] = [
    (Objective::Makespan, v1::Objective::Makespan),
    (Objective::TotalTardiness, v1::Objective::TotalTardiness),
    (Objective::MaxTardiness, v1::Objective::MaxTardiness),
    (Objective::TardyJobs, v1::Objective::TardyJobs),
    (Objective::TotalFlowTime, v1::Objective::TotalFlowTime),
];

impl From<Batch> for v1::Batch {
    fn from(batch: Batch) -> Self {
        Self {
            id: batch.id.to_string(),
            state: number(&BATCH_STATES, batch.state()),
            owner: batch.owner,
            request_id: batch.request_id.unwrap_or_default(),
            labels: batch.labels,
            priority: batch.priority,
            run_count: batch.run_count,
            queued_count: batch.queued,
            running_count: batch.running,
            succeeded_count: batch.succeeded,
            cancelled_count: batch.cancelled,
            failed_count: batch.failed,
            create_time: Some(timestamp(batch.id.created_at())),
            finish_time: batch.finished_at.map(timestamp),
        }
    }
}

impl From<Run> for v1::Run {
    fn from(run: Run) -> Self {
        Self {
            id: run.id.to_string(),
            batch_id: run.id.batch.to_string(),
            position: run.id.position,
            state: number(&RUN_STATES, run.state),
            status: run.status().map_or(0, |status| number(&STATUSES, status)),
            name: run.name,
            makespan: run.score.map(|score| score.makespan),
            lower_bound: run.score.map(|score| score.lower_bound),
            objective: objective_number(run.objective),
            objective_value: run.score.map(Score::value),
            objective_bound: run.score.map(Score::bound),
            scale: run.scale,
            job_count: run.job_count,
            operation_count: run.operation_count,
            attempt: run.attempt,
            create_time: Some(timestamp(run.id.batch.created_at())),
            start_time: run.started_at.map(timestamp),
            finish_time: run.finished_at.map(timestamp),
            solve_time: Some(duration_message(run.solve_time)),
            error: run.error.unwrap_or_default(),
            no_schedule: run.no_schedule.map(|(status, stop_reason)| v1::NoSchedule {
                status: number(&STATUSES, status),
                stop_reason: stop_reason_number(stop_reason),
            }),
        }
    }
}

impl From<v1::RunResult> for v1::GetRunResponse {
    fn from(result: v1::RunResult) -> Self {
        let v1::RunResult { run, solution, instance, operations, jobs, timetable_omitted } = result;
        Self { run, solution, instance, options: None, operations, jobs, timetable_omitted }
    }
}

/// How far a run has come, if it has a schedule. A daemon of release 0.1.0 sends only the makespan.
pub fn run_progress(run: &v1::Run) -> Option<Progress> {
    let (makespan, lower_bound) = run.makespan.zip(run.lower_bound)?;
    Some(Progress {
        elapsed: run.solve_time.and_then(duration_from).unwrap_or_default(),
        makespan,
        lower_bound,
        objective_value: run.objective_value.unwrap_or(makespan),
        objective_bound: run.objective_bound.unwrap_or(lower_bound),
    })
}

/// How a run's search ended, if it found no schedule.
pub fn no_schedule_from(run: &v1::Run) -> Option<NoSchedule> {
    let v1::NoSchedule { status, stop_reason } = run.no_schedule?;
    Some(NoSchedule {
        status: status_from(status).unwrap_or(Status::Unknown),
        explanation: run.error.clone(),
        stop_reason: stop_reason_from(stop_reason),
        elapsed: run.solve_time.and_then(duration_from).unwrap_or_default(),
    })
}

pub fn objective_number(objective: Objective) -> i32 {
    number(&OBJECTIVES, objective)
}

pub fn objective_from(number: i32) -> Option<Objective> {
    variant(&OBJECTIVES, number)
}

pub fn batch_state_from(number: i32) -> Option<BatchState> {
    variant(&BATCH_STATES, number)
}

pub fn run_state_from(number: i32) -> Option<RunState> {
    variant(&RUN_STATES, number)
}

pub fn status_from(number: i32) -> Option<Status> {
    variant(&STATUSES, number)
}

pub(super) fn stop_reason_number(reason: StopReason) -> i32 {
    number(&STOP_REASONS, reason)
}

pub(super) fn stop_reason_from(number: i32) -> StopReason {
    variant(&STOP_REASONS, number).unwrap_or(StopReason::Finished)
}

fn number<T: PartialEq, M: Copy + Into<i32>>(pairs: &[(T, M)], ours: T) -> i32 {
    pairs.iter().find(|pair| pair.0 == ours).map_or(0, |pair| pair.1.into())
}

fn variant<T: Copy, M: Copy + Into<i32>>(pairs: &[(T, M)], number: i32) -> Option<T> {
    pairs.iter().find(|pair| pair.1.into() == number).map(|pair| pair.0)
}

fn timestamp(micros: i64) -> Timestamp {
    let nanos = micros.rem_euclid(1_000_000) as i32 * 1000;
    Timestamp { seconds: micros.div_euclid(1_000_000), nanos }
}

/// The first whole microsecond that is not before this time.
pub fn timestamp_micros(time: Timestamp) -> i64 {
    let fraction = (i64::from(time.nanos) + 999).div_euclid(1000);
    time.seconds.saturating_mul(1_000_000).saturating_add(fraction)
}
