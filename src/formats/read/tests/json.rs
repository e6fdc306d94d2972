use super::{assert_has, encodings, instance, job, pair, read, read_with, refusal};
use crate::formats::read::ReadOptions;
use crate::shop::JobKind::{Flow, Open};

fn two_jobs(a: &str, b: &str) -> String {
    format!(
        r#"{{"jobs": [{{"name": "A", "kind": "flow", "duration": {a}}}, {{"name": "B", "kind": "open", "duration": {b}}}]}}"#
    )
}

#[test]
fn one_instance_a_list_and_lines_all_read() {
    let one = two_jobs("7", "9");
    let names = |text: String| -> Vec<String> {
        let instances = read_with(text, &ReadOptions::default()).unwrap();
        instances.iter().map(|instance| instance.name().to_owned()).collect()
    };
    assert_eq!(names(format!("[{one}]")), ["week"]);
    assert_eq!(names(format!("[{one},\n{one}]")), ["week-1", "week-2"]);
    assert_eq!(names(format!("{one}\r\n\r\n\u{feff}{one}\n")), ["week-1", "week-2"]);
}

#[test]
fn decimals_are_scaled_exactly() {
    assert_eq!(read(two_jobs("7", "0.1")), pair(1, "", 70, 1));
    assert_eq!(read(two_jobs("7.000", "2.5E+1")), pair(0, "", 7, 25));
    assert_eq!(read(two_jobs("3000000000.000001", "1e-6")), pair(6, "", 3_000_000_000_000_001, 1));
}

#[test]
fn numbers_may_stand_in_quotes() {
    assert_eq!(read(two_jobs(r#"" 7 ""#, r#""1.250""#)), pair(2, "", 700, 125));
    assert_eq!(read(two_jobs(r#""7,5""#, r#""1:30""#)), pair(1, "min", 75, 900));
    assert_has(&refusal(two_jobs(r#""1,250""#, "1")), "--decimal");
}

#[test]
fn encodings_the_case_of_kind_and_nulls_make_no_difference() {
    let text = r#"{"name": null, "unit": "h", "jobs": [
        {"name": "Größe", "kind": "FLOW",
         "operations": [{"machine": "S\u00e4ge", "duration": 2, "stage": null}]},
        {"name": 42, "kind": " Open", "duration": 3}]}"#;
    let jobs = vec![job("Größe", Flow, &[("Säge", 2)]), job("42", Open, &[("Säge", 3)])];
    for bytes in encodings(text) {
        assert_eq!(read(bytes), instance(&[], 0, "h", jobs.clone()));
    }
}

#[test]
fn an_error_gives_the_line_and_the_field() {
    let good = two_jobs("1", "2") + "\n";
    let bad = r#"{"machines": ["Saw"], "jobs": [
        {"kind": "flow", "operations": [
            {"machine": "Saw", "duration": 1},
            {"machine": "Mill", "duration": 1}]}]}"#;
    assert_eq!(
        refusal(format!("{}{bad}\n{good}{{\"jobs\": [1,]}}", good.repeat(20))),
        "week.x, line 24, jobs[0].operations[1].machine: \"Mill\" is not one of the instance's \
         machines\n\
         week.x, line 26, column 13: not JSON: it allows no comma before a closing bracket"
    );
}

#[test]
fn nothing_is_passed_over() {
    for (job, cause) in [
        (r#"{"kind": "flow", "durration": 1}"#, "jobs[0]: \"durration\" is not a key of a job"),
        (r#"{"kind": "flow", "duration": 1, "duration": 2}"#, "\"duration\" is given twice"),
        (r#"{"kind": "flow"}"#, "needs a \"duration\" or \"operations\""),
        (r#"{"kind": "flow", "duration": 1, "operations": []}"#, "not both"),
        (r#"{"kind": "flow", "duration": -1}"#, "jobs[0].duration: \"-1\" is negative"),
        (r#"{"kind": "flow", "duration": true}"#, "found \"true\""),
        (r#"{"kind": "flow", "duration": 0.30000000000000004}"#, "more than six decimal places"),
        (r#"{"kind": "flow", "duration": 1e999}"#, "over the limit"),
        (r#"{"kind": "flow", "operations": {}}"#, "expected a list, found an object"),
        (r#"{"name": "\ud800", "kind": "flow", "duration": 1}"#, "is not a character"),
        (
            r#"{"kind": "staged", "operations": [{"machine": "M", "duration": 1, "stage": 1.5}]}"#,
            "stage: \"1.5\"",
        ),
        ("7", "expected a job"),
    ] {
        assert_has(&refusal(format!(r#"{{"jobs": [{job}]}}"#)), cause);
    }
    let commented = format!("// week 12\n{}", two_jobs("1", "2"));
    assert_has(&refusal(commented), "line 1, column 1: not JSON: it allows no comments");
    assert_has(&refusal(two_jobs("NaN", "2")), "line 1, column 53: not JSON: expected value");
    assert_has(&refusal("[]"), "there is no instance");
    assert_has(&refusal(r#"{"jobs": ["#), "the file ends in the middle");
}
