//! An instance without its name. Equal instances give equal bytes, however they were written.

use super::bytes::{Reader, Writer, damaged};
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec, Scale};
use crate::store::error::Result;

const KINDS: [JobKind; 3] = [JobKind::Flow, JobKind::Open, JobKind::Staged];

pub fn encode_instance(instance: &Instance) -> Vec<u8> {
    let mut out = Writer::new();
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
    let scale = Scale::new(from.number()? as u32).ok_or_else(damaged)?;
    let unit = from.text()?;
    let machines = from.list(Reader::text)?;
    let jobs = from.list(|from| decode_job(from, &machines))?;
    Ok(InstanceSpec { name, machines, jobs, scale, unit, ..InstanceSpec::default() })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_job_reads_back_with_scale_and_unit() {
        let twice = vec![OperationSpec::new("b", 0), OperationSpec::new("b", 1 << 40)];
        let staged = vec![OperationSpec::staged("a", 2, 7), OperationSpec::staged("b", 3, 0)];
        let jobs = vec![
            JobSpec::proportionate("é", JobKind::Open, 9),
            JobSpec::new("twice", JobKind::Flow, twice),
            JobSpec::new("staged", JobKind::Staged, staged),
        ];
        let mut spec = InstanceSpec::new("monday", jobs).with_machines(["a", "b"]);
        (spec.scale, spec.unit) = (Scale::FINEST, "min".into());
        let bytes = encode_instance(&Instance::new(spec.clone()).unwrap());
        assert_eq!(decode_instance("monday".into(), &bytes), Ok(spec));
    }

    #[test]
    fn version_one_keeps_its_bytes() {
        let jobs = vec![JobSpec::proportionate("A", JobKind::Open, 9)];
        let instance = Instance::new(InstanceSpec::new("x", jobs).with_machines(["m"])).unwrap();
        assert_eq!(encode_instance(&instance), [1, 0, 0, 1, 1, b'm', 1, 1, b'A', 1, 0, 9]);
    }
}
