//! Builds instances as their parts are read, counting against the limits on the way.

use super::decimal::{Decimal, NumberError};
use super::faults::quoted;
use super::names::words;
use super::notation::Unit;
use crate::shop::limits::{MAX_NAME_BYTES, MAX_OPERATIONS};
use crate::shop::{
    Instance, InstanceSpec, InvalidInstance, JobKind, JobSpec, OperationSpec, Time, Work,
};

/// A short line can stand for millions of operations, so a file's size does not bound its cost.
/// These two keep a file's instances within about 1 GB.
const MAX_FILE_OPERATIONS: usize = 30_000_000;
const MAX_FILE_INSTANCES: usize = 1_000_000;

/// An instance being read. Its scale gets finer as decimals turn up.
pub struct Draft {
    spec: InstanceSpec,
    /// At least this many so far: the machines may not be known yet.
    operations: usize,
}

impl Draft {
    pub fn new(name: String, machines: Vec<String>, unit: String) -> Self {
        Self { spec: InstanceSpec { name, machines, unit, ..Default::default() }, operations: 0 }
    }

    /// Names the unit, unless the instance has one.
    pub fn default_unit(&mut self, unit: &Unit) {
        if self.spec.unit.is_empty() {
            self.spec.unit = unit.symbol().to_owned();
        }
    }

    /// Adds a job with no work yet, and returns its position.
    pub fn add_job(&mut self, name: impl Into<String>, kind: JobKind) -> usize {
        self.spec.jobs.push(JobSpec::new(name, kind, Vec::new()));
        self.spec.jobs.len() - 1
    }

    /// Gives a job this duration on every machine.
    pub fn set_duration(&mut self, job: usize, duration: Decimal) -> Result<(), NumberError> {
        self.operations += self.spec.machines.len().max(1);
        self.spec.jobs[job].work = Work::Proportionate(self.ticks(duration)?);
        Ok(())
    }

    pub fn add_operation(
        &mut self,
        job: usize,
        machine: impl Into<String>,
        duration: Decimal,
        stage: Option<u32>,
    ) -> Result<(), NumberError> {
        self.operations += 1;
        let duration = self.ticks(duration)?;
        if let Work::Operations(operations) = &mut self.spec.jobs[job].work {
            // Most jobs are short, and a million vectors with room for four waste a great deal.
            operations.reserve_exact(usize::from(operations.len() < 4));
            let mut operation = OperationSpec::new(machine, duration);
            operation.stage = stage;
            operations.push(operation);
        }
        Ok(())
    }

    /// Refuses an instance that has outgrown the limit, so that its reader can stop.
    pub fn check_size(&self) -> Result<(), String> {
        match self.operations.max(self.spec.jobs.len()) {
            ..=MAX_OPERATIONS => Ok(()),
            count => Err(format!("{count} operations or more, over the limit of {MAX_OPERATIONS}")),
        }
    }

    pub fn finish(self) -> Result<Instance, InvalidInstance> {
        Instance::new(self.spec)
    }

    fn ticks(&mut self, duration: Decimal) -> Result<Time, NumberError> {
        if duration.is_negative() {
            return Err(NumberError::Negative);
        }
        if duration.scale() > self.spec.scale {
            let factor = duration.scale().ticks_per_unit() / self.spec.scale.ticks_per_unit();
            self.spec.scale = duration.scale();
            // A time that saturates is far over the limit on the total, which validation reports.
            self.spec.for_each_time(|time| *time = time.saturating_mul(factor));
        }
        duration.ticks_at(self.spec.scale).ok_or(NumberError::TooLarge)
    }
}

/// The instances of one file.
pub struct Collection {
    stem: String,
    instances: Vec<Instance>,
    operations: usize,
}

impl Collection {
    pub fn new(stem: &str) -> Self {
        // The rest is room for a number.
        let stem = stem[..stem.floor_char_boundary(MAX_NAME_BYTES - 16)].to_owned();
        Self { stem, instances: Vec::new(), operations: 0 }
    }

    /// What the next instance is called if it has no name: the file's, numbered among several.
    pub fn default_name(&self, is_alone: bool) -> String {
        let Self { stem, instances, .. } = self;
        if is_alone { stem.clone() } else { format!("{stem}-{}", instances.len() + 1) }
    }

    pub fn add(&mut self, instance: Instance) {
        self.operations += instance.operations().len();
        self.instances.push(instance);
    }

    /// Refuses a file that has outgrown the limits, so that its reader can stop.
    pub fn check_size(&self) -> Result<(), String> {
        let (count, what, limit) = match self.instances.len() {
            ..=MAX_FILE_INSTANCES => (self.operations, "operations", MAX_FILE_OPERATIONS),
            count => (count, "instances", MAX_FILE_INSTANCES),
        };
        if count <= limit {
            return Ok(());
        }
        Err(format!("{count} {what} or more, over the limit of {limit} a file; split it"))
    }

    pub fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }

    pub fn finish(self) -> Vec<Instance> {
        self.instances
    }
}

pub fn parse_kind(text: &str) -> Result<JobKind, String> {
    let kinds = [JobKind::Flow, JobKind::Open, JobKind::Staged];
    let named =
        |word: &str| kinds.into_iter().find(|kind| kind.as_str().eq_ignore_ascii_case(word));
    named(text)
        .or_else(|| named(&words(text)))
        .ok_or_else(|| format!("{} is not a kind of job; write flow, open or staged", quoted(text)))
}

/// Reads a stage, or an operation's position in its job.
pub fn parse_ordinal(text: &str) -> Result<u32, String> {
    let whole = Decimal::parse(text.trim(), None).ok().and_then(|it| it.ticks_at(<_>::default()));
    whole
        .and_then(|whole| u32::try_from(whole).ok())
        .ok_or_else(|| format!("{} is not a whole number from 0 to {}", quoted(text), u32::MAX))
}
