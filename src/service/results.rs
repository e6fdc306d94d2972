//! A stored run's plan, with its instance validated and its schedule checked again. It has been on
//! a disk since it was last checked.

use super::Service;
use super::error::{Error, Reason, Result};
use crate::formats::write::{self, Plan};
use crate::formats::{Report, RunFacts};
use crate::shop::{Instance, Objective, Schedule, Timetable};
use crate::solve::Solution;
use crate::store::encoding::{Details, decode_details, decode_instance, decode_schedule};
use crate::store::{Run, RunId, RunState, StoreError, StoredSolution};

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

pub fn instance_of(name: &str, encoded: &[u8]) -> Result<Instance> {
    Instance::new(decode_instance(name.to_owned(), encoded)?).map_err(corrupt)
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
    pub fn solved(self) -> Result<Solved> {
        let Self { run, instance, solution: stored } = self;
        let instance = instance_of(&run.name, &instance)?;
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
        Ok(Solved { ids: [run.id.batch.to_string(), run.id.to_string()], run, instance, solution })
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
        Report { instance: &self.instance, solution: Some(&self.solution), run: Some(facts) }
    }
}
