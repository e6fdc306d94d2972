//! The commands that talk to a daemon.

use std::io::{BufRead, BufReader};

use nix::sys::signal::Signal;
use serde_json::Value;

use super::harness::batches::*;
use super::harness::{Ran, Site};

on_both! {
    list_show_and_watch_give_the_same_results_after_a_restart,
    submit_and_watch_reconnect_and_print_each_result_once,
}

fn by_run(mut results: Vec<Value>) -> Vec<Value> {
    results.sort_by_key(|result| result["run"].to_string());
    results
}

async fn list_show_and_watch_give_the_same_results_after_a_restart(site: Site) {
    let decimal =
        r#"{"name": "decimal", "jobs": [{"name": "A", "kind": "flow", "duration": 0.25}]}"#;
    site.write("batch.jsonl", json_lines((0..5).map(small)) + decimal);
    let mut daemon = site.serve("");
    let submitted = by_run(daemon.run("submit batch.jsonl --json --label site=north").json_lines());
    assert_eq!(submitted[1]["makespan"], small_optimum(1));
    assert_eq!(
        (&submitted[5]["makespan"], &submitted[5]["state"]),
        (&0.75.into(), &"succeeded".into())
    );
    let [batch, run] = ["batch", "run"].map(|key| submitted[5][key].as_str().unwrap());

    daemon.restart(Signal::SIGTERM);
    assert_eq!(by_run(daemon.run(&format!("watch {batch} --json")).json_lines()), submitted);
    assert_eq!(daemon.run(&format!("show {run} --json")).json_lines(), submitted[5..]);
    let listed = by_run(daemon.run("list --json --label site=north --since 1h").json_lines());
    assert_eq!(listed.len(), 6);
    for (listed, submitted) in listed.iter().zip(&submitted) {
        for key in ["run", "batch", "name", "state", "status", "makespan", "lower_bound"] {
            assert_eq!(listed[key], submitted[key], "{key}");
        }
    }
    assert!(daemon.run("list --batches --state done").success().contains("site=north"));
    assert_eq!(daemon.run("list --json --limit 2").json_lines().len(), 2);
    assert_eq!(daemon.run("list --json --until 2020-01-01").json_lines().len(), 0);
}

async fn submit_and_watch_reconnect_and_print_each_result_once(site: Site) {
    site.write("batch.jsonl", json_lines([small(0), endless(), small(1)]));
    let mut daemon = site.serve("--workers 1 --lease 2s");
    let start = |words: &str| {
        let mut child = daemon.command(words).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut results = lines.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        (results.next().unwrap(), results, child)
    };
    let submitting = start("submit batch.jsonl --json --time-limit 1h --threads 1");
    let batch = submitting.0["batch"].as_str().unwrap().to_owned();
    let watching = start(&format!("watch {batch} --json"));

    daemon.restart(Signal::SIGKILL);
    daemon.restart(Signal::SIGTERM);
    daemon.run(&format!("cancel {batch}-1")).success();
    for (first, rest, mut child) in [submitting, watching] {
        let results = by_run(std::iter::once(first).chain(rest).collect());
        let states: Vec<_> = results.iter().map(|result| &result["state"]).collect();
        assert_eq!(states, ["succeeded", "cancelled", "succeeded"]);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_detached_batch_can_be_repeated_cancelled_and_deleted() {
    let site = Site::sqlite();
    site.write("batch.jsonl", json_lines((0..3).map(small)));
    let daemon = site.serve("--workers 0");
    let submit = "submit batch.jsonl --detach --request-id week-12";
    let printed = daemon.run(submit).success();
    let batch = printed.strip_suffix('\n').unwrap();
    assert_eq!(daemon.run(submit).success(), printed);
    daemon.run(&format!("{submit} --seed 1")).assert_fails(2, &[batch]);

    assert!(daemon.run(&format!("show {batch}-0")).success().contains("queued"));
    daemon.run(&format!("show {batch}")).assert_fails(2, &["list --batch"]);
    daemon.run(&format!("watch {batch}-0")).assert_fails(2, &["is a run"]);
    let queued = daemon.run("list --json").json_lines().remove(0);
    assert_eq!([queued.get("makespan"), queued.get("solve_seconds")], [None, None]);
    assert!(daemon.run(&format!("cancel {batch}")).success().contains("3 cancelled"));
    assert_eq!(daemon.run(&format!("watch {batch} --json")).json_lines().len(), 3);
    daemon.run(&format!("delete {batch}-0")).assert_fails(2, &["is a run"]);
    daemon.run(&format!("delete {batch}")).success();
    daemon.run(&format!("watch {batch}")).assert_fails(1, &["no batch", batch]);
}

#[test]
fn an_algorithm_outside_its_case_is_refused_at_submission() {
    let site = Site::sqlite();
    site.write("batch.jsonl", json_lines([small(1), endless()]));
    let daemon = site.serve("");
    daemon.run("submit batch.jsonl --algorithm fptas").assert_fails(2, &["job-shop-1", "fptas"]);
    assert_eq!(daemon.run("list").success(), "");
}

#[test]
fn with_no_daemon_the_error_says_how_to_start_one() {
    let site = Site::sqlite();
    let mut daemon = site.serve("");
    daemon.stop(Signal::SIGTERM);
    daemon.run("list").assert_fails(1, &[&daemon.address, "mixshop serve"]);
}

#[test]
fn a_name_cannot_steer_the_terminal_and_a_closed_pipe_ends_quietly() {
    let site = Site::sqlite();
    let named = |seed| mixshop::api::v1::Instance { name: "\u{1b}[2J".into(), ..small(seed) };
    site.write("batch.jsonl", json_lines((0..2).map(named)));
    let daemon = site.serve("");
    for command in ["submit batch.jsonl", "list"] {
        let printed = daemon.run(command).success();
        assert!(printed.contains("[2J") && !printed.contains('\u{1b}'), "{printed:?}");

        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(daemon.command(command).stdout(writer).output().unwrap());
        assert!(ran.code == Some(0) && !ran.stderr.contains("error"), "{ran:?}");
    }
}

#[test]
fn every_flag_of_serve_has_an_environment_variable() {
    let help = Site::sqlite().run("serve --help").success();
    let lines = help.lines().filter_map(|line| line.trim_start().strip_prefix("--"));
    let flags: Vec<_> = lines.filter_map(|line| line.split(' ').next()).collect();
    assert!(flags.contains(&"listen"));
    for flag in flags {
        let variable = format!("MIXSHOP_{}", flag.to_uppercase().replace('-', "_"));
        assert!(help.contains(&variable), "{variable}");
    }
}

#[test]
fn ctrl_c_in_submit_says_that_the_batch_goes_on() {
    let site = Site::sqlite();
    site.write("batch.jsonl", json_lines([small(1)]));
    let daemon = site.serve("--workers 0");
    let words = format!("submit batch.jsonl --server {}", daemon.address);
    let mut submit = site.command(&words).spawn().unwrap();
    let mut lines = BufReader::new(submit.stderr.take().unwrap()).lines().map(Result::unwrap);
    let batch = lines.find_map(|it| Some(it.strip_prefix("submitted batch ")?.to_owned())).unwrap();
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(submit.id() as i32), Signal::SIGINT).unwrap();

    let said = lines.collect::<Vec<_>>().join("\n");
    assert_eq!(submit.wait().unwrap().code(), Some(130));
    let cancel = format!("cancel {batch} --server {}", daemon.address);
    assert!(said.contains("goes on") && said.contains(&format!("mixshop watch {batch}")), "{said}");
    assert!(said.ends_with(&cancel) && site.run(&cancel).success().contains("1 cancelled"));
}

#[test]
fn lists_fit_eighty_columns_with_their_ids_whole() {
    let site = Site::sqlite();
    let name = "週".repeat(60);
    let jobs = r#"[{"name": "A", "kind": "flow", "duration": 12345.678}]"#;
    site.write("wide.json", format!(r#"{{"name": "{name}", "jobs": {jobs}}}"#));
    let daemon = site.serve("");
    let flags = format!("--json --priority 1000 --label site={name} --objective total_flow_time");
    let result = daemon.run(&format!("submit wide.json {flags}")).json_lines().remove(0);
    for (command, id) in [("list", "run"), ("list --batches", "batch")] {
        let table = daemon.run(command).success();
        assert!(
            table.lines().all(|line| unicode_width::UnicodeWidthStr::width(line) <= 80),
            "{table}"
        );
        assert!(table.contains(&format!("\n{}  ", result[id].as_str().unwrap())), "{table}");
        assert!(table.contains("週…"), "{table}");
    }
    assert!(daemon.run("list").success().contains("total_flow_time  37037.034"));
}
