use super::xlsx::{of_csv, parts, workbook, zipped};
use super::{assert_has, options, read_with, refusal, source};
use crate::formats::read::source::MAX_FILE_BYTES;
use crate::formats::read::{ReadOptions, ShopKind, Source, instances};
use crate::shop::limits::MAX_OPERATIONS;

#[test]
fn an_oversized_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    let error = Source::open(file.path()).err().unwrap();
    assert_has(&error.to_string(), "536870913 bytes, over the limit of 512 MiB");
}

#[test]
fn deep_nesting_is_refused_without_recursion() {
    let (open, close) = ("[".repeat(200_000), "]".repeat(200_000));
    assert_has(&refusal(&open), "not JSON");
    assert_has(&refusal(format!("{open}{close}")), "--format jobshop");
    assert_has(&refusal(format!(r#"{{"jobs": {open}{close}}}"#)), "--format jobshop");
}

#[test]
fn a_short_file_that_stands_for_too_much_is_refused_before_it_is_expanded() {
    let machines = |count| (0..count).map(|it| format!("\"M{it}\"")).collect::<Vec<_>>().join(",");
    let jobs = vec![r#"{"kind": "open", "duration": 1}"#; 1000].join(",");
    let json = |count| format!(r#"{{"machines": [{}], "jobs": [{jobs}]}}"#, machines(count));
    assert_has(
        &refusal(json(10_000)),
        &format!("operations or more, over the limit of {MAX_OPERATIONS}"),
    );
    assert_has(&refusal(json(10_001)), "10001 machines, over the limit of 10000");

    let options = ReadOptions { shop: Some(ShopKind::Openshop), ..Default::default() };
    let message = read_with("4000000000 100\n", &options).unwrap_err();
    assert_has(&message, "400000000000 operations, over the limit");
    let wide = format!("job,kind,{}\n", machines(20_000));
    assert_has(&refusal(wide), "over the limit of 16384");
}

#[test]
fn needs_skills_and_shifts_count_against_the_budget() {
    let many = |text: &str| vec![text; 250].join(",");
    let file = |[skills, shifts, needs, own]: [&str; 4]| {
        let ways = format!(r#""alternatives": [{{"duration": 1, "needs": [{own}]}}]"#);
        format!(
            r#"{{"unit": "h", "calendar": {{"start": "2027-01-04"}}, "shifts": [{shifts}],
            "resources": [{{"name": "A", "capacity": 999, "skills": [{skills}]}}],
            "jobs": [{{"operations": [{{"needs": [{needs}], {ways}}}]}}]}}"#
        )
    };
    let tight = options(|it| it.max_bytes = Some(12_000));
    read_with(file([""; 4]), &tight).unwrap();
    let need = r#"{"resource": "A"}"#;
    let entries = [r#""S""#, r#"{"resource": "A", "hours": "08:00-16:00"}"#, need, need];
    for (at, entry) in entries.into_iter().enumerate() {
        let (list, mut lists) = (many(entry), [""; 4]);
        lists[at] = &list;
        read_with(file(lists), &ReadOptions::default()).unwrap();
        assert_has(&read_with(file(lists), &tight).unwrap_err(), "over its limit of 12000");
    }
}

/// The workbook, with `size` declared as the inflated size of its first part.
fn declaring(mut book: Vec<u8>, size: u32) -> Vec<u8> {
    let directory = book.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    for at in [22, directory + 24] {
        book[at..at + 4].copy_from_slice(&size.to_le_bytes());
    }
    book
}

#[test]
fn a_workbook_that_inflates_hugely_is_refused() {
    let book = workbook(&[(r#"name="Plan""#, &" ".repeat(1 << 18))]);
    assert_has(&refusal(declaring(book.clone(), 20 << 20)), "over the limit of 16777216");
    assert_has(&refusal(declaring(book, 100)), "not a readable xlsx workbook");
}

#[test]
fn a_workbook_cannot_multiply_its_text_by_entities() {
    let mut parts = parts(&[(r#"name="Plan""#, r#"<row><c t="str"><v>&b;</v></c></row>"#)]);
    parts[0].1.insert_str(0, r#"<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]>"#);
    assert_has(&refusal(zipped(&parts)), "not a readable xlsx workbook");
}

#[test]
fn a_reading_says_what_it_took_and_is_refused_a_byte_short_of_that() {
    let line = r#"{"groups": {"Saw": 1000}, "jobs": [{"duration": 1}]}"#;
    let sheet = "job,machine,duration\nA,Saw,1\n";
    for file in [line.into(), sheet.into(), of_csv(&[("Work", sheet)])] {
        let bytes = instances(source(&file), &ReadOptions::default()).unwrap().bytes;
        let within = |most| read_with(&file, &options(|it| it.max_bytes = Some(most)));
        assert!(within(bytes).is_ok());
        assert_has(&within(bytes - 1).unwrap_err(), &format!("over its limit of {}", bytes - 1));
    }
    let reading = instances(source(line), &ReadOptions::default()).unwrap();
    assert!(reading.bytes > 1000 * (size_of::<String>() + "Saw 1".len()));
}

#[test]
fn a_file_that_repeats_nothing_needs_no_allowance() {
    let row = |at| format!("{at}{}\n", ",1".repeat(100));
    let machines: String = (0..100).map(|at| format!(",M{at}")).collect();
    let matrix = format!("job{machines}\n{}", (0..500).map(row).collect::<String>());
    let lines = "{\"jobs\": [{\"duration\": 1}]}\n".repeat(1000);
    for file in [matrix, lines] {
        read_with(file, &options(|it| it.allowance = Some(0))).unwrap();
    }
}

#[test]
fn the_list_of_faults_is_capped() {
    let message = refusal(format!("job,kind,duration\n{}", "A,flow,x\n".repeat(1000)));
    assert_eq!(message.lines().count(), 21);
    assert!(message.ends_with("there are more faults than these"));
}
