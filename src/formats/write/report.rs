//! What there is to say about one instance.

use crate::shop::Instance;
use crate::solve::Solution;

/// A result to print.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub instance: &'a Instance,
    /// A schedule of that instance. A run that failed, or never started, has none.
    pub solution: Option<&'a Solution>,
    /// Present when the result comes from a daemon.
    pub run: Option<RunFacts<'a>>,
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
