//! The histories that release 0.1.0 stored, which `tests/release/make-histories` recorded.

use std::fs;

use serde_json::Value;

use super::harness::{Daemon, Site};

on_both! {
    a_released_history_opens_whole_and_its_runs_are_finished,
    a_released_file_is_copied_unchanged,
}

fn recorded(name: &str) -> Vec<u8> {
    fs::read(format!("{}/tests/release/0.1.0/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// What the release printed.
fn printed(database: &str, what: &str) -> Vec<Value> {
    let text = String::from_utf8(recorded(&format!("{database}-{what}.jsonl"))).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Later versions may add keys, and change none.
#[track_caller]
fn assert_keeps(now: &Value, then: &Value) {
    match (now, then) {
        (_, Value::Object(then)) => then.iter().for_each(|(key, it)| assert_keeps(&now[key], it)),
        (Value::Array(now), Value::Array(then)) => {
            assert_eq!(now.len(), then.len());
            now.iter().zip(then).for_each(|(now, then)| assert_keeps(now, then));
        }
        _ => assert_eq!(now, then),
    }
}

async fn a_released_history_opens_whole_and_its_runs_are_finished(site: Site) {
    let database = if site.is_postgres() {
        site.execute(str::from_utf8(&recorded("history.sql")).unwrap()).await;
        "postgres"
    } else {
        site.write("mixshop.db", recorded("history.sqlite"));
        "sqlite"
    };
    holds_and_finishes(&site, database);
}

async fn a_released_file_is_copied_unchanged(site: Site) {
    site.write("old.db", recorded("history.sqlite"));
    assert!(site.run("copy --from old.db").success().contains(": 5; there already: 0"));
    assert!(fs::read(site.path("old.db")).unwrap() == recorded("history.sqlite"));
    holds_and_finishes(&site, "sqlite");
}

fn holds_and_finishes(site: &Site, database: &str) {
    site.write("small.jsonl", recorded("small.jsonl"));
    site.write("long.jsonl", recorded("long.jsonl"));
    holds(&site.serve("--workers 0"), database);

    let mut daemon = site.serve("--workers 1 --lease 2s");
    let batches = printed(database, "batches");
    let finish = |left: &str, file: &str| {
        let batch = batches.iter().find(|batch| batch["labels"]["left"] == left).unwrap();
        let watch = format!("watch {} --json", batch["batch"].as_str().unwrap());
        site.write("results.jsonl", daemon.run(&watch).success());
        site.run(&format!("check {file} results.jsonl")).success();
        daemon.run(&watch).json_lines()
    };
    // The same instances were solved to optimality by the release.
    let (queued, solved) = (finish("queued", "small.jsonl"), printed(database, "results"));
    assert_eq!(queued.len(), 3);
    for (now, then) in queued.iter().zip(&solved) {
        assert!(now["status"] == "optimal" && now["makespan"] == then["makespan"], "{now}");
    }
    let resumed = finish("checkpointed", "long.jsonl").remove(0);
    assert_eq!(resumed["state"], "succeeded");
    let saved = daemon.logged("resuming a run")["makespan_ticks"].as_i64().unwrap();
    assert!(resumed["makespan"].as_i64().unwrap() <= saved);
}

fn holds(daemon: &Daemon<'_>, database: &str) {
    for (command, what, id) in [("list", "runs", "run"), ("list --batches", "batches", "batch")] {
        let now = daemon.run(&format!("{command} --json")).json_lines();
        let then = printed(database, what);
        assert_eq!(now.len(), then.len());
        for (now, then) in now.iter().zip(&then) {
            // The run that the release was killed on may be back in the queue by now.
            if then["state"] == "running" {
                assert_eq!(now[id], then[id]);
            } else {
                assert_keeps(now, then);
            }
        }
    }
    let results = printed(database, "results");
    for then in &results {
        let show = format!("show {} --json", then["run"].as_str().unwrap());
        assert_keeps(&daemon.run(&show).json_lines()[0], then);
    }
    let again = "submit small.jsonl --detach --request-id week-12 --label site=north";
    assert_eq!(daemon.run(&format!("{again} --priority 2")).success().trim(), results[0]["batch"]);
    daemon.run(again).assert_fails(2, &["request id"]);
}
