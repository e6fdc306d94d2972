//! Seeded properties: every shape reads back what was written, and no input breaks a reader.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;

use super::{instance, read_with, source, utf16, with_machines, xlsx};
use crate::formats::read::{DecimalMark, ReadOptions, ShopKind, schedules};
use crate::shop::{Instance, JobKind, JobSpec, OperationSpec, Time};

/// `PROPTEST_CASES` asks for a longer run.
fn config(cases: u32) -> Config {
    let config = Config::default();
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { config.cases } else { cases };
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..config }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Proportionate,
    Wide,
    Long,
}

const MACHINES: [&str; 4] = ["Saw", "X-ray, \"B\"", "Öfen;2", "007"];

/// An instance that `shape` can hold. Its scale is the coarsest that fits, as a reader's is.
fn instances(shape: Shape) -> impl Strategy<Value = Instance> {
    let name = "[A-Z0-9=<é漢]([a-z0-9 ,;\"'\t\n|]{0,5}[a-z0-9>\"])?"
        .prop_filter("two spellings of a name are one job", |it| {
            !it.contains(['\t', '\n']) || it.len() < 4
        });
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
                let spec = |&(on, duration, stage): &(usize, Time, u32)| OperationSpec {
                    machine: MACHINES[on].into(),
                    duration,
                    stage: (kind == JobKind::Staged).then_some(stage),
                };
                match shape {
                    Shape::Proportionate => JobSpec::proportionate(name, kind, operations[0].1),
                    _ => JobSpec::new(name, kind, operations.iter().map(spec).collect()),
                }
            });
        instance(&MACHINES, decimals, "", jobs.collect())
    })
}

fn shaped() -> impl Strategy<Value = (Shape, Instance)> {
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

fn delimited(shape: Shape, instance: &Instance, delimiter: u8, point: &str) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    for row in table(shape, instance) {
        let cells =
            row.into_iter().map(|(it, is_time)| if is_time { it.replace('.', point) } else { it });
        writer.write_record(cells).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn workbook_parts(shape: Shape, instance: &Instance) -> Vec<(String, String)> {
    let cell =
        |(it, is_time): (String, bool)| if is_time { xlsx::number(it, 0) } else { xlsx::text(&it) };
    let rows: String = table(shape, instance)
        .into_iter()
        .map(|row| xlsx::row(row.into_iter().map(cell)))
        .collect();
    xlsx::parts(&[(r#"name="Plan""#, &rows)])
}

fn as_json(instance: &Instance) -> String {
    let jobs = instance.jobs().map(|job| {
        let operations = job.operations().iter().map(|op| {
            let duration: f64 = instance.scale().display(op.duration).to_string().parse().unwrap();
            let stage = (job.kind() == JobKind::Staged).then_some(op.stage);
            json!({"machine": instance.machine_name(op.machine), "duration": duration, "stage": stage})
        });
        json!({"name": job.name(), "kind": job.kind().as_str(), "operations": operations.collect::<Vec<_>>()})
    });
    format!("{:#}", json!({"machines": instance.machines(), "jobs": jobs.collect::<Vec<_>>()}))
}

/// Bytes that mean something to one reader or another.
const SPLINTERS: [&[u8]; 26] = [
    b"\"",
    b",",
    b";",
    b"\n",
    b"\r",
    b"\t",
    b" ",
    b":",
    b".",
    b"-",
    b"0",
    b"e9",
    b"99999999999999999999",
    b"4294967295",
    b"[",
    b"{",
    b"}",
    b"\\u",
    b"\xff\xfe",
    b"\xc3",
    "é".as_bytes(),
    b"sep=",
    b"#",
    b"(h)",
    b"<row r=\"9\">",
    b" r=\"A0\"",
];

type Edit = (Index, usize, &'static [u8]);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    vec((any::<Index>(), 0..6_usize, select(&SPLINTERS[..])), 1..5)
}

fn damaged(bytes: impl Into<Vec<u8>>, edits: &[Edit]) -> Vec<u8> {
    let mut bytes = bytes.into();
    for (at, removed, inserted) in edits {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + removed), inserted.iter().copied());
    }
    bytes
}

/// Every reader returns, and a refusal names the file and is safe to print.
fn survives(bytes: &[u8], instance: &Instance) {
    let shops = [None, Some(ShopKind::Jobshop), Some(ShopKind::Flowshop), Some(ShopKind::Openshop)];
    let reads =
        shops.map(|shop| read_with(bytes, &ReadOptions { shop, ..Default::default() }).err());
    let check = schedules(source(bytes), std::slice::from_ref(instance), &ReadOptions::default());
    for message in reads.into_iter().chain([check.err().map(|it| it.to_string())]).flatten() {
        assert!(
            message
                .lines()
                .all(|line| line.starts_with("week.x") && !line.contains(char::is_control))
        );
    }
}

proptest! {
    #![proptest_config(config(96))]

    #[test]
    fn delimited_text_reads_back_the_same(
        (shape, instance) in shaped(),
        delimiter in select(&b",;\t"[..]),
        (mark, point) in select(&[(DecimalMark::Point, "."), (DecimalMark::Comma, ",")][..]),
        is_utf16: bool,
    ) {
        let text = delimited(shape, &instance, delimiter, point);
        let bytes = if is_utf16 { utf16(&format!("\u{feff}{text}"), u16::to_le_bytes) } else { text.into() };
        let machines = with_machines(if shape == Shape::Wide { &[] } else { &MACHINES });
        // Without the flag it may be refused as ambiguous, but is never read as something else.
        match read_with(&bytes, &machines) {
            Ok(read) => prop_assert_eq!(&read[0], &instance),
            Err(message) => prop_assert!(message.contains("is ambiguous"), "{}", message),
        }
        let options = ReadOptions { decimal_mark: Some(mark), ..machines };
        prop_assert_eq!(read_with(&bytes, &options), Ok(vec![instance]));
    }

    #[test]
    fn json_and_workbooks_read_back_the_same((shape, instance) in shaped()) {
        for bytes in [as_json(&instance).into(), xlsx::zipped(&workbook_parts(shape, &instance))] {
            prop_assert_eq!(read_with(bytes, &with_machines(&MACHINES)), Ok(vec![instance.clone()]));
        }
    }

    #[test]
    fn benchmark_layouts_read_back_the_same(
        routes in vec(vec(0..100_i64, 4).prop_flat_map(|it| Just((0..4).zip(it).collect::<Vec<(usize, Time)>>()).prop_shuffle()), 1..10),
    ) {
        let machines = ["M1", "M2", "M3", "M4"];
        let rows = |cell: &dyn Fn(usize, Time) -> String| -> String {
            routes.iter().map(|route| route.iter().map(|&(on, time)| cell(on, time)).collect::<String>() + "\n").collect()
        };
        let pairs = rows(&|on, time| format!(" {on} {time}"));
        let matrices = format!("Times\n{}Machines\n{}", rows(&|_, time| format!(" {time}")), rows(&|on, _| format!(" {}", on + 1)));
        for (shop, kind) in [(ShopKind::Jobshop, JobKind::Flow), (ShopKind::Openshop, JobKind::Open)] {
            let job = |route: &Vec<(usize, Time)>| JobSpec::new("", kind, route.iter().map(|&(on, time)| OperationSpec::new(machines[on], time)).collect());
            let expected = vec![instance(&machines, 0, "", routes.iter().map(job).collect())];
            for body in [&pairs, &matrices] {
                let options = ReadOptions { shop: Some(shop), ..Default::default() };
                prop_assert_eq!(read_with(format!("{} 4\n{body}", routes.len()), &options), Ok(expected.clone()));
            }
        }
    }

    #[test]
    fn no_damage_to_a_workbook_breaks_a_reader((shape, instance) in shaped(), edits in edits(), part: Index) {
        let parts = workbook_parts(shape, &instance);
        survives(&damaged(xlsx::zipped(&parts), &edits), &instance);
        let mut parts: Vec<_> = parts.into_iter().map(|(name, xml)| (name, xml.into_bytes())).collect();
        let xml = &mut part.get_mut(&mut parts).1;
        *xml = damaged(xml.clone(), &edits);
        survives(&xlsx::zipped(&parts), &instance);
    }

    #[test]
    fn no_damage_to_text_breaks_a_reader((shape, instance) in shaped(), edits in edits(), noise in vec(any::<u8>(), 0..40)) {
        let name = json!(instance.jobs().next().unwrap().name());
        for text in [
            as_json(&instance),
            delimited(shape, &instance, b',', "."),
            delimited(shape, &instance, b';', ","),
            "# instance a\n2 2\n0 5 1 6\n1 7 0 8\n2 2 9 9\nTimes\n5 6\n7 8\nMachines\n1 2\n2 1\n".to_owned(),
            format!("job,operation,machine,start,end\n{name},0,Saw,0.5,1:30\n{name},,007,4,\n"),
            format!(r#"{{"operations": [{{"job": {name}, "operation": 0, "start": 1, "end": 2}}]}}"#),
        ] {
            survives(&damaged(text, &edits), &instance);
        }
        survives(&noise, &instance);
        survives(&edits.iter().flat_map(|edit| edit.2).copied().collect::<Vec<_>>(), &instance);
    }
}
