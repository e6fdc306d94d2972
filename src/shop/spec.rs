//! An instance as a user wrote it, before validation.

use super::{JobKind, Scale, Time};

/// The input of [`Instance::new`](super::Instance::new).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstanceSpec {
    /// Names the instance in results and in the history. May be empty.
    pub name: String,
    /// When empty, the machines are those that the operations name, in order of first mention,
    /// or else M1, M2 and M3.
    pub machines: Vec<String>,
    /// At least one job.
    pub jobs: Vec<JobSpec>,
    /// The decimal places that the durations stand for.
    pub scale: Scale,
    /// The unit of time, such as `min`, for display alone. May be empty.
    pub unit: String,
}

impl InstanceSpec {
    /// An instance with whole-number times, whose machines follow from its jobs.
    pub fn new(name: impl Into<String>, jobs: Vec<JobSpec>) -> Self {
        Self { name: name.into(), jobs, ..Self::default() }
    }

    /// Names the machines.
    #[must_use]
    pub fn with_machines(mut self, machines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.machines = machines.into_iter().map(Into::into).collect();
        self
    }
}

/// One job of an [`InstanceSpec`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobSpec {
    /// Unique in the instance. When empty, the first job is J1, the second J2, and so on.
    pub name: String,
    /// The orders in which its operations may run.
    pub kind: JobKind,
    /// Its operations.
    pub work: Work,
}

impl JobSpec {
    /// A job with these operations.
    pub fn new(name: impl Into<String>, kind: JobKind, operations: Vec<OperationSpec>) -> Self {
        Self { name: name.into(), kind, work: Work::Operations(operations) }
    }

    /// A job that takes `duration` on every machine.
    pub fn proportionate(name: impl Into<String>, kind: JobKind, duration: Time) -> Self {
        Self { name: name.into(), kind, work: Work::Proportionate(duration) }
    }
}

/// The two ways to give a job's operations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Work {
    /// This duration on every machine, in the order of the instance's machines.
    Proportionate(Time),
    /// These operations. They may skip a machine or visit it twice.
    Operations(Vec<OperationSpec>),
}

/// One operation of a [`JobSpec`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OperationSpec {
    /// The machine's name.
    pub machine: String,
    /// Zero or more ticks.
    pub duration: Time,
    /// Required in a staged job and refused in any other. Lower stages run first.
    pub stage: Option<u32>,
}

impl OperationSpec {
    /// An operation of a flow or open job.
    pub fn new(machine: impl Into<String>, duration: Time) -> Self {
        Self { machine: machine.into(), duration, stage: None }
    }

    /// An operation of a staged job.
    pub fn staged(machine: impl Into<String>, duration: Time, stage: u32) -> Self {
        Self { machine: machine.into(), duration, stage: Some(stage) }
    }
}
