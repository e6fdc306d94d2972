//! One job of a validated instance.

use std::fmt;
use std::ops::Range;

use super::instance::JobEntry;
use super::stations::Way;
use super::{FamilyId, Instance, JobDates, JobId, Moment, Operation, OperationId, Terms, Time};

/// The orders in which a job's operations may run. A job is at one machine at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum JobKind {
    /// In the order listed.
    Flow,
    /// In any order.
    Open,
    /// Stage by stage, in any order within a stage.
    Staged,
}

impl JobKind {
    /// The kind's word in files and results.
    pub fn as_str(self) -> &'static str {
        match self {
            JobKind::Flow => "flow",
            JobKind::Open => "open",
            JobKind::Staged => "staged",
        }
    }
}

impl fmt::Display for JobKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// A part or a patient: a view of one job of an [`Instance`].
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(super) instance: &'a Instance,
    pub(super) id: JobId,
}

impl<'a> Job<'a> {
    /// Its position in the instance.
    pub fn id(self) -> JobId {
        self.id
    }

    /// Its name, unique in the instance.
    pub fn name(self) -> &'a str {
        &self.instance.job_names[self.span(|entry| entry.name_end)]
    }

    /// The orders in which its operations may run.
    pub fn kind(self) -> JobKind {
        self.instance.jobs[self.id.index()].kind
    }

    /// Its operations, as listed. There is at least one.
    pub fn operations(self) -> &'a [Operation] {
        &self.instance.operations[self.operation_range()]
    }

    /// Where its operations stand in [`Instance::operations`] and in a schedule's starts.
    pub fn operation_range(self) -> Range<usize> {
        self.span(|entry| entry.operations_end)
    }

    /// The ids of its operations, as listed.
    pub fn operation_ids(self) -> impl ExactSizeIterator<Item = OperationId> + Clone {
        self.operation_range().map(OperationId::new)
    }

    /// Its release time, due date and weight.
    pub fn terms(self) -> Terms {
        self.instance.terms.get(self.id.index())
    }

    /// None of its operations starts sooner.
    pub fn release(self) -> Time {
        self.terms().release
    }

    /// When it should have ended, if that was said.
    pub fn due(self) -> Option<Time> {
        self.terms().due
    }

    /// When it must have ended, if that was said.
    pub fn deadline(self) -> Option<Time> {
        self.instance.deadlines.get(self.id.index())
    }

    /// The date of its release as it was given, if there is a calendar.
    pub fn release_at(self) -> Option<Moment> {
        self.dates().release.or_else(|| self.instance.start_at(self.release()))
    }

    /// Its due date as it was given, also before the calendar's start or outside its hours.
    pub fn due_at(self) -> Option<Moment> {
        let (calendar, tick) = self.instance.calendar().zip(self.instance.tick())?;
        self.dates().due.or_else(|| calendar.due_at(self.due()?, tick))
    }

    /// The date of its deadline, in the same way.
    pub fn deadline_at(self) -> Option<Moment> {
        let (calendar, tick) = self.instance.calendar().zip(self.instance.tick())?;
        self.dates().deadline.or_else(|| calendar.due_at(self.deadline()?, tick))
    }

    pub(super) fn dates(self) -> JobDates {
        self.instance.dates.get(self.id.index())
    }

    /// How much it counts in the objectives that add jobs up.
    pub fn weight(self) -> i64 {
        self.terms().weight
    }

    /// The jobs that must have ended before it starts, each once.
    pub fn after(self) -> &'a [JobId] {
        self.instance.links.get(self.id.index())
    }

    /// The family of those of its operations that name none of their own.
    pub fn family(self) -> Option<FamilyId> {
        self.instance.job_families.get(self.id.index())
    }

    /// The job's one duration, if it can be written as [`Work::Proportionate`](super::Work).
    pub fn proportionate_duration(self) -> Option<Time> {
        let instance = self.instance;
        let duration = self.operations().first()?.duration;
        let visits = |(op, &station)| {
            instance.ways(op).eq([Way { station, duration }])
                && instance.family(op) == self.family()
                && instance.wait(op) == 0
                && instance.pin(op).is_none()
                && instance.previous(op).is_none()
                && !instance.has_conditions(op)
        };
        let fits = self.kind() != JobKind::Staged
            && self.operations().len() == instance.listed.len()
            && self.operation_ids().zip(&instance.listed).all(visits);
        fits.then_some(duration)
    }

    fn span(self, end: impl Fn(&JobEntry) -> u32) -> Range<usize> {
        let (jobs, index) = (&self.instance.jobs, self.id.index());
        let start = index.checked_sub(1).map_or(0, |previous| end(&jobs[previous]));
        start as usize..end(&jobs[index]) as usize
    }
}

impl fmt::Debug for Job<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job")
            .field("name", &self.name())
            .field("kind", &self.kind())
            .field("operations", &self.operations())
            .finish()
    }
}
