//! A stored run's plan, with its instance validated and its schedule checked again. It has been on
//! a disk since it was last checked.

use super::Service;
use super::error::{Error, Reason, Result};
use super::memory::Share;
use super::work::LEAST_SHARE;
use crate::formats::write::{self, Plan};
use crate::formats::{Report, RunFacts};
use crate::shop::{Expansion, Instance, InstanceSpec, Objective, Schedule, Timetable};
use crate::solve::Solution;
use crate::store::encoding::{Details, decode_details, decode_instance, decode_schedule};
use crate::store::{Run, RunId, RunState, StoreError, StoredSolution};

/// What an operation, a job or another entry takes while its instance is being decoded.
pub const DECODING_BYTES: usize = 160;

/// The most that decoding usually makes of a stored byte, which tells of set-ups and texts too.
const DECODING_FACTOR: usize = 32;

/// What an operation takes in a schedule, in a timetable and in the lists that writers sort.
const PLANNED_BYTES: usize = 64;

/// A run with a plan, as it is encoded.
pub struct Stored {
    pub run: Run,
    pub instance: Vec<u8>,
    /// Its result, or the best plan that it has saved so far.
    pub solution: StoredSolution,
}

pub struct Solved {
    pub run: Run,
    pub instance: Instance,
    pub solution: Solution,
    /// About how much memory it takes, with what writing it out needs.
    pub bytes: usize,
    /// The batch's id and the run's.
    ids: [String; 2],
}

impl Service {
    /// The rest of a run that has been read with its details, if it had ended with a plan by then.
    pub async fn stored(&self, run: Run, details: Option<Vec<u8>>) -> Result<Stored> {
        let Some((score, details)) = run.score.zip(details).filter(|_| run.state.is_final()) else {
            return Err(no_schedule(run.id, run.state, run.error.as_deref()));
        };
        let (instance, schedule) =
            (self.store.instance(run.id).await?, self.store.schedule(run.id).await?);
        let solution = StoredSolution { score, solve_time: run.solve_time, details, schedule };
        Ok(Stored { run, instance, solution })
    }
}

/// The error for a caller who wants the schedule of a run that has none.
pub fn no_schedule(run: RunId, state: RunState, error: Option<&str>) -> Error {
    Reason::NoSchedule.error(match error {
        None => format!("run {run} is {}, with no schedule", state.as_str()),
        Some(error) => format!("run {run} has failed, with no schedule: {error}"),
    })
}

/// The memory to wait for before loading a run's instance. Decoding asks for any more that it needs.
pub fn decoding_bytes(run: &Run) -> usize {
    let (operations, jobs) = (run.operation_count as usize, run.job_count as usize);
    (operations + jobs) * DECODING_BYTES + operations * PLANNED_BYTES
}

pub fn spec_of(name: &str, encoded: Vec<u8>, share: &Share) -> Result<InstanceSpec> {
    share.blocking_reserve(encoded.len(), encoded.len() * DECODING_FACTOR)?;
    Ok(decode_instance(name.to_owned(), &encoded)?)
}

/// A stored instance, and about how much memory it takes along with a plan.
pub fn instance_of(name: &str, encoded: Vec<u8>, share: &Share) -> Result<(Instance, usize)> {
    let stored = encoded.len();
    let spec = spec_of(name, encoded, share)?;
    let (decoded, expansion) = (stored * DECODING_FACTOR, Expansion::of(&spec));
    let bytes = expansion.bytes() + expansion.operations * PLANNED_BYTES;
    share.blocking_reserve(decoded, decoded + bytes)?;
    Ok((Instance::new(spec).map_err(corrupt)?, bytes.max(LEAST_SHARE)))
}

/// A stored schedule of this instance, and its makespan.
pub fn scheduled(instance: &Instance, encoded: &[u8]) -> Result<(Schedule, i64)> {
    let schedule = Schedule::from(decode_schedule(encoded)?);
    let makespan = schedule.check(instance).map_err(corrupt)?;
    Ok((schedule, makespan))
}

fn corrupt(cause: impl ToString) -> Error {
    StoreError::Corrupt(cause.to_string()).into()
}

impl Stored {
    pub fn solved(self, share: &Share) -> Result<Solved> {
        let Self { run, instance, solution: stored } = self;
        let (instance, bytes) = instance_of(&run.name, instance, share)?;
        let ((schedule, makespan), score) = (scheduled(&instance, &stored.schedule)?, stored.score);
        let objective_value = match instance.objective() {
            Objective::Makespan => makespan,
            _ => Timetable::new(&instance, &schedule).value(),
        };
        if (makespan, objective_value) != (score.makespan, score.value()) {
            return Err(corrupt(format_args!("the plan of run {} has another value", run.id)));
        }
        let Details { algorithm, guarantee, stop_reason, history } =
            decode_details(&stored.details)?;
        let solution = Solution {
            schedule,
            makespan,
            lower_bound: score.lower_bound,
            objective: instance.objective(),
            objective_value,
            objective_bound: score.bound(),
            algorithm,
            guarantee,
            stop_reason,
            elapsed: stored.solve_time,
            history,
        };
        let ids = [run.id.batch.to_string(), run.id.to_string()];
        Ok(Solved { run, instance, solution, bytes, ids })
    }
}

impl Solved {
    /// With each job's earlier steps as late as they can be.
    pub fn just_in_time(self) -> Result<Self> {
        let delayed = write::just_in_time(&self.instance, &self.solution);
        Ok(Self { solution: delayed.map_err(Error::internal)?, ..self })
    }

    pub fn plan(&self) -> Plan<'_> {
        Plan::solved(&self.instance, &self.solution, self.report().run)
    }

    pub fn report(&self) -> Report<'_> {
        let [batch, run] = &self.ids;
        let facts = RunFacts { batch, run, state: self.run.state.as_str(), error: None };
        Report {
            instance: &self.instance,
            solution: Some(&self.solution),
            no_schedule: None,
            run: Some(facts),
        }
    }
}
