//! The time of a page for each filter as the history grows tenfold, and the daemon's memory.

use std::time::{Duration, Instant};

use mixshop::api::{Client, v1};

use crate::harness::Site;
use crate::harness::batches::{lasting, next, request, results, small, watch};
use crate::median;

const SIZES: [usize; 2] = [100_000, 1_000_000];
const REPEATS: usize = 101;

/// What the filters look for is all in the oldest batches, as far from the newest run as can be.
const RARE_RUNS: usize = 250;

pub async fn run(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    let oldest = add_rare_runs(&client).await;
    let (mut rng, mut stored, mut columns) = (fastrand::Rng::with_seed(1), 0, Vec::new());
    for size in SIZES {
        // A large batch and many small ones at each step, so that both tables grow tenfold.
        while stored < size {
            for runs in [80_000].into_iter().chain([40; 500]) {
                add_runs(&client, &mut rng, runs).await;
                stored += runs;
            }
        }
        columns.push(time_pages(&client, &oldest).await);
    }
    println!("  {:28} {:>10} {:>10}  ratio", "a page of 100, at", SIZES[0], SIZES[1]);
    for ((name, before), (_, after)) in columns[0].iter().zip(&columns[1]) {
        let ratio = after.as_secs_f64() / before.as_secs_f64();
        println!("  {name:28} {before:>10.2?} {after:>10.2?}  {ratio:.2}");
    }
    println!("  the daemon's peak memory: {} MB", daemon.peak_megabytes());
}

fn labelled(value: &str) -> std::collections::BTreeMap<String, String> {
    [("kind".to_owned(), value.to_owned())].into()
}

/// Feasible runs with a name and a label of their own, and as many that are cancelled.
async fn add_rare_runs(client: &Client) -> v1::Batch {
    let rare = |instance| v1::Instance { name: "rare".to_owned(), ..instance };
    let mut submitted = Vec::new();
    for millis in [0, 3_000_000] {
        let request = request(vec![rare(lasting(millis)); RARE_RUNS]);
        let request = v1::SubmitBatchRequest { labels: labelled("rare"), ..request };
        let batch = client.submit_batch(request).await.unwrap();
        if millis > 0 {
            client.cancel_batch(&batch.id).await.unwrap();
        }
        results(client, &batch.id).await;
        submitted.push(batch);
    }
    submitted.remove(1)
}

async fn add_runs(client: &Client, rng: &mut fastrand::Rng, runs: usize) {
    let request = request((0..runs).map(|_| small(rng.u64(..))));
    let request = v1::SubmitBatchRequest { labels: labelled("common"), ..request };
    let mut watch = watch(client, &client.submit_batch(request).await.unwrap().id);
    while next(&mut watch).await.is_some() {}
}

async fn time_pages(client: &Client, old: &v1::Batch) -> Vec<(String, Duration)> {
    type Runs = v1::ListRunsRequest;
    type Batches = v1::ListBatchesRequest;
    let state = |state: v1::RunState| Runs { state: state.into(), ..Runs::default() };
    let status = |status: v1::Status| Runs { status: status.into(), ..Runs::default() };
    let second = client.list_runs(Runs::default()).await.unwrap().next_page_token;
    let runs = [
        ("no filter", Runs::default()),
        ("second page", Runs { page_token: second, ..Runs::default() }),
        ("old batch", Runs { batch_id: old.id.clone(), ..Runs::default() }),
        ("common state", state(v1::RunState::Succeeded)),
        ("rare state", state(v1::RunState::Cancelled)),
        ("absent state", state(v1::RunState::Failed)),
        ("common status", status(v1::Status::Optimal)),
        ("rare status", status(v1::Status::Feasible)),
        ("rare name", Runs { name: "rare".to_owned(), ..Runs::default() }),
        ("common label", Runs { labels: labelled("common"), ..Runs::default() }),
        ("rare label", Runs { labels: labelled("rare"), ..Runs::default() }),
        ("since", Runs { since_time: old.create_time, ..Runs::default() }),
        ("until", Runs { until_time: old.create_time, ..Runs::default() }),
    ];
    let batch_state = |state: v1::BatchState| Batches { state: state.into(), ..Batches::default() };
    let batches = [
        ("no filter", Batches::default()),
        ("common state", batch_state(v1::BatchState::Done)),
        ("absent state", batch_state(v1::BatchState::Running)),
        ("common label", Batches { labels: labelled("common"), ..Batches::default() }),
        ("rare label", Batches { labels: labelled("rare"), ..Batches::default() }),
        ("until", Batches { until_time: old.create_time, ..Batches::default() }),
    ];
    let mut times = Vec::new();
    for (name, request) in runs {
        let list = async || client.list_runs(request.clone()).await.unwrap().runs.len();
        times.push((format!("runs: {name}"), time(name, list).await));
    }
    for (name, request) in batches {
        let list = async || client.list_batches(request.clone()).await.unwrap().batches.len();
        times.push((format!("batches: {name}"), time(name, list).await));
    }
    times
}

async fn time(name: &str, list: impl AsyncFn() -> usize) -> Duration {
    let mut times = Vec::new();
    for _ in 0..REPEATS {
        let began = Instant::now();
        assert_eq!(list().await == 0, name.starts_with("absent"), "{name}");
        times.push(began.elapsed());
    }
    median(times)
}
