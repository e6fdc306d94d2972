//! Encodes a submission, so that a daemon which is too old for it cannot take it.

use prost::Message;
use prost::encoding::{bytes, message};
use tonic_types::{FieldViolation, StatusExt};

use super::error::ClientError;
use crate::api::convert::{operation_message, split_instance};
use crate::api::v1;
use crate::api::wire::number::{INSTANCE_JOBS, INSTANCES, JOB_OPERATIONS, STRICT_INSTANCES};
use crate::shop::Instance;

pub struct Submission {
    pub encoded: Vec<u8>,
    is_strict: bool,
}

impl Submission {
    /// The request with these instances added, which are never all in memory as messages.
    pub fn new(mut request: v1::SubmitBatchRequest, instances: &[Instance]) -> Self {
        let is_strict = !request.strict_instances.is_empty()
            || !request.instances.iter().all(is_classic)
            || !instances.iter().all(Instance::is_classic);
        if is_strict && request.strict_instances.is_empty() {
            request.strict_instances = std::mem::take(&mut request.instances);
        }
        // Fields laid end to end read as one message.
        let (mut encoded, mut whole, mut part) = (request.encode_to_vec(), Vec::new(), Vec::new());
        for instance in instances {
            let (head, jobs) = split_instance(instance);
            overwrite(&mut whole, &head);
            for (job, operations) in jobs {
                overwrite(&mut part, &job);
                for operation in operations {
                    message::encode(JOB_OPERATIONS, &operation_message(operation), &mut part);
                }
                bytes::encode(INSTANCE_JOBS, &part, &mut whole);
            }
            bytes::encode(
                if is_strict { STRICT_INSTANCES } else { INSTANCES },
                &whole,
                &mut encoded,
            );
        }
        Self { encoded, is_strict }
    }

    /// Puts into words the refusal of a daemon that is too old. Release 0.1.0 sees no instances in a
    /// strict request.
    pub fn explain(&self, error: ClientError) -> ClientError {
        let sees_none = faults(&error).any(|fault| {
            fault.field == "instances" && fault.description.starts_with("there are none")
        });
        if !(self.is_strict && sees_none) {
            return explain_unknown_field(error);
        }
        ClientError::DaemonTooOld(
            "the daemon is too old for this batch: it knows no groups, dates, set-ups, downtime, \
             objectives, warnings, people or shifts, and would leave them out. Nothing was \
             queued; upgrade the daemon"
                .to_owned(),
        )
    }
}

/// Puts into words the refusal of a later daemon, which names the first field that it does not know.
pub fn explain_unknown_field(error: ClientError) -> ClientError {
    let unknown = faults(&error).find_map(|fault| {
        let field = fault.description.strip_prefix("this daemon is too old to know ")?;
        Some(format!(
            "the daemon is too old for {}: it does not know {field}, and would leave it out. \
             Release 0.2.0 knows no people, tools, shifts, locks, deadlines or progress. Nothing \
             was queued; upgrade the daemon",
            fault.field
        ))
    });
    unknown.map_or(error, ClientError::DaemonTooOld)
}

fn faults(error: &ClientError) -> impl Iterator<Item = FieldViolation> + use<> {
    let details = match error {
        ClientError::Status(status) => status.get_details_bad_request(),
        _ => None,
    };
    details.into_iter().flat_map(|details| details.field_violations)
}

fn overwrite(buffer: &mut Vec<u8>, message: &impl Message) {
    buffer.clear();
    // A vector grows, so it is never too small.
    let _ = message.encode(buffer);
}

/// Whether it has only the fields of release 0.1.0. Those are named, so a new one counts by itself.
fn is_classic(instance: &v1::Instance) -> bool {
    let operation = |it: &v1::Operation| v1::Operation {
        machine: it.machine.clone(),
        duration: it.duration,
        stage: it.stage,
        ..Default::default()
    };
    let job = |it: &v1::Job| v1::Job {
        name: it.name.clone(),
        kind: it.kind,
        duration: it.duration,
        operations: it.operations.iter().map(operation).collect(),
        ..Default::default()
    };
    let head = v1::Instance {
        name: instance.name.clone(),
        machines: instance.machines.clone(),
        scale: instance.scale,
        unit: instance.unit.clone(),
        options: instance.options,
        ..Default::default()
    };
    let jobs = instance.jobs.iter().map(|it| message::encoded_len(INSTANCE_JOBS, &job(it)));
    head.encoded_len() + jobs.sum::<usize>() == instance.encoded_len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::service::Faults;

    fn submission(operation: v1::Operation) -> Submission {
        let jobs = vec![v1::Job { operations: vec![operation], ..Default::default() }];
        let instances = vec![v1::Instance::default(), v1::Instance { jobs, ..Default::default() }];
        Submission::new(v1::SubmitBatchRequest { instances, ..Default::default() }, &[])
    }

    /// What release 0.1.0 sees of a submission, and whether its answer to none is taken for its age.
    fn released_daemon(submission: &Submission) -> (usize, bool) {
        let seen = crate::api::wire::count(&submission.encoded, 1).unwrap();
        let answer: tonic::Status =
            Faults::one("instances", "there are none; give at least one").into();
        (seen, matches!(submission.explain(answer.into()), ClientError::DaemonTooOld(_)))
    }

    #[test]
    fn the_second_release_is_known_by_the_field_that_it_refuses() {
        let strict = submission(v1::Operation { no_machine: true, ..Default::default() });
        assert_eq!(crate::api::wire::count(&strict.encoded, STRICT_INSTANCES), Ok(2));
        let answer = |cause| tonic::Status::from(Faults::one("instances[1]", cause)).into();
        let error = strict.explain(answer("this daemon is too old to know field 9 of Operation"));
        assert!(matches!(error, ClientError::DaemonTooOld(text) if text.contains("instances[1]")));
        assert!(matches!(strict.explain(answer("it has no jobs")), ClientError::Status(_)));
    }

    #[test]
    fn the_first_release_is_shown_a_classic_batch_and_nothing_of_any_other() {
        let classic = v1::Operation { machine: "Saw".into(), duration: 5, ..Default::default() };
        assert_eq!(released_daemon(&submission(classic.clone())), (2, false));
        assert_eq!(
            released_daemon(&submission(v1::Operation { start: Some(0), ..classic })),
            (0, true)
        );
    }
}
