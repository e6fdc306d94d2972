//! Disks that fill.

#![cfg(target_os = "linux")]

use std::fs;

use mixshop::api::{Client, v1};
use nix::sys::signal::Signal;
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Daemon, Site, eventually, refusal};

const STUCK: &str = "the workers cannot write; they keep their results and retry";

#[tokio::test]
async fn a_full_disk_is_a_clear_error_and_the_daemon_recovers_when_there_is_room() {
    let site = Site::sqlite();
    let mut daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let batch = submit(&client, [endless(), small(1)]).await;
    solving(&client, &batch, |_| true).await;

    daemon.limit_files("0");
    let status = refusal(client.submit_batch(request([small(2)])).await);
    assert!(status.code() == Code::ResourceExhausted && status.message().contains("disk is full"));
    daemon.logged(STUCK);
    eventually("ill health", async || (!daemon.is_serving().await).then_some(())).await;
    assert_eq!(all_runs(&client, Default::default()).await.len(), 2, "the history still answers");

    daemon.limit_files("unlimited");
    eventually("good health", async || daemon.is_serving().await.then_some(())).await;
    client.cancel_run(&format!("{batch}-0")).await.unwrap();
    let runs = results(&client, &batch).await;
    assert_eq!((runs[0].attempt, runs[1].makespan()), (1, small_optimum(1)));
    results(&client, &submit(&client, [small(2)]).await).await;
}

#[tokio::test]
async fn a_daemon_whose_workers_cannot_write_stops_and_loses_no_run() {
    let site = Site::sqlite();
    let mut daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let batch = submit(&client, [endless()]).await;
    solving(&client, &batch, |_| true).await;
    daemon.limit_files("0");
    daemon.logged(STUCK);
    drop(client);
    assert_stops(&mut daemon);

    let daemon = site.serve("--workers 1");
    solving(&daemon.client().await, &batch, |run| run.attempt == 2).await;
}

/// A daemon that has to be cut short logs something else.
fn assert_stops(daemon: &mut Daemon<'_>) {
    assert!(daemon.stop(Signal::SIGTERM).success());
    daemon.logged("stopped");
}

/// Submits batches of each size in turn until one is refused, and gives the ids of the others.
async fn fill(client: &Client, sizes: &[u64], instance: fn(u64) -> v1::Instance) -> Vec<String> {
    let (mut ids, mut rng) = (Vec::new(), fastrand::Rng::with_seed(1));
    for &size in sizes {
        let error = loop {
            match client.submit_batch(request((0..size).map(|_| instance(rng.u64(..))))).await {
                Ok(batch) => ids.push(batch.id),
                Err(error) => break error,
            }
        };
        assert_eq!(error.reason().as_deref(), Some("STORAGE_FULL"), "{error}");
        assert!(error.to_string().contains("disk is full"), "{error}");
    }
    ids
}

fn stored_bytes(site: &Site) -> u64 {
    let files = fs::read_dir(site.path(".")).unwrap();
    files.filter_map(|file| file.unwrap().metadata().ok()).map(|file| file.len()).sum()
}

#[tokio::test]
#[ignore = "not run: needs a small disk, which .ci/full-disk mounts"]
async fn on_a_small_disk_submissions_are_refused_in_time_and_deleting_gives_the_room_back() {
    let large = |seed| job_shop(200, seed, std::time::Duration::from_secs(1));
    for (sizes, instance) in [(&[6000, 300, 10, 1][..], small as fn(_) -> _), (&[4, 1], large)] {
        let site = Site::on_small_disk();
        let mut daemon = site.serve("--workers 0");
        let ids = fill(&daemon.client().await, sizes, instance).await;
        let full = stored_bytes(&site);
        assert!(full > 5 << 20, "most of the disk's 8 MiB can be used, not just {full} bytes");
        assert_stops(&mut daemon);

        let mut daemon = site.serve("--workers 0");
        let client = daemon.client().await;
        // It rewrites every run of the largest batch, which may not fit, but must do no harm.
        let _ = client.cancel_batch(&ids[0]).await;
        for id in &ids {
            client.delete_batch(id).await.unwrap();
        }
        assert!(stored_bytes(&site) < full / 10);
        assert!(!fill(&client, &sizes[..1], instance).await.is_empty());
        drop(client);
        assert_stops(&mut daemon);
    }
}

#[tokio::test]
#[ignore = "not run: needs a small disk, which .ci/full-disk mounts"]
async fn on_a_small_disk_that_results_have_filled_the_daemon_stops_and_deleting_lets_it_go_on() {
    let site = Site::on_small_disk();
    let ids = fill(&site.serve("--workers 0").client().await, &[1000], small).await;
    let mut daemon = site.serve("--workers 2");
    daemon.logged(STUCK);
    assert_stops(&mut daemon);
    assert_eq!(site.number("SELECT sum(running) FROM batches").await, 0, "no crash is counted");

    let mut daemon = site.serve("--workers 2");
    daemon.logged(STUCK);
    let client = daemon.client().await;
    for id in &ids[1..] {
        client.delete_batch(id).await.unwrap();
    }
    for run in results(&client, &ids[0]).await {
        assert_eq!(run.makespan(), small_optimum(run.name["small-".len()..].parse().unwrap()));
    }
    eventually("good health", async || daemon.is_serving().await.then_some(())).await;
}
