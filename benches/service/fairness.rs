//! How long a one-run batch waits behind a batch of 100,000 or a long run, and whether the daemon
//! still answers.

use std::time::{Duration, Instant};

use mixshop::api::v1;

use crate::harness::Site;
use crate::harness::batches::{endless, job_shop, request, results, small, solving, submit};
use crate::median;

const QUEUED: u64 = 100_000;
const RUN_TIME: Duration = Duration::from_millis(200);
const PROBES: usize = 20;

pub async fn run() {
    // Only the runs that the probes can meet are job shops, or the request would be too large.
    let slow = |seed| if seed < 500 { job_shop(20, seed, RUN_TIME) } else { small(seed) };
    probe("runs of 200 ms", (0..QUEUED).map(slow).collect(), 1).await;
    probe("runs of microseconds", (0..QUEUED).map(small).collect(), 4).await;
}

/// A queue of quick runs drains in a moment, so the probes are spread over several rounds.
async fn probe(what: &str, queue: Vec<v1::Instance>, rounds: usize) {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let client = daemon.client().await;
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut waits, mut health, mut history) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..rounds {
        let large = submit(&client, queue.clone()).await;
        for _ in 0..PROBES / rounds {
            tokio::time::sleep(Duration::from_millis(rng.u64(..60))).await;
            let began = Instant::now();
            results(&client, &submit(&client, [small(0)]).await).await;
            waits.push(began.elapsed());

            let began = Instant::now();
            assert!(daemon.is_serving().await);
            health.push(began.elapsed());
            let began = Instant::now();
            client.list_runs(Default::default()).await.unwrap();
            history.push(began.elapsed());
        }
        assert!(client.get_batch(&large).await.unwrap().queued_count > 0, "the queue ran dry");
        client.cancel_batch(&large).await.unwrap();
    }
    println!("  behind {QUEUED} {what}, {PROBES} probes");
    for (name, times) in [("submit to result", waits), ("health", health), ("history", history)] {
        print_times(name, times);
    }
}

/// A run of higher priority, behind one that would take the only worker for most of an hour.
pub async fn urgent() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 1");
    let (client, mut waits) = (daemon.client().await, Vec::new());
    let long = submit(&client, [endless()]).await;
    for attempt in 1..=PROBES as u32 {
        solving(&client, &long, |run| run.attempt == attempt).await;
        let (began, urgent) =
            (Instant::now(), v1::SubmitBatchRequest { priority: 1, ..request([small(0)]) });
        results(&client, &client.submit_batch(urgent).await.unwrap().id).await;
        waits.push(began.elapsed());
    }
    print_times("submit to result", waits);
}

/// One client's submissions, for as long as another's batch of 100,000 is being taken in.
pub async fn intake() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let (client, mut waits, mut rng) =
        (daemon.client().await, Vec::new(), fastrand::Rng::with_seed(1));
    for _ in 0..3 {
        let (other, large): (_, Vec<_>) =
            (daemon.client().await, (0..QUEUED).map(|_| small(rng.u64(..))).collect());
        let submitting = tokio::spawn(async move { submit(&other, large).await });
        while !submitting.is_finished() {
            let began = Instant::now();
            submit(&client, [small(0)]).await;
            waits.push(began.elapsed());
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        results(&client, &submitting.await.unwrap()).await;
    }
    print_times(&format!("{} submissions", waits.len()), waits);
}

fn print_times(name: &str, times: Vec<Duration>) {
    let worst = times.iter().max().copied().unwrap_or_default();
    println!("    {name:18} median {:6.1?}   worst {worst:6.1?}", median(times));
}
