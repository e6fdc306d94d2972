//! What there is to say about one instance.

use crate::shop::Instance;
use crate::solve::{NoSchedule, Solution};

/// A result to print.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub instance: &'a Instance,
    /// A schedule of that instance. A run that failed, or never started, has none.
    pub solution: Option<&'a Solution>,
    /// In place of a solution, how a search ended that found none.
    pub no_schedule: Option<&'a NoSchedule>,
    /// Present when the result comes from a daemon.
    pub run: Option<RunFacts<'a>>,
}

impl<'a> Report<'a> {
    /// Why there is no schedule, or why the run failed.
    pub fn error(&self) -> Option<&'a str> {
        self.no_schedule.map(|it| it.explanation.as_str()).or(self.run.and_then(|run| run.error))
    }
}

/// What a daemon adds to a result.
#[derive(Clone, Copy)]
pub struct RunFacts<'a> {
    pub batch: &'a str,
    pub run: &'a str,
    pub state: &'a str,
    /// Why the run failed.
    pub error: Option<&'a str>,
}

/// The solution with each job's earlier operations as late as they can be. Every job ends when it
/// did, so the value and the bounds hold for the new schedule.
pub fn just_in_time(instance: &Instance, solution: &Solution) -> Result<Solution, String> {
    let broken = |invalid| format!("internal error: --just-in-time broke a rule: {invalid}");
    let schedule = solution.schedule().just_in_time(instance).map_err(broken)?;
    Ok(Solution { schedule, ..solution.clone() })
}
