//! A stored run, with its instance validated and its schedule checked again.

use std::str::FromStr;

use http::StatusCode;

use super::app::App;
use super::problem::Problem;
use super::query::Query;
use super::view::Visitor;
use crate::api::convert::{solution_from, solution_message};
use crate::formats::write::{self, Plan};
use crate::formats::{Report, RunFacts};
use crate::shop::{Instance, Schedule};
use crate::solve::Solution;
use crate::store::encoding::{decode_details, decode_instance, decode_schedule};
use crate::store::{FullRun, Run, StoreError, StoredSolution};

/// With this in its address, a view has the plan as `--just-in-time` writes it.
pub const JUST_IN_TIME: &str = "just_in_time";

/// An id that cannot be read is simply not there.
pub fn parse_id<T: FromStr>(id: &str) -> Result<T, Problem> {
    Ok(id.parse().map_err(|_| StoreError::NotFound)?)
}

/// The visitor's run, without its instance and schedule.
pub async fn find_run(app: &App, visitor: &Visitor, id: &str) -> Result<FullRun, Problem> {
    Ok(app.backend.store.run(&visitor.owner.0, parse_id(id)?, 0).await?)
}

/// A run as it is encoded.
pub struct Stored {
    run: Run,
    instance: Vec<u8>,
    solution: StoredSolution,
}

pub struct Solved {
    pub run: Run,
    pub instance: Instance,
    pub solution: Solution,
    /// The batch's id and the run's.
    ids: [String; 2],
}

impl Stored {
    /// The visitor's run, if it has ended with a plan.
    pub async fn load(app: &App, visitor: &Visitor, id: &str) -> Result<Self, Problem> {
        let FullRun { run, details, .. } = find_run(app, visitor, id).await?;
        Self::of(app, run, details).await
    }

    /// A run that has been read already, if it had ended with a plan by then.
    pub async fn of(app: &App, run: Run, details: Option<Vec<u8>>) -> Result<Self, Problem> {
        let store = &app.backend.store;
        let Some((score, details)) = run.score.zip(details).filter(|_| run.state.is_final()) else {
            let message = format!("This run has no plan: it is {}.", run.state.as_str());
            return Err(Problem::new(StatusCode::CONFLICT, message));
        };
        let (instance, schedule) = (store.instance(run.id).await?, store.schedule(run.id).await?);
        let solution = StoredSolution { score, solve_time: run.solve_time, details, schedule };
        Ok(Self { run, instance, solution })
    }

    /// A run that has not ended, with the best plan that it has saved.
    pub fn at_checkpoint(run: Run, instance: Vec<u8>, solution: StoredSolution) -> Self {
        Self { run: Run { score: Some(solution.score), ..run }, instance, solution }
    }

    pub fn solved(self, query: &Query) -> Result<Solved, Problem> {
        let Self { run, instance, solution } = self;
        let instance = instance_of(&run, &instance)?;
        let schedule = Schedule::from(decode_schedule(&solution.schedule)?);
        let details = solution_message(decode_details(&solution.details)?, None);
        let mut solution = solution_from(&instance, &run.clone().into(), &details, schedule)
            .ok_or_else(|| {
                StoreError::Corrupt(format!("the plan of run {} is not valid", run.id))
            })?;
        if query.has(JUST_IN_TIME) {
            solution = write::just_in_time(&instance, &solution).map_err(Problem::internal)?;
        }
        Ok(Solved { ids: [run.id.batch.to_string(), run.id.to_string()], run, instance, solution })
    }
}

pub fn instance_of(run: &Run, encoded: &[u8]) -> Result<Instance, Problem> {
    let instance = Instance::new(decode_instance(run.name.clone(), encoded)?);
    Ok(instance.map_err(|error| StoreError::Corrupt(error.to_string()))?)
}

impl Solved {
    pub fn plan(&self) -> Plan<'_> {
        Plan::solved(&self.instance, &self.solution, self.report().run)
    }

    pub fn report(&self) -> Report<'_> {
        let [batch, run] = &self.ids;
        let facts = RunFacts { batch, run, state: self.run.state.as_str(), error: None };
        Report { instance: &self.instance, solution: Some(&self.solution), run: Some(facts) }
    }
}
