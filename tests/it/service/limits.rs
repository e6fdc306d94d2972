//! Each limit's refusal, and what a client with default settings can read.

use std::io::Read;
use std::net::TcpStream;
use std::time::Duration;

use mixshop::api::v1::{self, JobKind};
use tonic::Code;
use tonic_types::StatusExt;

use super::harness::batches::*;
use super::harness::{PATIENCE, Site, eventually, refusal};
use super::validation::{field, submit_bytes};

on_both! {
    a_full_queue_is_refused_with_a_retry_hint_until_there_is_room,
    a_stock_client_reads_back_a_run_that_is_larger_than_a_message,
}

#[tokio::test]
async fn each_limit_is_refused_with_its_value_before_anything_is_expanded() {
    use prost::Message;
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let channel = daemon.channel().await;
    let wide = |machines: usize, jobs| v1::Instance {
        machines: (0..machines).map(|machine| format!("{machine}")).collect(),
        jobs: vec![proportionate(JobKind::Open, 1); jobs],
        ..Default::default()
    };
    let pooled = |jobs| v1::Instance {
        groups: vec![v1::Group { name: "0".into(), count: 10_000, members: vec![] }],
        ..wide(1, jobs)
    };
    let one = |instance| request([instance]).encode_to_vec();
    let huge = vec![proportionate(JobKind::Flow, i64::MAX); 2];
    let labels = |labels| v1::SubmitBatchRequest { labels, ..request([small(1)]) }.encode_to_vec();
    let cases = [
        (field(1, &[]).repeat(100_001), "100001 runs in a batch, over the limit of 100000"),
        (one(wide(10_001, 1)), "10001 machines, over the limit of 10000"),
        (one(wide(10_000, 10_000)), "100000000 operations, over the limit of 4000000"),
        (request(vec![wide(1500, 2000); 34]).encode_to_vec(), "102000000 operations in all"),
        // Under three megabytes that would decode into over a hundred of empty jobs.
        (field(1, &field(3, &[]).repeat(1_333_334)), "4000002 operations, over the limit"),
        (
            one(v1::Instance { name: "n".repeat(257), ..small(1) }),
            "257 bytes, over the limit of 256",
        ),
        (labels([("k".into(), "v".repeat(257))].into()), "257 bytes, over the limit of 256"),
        (labels((0..33).map(|key| (key.to_string(), "".into())).collect()), "33 labels, over"),
        (one(v1::Instance { jobs: huge, ..small(1) }), "2^53"),
        (field(1, &field(9, &[]).repeat(4_000_001)), "4000001 set-ups, over the limit of 4000000"),
        (field(1, &field(8, &field(3, &[]).repeat(100_001))), "100001 members of groups, over"),
        (field(1, &field(15, &[]).repeat(1_000_000)), "1000000 resources, over the limit of 10000"),
        (one(pooled(50_000)), "500000000 choices of machine in all operations, over the limit"),
        (request([pooled(1), pooled(40_000)]).encode_to_vec(), "400010000 choices among groups"),
        (one(lasting(3_600_001)), "1h 1ms is over this daemon's limit of 1h"),
    ];
    for (bytes, words) in cases {
        let status = submit_bytes(&channel, &bytes, bytes.len()).await.unwrap();
        assert!(
            status.code() == Code::InvalidArgument && status.message().contains(words),
            "{status}"
        );
    }
    let status = submit_bytes(&channel, &[], (64 << 20) + 1).await.unwrap();
    assert_eq!(status.code(), Code::ResourceExhausted);
    assert!(status.message().contains("67108865 bytes, over the limit of 67108864"), "{status}");
    let status = refusal(daemon.client().await.get_batch(&"x".repeat(70_000)).await);
    assert!(status.message().contains("over the limit of 65536"), "{status}");
    if cfg!(target_os = "linux") {
        assert!(daemon.peak_megabytes() < 80, "{} MB", daemon.peak_megabytes());
    }
}

#[tokio::test]
async fn the_operator_sets_the_longest_time_limit_and_the_default_obeys_it() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0 --max-time-limit 2s");
    let client = daemon.client().await;
    assert!(refusal(client.submit_batch(request([lasting(2001)])).await).message().contains("2s"));
    let run = client.get_run(&format!("{}-0", submit(&client, [small(1)]).await)).await.unwrap();
    assert_eq!(run.options.unwrap().time_limit.unwrap().seconds, 2);
}

async fn a_full_queue_is_refused_with_a_retry_hint_until_there_is_room(site: Site) {
    let daemon = site.serve("--workers 0 --max-queued-runs 5");
    let client = daemon.client().await;
    let first = v1::SubmitBatchRequest { request_id: "r".into(), ..request((0..4).map(small)) };
    let batch = client.submit_batch(first.clone()).await.unwrap();

    let status = refusal(client.submit_batch(request((0..2).map(small))).await);
    assert_eq!(status.code(), Code::ResourceExhausted);
    assert!(status.get_details_retry_info().unwrap().retry_delay > Some(Duration::ZERO));
    assert_eq!(client.submit_batch(first).await.unwrap(), batch, "a repeat takes no room");
    client.cancel_batch(&batch.id).await.unwrap();
    submit(&client, (0..5).map(small)).await;
}

async fn a_stock_client_reads_back_a_run_that_is_larger_than_a_message(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    // One job is itself over 4 MiB. Long times make the schedule too large to come with the run.
    let machine = "m".repeat(100);
    let operation =
        v1::Operation { machine: machine.clone(), duration: 1 << 36, ..Default::default() };
    let job = |name: usize, operations| v1::Job {
        name: format!("{name:200}"),
        kind: JobKind::Flow.into(),
        operations: vec![operation.clone(); operations],
        ..Default::default()
    };
    let jobs = (0..3000).map(|name| job(name, if name == 7 { 40_000 } else { 2 })).collect();
    let instance = v1::Instance { machines: vec![machine], jobs, ..Default::default() };
    let batch = submit(&client, [instance.clone()]).await;
    let run = results(&client, &batch).await.remove(0);

    // This client keeps tonic's default limit on a message, as any stock client does.
    let got = client.get_run(&run.id).await.unwrap();
    assert!(got.instance.is_none() && got.solution.unwrap().starts_omitted);
    assert!(client.read_instance(&run.id).await.unwrap() == instance);
    let mut starts = client.read_schedule(&run.id).await.unwrap();
    starts.sort_unstable();
    assert!(starts.into_iter().eq((0..45_998).map(|place| place << 36)), "one machine, never idle");
}

#[tokio::test]
async fn calls_over_the_limit_are_refused_until_one_ends_and_health_still_answers() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0 --max-calls 2");
    let client = daemon.client().await;
    let batch = submit(&client, [small(1)]).await;
    let patient = daemon.client_retrying_for(PATIENCE).await;
    let mut watches = [watch(&patient, &batch), watch(&patient, &batch)];
    for watch in &mut watches {
        next(watch).await;
    }
    assert_eq!(client.get_batch(&batch).await.unwrap_err().reason().as_deref(), Some("BUSY"));
    assert!(daemon.is_serving().await);
    drop(watches);
    patient.get_batch(&batch).await.unwrap();
}

/// Reads until the daemon closes the connection, and gives the number of bytes that it sent.
fn read_until_closed(mut socket: TcpStream) -> usize {
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket.read_to_end(&mut Vec::new()).unwrap()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn connections_over_the_limit_are_closed_at_once() {
    let site = Site::sqlite();
    let daemon = site.serve("--max-connections 1");
    let first = daemon.client().await;
    assert_eq!(read_until_closed(TcpStream::connect(&daemon.address).unwrap()), 0);
    drop(first);
    let options = mixshop::api::ClientOptions::new(&daemon.address);
    eventually("room", async || mixshop::api::Client::connect(&options).await.ok()).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn an_idle_peer_is_dropped_but_a_quiet_watcher_is_not() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0 --idle-timeout 2s");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let batch_id = submit(&client, [small(1)]).await;
    let request = v1::WatchBatchRequest { batch_id: batch_id.clone(), ..Default::default() };
    let mut quiet = daemon.stock_client().await.watch_batch(request).await.unwrap().into_inner();

    read_until_closed(TcpStream::connect(&daemon.address).unwrap());
    client.cancel_batch(&batch_id).await.unwrap();
    while quiet.message().await.unwrap().unwrap().results.is_empty() {}
}
