//! An instance without its name. Equal instances give equal bytes, however they were written.
//! Encoding 1 is here, and holds the classic ones.

use super::bytes::{Reader, Writer, damaged};
use super::rules::{self, KINDS};
use crate::shop::limits::MAX_NAME_BYTES;
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec, Scale};
use crate::store::error::Result;

/// Release 0.1.0 refuses a larger instance, so it must not be given one to solve.
const MAX_OPERATIONS_IN_ENCODING_1: usize = 3_000_000;

pub fn encode_instance(instance: &Instance) -> Vec<u8> {
    if !instance.is_classic() || instance.operations().len() > MAX_OPERATIONS_IN_ENCODING_1 {
        return rules::encode(instance);
    }
    let mut out = Writer::new(1);
    out.number(instance.scale().decimals().into());
    out.text(instance.unit());
    out.count(instance.machines().len());
    instance.machines().iter().for_each(|machine| out.text(machine));
    out.count(instance.jobs().len());
    for job in instance.jobs() {
        out.text(job.name());
        out.choice(&KINDS, job.kind());
        if let Some(duration) = job.proportionate_duration() {
            // No job has no operations, so this count marks the short form.
            out.count(0);
            out.time(duration);
            continue;
        }
        out.count(job.operations().len());
        for operation in job.operations() {
            out.count(operation.machine.index());
            out.time(operation.duration);
            if job.kind() == JobKind::Staged {
                out.number(operation.stage.into());
            }
        }
    }
    out.finish()
}

pub fn decode_instance(name: String, bytes: &[u8]) -> Result<InstanceSpec> {
    let mut from = Reader::new(bytes)?;
    if from.version > 1 {
        return rules::decode(name, &mut from);
    }
    let scale = Scale::new(from.number()? as u32).ok_or_else(damaged)?;
    let unit = from.text()?;
    let machines = from.list(Reader::text)?;
    let jobs = from.list(|from| decode_job(from, &machines))?;
    Ok(InstanceSpec { name, machines, jobs, scale, unit, ..InstanceSpec::default() })
}

/// Every encoding has the scale and the unit within so many bytes of its start.
pub const UNIT_BYTES: usize = MAX_NAME_BYTES + 16;

/// Takes the start of an instance.
pub fn decode_unit(bytes: &[u8]) -> Result<String> {
    let mut from = Reader::new(bytes)?;
    from.number()?;
    from.text()
}

fn decode_job(from: &mut Reader<'_>, machines: &[String]) -> Result<JobSpec> {
    let (name, kind) = (from.text()?, from.choice(&KINDS)?);
    let operations = from.list(|from| {
        let (machine, duration) = (from.choice(machines)?, from.time()?);
        let stage = if kind == JobKind::Staged { Some(from.number()? as u32) } else { None };
        let mut operation = OperationSpec::new(machine, duration);
        operation.stage = stage;
        Ok(operation)
    })?;
    Ok(if operations.is_empty() {
        JobSpec::proportionate(name, kind, from.time()?)
    } else {
        JobSpec::new(name, kind, operations)
    })
}
