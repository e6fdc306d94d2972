//! An instance written in each shape reads back the same.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::samples::{MACHINES, Shape, as_json, delimited, for_all, shaped, workbook_parts};
use super::{instance, job, plain, read_with, utf16, with_machines, xlsx};
use crate::formats::read::{DecimalMark, ReadOptions, ShopKind};
use crate::shop::{JobKind, Time};

#[test]
fn delimited_text_reads_back_the_same() {
    let marks = select(&[(DecimalMark::Point, "."), (DecimalMark::Comma, ",")][..]);
    let styles = (select(&b",;\t"[..]), marks, any::<bool>());
    for_all((shaped(), styles), |((shape, instance), (delimiter, (mark, point), is_utf16))| {
        let text = delimited(shape, &instance, delimiter, point);
        let bytes = if is_utf16 {
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)
        } else {
            text.into()
        };
        let machines = with_machines(if shape == Shape::Wide { &[] } else { &MACHINES });
        // Without the flag it may be refused as ambiguous, but is never read as something else.
        match read_with(&bytes, &machines) {
            Ok(read) => assert_eq!(plain(&read[0]), instance),
            Err(message) => assert!(message.contains("is ambiguous"), "{message}"),
        }
        let options = ReadOptions { decimal_mark: Some(mark), ..machines };
        let read = read_with(&bytes, &options).unwrap();
        assert_eq!(read.iter().map(plain).collect::<Vec<_>>(), [instance]);
    });
}

#[test]
fn json_and_workbooks_read_back_the_same() {
    for_all(shaped(), |(shape, instance)| {
        for bytes in [as_json(&instance).into(), xlsx::zipped(&workbook_parts(shape, &instance))] {
            assert_eq!(read_with(bytes, &with_machines(&MACHINES)), Ok(vec![instance.clone()]));
        }
    });
}

/// A job's machines, from 0, and durations.
type Route = Vec<(usize, Time)>;

fn rows(routes: &[Route], cell: impl Fn(&(usize, Time)) -> String) -> String {
    routes.iter().map(|route| route.iter().map(&cell).collect::<String>() + "\n").collect()
}

#[test]
fn benchmark_layouts_read_back_the_same() {
    let machines = ["M1", "M2", "M3", "M4"];
    let in_order = vec(0..100_i64, 4).prop_map(|times| (0..).zip(times).collect::<Route>());
    for_all(vec(in_order.prop_shuffle(), 1..10), |routes| {
        let pairs = rows(&routes, |(on, time)| format!(" {on} {time}"));
        let times = rows(&routes, |(_, time)| format!(" {time}"));
        let orders = rows(&routes, |(on, _)| format!(" {}", on + 1));
        let matrices = format!("Times\n{times}Machines\n{orders}");
        for (shop, kind) in
            [(ShopKind::Jobshop, JobKind::Flow), (ShopKind::Openshop, JobKind::Open)]
        {
            let named = |route: &Route| -> Vec<_> {
                route.iter().map(|&(on, time)| (machines[on], time)).collect()
            };
            let jobs = routes.iter().map(|route| job("", kind, &named(route)));
            let expected = Ok(vec![instance(&machines, 0, "", jobs.collect())]);
            let options = ReadOptions { shop: Some(shop), ..Default::default() };
            for body in [&pairs, &matrices] {
                assert_eq!(read_with(format!("{} 4\n{body}", routes.len()), &options), expected);
            }
        }
    });
}
