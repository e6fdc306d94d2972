//! The readers, against instances that are built through the shop's own constructors.

mod accounting;
mod benchmarks;
mod book_round_trip;
mod books;
mod damage;
mod erp_exports;
mod grids;
mod hours;
mod json;
mod json_rules;
mod limits;
mod mappings;
mod operation_rows;
mod people;
mod plans;
mod progress;
mod research;
mod round_trips;
mod samples;
mod sheets;
mod workbooks;
mod xlsx;

use super::{ReadOptions, Role, Setting, Severity, Source};
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec, Scale, Time, Work};

fn source(bytes: impl AsRef<[u8]>) -> Source {
    Source { name: "week.x".into(), stem: "week".into(), bytes: bytes.as_ref().to_vec() }
}

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Vec<Instance>, String> {
    let reading = super::instances(source(bytes), options);
    reading.map(|reading| reading.value).map_err(|error| error.to_string())
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn with_columns(roles: &[(&str, Role)]) -> ReadOptions {
    options(|it| it.columns = roles.iter().map(|&(heading, role)| (heading.into(), role)).collect())
}

/// All that the user is told of a file that is read.
#[track_caller]
fn told(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    let account = super::instances(source(bytes), options).unwrap().account;
    let remarks = [Severity::Note, Severity::Warning].into_iter().flat_map(|it| account.said(it));
    account.lines().chain(remarks).collect::<Vec<_>>().join("\n")
}

/// The warnings of a file that is read, with their remedies.
#[track_caller]
fn warned(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    let account = super::instances(source(bytes), options).unwrap().account;
    account.said(Severity::Warning).collect::<Vec<_>>().join("\n")
}

/// The options of settings such as `start 2027-01-04`.
fn set(settings: &[&str]) -> ReadOptions {
    options(|options| {
        for (key, value) in settings.iter().map(|it| it.split_once(' ').unwrap()) {
            let setting = Setting::ALL.iter().find(|it| it.as_str() == key).unwrap();
            options.set(*setting, value).unwrap();
        }
    })
}

/// The first instance, which has to earn no warning.
#[track_caller]
fn quiet(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> InstanceSpec {
    let spec = read_with(bytes, options).unwrap()[0].to_spec();
    assert_eq!(spec.warnings, [""; 0]);
    spec
}

fn operations(spec: &InstanceSpec) -> impl Iterator<Item = OperationSpec> {
    let instance = Instance::new(spec.clone()).unwrap();
    instance.jobs().flat_map(|job| job.operation_specs()).collect::<Vec<_>>().into_iter()
}

/// The first instance's work, as in `A: Saw 5, Old 3|New 2; B: Saw 7`, or else the refusal.
fn work_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    let spec = match read_with(bytes, options) {
        Ok(instances) => instances[0].to_spec(),
        Err(refusal) => return refusal,
    };
    let way = |machine: &str, time| format!("{machine} {}", spec.scale.display(time));
    let operation = |op: &OperationSpec| match &op.rules().alternatives[..] {
        [] => way(&op.machine, op.duration),
        ways => ways.iter().map(|it| way(&it.machine, it.duration)).collect::<Vec<_>>().join("|"),
    };
    let jobs = spec.jobs.iter().map(|job| {
        let operations: Vec<_> = match &job.work {
            Work::Operations(operations) => operations.iter().map(operation).collect(),
            Work::Proportionate(time) => spec.machines.iter().map(|it| way(it, *time)).collect(),
        };
        format!("{}: {}", job.name, operations.join(", "))
    });
    jobs.collect::<Vec<_>>().join("; ")
}

fn work(bytes: impl AsRef<[u8]>) -> String {
    work_with(bytes, &ReadOptions::default())
}

/// Checks many files at once, and lists all that read otherwise.
#[track_caller]
fn assert_all_read_as(expected: &str, files: &[&str]) {
    let wrong = files.iter().map(|file| (file, work(file))).filter(|(_, work)| work != expected);
    let wrong: Vec<_> = wrong.map(|(file, work)| format!("{file:?} gives {work}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The file's only instance.
#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Instance {
    let [instance] = read_with(bytes, &ReadOptions::default()).unwrap().try_into().unwrap();
    instance
}

/// The file's only instance, without what is only carried along or warned of.
#[track_caller]
fn read_plain(bytes: impl AsRef<[u8]>) -> Instance {
    plain(&read(bytes))
}

fn plain(instance: &Instance) -> Instance {
    let spec = instance.to_spec();
    Instance::new(InstanceSpec { attributes: Vec::new(), warnings: Vec::new(), ..spec }).unwrap()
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
