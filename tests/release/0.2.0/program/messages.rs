//! Every message and enum in `mixshop::api::v1`. The protocol may add fields and values, so no
//! literal here is whole, and each enum is known by its numbers.

use std::collections::BTreeMap;

use mixshop::api::v1;
use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec};
use mixshop::solve::{Options, solve};
use prost_types::{Duration, Timestamp};

use crate::{Outcome, is_copy, is_key, is_ordered};

type Labels = BTreeMap<String, String>;

/// Builds each message from values of these types.
macro_rules! messages {
    ($($message:ident { $($field:ident: $type:ty),* $(,)? })*) => {$(
        is_message(v1::$message { $($field: <$type>::default(),)* ..Default::default() });
    )*};
}

macro_rules! enums {
    ($($name:ident { $($value:ident = $number:literal),* $(,)? })*) => {$(
        is_copy::<v1::$name>();
        is_key::<v1::$name>();
        is_ordered::<v1::$name>();
        $(
            assert_eq!(v1::$name::try_from($number), Ok(v1::$name::$value));
            let word = v1::$name::$value.as_str_name();
            assert_eq!(v1::$name::from_str_name(word).map(i32::from), Some($number));
        )*
    )*};
}

fn is_message<T: prost::Message + Clone + Default + PartialEq + std::fmt::Debug>(message: T) {
    assert_eq!(message, T::default());
}

pub fn run() -> Outcome {
    messages! {
        Instance {
            name: String, machines: Vec<String>, jobs: Vec<v1::Job>, scale: u32, unit: String,
            options: Option<v1::Options>, objective: i32, groups: Vec<v1::Group>,
            setups: Vec<v1::Setup>, downtime: Vec<v1::Downtime>, now: i64,
            calendar: Option<v1::Calendar>, warnings: Vec<String>, attribute_names: Vec<String>,
        }
        Group { name: String, count: u32, members: Vec<String> }
        Setup { machine: String, from_family: String, to_family: String, duration: i64 }
        Downtime { machine: String, start: i64, end: i64 }
        Calendar { start: String, hours: String, closed: Vec<String> }
        Job {
            name: String, kind: i32, duration: Option<i64>, operations: Vec<v1::Operation>,
            release: i64, due: Option<i64>, weight: Option<i64>, after: Vec<String>, family: String,
            attributes: Vec<String>,
        }
        Operation {
            machine: String, duration: i64, stage: Option<u32>, alternatives: Vec<v1::Alternative>,
            wait: i64, family: String, start: Option<i64>, previous: Option<v1::Previous>,
        }
        Alternative { machine: String, duration: i64 }
        Previous { machine: String, start: i64 }
        Options {
            time_limit: Option<Duration>, gap: Option<f64>, threads: Option<u32>, seed: Option<u64>,
            algorithm: i32, epsilon: Option<f64>,
        }
        Solution {
            starts: Vec<i64>, starts_omitted: bool, algorithm: String, guarantee: Option<f64>,
            stop_reason: i32, history: Vec<v1::Progress>, machines: Vec<u32>,
            machine_names: Vec<String>,
        }
        Progress {
            elapsed: Option<Duration>, makespan: i64, lower_bound: i64, objective_value: i64,
            objective_bound: i64,
        }
        Batch {
            id: String, owner: String, request_id: String, labels: Labels, priority: i32,
            state: i32, run_count: u32, queued_count: u32, running_count: u32, succeeded_count: u32,
            cancelled_count: u32, failed_count: u32, create_time: Option<Timestamp>,
            finish_time: Option<Timestamp>,
        }
        Run {
            id: String, batch_id: String, position: u32, name: String, state: i32, status: i32,
            makespan: Option<i64>, lower_bound: Option<i64>, scale: u32, job_count: u32,
            operation_count: u32, attempt: u32, create_time: Option<Timestamp>,
            start_time: Option<Timestamp>, finish_time: Option<Timestamp>,
            solve_time: Option<Duration>, error: String, objective: i32,
            objective_value: Option<i64>, objective_bound: Option<i64>,
        }
        SolveRequest {
            instance: Option<v1::Instance>, options: Option<v1::Options>, labels: Labels,
            priority: i32, request_id: String, include_timetable: bool,
        }
        SolveResponse {
            run: Option<v1::Run>, progress: Vec<v1::Progress>, solution: Option<v1::Solution>,
            operations: Vec<v1::ScheduledOperation>, jobs: Vec<v1::ScheduledJob>,
        }
        SubmitBatchRequest {
            instances: Vec<v1::Instance>, options: Option<v1::Options>, labels: Labels,
            priority: i32, request_id: String, strict_instances: Vec<v1::Instance>,
        }
        SubmitBatchResponse { batch: Option<v1::Batch> }
        WatchBatchRequest {
            batch_id: String, resume_token: String, include_instances: bool,
            include_timetables: bool,
        }
        WatchBatchResponse {
            batch: Option<v1::Batch>, updates: Vec<v1::RunUpdate>, results: Vec<v1::RunResult>,
            resume_token: String,
        }
        RunUpdate { run: Option<v1::Run>, progress: Vec<v1::Progress> }
        RunResult {
            run: Option<v1::Run>, solution: Option<v1::Solution>, instance: Option<v1::Instance>,
            operations: Vec<v1::ScheduledOperation>, jobs: Vec<v1::ScheduledJob>,
            timetable_omitted: bool,
        }
        GetBatchRequest { batch_id: String }
        GetBatchResponse { batch: Option<v1::Batch> }
        GetRunRequest { run_id: String, include_timetable: bool }
        GetRunResponse {
            run: Option<v1::Run>, solution: Option<v1::Solution>, instance: Option<v1::Instance>,
            options: Option<v1::Options>, operations: Vec<v1::ScheduledOperation>,
            jobs: Vec<v1::ScheduledJob>, timetable_omitted: bool,
        }
        ReadInstanceRequest { run_id: String }
        ReadInstanceResponse { instance: Option<v1::Instance>, continues_job: bool }
        ReadScheduleRequest { run_id: String }
        ReadScheduleResponse { starts: Vec<i64>, machines: Vec<u32>, machine_names: Vec<String> }
        ReadTimetableRequest { run_id: String }
        ReadTimetableResponse {
            operations: Vec<v1::ScheduledOperation>, jobs: Vec<v1::ScheduledJob>,
        }
        ScheduledOperation {
            job: String, position: u32, machine: String, setup: i64, start: i64, end: i64,
            start_at: String, end_at: String, start_text: String, end_text: String,
            setup_text: String,
        }
        ScheduledJob {
            name: String, end: i64, tardiness: i64, end_at: String, end_text: String,
            tardiness_text: String,
        }
        ListBatchesRequest {
            page_size: i32, page_token: String, state: i32, labels: Labels,
            since_time: Option<Timestamp>, until_time: Option<Timestamp>,
        }
        ListBatchesResponse { batches: Vec<v1::Batch>, next_page_token: String }
        ListRunsRequest {
            page_size: i32, page_token: String, state: i32, labels: Labels,
            since_time: Option<Timestamp>, until_time: Option<Timestamp>, batch_id: String,
            status: i32, name: String, objective: i32,
        }
        ListRunsResponse { runs: Vec<v1::Run>, next_page_token: String }
        CancelBatchRequest { batch_id: String }
        CancelBatchResponse { batch: Option<v1::Batch> }
        CancelRunRequest { run_id: String }
        CancelRunResponse { run: Option<v1::Run> }
        DeleteBatchRequest { batch_id: String }
        DeleteBatchResponse {}
    }
    enums! {
        Objective {
            Unspecified = 0, Makespan = 1, TotalTardiness = 2, MaxTardiness = 3, TardyJobs = 4,
            TotalFlowTime = 5,
        }
        JobKind { Unspecified = 0, Flow = 1, Open = 2, Staged = 3 }
        Algorithm { Unspecified = 0, Auto = 1, Fptas = 2, FourThirds = 3, TenNinths = 4 }
        StopReason {
            Unspecified = 0, Proved = 1, GapReached = 2, TimeLimit = 3, Cancelled = 4, Finished = 5,
        }
        BatchState { Unspecified = 0, Queued = 1, Running = 2, Done = 3 }
        RunState {
            Unspecified = 0, Queued = 1, Running = 2, Succeeded = 3, Cancelled = 4, Failed = 5,
        }
        Status { Unspecified = 0, Optimal = 1, Feasible = 2 }
    }

    // prost derives these only while a message has no fraction, map or list of messages.
    is_key::<(v1::Group, v1::Setup, v1::Downtime)>();
    is_key::<(v1::Calendar, v1::Alternative, v1::Previous)>();
    is_key::<(v1::Progress, v1::Run, v1::WatchBatchRequest)>();
    is_key::<(v1::GetBatchRequest, v1::GetRunRequest, v1::ReadInstanceRequest)>();
    is_key::<(v1::ReadScheduleRequest, v1::ReadScheduleResponse, v1::ReadTimetableRequest)>();
    is_key::<(v1::ScheduledOperation, v1::ScheduledJob, v1::CancelBatchRequest)>();
    is_key::<(v1::CancelRunRequest, v1::CancelRunResponse, v1::DeleteBatchRequest)>();
    is_key::<(v1::DeleteBatchResponse,)>();
    is_copy::<(v1::Options, v1::Progress, v1::DeleteBatchResponse)>();

    let jobs = vec![JobSpec::proportionate("A", JobKind::Flow, 7)];
    let solution = solve(&Instance::new(InstanceSpec::new("", jobs))?, &Options::default())?;
    let last = solution.history().last().copied().map(v1::Progress::from);
    assert_eq!(last.map(|progress| progress.objective_value), Some(21));
    assert_eq!(v1::GetRunResponse::from(v1::RunResult::default()), Default::default());
    Ok(())
}
