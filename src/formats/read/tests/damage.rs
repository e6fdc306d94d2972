//! No input makes a reader panic or hang.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::samples::{as_json, delimited, for_all, shaped, workbook_parts};
use super::{options, read_with, source, xlsx};
use crate::formats::read::{ReadOptions, Rows, ShopKind, verdicts};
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
    let choices = [
        ReadOptions::default(),
        options(|it| it.shop = Some(ShopKind::Jobshop)),
        options(|it| (it.shop, it.rows) = (Some(ShopKind::Flowshop), Some(Rows::Machines))),
        options(|it| (it.shop, it.is_per_piece) = (Some(ShopKind::Openshop), true)),
        options(|it| {
            (it.shop, it.rows) = (Some(ShopKind::Flexible), Some(Rows::Jobs));
            (it.start, it.now) = (Some("2027-01-04T08:00".into()), Some("9:00".into()));
            it.unit = Some("h".into());
        }),
    ];
    let reads = choices.map(|options| read_with(bytes, &options).err());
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
            "Week,,\n,,\n2,2,\n5,6,7\n8,9,4\n".to_owned(),
            "2 3 1.5\n2 2 1 5 2 6 1 3 4\n1 1 2 7\n".to_owned(),
            "2 3\n0 5 2 1 -1 -1\n1 7 -1 -1\n".to_owned(),
            "[[[0, 3], [1, 2]], [[1, 4]]]".to_owned(),
            r#"{"duration_matrix": [[3, [2, 4]]], "machines_matrix": [[0, [1, 2]]]}"#.to_owned(),
            r#"{"unit": "h", "groups": {"S": 2}, "calendar": {"start": "2027-01-04"}, "jobs": [{"due": "9:30",
                "operations": [{"alternatives": [{"machine": "S", "duration": 1}], "wait": 2}]}]}"#.to_owned(),
            format!("job,operation,machine,start,end\n{name},0,Saw,0.5,1:30\n{name},,007,4,\n"),
            format!(r#"{{"operations": [{{"job": {name}, "operation": 0, "start": 1}}]}}"#),
        ] {
            survives(&damaged(text, &edits), &instance);
        }
        survives(&noise, &instance);
        survives(&edits.iter().flat_map(|edit| edit.2).copied().collect::<Vec<_>>(), &instance);
    });
}

/// Sheets made of the headings and cells that the readers have a meaning for, in any arrangement.
#[test]
fn no_arrangement_of_known_words_breaks_a_reader() {
    const NAMES: [&str; 8] =
        ["Jobs", "Operations", "Machines", "Setups", "Downtime", "Settings", "Routes", "Times"];
    const HEADINGS: &str = "Job,Order,Part,Kind,Machine,Machine 1,Machine 2,Time 1,Time 2,Duration,\
        Hours,min/pc,Step,Stage,Operation,Route,Setup,Wait,Qty,Unit,Release,Due,Weight,After,Family,\
        Start,End,Date,Group,Count,From,To,Notes,Saw,Saw setup,Mill (h),A,B,1,";
    const CELLS: &str = "A,A,B,B,Saw,Saw,Mill,Saw|Mill,Saw/Mill,Saw (1) > Mill (2),Saw>Mill,0,1,1,2,2,\
        3,1|2,0.5,1e15,-1,1h30,8:30,2027-01-05,13/01/2027 9:00,9999-12-31,flow,staged,min,Total,-,,";
    let words = |list: &'static str| select(list.split(',').collect::<Vec<_>>());
    let sheet = (1..6_usize).prop_flat_map(move |width| {
        (vec(words(HEADINGS), width), vec(vec(words(CELLS), width), 0..5))
    });
    let book = (vec(sheet, 1..4), Just(NAMES).prop_shuffle(), shaped());
    for_all(book, |(sheets, names, (_, instance))| {
        let csv = |(header, rows): &(Vec<&str>, Vec<Vec<&str>>)| {
            [header].into_iter().chain(rows).map(|row| row.join(",") + "\n").collect::<String>()
        };
        let texts: Vec<String> = sheets.iter().map(csv).collect();
        texts.iter().for_each(|text| survives(text.as_bytes(), &instance));
        let named: Vec<_> = names.into_iter().zip(texts.iter().map(String::as_str)).collect();
        survives(&xlsx::of_csv(&named), &instance);
    });
}
