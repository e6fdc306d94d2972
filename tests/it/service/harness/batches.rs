//! Seeded instances, and ways to submit and follow them.

use std::time::Duration;

use fastrand::Rng;
use mixshop::api::{Client, Watch, v1};
use serde_json::json;

use super::PATIENCE;

pub fn proportionate(kind: v1::JobKind, duration: i64) -> v1::Job {
    v1::Job { kind: kind.into(), duration: Some(duration), ..Default::default() }
}

/// Five to eight jobs on three machines, the largest a flow job. Solved in microseconds.
pub fn small(seed: u64) -> v1::Instance {
    let mut rng = Rng::with_seed(seed);
    let mut jobs = vec![proportionate(v1::JobKind::Flow, rng.i64(100..200))];
    for _ in 0..rng.usize(4..8) {
        let kind = if rng.bool() { v1::JobKind::Flow } else { v1::JobKind::Open };
        jobs.push(proportionate(kind, rng.i64(1..100)));
    }
    v1::Instance { name: format!("small-{seed}"), jobs, ..Default::default() }
}

/// The optimum of a [`small`] instance, by Liu et al.'s formula over every split of its open jobs.
pub fn small_optimum(seed: u64) -> i64 {
    let jobs = small(seed).jobs;
    let times = |kind| jobs.iter().filter(move |job| job.kind() == kind).map(v1::Job::duration);
    let (largest, flow) = (jobs[0].duration(), times(v1::JobKind::Flow).sum::<i64>());
    let open: Vec<i64> = times(v1::JobKind::Open).collect();
    let makespan = |split: usize| {
        let half =
            |side| (0..open.len()).filter(|at| split >> at & 1 == side).map(|at| open[at]).sum();
        flow + largest.max(half(0)) + largest.max(half(1))
    };
    (0..1 << open.len()).map(makespan).min().unwrap()
}

/// A square job shop, solved on one thread. At size 20, nothing ends it but its time limit.
pub fn job_shop(size: usize, seed: u64, time_limit: Duration) -> v1::Instance {
    let mut rng = Rng::with_seed(seed);
    let mut job = |_| {
        let mut route: Vec<usize> = (0..size).collect();
        rng.shuffle(&mut route);
        let operation = |machine| v1::Operation {
            machine: format!("M{machine}"),
            duration: rng.i64(1..100),
            ..Default::default()
        };
        let operations = route.into_iter().map(operation).collect();
        v1::Job { kind: v1::JobKind::Flow.into(), operations, ..Default::default() }
    };
    let time_limit = time_limit.try_into().ok();
    v1::Instance {
        name: format!("job-shop-{seed}"),
        jobs: (0..size).map(&mut job).collect(),
        options: Some(v1::Options { time_limit, threads: Some(1), ..Default::default() }),
        ..Default::default()
    }
}

/// A run that takes this long.
pub fn lasting(millis: u64) -> v1::Instance {
    job_shop(20, 1, Duration::from_millis(millis))
}

/// A run that goes on until it is stopped.
pub fn endless() -> v1::Instance {
    lasting(3_000_000)
}

/// Instances as a file of JSON Lines.
pub fn json_lines(instances: impl IntoIterator<Item = v1::Instance>) -> String {
    let job = |(index, job): (usize, &v1::Job)| {
        let name = format!("J{}", index + 1);
        let kind = if job.kind() == v1::JobKind::Flow { "flow" } else { "open" };
        let operation =
            |op: &v1::Operation| json!({"machine": op.machine, "duration": op.duration});
        let operations: Vec<_> = job.operations.iter().map(operation).collect();
        match job.duration {
            Some(duration) => json!({"name": name, "kind": kind, "duration": duration}),
            None => json!({"name": name, "kind": kind, "operations": operations}),
        }
    };
    let line = |instance: v1::Instance| {
        let jobs: Vec<_> = instance.jobs.iter().enumerate().map(job).collect();
        format!("{}\n", json!({"name": instance.name, "jobs": jobs}))
    };
    instances.into_iter().map(line).collect()
}

pub fn request(instances: impl IntoIterator<Item = v1::Instance>) -> v1::SubmitBatchRequest {
    v1::SubmitBatchRequest { instances: instances.into_iter().collect(), ..Default::default() }
}

/// The new batch's id.
pub async fn submit(client: &Client, instances: impl IntoIterator<Item = v1::Instance>) -> String {
    client.submit_batch(request(instances)).await.unwrap().id
}

pub fn watch(client: &Client, batch: &str) -> Watch {
    client.watch_batch(v1::WatchBatchRequest { batch_id: batch.to_owned(), ..Default::default() })
}

pub async fn next(watch: &mut Watch) -> Option<v1::WatchBatchResponse> {
    tokio::time::timeout(PATIENCE, watch.next()).await.expect("the watch hangs").unwrap()
}

/// Follows a batch to its end, checks that each run comes exactly once, and gives them in order.
pub async fn results(client: &Client, batch: &str) -> Vec<v1::Run> {
    let (mut watch, mut runs, mut count) = (watch(client, batch), Vec::new(), 0);
    while let Some(response) = next(&mut watch).await {
        count = response.batch.unwrap().run_count;
        runs.extend(response.results.into_iter().map(|result| result.run.unwrap()));
    }
    runs.sort_by_key(|run| run.position);
    assert!(runs.iter().map(|run| run.position).eq(0..count), "a result is lost or doubled");
    runs
}

/// Waits until a run of the batch is being solved, has a schedule and passes the test.
pub async fn solving(client: &Client, batch: &str, test: impl Fn(&v1::Run) -> bool) -> v1::Run {
    let ask = async || {
        let state = v1::RunState::Running.into();
        let request =
            v1::ListRunsRequest { batch_id: batch.to_owned(), state, ..Default::default() };
        let runs = client.list_runs(request).await.unwrap().runs;
        runs.into_iter().find(|run| run.makespan.is_some() && test(run))
    };
    super::eventually("a run to be solved", ask).await
}

pub fn solve_time(run: &v1::Run) -> Duration {
    run.solve_time.unwrap().try_into().unwrap()
}

/// Every page of a list.
pub async fn all_runs(client: &Client, mut request: v1::ListRunsRequest) -> Vec<v1::Run> {
    let mut runs = Vec::new();
    loop {
        let page = client.list_runs(request.clone()).await.unwrap();
        runs.extend(page.runs);
        if page.next_page_token.is_empty() {
            return runs;
        }
        request.page_token = page.next_page_token;
    }
}
