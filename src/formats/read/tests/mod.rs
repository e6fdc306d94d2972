//! The readers, against instances that are built through the shop's own constructors.

mod benchmarks;
mod damage;
mod json;
mod json_rules;
mod limits;
mod plans;
mod round_trips;
mod samples;
mod sheets;
mod workbooks;
mod xlsx;

use super::{ReadOptions, Source};
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec, Scale, Time};

fn source(bytes: impl AsRef<[u8]>) -> Source {
    Source { name: "week.x".into(), stem: "week".into(), bytes: bytes.as_ref().to_vec() }
}

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Vec<Instance>, String> {
    let reading = super::instances(source(bytes), options);
    reading.map(|reading| reading.value).map_err(|error| error.to_string())
}

/// The file's only instance.
#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Instance {
    let [instance] = read_with(bytes, &ReadOptions::default()).unwrap().try_into().unwrap();
    instance
}

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read_with(bytes, &ReadOptions::default()).unwrap_err()
}

#[track_caller]
fn assert_has(message: &str, part: &str) {
    assert!(message.contains(part), "{part:?} is not in: {message}");
}

fn with_machines(names: &[&str]) -> ReadOptions {
    ReadOptions { machines: names.iter().map(|&it| it.into()).collect(), ..Default::default() }
}

fn instance(machines: &[&str], decimals: u32, unit: &str, jobs: Vec<JobSpec>) -> Instance {
    let spec = InstanceSpec::new("week", jobs).with_machines(machines.iter().copied());
    Instance::new(InstanceSpec { scale: Scale::new(decimals).unwrap(), unit: unit.into(), ..spec })
        .unwrap()
}

/// Flow job A and open job B, proportionate on the default machines.
fn pair(decimals: u32, unit: &str, a: Time, b: Time) -> Instance {
    let jobs = vec![
        JobSpec::proportionate("A", JobKind::Flow, a),
        JobSpec::proportionate("B", JobKind::Open, b),
    ];
    instance(&[], decimals, unit, jobs)
}

fn job(name: &str, kind: JobKind, operations: &[(&str, Time)]) -> JobSpec {
    JobSpec::new(
        name,
        kind,
        operations.iter().map(|&(on, time)| OperationSpec::new(on, time)).collect(),
    )
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// The text in each encoding that needs no flag. It has to fit Windows-1252.
fn encodings(text: &str) -> [Vec<u8>; 7] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ]
}
