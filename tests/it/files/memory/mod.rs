//! Small files that stand for a great deal, and large plans, under a cap on memory.

pub mod book;
mod capped;
mod draws;

use std::fs;

use self::book::Book;
use self::capped::{CAP, capped};
use self::draws::{CONSTRUCTS, Draw, list};
use super::sandbox::{Outcome, Sandbox};

/// A debug build takes seconds to reach the default allowance. What is not counted passes the cap
/// under a small one all the same.
const SMALL_ALLOWANCE: (&str, &str) = ("MIXSHOP_MEMORY", "4");

fn run(sandbox: &Sandbox, arguments: &str, variables: &[(&str, &str)]) -> Outcome {
    let mut command = capped(&sandbox.path(""), CAP, arguments);
    let output = command.envs(variables.iter().copied()).output().unwrap();
    assert!(output.status.code().is_some(), "{arguments}: {output:?}");
    output.into()
}

/// Both commands refuse the file, and `submit` does so before it looks for a daemon.
#[track_caller]
fn assert_too_large(file: impl AsRef<[u8]>) {
    let sandbox = Sandbox::with(&[]);
    fs::write(sandbox.path("a"), file).unwrap();
    for command in ["solve a", "submit a"] {
        let refusal = run(&sandbox, command, &[SMALL_ALLOWANCE]).refusal();
        assert_eq!(refusal.matches("the file expands to").count(), 1, "{refusal}");
    }
}

fn line(rules: &str) -> String {
    format!("{{{rules},\"jobs\":[{{\"duration\":1}}]}}\n")
}

fn stops_of_a_large_group() -> String {
    let stops = list(420, ",", |at| format!(r#"{{"start":{},"end":{}}}"#, 2 * at, 2 * at + 1));
    line(&format!(r#""groups":{{"G":9000}},"downtime":[{stops}]"#))
}

#[test]
fn sheets_that_share_the_downtime_of_a_large_group_are_refused() {
    let stops = list(420, "\n", |at| format!("{},{}", 2 * at, 2 * at + 1));
    let mut sheets = vec![
        ("Machines".to_owned(), "machine,count\nG,9000".to_owned()),
        ("Downtime".to_owned(), format!("start,end\n{stops}")),
    ];
    sheets.extend((0..70).map(|at| (format!("Day {at}"), "job,machine,duration\nA,G,1".into())));
    assert_too_large(Book::of(&sheets).bytes());
}

#[test]
fn the_default_budget_holds_one_line_that_stops_a_large_group_and_not_seventy() {
    let sandbox = Sandbox::with(&[("a.jsonl", &stops_of_a_large_group().repeat(70))]);
    let refusal = run(&sandbox, "solve a.jsonl", &[]).refusal();
    assert!(refusal.contains("a.jsonl, line 2, jobs: the file expands to"), "{refusal}");
}

#[test]
fn lines_that_each_close_for_decades_are_refused() {
    let calendar =
        r#""unit":"h","calendar":{"start":"2030-01-01","closed":["2031-01-01..2057-06-01"]}"#;
    assert_too_large(line(calendar).repeat(5000));
}

#[test]
fn lines_that_each_have_a_large_group_are_refused() {
    assert_too_large(line(r#""groups":{"G":9000}"#).repeat(2500));
    assert_too_large(line(&format!(r#""groups":{{"{}":9000}}"#, "G".repeat(240))).repeat(300));
}

#[test]
fn orders_that_multiply_by_steps_and_alternatives_are_refused() {
    let steps = format!("P,{},1\n", list(50, "|", |at| format!("M{at}"))).repeat(100);
    let orders = list(3000, "\n", |at| format!("O{at},P"));
    let sheets = [
        ("Orders".to_owned(), format!("order,product\n{orders}")),
        ("Routings".to_owned(), format!("product,machine,duration\n{steps}")),
    ];
    assert_too_large(Book::of(&sheets).bytes());
}

#[test]
fn a_long_font_name_in_many_cell_formats_costs_nothing() {
    let font = format!(r#"<fonts><font><name val="{}"/></font></fonts>"#, "x".repeat(20_000));
    let styles = format!("{font}<cellXfs>{}</cellXfs>", r#"<xf fontId="0"/>"#.repeat(70_000));
    let book = Book::of(&[("Work".into(), "job,machine,duration\nA,Saw,7".into())]);
    let sandbox = Sandbox::with(&[]);
    fs::write(sandbox.path("a.xlsx"), Book { styles, ..book }.bytes()).unwrap();
    assert_eq!(run(&sandbox, "solve a.xlsx --json", &[]).json_lines()[0]["makespan"], 7);
}

#[test]
fn a_plan_is_written_in_less_memory_than_half_a_kilobyte_an_operation() {
    let jobs = list(7000, "\n", |at| format!("J{at},flow,2"));
    let sandbox = Sandbox::with(&[("a.csv", &format!("job,kind,duration\n{jobs}"))]);
    // This cap leaves the program's own code out.
    let arguments = "solve a.csv --threads 1 --xlsx plan.xlsx --csv plan.csv --json";
    let output = capped(&sandbox.path(""), "-d 10000", arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    // The jobs follow each other over three machines.
    assert_eq!(sandbox.run("check a.csv plan.xlsx").success(), "a: valid, makespan 14004\n");
}

#[test]
fn every_drawn_file_is_read_or_refused_under_the_cap() {
    for (seed, (name, construct)) in (0..).zip(CONSTRUCTS) {
        let sandbox = Sandbox::with(&[]);
        let arguments = construct(&mut Draw::new(seed, &sandbox.path(""), 64));
        let Outcome { status, stderr, .. } = run(&sandbox, &arguments, &[SMALL_ALLOWANCE]);
        assert!(status <= 2 && !stderr.contains("panicked"), "{name}: {stderr}");
    }
}
