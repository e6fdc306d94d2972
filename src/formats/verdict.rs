//! What the check of a plan found.

use std::borrow::Cow;

use crate::shop::{Instance, OperationId, Schedule, Time, Timetable};

/// A plan from a file, judged against its instance.
pub struct Verdict<'a> {
    /// A copy if the plan needs a finer scale, or brings the calendar that the instance lacks.
    pub instance: Cow<'a, Instance>,
    /// Present if the plan gives every operation a start from 0, on a machine that can run it.
    pub schedule: Option<Schedule>,
    /// The first conflicts. With none, the plan is valid and has a schedule.
    pub conflicts: Vec<String>,
    pub unlisted: usize,
    /// The operations that those conflicts are about.
    pub culprits: Vec<OperationId>,
}

impl Verdict<'_> {
    pub fn is_valid(&self) -> bool {
        self.conflicts.is_empty()
    }

    /// The makespan and the objective's value of a valid plan.
    pub fn figures(&self) -> Option<(Time, i64)> {
        let schedule = self.schedule.as_ref().filter(|_| self.is_valid())?;
        let timetable = Timetable::new(&self.instance, schedule);
        Some((timetable.makespan(), timetable.value()))
    }

    /// The conflicts, and then how many more there are.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let more = (self.unlisted > 0).then(|| format!("and {} more", self.unlisted));
        self.conflicts.iter().cloned().chain(more)
    }
}
