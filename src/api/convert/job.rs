//! Jobs and operations. A message has an empty text where the model has no name.

use crate::api::v1;
use crate::shop::{
    Alternative, JobKind, JobRules, JobSpec, OperationRules, OperationSpec, PreviousSpec, Work,
};

impl From<JobSpec> for v1::Job {
    fn from(job: JobSpec) -> Self {
        let (head, operations) = split_job(job);
        Self { operations: operations.into_iter().map(operation_message).collect(), ..head }
    }
}

/// A job's message without its operations, which take far more room as messages than as they are.
pub fn split_job(job: JobSpec) -> (v1::Job, Vec<OperationSpec>) {
    let JobRules { release, due, weight, after, family, deadline: _, dates: _ } =
        job.rules().clone();
    let (duration, operations) = match job.work {
        Work::Proportionate(duration) => (Some(duration), Vec::new()),
        Work::Operations(operations) => (None, operations),
    };
    let kind = match job.kind {
        JobKind::Flow => v1::JobKind::Flow,
        JobKind::Open => v1::JobKind::Open,
        JobKind::Staged => v1::JobKind::Staged,
    };
    let head = v1::Job {
        name: job.name,
        kind: kind.into(),
        duration,
        release,
        due,
        weight: Some(weight).filter(|&weight| weight != JobRules::default().weight),
        after,
        family: family.unwrap_or_default(),
        ..Default::default()
    };
    (head, operations)
}

/// The reverse of [`split_job`], or the field at fault and the cause.
pub fn job_spec(
    head: v1::Job,
    mut operations: Vec<OperationSpec>,
) -> Result<JobSpec, (&'static str, &'static str)> {
    let kind = match head.kind() {
        v1::JobKind::Flow => JobKind::Flow,
        v1::JobKind::Open => JobKind::Open,
        v1::JobKind::Staged => JobKind::Staged,
        v1::JobKind::Unspecified => return Err(("kind", "say whether it is flow, open or staged")),
    };
    let v1::Job { name, duration, release, due, weight, after, family, .. } = head;
    // Growing leaves room for four, which adds up over a million short jobs.
    operations.shrink_to_fit();
    let mut job = match duration {
        Some(duration) if operations.is_empty() => JobSpec::proportionate(name, kind, duration),
        Some(_) => return Err(("duration", "give either a duration or operations, not both")),
        None => JobSpec::new(name, kind, operations),
    };
    let weight = weight.unwrap_or(job.rules().weight);
    let rules =
        JobRules { release, due, weight, after, family: name_from(family), ..JobRules::default() };
    if rules != *job.rules() {
        *job.rules_mut() = rules;
    }
    Ok(job)
}

pub fn operation_message(operation: OperationSpec) -> v1::Operation {
    let OperationRules { alternatives, wait, family, start, previous, conditions: _ } =
        operation.rules().clone();
    let alternative = |Alternative { machine, duration, .. }| v1::Alternative { machine, duration };
    v1::Operation {
        machine: operation.machine,
        duration: operation.duration,
        stage: operation.stage,
        alternatives: alternatives.into_iter().map(alternative).collect(),
        wait,
        family: family.unwrap_or_default(),
        start,
        previous: previous.map(|PreviousSpec { machine, start }| v1::Previous { machine, start }),
    }
}

pub fn operation_spec(message: v1::Operation) -> OperationSpec {
    let v1::Operation { machine, duration, stage, alternatives, wait, family, start, previous } =
        message;
    let alternative = |v1::Alternative { machine, duration }| Alternative::new(machine, duration);
    let rules = OperationRules {
        alternatives: alternatives.into_iter().map(alternative).collect(),
        wait,
        family: name_from(family),
        start,
        previous: previous.map(|v1::Previous { machine, start }| PreviousSpec { machine, start }),
        ..OperationRules::default()
    };
    let mut operation = OperationSpec::new(machine, duration);
    operation.stage = stage;
    if rules != *operation.rules() {
        *operation.rules_mut() = rules;
    }
    operation
}

pub(super) fn name_from(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}
