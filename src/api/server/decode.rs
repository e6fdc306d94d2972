//! Decodes an instance a job at a time, so that it is never in memory as one message.

use prost::{DecodeError, Message};

use super::size::Size;
use crate::api::convert::{Assembly, SplitJob, operation_spec};
use crate::api::v1;
use crate::api::wire::fields;
use crate::api::wire::number::{INSTANCE_JOBS, JOB_OPERATIONS};
use crate::shop::limits::MAX_LISTED_FAULTS;

/// Converts each job as soon as it is decoded. Says too whether it went on to the end, which it does
/// not once more jobs are faulty than can be listed.
pub fn decode(instance: &[u8], size: Size) -> Result<(Assembly, bool), DecodeError> {
    let mut assembly = Assembly::with_capacity(size.jobs);
    for field in fields(instance) {
        let field = field?;
        match (field.number, field.contents) {
            (INSTANCE_JOBS, Some(job)) => assembly.add_job(decode_job(job)?),
            _ => assembly.head.merge(field.encoded)?,
        }
        if assembly.faults.len() > MAX_LISTED_FAULTS {
            return Ok((assembly, false));
        }
    }
    Ok((assembly, true))
}

fn decode_job(job: &[u8]) -> Result<SplitJob, DecodeError> {
    let (mut head, mut operations) = (v1::Job::default(), Vec::new());
    for field in fields(job) {
        let field = field?;
        match (field.number, field.contents) {
            (JOB_OPERATIONS, Some(it)) => operations.push(operation_spec(Message::decode(it)?)),
            _ => head.merge(field.encoded)?,
        }
    }
    Ok((head, operations))
}
