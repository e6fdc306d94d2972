//! The entry points, and the choice of solver.

use super::proportionate::{self, Proportionate};
use super::search::{Observer, Search};
use super::{Algorithm, Control, Options, Progress, Solution, SolveError, general};
use crate::shop::{Instance, Rule, Schedule};

/// Solves an instance, blocking until the options say to stop.
///
/// # Errors
/// If an option is out of range, or names an algorithm that does not cover the instance. An
/// instance with locks, deadlines or hours that run out may also end in [`SolveError::NoSchedule`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Solution, SolveError> {
    Solver::new(instance, options).solve()
}

/// Whether a search may go on to its time limit with no schedule.
pub(crate) fn may_lack_schedule(instance: &Instance) -> bool {
    let is_met_by_waiting = |rule| {
        use Rule::*;
        match rule {
            OtherObjective | EarliestStarts | Links | Waits | Pins | Choices | FamilySetups => true,
            Downtime | NoMachine | OwnSetups | ReportedProgress => true,
            // A need for the set-up alone may be one that nobody can meet.
            Needs | Pauses | Unbroken | Locks | Deadlines | SetupsUnderWay => false,
        }
    };
    !instance.rules().is_within(is_met_by_waiting)
}

/// One solve, with progress reports, outside control or a schedule to resume from.
#[must_use]
pub struct Solver<'a> {
    instance: &'a Instance,
    options: Options,
    control: Control,
    observer: Option<Box<Observer<'a>>>,
    resume: Option<Schedule>,
}

impl<'a> Solver<'a> {
    /// A solve that does what [`solve`] does.
    pub fn new(instance: &'a Instance, options: &Options) -> Self {
        Self { instance, options: *options, control: Control::new(), observer: None, resume: None }
    }

    /// Obeys this control.
    pub fn control(mut self, control: &Control) -> Self {
        self.control = control.clone();
        self
    }

    /// Calls `observer` with the best schedule whenever it or a bound improves.
    /// Calls come one at a time from any of the solver's threads, and hold up the search. The
    /// schedule has not been through [`Schedule::check`] yet.
    pub fn on_progress(
        mut self,
        observer: impl Fn(Progress, &Schedule) + Send + Sync + 'a,
    ) -> Self {
        self.observer = Some(Box::new(observer));
        self
    }

    /// Starts from a known schedule. The solution is never worse.
    pub fn resume_from(mut self, schedule: Schedule) -> Self {
        self.resume = Some(schedule);
        self
    }

    /// Checks, without solving, that the options are in range and cover the instance.
    ///
    /// # Errors
    /// The error that [`Solver::solve`] would return for these reasons.
    pub fn validate(&self) -> Result<(), SolveError> {
        self.options.validate()?;
        if self.options.algorithm != Algorithm::Auto {
            proportionate::require(self.instance, self.options.algorithm)?;
        }
        Ok(())
    }

    /// Solves the instance, blocking until the options or the control say to stop.
    ///
    /// # Errors
    /// As [`solve`], and if the schedule to resume from is infeasible.
    pub fn solve(self) -> Result<Solution, SolveError> {
        self.options.validate()?;
        let (instance, algorithm) = (self.instance, self.options.algorithm);
        let search = Search::new(instance, &self.options, &self.control, self.observer.as_deref());
        let shop = match algorithm {
            // Only the general solver keeps to an earlier plan.
            Algorithm::Auto if instance.has_previous() => None,
            Algorithm::Auto => Proportionate::recognise(instance).ok(),
            _ => Some(proportionate::require(instance, algorithm)?),
        };
        if let Some(schedule) = &self.resume {
            schedule.check(instance).map_err(SolveError::Resume)?;
        }
        let verdict = match shop {
            Some(shop) => {
                if let Some(schedule) = &self.resume {
                    search.offer_schedule(general::without_waiting(instance, schedule));
                }
                proportionate::solve(&shop, &search)
            }
            None => general::solve(&search, self.resume.as_ref()),
        };
        search.finish(verdict)
    }
}
