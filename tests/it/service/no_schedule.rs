//! Runs whose search ends with no schedule.

use std::time::Duration;

use fastrand::Rng;
use mixshop::api::Client;
use mixshop::api::v1::{self, RunState, Status, StopReason};
use nix::sys::signal::Signal;
use serde_json::Value;

use super::harness::batches::*;
use super::harness::{PATIENCE, Site, eventually, refusal};
use super::people::{flow, on};

on_both! {
    a_result_with_no_schedule_keeps_its_status_over_a_restart_and_a_copy,
    a_search_with_no_schedule_yet_is_paused_resumed_and_cancelled,
}

/// Ten minutes of work that must be done in five.
pub fn impossible() -> v1::Instance {
    let job = v1::Job { deadline: Some(5), ..flow("Rush", [on("Saw", 10)]) };
    v1::Instance { name: "impossible".into(), jobs: vec![job], ..Default::default() }
}

/// Two saws must each do exactly half of the work. Half is 1 more than a multiple of `STEP`, and any
/// set of jobs takes 0 or 2 more. So there is no schedule, but a search has to try every split.
fn undecided(time_limit: Duration) -> v1::Instance {
    const STEP: i64 = 1_000_003;
    let mut rng = Rng::with_seed(1);
    let mut durations: Vec<i64> = (0..60).map(|_| 2 * STEP * rng.i64(1000..2000)).collect();
    durations[0] += 2;
    let deadline = Some(durations.iter().sum::<i64>() / 2);
    let job = |duration| v1::Job { deadline, ..flow("", [on("Saw", duration)]) };
    let time_limit = time_limit.try_into().ok();
    v1::Instance {
        name: "undecided".into(),
        groups: vec![v1::Group { name: "Saw".into(), count: 2, members: vec![] }],
        jobs: durations.into_iter().map(job).collect(),
        options: Some(v1::Options { time_limit, threads: Some(1), ..Default::default() }),
        ..Default::default()
    }
}

async fn a_result_with_no_schedule_keeps_its_status_over_a_restart_and_a_copy(site: Site) {
    let mut daemon = site.serve("--workers 1 --metrics-listen 127.0.0.1:0");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let batch =
        submit(&client, [impossible(), undecided(Duration::from_millis(50)), small(1)]).await;
    let runs = results(&client, &batch).await;
    let endings =
        [(Status::Infeasible, StopReason::Proved), (Status::Unknown, StopReason::TimeLimit)];
    for (run, ending) in runs.iter().zip(endings) {
        assert_eq!((run.state(), run.status, run.attempt), (RunState::Failed, 0, 1));
        assert_eq!(run.no_schedule.map(|it| (it.status(), it.stop_reason())), Some(ending));
        assert!(run.makespan.is_none() && solve_time(run) > Duration::ZERO);
    }
    assert!(runs[0].error.contains("Rush") && runs[2].no_schedule.is_none());
    let counted = async || {
        let metrics = daemon.metrics();
        let line = |status| format!("mixshop_unscheduled_runs_total{{status=\"{status}\"}} 1\n");
        ["infeasible", "unknown"].iter().all(|it| metrics.contains(&line(it))).then_some(())
    };
    eventually("the runs to be counted", counted).await;

    daemon.restart(Signal::SIGKILL);
    assert_eq!(results(&client, &batch).await, runs);
    let got = client.get_run_with_timetable(&runs[0].id).await.unwrap();
    assert!(got.run.as_ref() == Some(&runs[0]) && got.solution.is_none() && !got.timetable_omitted);
    assert!(refusal(client.read_schedule(&runs[0].id).await).message().contains("Rush"));
    for (filter, names) in [
        ("", &["small-1", "undecided", "impossible"][..]),
        ("--state failed", &["undecided", "impossible"]),
        ("--status infeasible", &["impossible"]),
        ("--status unknown --state failed", &["undecided"]),
        ("--status unknown --name undecided", &["undecided"]),
        ("--status unknown --state succeeded", &[]),
        ("--status feasible", &[]),
    ] {
        let listed = daemon.run(&format!("list --json {filter}")).json_lines();
        assert!(listed.iter().map(|run| &run["name"]).eq(names), "{filter}: {listed:?}");
    }
    assert!(daemon.run("list").success().contains(" infeasible "));
    assert!(daemon.run(&format!("show {}", runs[0].id)).success().contains("infeasible"));
    let watched = daemon.run(&format!("watch {batch}"));
    assert!(watched.code == Some(1) && watched.stdout.contains(" unknown "), "{watched:?}");

    let page = daemon.page().get(&format!("/runs/{}", runs[0].id)).await.text();
    assert!(page.contains("No plan can keep to every rule") && page.contains("Rush"));
    let history = daemon.page().get("/runs?status=unknown").await.text();
    assert!(history.contains(&runs[1].id) && !history.contains(&runs[0].id));

    // Out of this kind of database, and into it again.
    let other = if site.is_postgres() { Site::postgres().await } else { Site::sqlite() };
    assert!(site.command("backup").arg(other.path("old.db")).status().unwrap().success());
    other.run("copy --from old.db").success();
    assert_eq!(results(&other.serve("--workers 0").client().await, &batch).await, runs);
}

/// Waits until this attempt at a run has been seen to go on for longer than `than`.
async fn searching(client: &Client, id: &str, attempt: u32, than: Duration) -> Duration {
    let ask = async || {
        let run = client.get_run(id).await.unwrap().run?;
        assert!(run.finish_time.is_none() && run.makespan.is_none(), "{run:?}");
        let is_on = run.state() == RunState::Running && run.attempt == attempt;
        Some(solve_time(&run)).filter(|&time| is_on && time > than)
    };
    eventually("the search to go on", ask).await
}

async fn a_search_with_no_schedule_yet_is_paused_resumed_and_cancelled(site: Site) {
    let mut daemon = site.serve("--workers 1 --lease 2s");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let id = format!("{}-0", submit(&client, [undecided(Duration::from_secs(3000))]).await);
    let first = searching(&client, &id, 1, Duration::from_millis(500)).await;

    let urgent = v1::SubmitBatchRequest { priority: 1, ..request([small(1)]) };
    let urgent = client.submit_batch(urgent).await.unwrap().id;
    assert_eq!(results(&client, &urgent).await[0].makespan(), small_optimum(1));
    searching(&client, &id, 2, first).await;
    assert_eq!(site.number("SELECT max(crashes) FROM runs").await, 0);

    daemon.restart(Signal::SIGTERM);
    searching(&client, &id, 3, first).await;
    client.cancel_run(&id).await.unwrap();
    let run = results(&client, id.trim_end_matches("-0")).await.remove(0);
    assert_eq!((run.state(), run.status, run.no_schedule), (RunState::Cancelled, 0, None));
    assert!(run.error.is_empty() && solve_time(&run) > first);
}

#[tokio::test]
async fn the_time_spent_with_no_schedule_counts_towards_the_limit() {
    let site = Site::sqlite();
    let mut daemon = site.serve("--workers 0");
    let limit = Duration::from_secs(3000);
    let batch = submit(&daemon.client().await, [undecided(limit)]).await;
    daemon.stop(Signal::SIGTERM);
    site.execute(&format!("UPDATE runs SET solve_nanos = {}", limit.as_nanos())).await;
    let run = results(&site.serve("").client().await, &batch).await.remove(0);
    assert!(run.no_schedule.unwrap().status() == Status::Unknown && solve_time(&run) > limit);
}

#[tokio::test]
async fn solve_ends_with_an_error_that_has_the_status() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let request = v1::SolveRequest { instance: Some(impossible()), ..Default::default() };
    let error = daemon.client().await.solve(request).await.unwrap_err();
    assert_eq!(error.reason().as_deref(), Some("NO_SCHEDULE"));
    assert_eq!(error.no_schedule_status(), Some(Status::Infeasible));
}

#[test]
fn submit_prints_every_result_as_solve_does_and_then_fails() {
    let site = Site::sqlite();
    let rush = r#"{"name": "rush", "jobs": [{"name": "A", "kind": "flow", "duration": 2, "deadline": 5}]}"#;
    site.write("batch.jsonl", format!("{rush}\n{}", json_lines([small(1)])));
    let daemon = site.serve("--workers 1");
    let [submitted, solved] = ["submit", "solve"].map(|command| {
        let ran = daemon.run(&format!("{command} batch.jsonl --json"));
        assert_eq!(ran.code, Some(1), "{ran:?}");
        let lines = ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap());
        lines.collect::<Vec<Value>>()
    });
    assert_eq!(submitted[1]["makespan"], small_optimum(1));
    let result = &submitted[0];
    assert!(result["status"] == "infeasible" && result["state"] == "failed", "{result}");
    assert!(result["solve_seconds"].is_number() && result.get("operations").is_none());
    for key in ["name", "status", "error", "stop_reason"] {
        assert!(result[key].is_string() && result[key] == solved[0][key], "{key}");
    }
}
