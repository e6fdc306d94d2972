//! Batches and runs, as the store gives them out. Times are microseconds since 1970.

use std::time::Duration;

use super::encoding::{self, Details, Labels};
use super::error::{Result, StoreError};
use super::ids::{BatchId, RunId};
use super::sql::{Row, Value};
use crate::shop::{Instance, Objective, Time};
use crate::solve::{Progress, Solution, Status, StopReason};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchState {
    Queued,
    Running,
    Done,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    pub id: BatchId,
    pub owner: String,
    pub request_id: Option<String>,
    pub labels: Labels,
    pub priority: i32,
    pub run_count: u32,
    pub queued: u32,
    pub running: u32,
    pub succeeded: u32,
    pub cancelled: u32,
    pub failed: u32,
    pub finished_at: Option<i64>,
}

impl Batch {
    pub(super) const COLUMNS: &str = "id, batches.owner, request_id, labels, priority, run_count, \
        queued, running, succeeded, cancelled, failed, finished_at";

    pub(super) fn read(row: &mut Row) -> Result<Self> {
        Ok(Self {
            id: BatchId(row.take()?),
            owner: row.take()?,
            request_id: row.take()?,
            labels: encoding::decode_labels(&row.take::<Vec<u8>>()?)?,
            priority: row.take::<i64>()? as i32,
            run_count: row.take_u32()?,
            queued: row.take_u32()?,
            running: row.take_u32()?,
            succeeded: row.take_u32()?,
            cancelled: row.take_u32()?,
            failed: row.take_u32()?,
            finished_at: row.take()?,
        })
    }

    pub fn state(&self) -> BatchState {
        match self.finished_at {
            Some(_) => BatchState::Done,
            None if self.queued == self.run_count => BatchState::Queued,
            None => BatchState::Running,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunState {
    Queued,
    Running,
    Succeeded,
    Cancelled,
    Failed,
}

impl RunState {
    pub const ALL: [RunState; 5] =
        [Self::Queued, Self::Running, Self::Succeeded, Self::Cancelled, Self::Failed];

    /// Its word in `runs.state`, and the column of `batches` that counts it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }

    pub fn is_final(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

/// The condition on `runs.status` that every run meets until it ends.
pub(super) const UNFINISHED: &str = "status IN ('', 'encoding-2', 'encoding-3')";

/// The status of a batch's runs until they end. A release looks only for those that it knows, and so
/// never claims, rescues or cancels a run that it could not read.
pub(super) fn unfinished_status(encoding: u32) -> &'static str {
    match encoding {
        1 => "",
        2 => "encoding-2",
        _ => "encoding-3",
    }
}

/// A run's summary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub id: RunId,
    pub name: String,
    pub state: RunState,
    pub scale: u32,
    pub job_count: u32,
    pub operation_count: u32,
    pub attempt: u32,
    pub started_at: Option<i64>,
    pub finished_at: Option<i64>,
    pub objective: Objective,
    /// While it is running, the best so far.
    pub score: Option<Score>,
    pub solve_time: Duration,
    pub error: Option<String>,
    /// Set if it has failed because its search ended with no schedule, which `error` explains.
    pub no_schedule: Option<(Status, StopReason)>,
}

impl Run {
    pub(super) const COLUMNS: &str = "runs.batch, runs.position, name, state, scale, job_count, \
        operation_count, attempt, started_at, finished_at, objective, makespan, lower_bound, \
        objective_value, objective_bound, solve_nanos, error, runs.status, \
        CASE WHEN state = 'failed' THEN details END";

    pub(super) fn read(row: &mut Row) -> Result<Self> {
        Ok(Self {
            id: BatchId(row.take()?).run(row.take_u32()?),
            name: row.take()?,
            state: {
                let word: &str = row.take()?;
                let state = RunState::ALL.into_iter().find(|state| state.as_str() == word);
                state.ok_or_else(|| StoreError::Corrupt(format!("a run's state is {word:?}")))?
            },
            scale: row.take_u32()?,
            job_count: row.take_u32()?,
            operation_count: row.take_u32()?,
            attempt: row.take_u32()?,
            started_at: row.take()?,
            finished_at: row.take()?,
            objective: row
                .take::<&str>()?
                .parse()
                .map_err(|it| StoreError::Corrupt(format!("{it}")))?,
            score: Score::read(row)?,
            solve_time: row.take_duration()?,
            error: row.take()?,
            no_schedule: Self::read_no_schedule(row)?,
        })
    }

    fn read_no_schedule(row: &mut Row) -> Result<Option<(Status, StopReason)>> {
        let word: &str = row.take()?;
        let status =
            [Status::Infeasible, Status::Unknown].into_iter().find(|it| it.as_str() == word);
        // Damaged details must not hide a page of the history.
        let details = row.take::<Option<Vec<u8>>>()?;
        let details = details.and_then(|bytes| encoding::decode_details(&bytes).ok());
        Ok(status.map(|status| (status, details.map_or(StopReason::Finished, |it| it.stop_reason))))
    }

    /// Set once the run has ended with a schedule.
    pub fn status(&self) -> Option<Status> {
        self.score.filter(|_| self.state.is_final()).map(Score::status)
    }
}

/// How good a schedule is, and how good one could be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Score {
    pub makespan: Time,
    pub lower_bound: Time,
    /// The objective's value and bound, unless they are those two.
    objective: Option<(i64, i64)>,
}

impl Score {
    pub fn new(objective: Objective, point: Progress) -> Self {
        let Progress { makespan, mut lower_bound, objective_value, objective_bound, .. } = point;
        // Clients and daemons of release 0.1.0 call a run optimal when these two meet. A bound one
        // tick lower is still a bound.
        if objective_bound < objective_value && lower_bound == makespan {
            lower_bound -= 1;
        }
        let own = (objective != Objective::Makespan).then_some((objective_value, objective_bound));
        Self { makespan, lower_bound, objective: own }
    }

    pub fn value(self) -> i64 {
        self.objective.map_or(self.makespan, |(value, _)| value)
    }

    pub fn bound(self) -> i64 {
        self.objective.map_or(self.lower_bound, |(_, bound)| bound)
    }

    pub fn status(self) -> Status {
        Status::of(self.value(), self.bound())
    }

    /// The columns `makespan`, `lower_bound`, `objective_value` and `objective_bound`.
    pub(super) fn row(score: Option<Self>) -> [Value<'static>; 4] {
        let (makespan, lower_bound) = score.map(|it| (it.makespan, it.lower_bound)).unzip();
        let (value, bound) = score.and_then(|score| score.objective).unzip();
        [makespan, lower_bound, value, bound].map(Value::Int)
    }

    pub(super) fn read(row: &mut Row) -> Result<Option<Self>> {
        let mut pair = || Ok::<_, StoreError>(Option::zip(row.take()?, row.take()?));
        let (times, objective) = (pair()?, pair()?);
        Ok(times.map(|(makespan, lower_bound)| Self { makespan, lower_bound, objective }))
    }
}

/// A solution in the form that is written: a run's result, or its checkpoint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredSolution {
    pub score: Score,
    pub solve_time: Duration,
    pub details: Vec<u8>,
    pub schedule: Vec<u8>,
}

impl StoredSolution {
    pub fn new(instance: &Instance, solution: Solution) -> Self {
        let score = Score::new(solution.objective, solution.progress());
        let Solution { algorithm, guarantee, stop_reason, history, .. } = solution;
        let details = Details { algorithm, guarantee, stop_reason, history };
        Self {
            score,
            solve_time: solution.elapsed,
            details: encoding::encode_details(&details),
            schedule: encoding::encode_schedule(instance, &solution.schedule),
        }
    }
}

/// A duration as `solve_nanos` holds it.
pub(super) fn nanos(duration: Duration) -> i64 {
    i64::try_from(duration.as_nanos()).unwrap_or(i64::MAX)
}
