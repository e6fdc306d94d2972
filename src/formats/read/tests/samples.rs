//! Seeded random instances, and writers for each format that share no code with the readers.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;

use super::{instance, xlsx};
use crate::shop::{Instance, JobKind, JobSpec, OperationSpec, Time};

/// About a second a property in a debug build. `PROPTEST_CASES` asks for a longer run.
const CASES: u32 = 96;

/// Runs a property on seeded samples, and shrinks one on which it panics.
pub fn for_all<S: Strategy>(samples: S, property: impl Fn(S::Value)) {
    let config = Config::default();
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { config.cases } else { CASES };
    let config = Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..config };
    let run = TestRunner::new(config).run(&samples, |sample| {
        property(sample);
        Ok(())
    });
    run.unwrap();
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Proportionate,
    Wide,
    Long,
}

pub const MACHINES: [&str; 4] = ["Saw", "X-ray, \"B\"", "Öfen;2", "007"];

/// An instance that `shape` can hold. Its scale is the coarsest that fits, as a reader's is.
fn instances(shape: Shape) -> impl Strategy<Value = Instance> {
    let name = "[A-Z0-9=<é漢]([a-z0-9 ,;\"'\t\n|]{0,5}[a-z0-9>\"])?";
    let operation = (0..MACHINES.len(), prop_oneof![0..10_i64, 0..10_000_000_i64], 0..3_u32);
    let work = vec((0..3_usize, vec(operation, 1..6)), 6);
    (btree_set(name, 1..=6), work, 0..=6_u32).prop_map(move |(names, work, decimals)| {
        let kinds = &[JobKind::Flow, JobKind::Open, JobKind::Staged]
            [..if shape == Shape::Long { 3 } else { 2 }];
        let jobs =
            names.iter().zip(work).enumerate().map(|(at, (name, (kind, mut operations)))| {
                let kind = kinds[kind % kinds.len()];
                if shape == Shape::Wide {
                    operations.sort_unstable();
                    operations.dedup_by_key(|op| op.0);
                }
                if at == 0 {
                    operations[0].1 = operations[0].1 * 10 + 1;
                }
                let spec = |&(on, duration, stage): &(usize, Time, u32)| match kind {
                    JobKind::Staged => OperationSpec::staged(MACHINES[on], duration, stage),
                    _ => OperationSpec::new(MACHINES[on], duration),
                };
                match shape {
                    Shape::Proportionate => JobSpec::proportionate(name, kind, operations[0].1),
                    _ => JobSpec::new(name, kind, operations.iter().map(spec).collect()),
                }
            });
        instance(&MACHINES, decimals, "", jobs.collect())
    })
}

pub fn shaped() -> impl Strategy<Value = (Shape, Instance)> {
    select(&[Shape::Proportionate, Shape::Wide, Shape::Long][..])
        .prop_flat_map(|shape| (Just(shape), instances(shape)))
}

/// The instance's cells, each with whether it is a time.
fn table(shape: Shape, instance: &Instance) -> Vec<Vec<(String, bool)>> {
    let text = |text: &str| (text.to_owned(), false);
    let time = |time| (instance.scale().display(time).to_string(), true);
    let headings: &[&str] = match shape {
        Shape::Proportionate => &["duration"],
        Shape::Wide => &MACHINES,
        Shape::Long => &["machine", "duration", "stage"],
    };
    let mut rows = vec![["job", "kind"].iter().chain(headings).map(|it| text(it)).collect()];
    for job in instance.jobs() {
        let mut row = |rest: Vec<_>| {
            rows.push([vec![text(job.name()), text(job.kind().as_str())], rest].concat())
        };
        let on = |machine| job.operations().iter().find(|op| op.machine.index() == machine);
        match shape {
            Shape::Proportionate => row(vec![time(job.operations()[0].duration)]),
            Shape::Wide => row((0..MACHINES.len())
                .map(|at| on(at).map_or(text(""), |op| time(op.duration)))
                .collect()),
            Shape::Long => job.operations().iter().for_each(|op| {
                let stage = if job.kind() == JobKind::Staged {
                    op.stage.to_string()
                } else {
                    String::new()
                };
                row(vec![text(instance.machine_name(op.machine)), time(op.duration), text(&stage)]);
            }),
        }
    }
    rows
}

pub fn delimited(shape: Shape, instance: &Instance, delimiter: u8, point: &str) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    for row in table(shape, instance) {
        let cells =
            row.into_iter().map(|(it, is_time)| if is_time { it.replace('.', point) } else { it });
        writer.write_record(cells).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

pub fn workbook_parts(shape: Shape, instance: &Instance) -> Vec<(String, String)> {
    let cell =
        |(it, is_time): (String, bool)| if is_time { xlsx::number(it, 0) } else { xlsx::text(&it) };
    let rows: String = table(shape, instance)
        .into_iter()
        .map(|row| xlsx::row(row.into_iter().map(cell)))
        .collect();
    xlsx::parts(&[(r#"name="Plan""#, &rows)])
}

pub fn as_json(instance: &Instance) -> String {
    let jobs = instance.jobs().map(|job| {
        let operations = job.operations().iter().map(|op| {
            let duration: f64 = instance.scale().display(op.duration).to_string().parse().unwrap();
            let stage = (job.kind() == JobKind::Staged).then_some(op.stage);
            let machine = instance.machine_name(op.machine);
            json!({"machine": machine, "duration": duration, "stage": stage})
        });
        let operations: Vec<_> = operations.collect();
        json!({"name": job.name(), "kind": job.kind().as_str(), "operations": operations})
    });
    format!("{:#}", json!({"machines": instance.machines(), "jobs": jobs.collect::<Vec<_>>()}))
}
