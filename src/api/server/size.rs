//! How large an encoded instance would be, found without decoding it.

use foldhash::HashSet;
use prost::DecodeError;

use crate::api::wire::number::{
    INSTANCE_JOBS, INSTANCE_MACHINES, JOB_OPERATIONS, MACHINE, OPERATION_ALTERNATIVES,
};
use crate::api::wire::{count, fields};
use crate::shop::limits::MAX_MACHINES;

/// M1, M2 and M3.
const DEFAULT_MACHINES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub jobs: usize,
    pub operations: usize,
}

impl Size {
    pub fn of(instance: &[u8]) -> Result<Size, DecodeError> {
        let (mut jobs, mut listed, mut proportionate) = (0, 0, 0_usize);
        for job in contents(instance, INSTANCE_JOBS) {
            let operations = count(job?, JOB_OPERATIONS)?;
            jobs += 1;
            listed += operations;
            proportionate += usize::from(operations == 0);
        }
        let machines = count(instance, INSTANCE_MACHINES)?;
        let each = match (machines, listed) {
            (0, 0) => DEFAULT_MACHINES,
            (0, _) if proportionate > 0 => named_machines(instance)?,
            _ => machines,
        };
        let operations = proportionate.saturating_mul(each).saturating_add(listed);
        Ok(Size { jobs, operations })
    }
}

/// The machines that the operations name, counted no further than the limit.
fn named_machines(instance: &[u8]) -> Result<usize, DecodeError> {
    let mut names = HashSet::default();
    for job in contents(instance, INSTANCE_JOBS) {
        for operation in contents(job?, JOB_OPERATIONS) {
            let operation = operation?;
            for way in contents(operation, OPERATION_ALTERNATIVES).chain([Ok(operation)]) {
                names.extend(contents(way?, MACHINE).last().transpose()?);
                if names.len() > MAX_MACHINES {
                    return Ok(MAX_MACHINES);
                }
            }
        }
    }
    Ok(names.len())
}

/// Each string or message in this field.
fn contents(message: &[u8], number: u32) -> impl Iterator<Item = Result<&[u8], DecodeError>> {
    fields(message).filter_map(move |field| {
        field.map(|field| field.contents.filter(|_| field.number == number)).transpose()
    })
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;
    use crate::api::v1;

    #[test]
    fn a_proportionate_job_counts_once_for_each_machine_however_they_are_given() {
        let short = v1::Job { duration: Some(1), ..Default::default() };
        let on = |machine: &str| v1::Operation { machine: machine.into(), ..Default::default() };
        let long = v1::Job { operations: vec![on("a"), on("b"), on("a")], ..Default::default() };
        let operations = |machines: usize, jobs: &[&v1::Job]| {
            let (machines, jobs) = (vec![String::new(); machines], jobs.iter().copied().cloned());
            let instance = v1::Instance { machines, jobs: jobs.collect(), ..Default::default() };
            Size::of(&instance.encode_to_vec()).unwrap().operations
        };
        assert_eq!(operations(0, &[&short, &short]), 3 + 3);
        assert_eq!(operations(0, &[&short, &long]), 2 + 3);
        assert_eq!(operations(5, &[&short, &long]), 5 + 3);
    }
}
