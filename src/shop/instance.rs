//! A validated instance, stored flat so that a million jobs cost a handful of allocations.

use std::fmt;
use std::ops::Range;

use super::{Scale, Time};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The instance limits keep every index far below 2^32.
            pub(crate) fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            /// The position, from 0.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A job's position in its instance.
    JobId
}
index_type! {
    /// A machine's position in its instance.
    MachineId
}
index_type! {
    /// An operation's position in its instance, counting job by job.
    OperationId
}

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

/// A duration on one machine, never interrupted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// Where it runs.
    pub machine: MachineId,
    /// How long it takes. A zero duration occupies nothing but keeps its place in the order.
    pub duration: Time,
    /// It starts only when every operation of its job with a lower stage has ended. This is the
    /// position in a flow job, 0 in an open job, and the user's number in a staged job.
    pub stage: u32,
}

/// Where a job's name and operations end in the instance's flat storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct JobEntry {
    pub name_end: u32,
    pub operations_end: u32,
    pub kind: JobKind,
}

/// Machines and jobs. An `Instance` exists only once validated, by [`Instance::new`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(super) name: String,
    pub(super) scale: Scale,
    pub(super) unit: String,
    pub(super) machines: Vec<String>,
    pub(super) jobs: Vec<JobEntry>,
    pub(super) job_names: String,
    pub(super) operations: Vec<Operation>,
}

impl Instance {
    /// The instance's name. May be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decimal places that its times stand for.
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The unit of its times, for display. May be empty.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// The machines' names, indexed by [`MachineId::index`].
    pub fn machines(&self) -> &[String] {
        &self.machines
    }

    /// One machine's name.
    ///
    /// # Panics
    /// If the id comes from a larger instance.
    pub fn machine_name(&self, id: MachineId) -> &str {
        &self.machines[id.index()]
    }

    /// The jobs, in the order given. There is at least one.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = Job<'_>> + DoubleEndedIterator + Clone {
        (0..self.jobs.len()).map(|index| self.job(JobId::new(index)))
    }

    /// One job. Its methods panic if the id comes from a larger instance.
    pub fn job(&self, id: JobId) -> Job<'_> {
        Job { instance: self, id }
    }

    /// Every operation, job by job, indexed by [`OperationId::index`].
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The job that an operation belongs to.
    pub fn job_of(&self, operation: OperationId) -> Job<'_> {
        let index = self.jobs.partition_point(|job| job.operations_end <= operation.0);
        self.job(JobId::new(index))
    }
}

/// A part or a patient: a view of one job of an [`Instance`].
#[derive(Clone, Copy)]
pub struct Job<'a> {
    instance: &'a Instance,
    id: JobId,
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

    /// The job's one duration, if it can be written as [`Work::Proportionate`](super::Work).
    pub fn proportionate_duration(self) -> Option<Time> {
        let operations = self.operations();
        let duration = operations.first()?.duration;
        let fits = self.kind() != JobKind::Staged
            && operations.len() == self.instance.machines.len()
            && (0..).zip(operations).all(|(at, op)| op.machine.0 == at && op.duration == duration);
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
