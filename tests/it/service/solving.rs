//! `Solve`, which submits one instance and waits for its plan.

use std::time::Duration;

use mixshop::api::v1::{self, RunState};
use nix::sys::signal::Signal;
use prost::Message;
use tonic::{Code, Status, Streaming};
use tonic_types::StatusExt;

use super::harness::batches::*;
use super::harness::{Daemon, PATIENCE, Site, refusal};
use super::validation::field;

on_both! {
    a_solve_is_stored_like_any_batch_and_is_queued_once,
    a_run_outlives_its_caller_who_finds_it_again_by_the_request_id,
    cancelling_gives_the_best_plan_and_deleting_gives_none,
    the_client_waits_for_the_same_run_over_a_restart,
}

pub fn solve_request(instance: v1::Instance) -> v1::SolveRequest {
    v1::SolveRequest { instance: Some(instance), include_timetable: true, ..Default::default() }
}

fn with_id(request_id: &str, instance: v1::Instance) -> v1::SolveRequest {
    v1::SolveRequest { request_id: request_id.into(), ..solve_request(instance) }
}

/// Calls with a stock client, and gives the run of the first response with the rest of the stream.
async fn begin(
    daemon: &Daemon<'_>,
    request: v1::SolveRequest,
) -> (v1::Run, Streaming<v1::SolveResponse>) {
    let mut stream = daemon.stock_client().await.solve(request).await.unwrap().into_inner();
    (stream.message().await.unwrap().unwrap().run.unwrap(), stream)
}

async fn rest_of(mut stream: Streaming<v1::SolveResponse>) -> (Vec<v1::SolveResponse>, Status) {
    let mut responses = Vec::new();
    loop {
        match tokio::time::timeout(PATIENCE, stream.message()).await.expect("the solve hangs") {
            Ok(Some(response)) => responses.push(response),
            Ok(None) => return (responses, Status::ok("")),
            Err(status) => return (responses, status),
        }
    }
}

fn reason(status: &Status) -> String {
    status.get_details_error_info().unwrap().reason
}

async fn a_solve_is_stored_like_any_batch_and_is_queued_once(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    let labels: std::collections::BTreeMap<_, _> = [("site".into(), "north".into())].into();
    let options = Some(v1::Options { seed: Some(7), ..Default::default() });
    let asked = v1::SolveRequest {
        labels: labels.clone(),
        priority: 3,
        options,
        ..with_id("monday", small(1))
    };
    let plan = client.solve(asked.clone()).await.unwrap();
    let run = plan.run.clone().unwrap();
    assert_eq!((run.status(), run.makespan()), (v1::Status::Optimal, small_optimum(1)));
    assert_eq!(plan.operations.len(), 3 * small(1).jobs.len());
    assert_eq!(plan.operations.iter().map(|it| it.end).max(), Some(small_optimum(1)));

    let stored = client.get_run(&run.id).await.unwrap();
    assert_eq!((&stored.run, &stored.solution), (&plan.run, &plan.solution));
    assert_eq!(stored.options.unwrap().seed, Some(7));
    assert_eq!(client.solve(asked.clone()).await.unwrap(), plan);
    let bare = client.solve(v1::SolveRequest { include_timetable: false, ..asked }).await.unwrap();
    assert_eq!(bare, v1::SolveResponse { operations: vec![], jobs: vec![], ..plan });
    let same = v1::SubmitBatchRequest {
        labels,
        priority: 3,
        options,
        request_id: "monday".into(),
        ..request([small(1)])
    };
    let batch = client.submit_batch(same).await.unwrap();
    assert_eq!((&batch.id, batch.priority, &*batch.labels["site"]), (&run.batch_id, 3, "north"));
    assert_eq!(
        refusal(client.solve(with_id("monday", small(2))).await).code(),
        Code::AlreadyExists
    );
    assert_eq!(client.list_batches(Default::default()).await.unwrap().batches, [batch]);
}

async fn a_run_outlives_its_caller_who_finds_it_again_by_the_request_id(site: Site) {
    let idle = site.serve("--workers 0");
    let (queued, stream) = begin(&idle, with_id("monday", small(1))).await;
    assert_eq!(queued.state(), RunState::Queued);
    drop(stream);
    let mut hurried = tonic::Request::new(with_id("monday", small(1)));
    hurried.set_timeout(Duration::from_millis(300));
    let status = match idle.stock_client().await.solve(hurried).await {
        Ok(stream) => rest_of(stream.into_inner()).await.1,
        Err(status) => status,
    };
    // Before the first response, tonic's own timer may come first, and calls it cancelled.
    assert!(matches!(status.code(), Code::DeadlineExceeded | Code::Cancelled), "{status}");
    drop(idle);

    let daemon = site.serve("");
    let plan = daemon.client().await.solve(with_id("monday", small(1))).await.unwrap();
    let run = plan.run.unwrap();
    assert_eq!(
        (run.state(), run.makespan(), run.id),
        (RunState::Succeeded, small_optimum(1), queued.id)
    );
}

async fn cancelling_gives_the_best_plan_and_deleting_gives_none(site: Site) {
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let (run, mut stream) = begin(&daemon, solve_request(endless())).await;
    while stream.message().await.unwrap().unwrap().progress.is_empty() {}
    client.cancel_run(&run.id).await.unwrap();
    let (responses, status) = rest_of(stream).await;
    let [.., result, timetable] = &responses[..] else { panic!("{status}") };
    assert_eq!(status.code(), Code::Ok);
    assert_eq!(result.solution.as_ref().unwrap().stop_reason(), v1::StopReason::Cancelled);
    assert_eq!((timetable.operations.len(), &timetable.run), (400, &result.run));

    let (run, stream) = begin(&daemon, solve_request(endless())).await;
    client.delete_batch(&run.batch_id).await.unwrap();
    assert_eq!(rest_of(stream).await.1.code(), Code::NotFound);
}

async fn the_client_waits_for_the_same_run_over_a_restart(site: Site) {
    let mut daemon = site.serve("--workers 1");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let (run, stock) = begin(&daemon, with_id("long", endless())).await;
    let patient = client.clone();
    let waiting = tokio::spawn(async move { patient.solve(with_id("long", endless())).await });
    solving(&client, &run.batch_id, |_| true).await;
    daemon.restart(Signal::SIGTERM);
    assert_eq!(reason(&rest_of(stock).await.1), "SHUTTING_DOWN");
    client.cancel_run(&run.id).await.unwrap();
    let plan = waiting.await.unwrap().unwrap();
    assert_eq!((plan.run.unwrap().id, plan.operations.len()), (run.id, 400));
    assert_eq!(all_runs(&client, Default::default()).await.len(), 1);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_run_that_ends_without_a_plan_is_an_error_that_says_why() {
    let site = Site::sqlite();
    let idle = site.serve("--workers 0");
    let (run, stream) = begin(&idle, solve_request(small(1))).await;
    idle.client().await.cancel_run(&run.id).await.unwrap();
    let (responses, status) = rest_of(stream).await;
    assert_eq!(responses.last().unwrap().run.as_ref().unwrap().state(), RunState::Cancelled);
    assert_eq!((status.code(), &*reason(&status)), (Code::FailedPrecondition, "NO_SCHEDULE"));
    assert_eq!(status.message(), format!("run {} is cancelled, with no schedule", run.id));

    begin(&idle, with_id("monday", small(2))).await;
    drop(idle);
    site.execute("UPDATE instances SET data = substr(data, 1, 9)").await;
    let status = refusal(site.serve("").client().await.solve(with_id("monday", small(2))).await);
    assert_eq!(reason(&status), "NO_SCHEDULE");
    assert!(
        status.message().contains("has failed") && status.message().contains("damaged"),
        "{status}"
    );
}

/// Sends these bytes as the request, and gives the first response's run.
async fn solve_bytes(daemon: &Daemon<'_>, request: &[u8]) -> Result<v1::Run, Status> {
    let mut grpc = tonic::client::Grpc::new(daemon.channel().await);
    grpc.ready().await.unwrap();
    let path = "/mixshop.v1.SchedulerService/Solve".parse().unwrap();
    let codec = tonic_prost::ProstCodec::<Verbatim, v1::SolveResponse>::default();
    let stream =
        grpc.server_streaming(tonic::Request::new(Verbatim(request.to_vec())), path, codec);
    Ok(stream.await?.into_inner().message().await?.unwrap().run.unwrap())
}

/// A message that is encoded already.
#[derive(Debug)]
struct Verbatim(Vec<u8>);

impl Message for Verbatim {
    fn encode_raw(&self, buffer: &mut impl bytes::BufMut) {
        buffer.put_slice(&self.0);
    }

    fn merge_field(
        &mut self,
        _: u32,
        _: prost::encoding::WireType,
        _: &mut impl bytes::Buf,
        _: prost::encoding::DecodeContext,
    ) -> Result<(), prost::DecodeError> {
        unreachable!("it is only sent")
    }

    fn encoded_len(&self) -> usize {
        self.0.len()
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

#[tokio::test]
async fn a_solve_is_held_to_the_rules_and_limits_of_a_strict_submission() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0 --max-queued-runs 1");
    let encoded = |instance| solve_request(instance).encode_to_vec();
    let mut negative = small(1);
    negative.jobs[3].duration = Some(-1);
    let labels = (0..33).map(|key| (key.to_string(), String::new())).collect();
    let instance = small(1).encode_to_vec();
    for (request, words) in [
        (Vec::new(), "instance.jobs: "),
        (encoded(negative), "instance.jobs[3].duration: "),
        (encoded(lasting(3_600_001)), "instance.options.time_limit: 1h 1ms is over"),
        (field(1, &field(3, &[]).repeat(1_333_334)), "instance.jobs: 4000002 operations"),
        (v1::SolveRequest { labels, ..solve_request(small(1)) }.encode_to_vec(), "33 labels"),
        (field(1, &[instance, field(99, b"new")].concat()), "too old to know field 99 of Instance"),
        ([encoded(small(1)), field(7, b"new")].concat(), "field 7 of SolveRequest"),
        (b"\x0a\x7f".to_vec(), "failed to decode"),
    ] {
        let status = solve_bytes(&daemon, &request).await.unwrap_err();
        assert!(
            status.code() == Code::InvalidArgument && status.message().contains(words),
            "{status}"
        );
    }
    let status = solve_bytes(&daemon, &vec![0; (64 << 20) + 1]).await.unwrap_err();
    assert_eq!(reason(&status), "REQUEST_TOO_LARGE");

    let in_parts = [encoded(small(1)), encoded(small(2))].concat();
    let run = solve_bytes(&daemon, &in_parts).await.unwrap();
    assert_eq!(run.job_count as usize, small(1).jobs.len() + small(2).jobs.len());
    assert_eq!(reason(&solve_bytes(&daemon, &encoded(small(1))).await.unwrap_err()), "QUEUE_FULL");
}
