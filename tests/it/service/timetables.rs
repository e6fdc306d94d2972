//! Results that carry each operation with its job, machine and times.

use mixshop::api::Client;
use mixshop::api::v1::{self, JobKind};

use super::harness::Site;
use super::harness::batches::*;
use super::solving::solve_request;

on_both! {
    every_call_gives_the_times_in_the_users_unit_when_asked,
    a_timetable_that_is_larger_than_a_message_reaches_a_stock_client,
}

/// One job, in hundredths of an hour: the saw is set up until 0.25 and cuts until 7.5, and the
/// drill follows until 9, which is 0.95 late.
fn shaft() -> v1::Instance {
    let on = |machine: &str, duration| v1::Operation {
        machine: machine.into(),
        duration,
        ..Default::default()
    };
    let job = v1::Job {
        name: "Shaft".into(),
        kind: JobKind::Flow.into(),
        operations: vec![on("Saw", 725), on("Drill", 150)],
        family: "Steel".into(),
        due: Some(805),
        ..Default::default()
    };
    let setup = v1::Setup { machine: "Saw".into(), duration: 25, ..Default::default() };
    v1::Instance {
        scale: 2,
        unit: "h".into(),
        jobs: vec![job],
        setups: vec![setup],
        ..Default::default()
    }
}

fn rows(operations: &[v1::ScheduledOperation]) -> Vec<[&str; 5]> {
    operations
        .iter()
        .map(|it| {
            [&it.job, &it.machine, &it.setup_text, &it.start_text, &it.end_text].map(String::as_str)
        })
        .collect()
}

/// A batch's results by position.
async fn watched(client: &Client, batch: &str, include_timetables: bool) -> Vec<v1::RunResult> {
    let request =
        v1::WatchBatchRequest { batch_id: batch.into(), include_timetables, ..Default::default() };
    let (mut watch, mut results) = (client.watch_batch(request), Vec::new());
    while let Some(response) = next(&mut watch).await {
        results.extend(response.results);
    }
    results.sort_by_key(|result| result.run.as_ref().unwrap().position);
    results
}

async fn every_call_gives_the_times_in_the_users_unit_when_asked(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    let plan = client.solve(solve_request(shaft())).await.unwrap();
    let expected = [["Shaft", "Saw", "0.25", "0.25", "7.5"], ["Shaft", "Drill", "0", "7.5", "9"]];
    assert_eq!(rows(&plan.operations), expected);
    assert!(plan.operations.iter().map(|it| (it.start, it.end)).eq([(25, 750), (750, 900)]));
    assert_eq!([&plan.jobs[0].end_text, &plan.jobs[0].tardiness_text], ["9", "0.95"]);

    let run = plan.run.unwrap();
    let got = client.get_run_with_timetable(&run.id).await.unwrap();
    assert_eq!((&got.operations, &got.jobs), (&plan.operations, &plan.jobs));
    let result = watched(&client, &run.batch_id, true).await.remove(0);
    assert_eq!(
        (result.operations, result.jobs, result.timetable_omitted),
        (plan.operations, plan.jobs, false)
    );
    assert_eq!(client.get_run(&run.id).await.unwrap().operations, []);
    assert_eq!(watched(&client, &run.batch_id, false).await[0].operations, []);

    // The 8th of January 2027 is a Friday, so the drill's last hour falls after the weekend.
    let hours = "Mon-Fri 08:00-16:00".into();
    let calendar =
        Some(v1::Calendar { start: "2027-01-08T08:00".into(), hours, ..Default::default() });
    let dated = client.solve(solve_request(v1::Instance { calendar, ..shaft() })).await.unwrap();
    assert_eq!(
        rows(&dated.operations),
        [
            ["Shaft", "Saw", "0.25", "2027-01-08T08:15", "2027-01-08T15:30"],
            ["Shaft", "Drill", "0", "2027-01-08T15:30", "2027-01-11T09:00"],
        ]
    );
}

/// Jobs of one minute on one machine, whose names have this many bytes.
fn queue(jobs: usize, name_bytes: usize) -> v1::Instance {
    let job = |index| v1::Job {
        name: format!("{index:0name_bytes$}"),
        ..proportionate(JobKind::Flow, 1)
    };
    v1::Instance {
        machines: vec!["Saw".into()],
        jobs: (0..jobs).map(job).collect(),
        ..Default::default()
    }
}

async fn a_timetable_that_is_larger_than_a_message_reaches_a_stock_client(site: Site) {
    let daemon = site.serve("");
    // It keeps tonic's default limit of 4 MiB on a message.
    let client = daemon.client().await;
    let wordy = queue(9000, 250);
    let plan = client.solve(solve_request(wordy.clone())).await.unwrap();
    assert!(prost::Message::encoded_len(&plan) > 4 << 20);
    assert!(plan.operations.iter().map(|it| &it.job).eq(wordy.jobs.iter().map(|it| &it.name)));
    let mut ends: Vec<_> = plan.operations.iter().map(|it| it.end).collect();
    ends.sort_unstable();
    assert!(ends.into_iter().eq(1..=9000), "one machine, never idle");
    let whole = client.get_run_with_timetable(&plan.run.unwrap().id).await.unwrap();
    assert!(whole.operations == plan.operations && whole.jobs == plan.jobs);

    let batch = submit(&client, [wordy, queue(10_001, 5), queue(10_000, 5)]).await;
    let results = watched(&client, &batch, true).await;
    let sent = results.iter().map(|it| (it.timetable_omitted, it.operations.len()));
    assert!(sent.eq([(true, 0), (true, 0), (false, 10_000)]));
    let request = v1::GetRunRequest {
        run_id: format!("{batch}-0"),
        include_timetable: true,
        model_version: 0,
    };
    assert!(
        daemon.stock_client().await.get_run(request).await.unwrap().into_inner().timetable_omitted
    );
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_run_with_no_schedule_or_a_damaged_one_does_not_end_a_watch() {
    let site = Site::sqlite();
    let idle = site.serve("--workers 0");
    let batch = submit(&idle.client().await, (0..3).map(small)).await;
    idle.client().await.cancel_run(&format!("{batch}-0")).await.unwrap();
    drop(idle);
    let daemon = site.serve("");
    let client = daemon.client().await;
    results(&client, &batch).await;
    let damage = "UPDATE instances SET data = substr(data, 1, 9)
        WHERE hash = (SELECT instance FROM runs WHERE position = 1)";
    site.execute(damage).await;
    let results = watched(&client, &batch, true).await;
    let sent = results.iter().map(|it| (it.timetable_omitted, it.jobs.len()));
    assert!(sent.eq([(false, 0), (true, 0), (false, small(2).jobs.len())]));
    let error = client.get_run_with_timetable(&format!("{batch}-1")).await.unwrap_err();
    assert_eq!(error.reason().as_deref(), Some("DATA_CORRUPT"));
}
