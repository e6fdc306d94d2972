//! No input makes a reader panic or hang.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::samples::{as_json, delimited, for_all, shaped, workbook_parts};
use super::{read_with, source, xlsx};
use crate::formats::read::{ReadOptions, ShopKind, verdicts};
use crate::shop::Instance;

const BENCHMARK: &str =
    "# instance a\n2 2\n0 5 1 6\n1 7 0 8\n2 2 9 9\nTimes\n5 6\n7 8\nMachines\n1 2\n2 1\n";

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
    let check = verdicts(source(bytes), std::slice::from_ref(instance), &ReadOptions::default());
    for message in reads.into_iter().chain([check.err().map(|it| it.to_string())]).flatten() {
        assert!(
            message
                .lines()
                .all(|line| line.starts_with("week.x") && !line.contains(char::is_control))
        );
    }
}

#[test]
fn no_damage_to_a_workbook_breaks_a_reader() {
    for_all((shaped(), edits(), any::<Index>()), |((shape, instance), edits, part)| {
        let parts = workbook_parts(shape, &instance);
        survives(&damaged(xlsx::zipped(&parts), &edits), &instance);
        let mut parts: Vec<_> =
            parts.into_iter().map(|(name, xml)| (name, xml.into_bytes())).collect();
        let xml = &mut part.get_mut(&mut parts).1;
        *xml = damaged(xml.clone(), &edits);
        survives(&xlsx::zipped(&parts), &instance);
    });
}

#[test]
fn no_damage_to_text_breaks_a_reader() {
    for_all((shaped(), edits(), vec(any::<u8>(), 0..40)), |((shape, instance), edits, noise)| {
        let name = serde_json::json!(instance.jobs().next().unwrap().name());
        for text in [
            as_json(&instance),
            delimited(shape, &instance, b',', "."),
            delimited(shape, &instance, b';', ","),
            BENCHMARK.to_owned(),
            format!("job,operation,machine,start,end\n{name},0,Saw,0.5,1:30\n{name},,007,4,\n"),
            format!(r#"{{"operations": [{{"job": {name}, "operation": 0, "start": 1}}]}}"#),
        ] {
            survives(&damaged(text, &edits), &instance);
        }
        survives(&noise, &instance);
        survives(&edits.iter().flat_map(|edit| edit.2).copied().collect::<Vec<_>>(), &instance);
    });
}
