//! Instances and jobs.

use crate::api::v1;
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec, Scale, Work};

impl From<&Instance> for v1::Instance {
    fn from(instance: &Instance) -> Self {
        let jobs = instance.jobs().map(|job| {
            let duration = job.proportionate_duration();
            let operations = if duration.is_some() { &[] } else { job.operations() };
            let operations = operations.iter().map(|operation| v1::Operation {
                machine: instance.machine_name(operation.machine).to_owned(),
                duration: operation.duration,
                stage: (job.kind() == JobKind::Staged).then_some(operation.stage),
            });
            let (name, kind) = (job.name().to_owned(), kind_message(job.kind()));
            v1::Job { name, kind, duration, operations: operations.collect() }
        });
        Self {
            name: instance.name().to_owned(),
            machines: instance.machines().to_vec(),
            jobs: jobs.collect(),
            scale: instance.scale().decimals(),
            unit: instance.unit().to_owned(),
            options: None,
        }
    }
}

impl From<JobSpec> for v1::Job {
    fn from(job: JobSpec) -> Self {
        let (duration, operations) = match job.work {
            Work::Proportionate(duration) => (Some(duration), Vec::new()),
            Work::Operations(operations) => (None, operations),
        };
        let operations =
            operations.into_iter().map(|OperationSpec { machine, duration, stage, .. }| {
                v1::Operation { machine, duration, stage }
            });
        let (name, kind) = (job.name, kind_message(job.kind));
        Self { name, kind, duration, operations: operations.collect() }
    }
}

fn kind_message(kind: JobKind) -> i32 {
    i32::from(match kind {
        JobKind::Flow => v1::JobKind::Flow,
        JobKind::Open => v1::JobKind::Open,
        JobKind::Staged => v1::JobKind::Staged,
    })
}

/// A job as the shop model takes it, or the field at fault and the cause.
pub fn job_spec(job: v1::Job) -> Result<JobSpec, (&'static str, &'static str)> {
    let kind = match job.kind() {
        v1::JobKind::Flow => JobKind::Flow,
        v1::JobKind::Open => JobKind::Open,
        v1::JobKind::Staged => JobKind::Staged,
        v1::JobKind::Unspecified => return Err(("kind", "say whether it is flow, open or staged")),
    };
    match (job.duration, job.operations.is_empty()) {
        (Some(duration), true) => Ok(JobSpec::proportionate(job.name, kind, duration)),
        (Some(_), false) => Err(("duration", "give either a duration or operations, not both")),
        (None, true) => Err(("operations", "give at least one operation, or a duration")),
        (None, false) => {
            let operations = job.operations.into_iter().map(|operation| {
                let v1::Operation { machine, duration, stage } = operation;
                let mut operation = OperationSpec::new(machine, duration);
                operation.stage = stage;
                operation
            });
            let mut operations: Vec<_> = operations.collect();
            // Decoding leaves room for four, which adds up over a million short jobs.
            operations.shrink_to_fit();
            Ok(JobSpec::new(job.name, kind, operations))
        }
    }
}

/// An instance that a daemon has sent. `None` if it is not valid.
pub fn instance_from(message: v1::Instance) -> Option<Instance> {
    let v1::Instance { name, machines, jobs, scale, unit, .. } = message;
    let jobs = jobs.into_iter().map(|job| job_spec(job).ok()).collect::<Option<_>>()?;
    Instance::new(InstanceSpec {
        name,
        machines,
        jobs,
        scale: Scale::new(scale)?,
        unit,
        ..InstanceSpec::default()
    })
    .ok()
}
