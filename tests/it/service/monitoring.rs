//! Metrics, logs, health and reflection.

use nix::sys::signal::Signal;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;

use super::harness::Site;
use super::harness::batches::*;

const SERVICE: &str = "mixshop.v1.SchedulerService";

on_both! {
    metrics_show_the_queue_and_the_outcomes,
}

async fn metrics_show_the_queue_and_the_outcomes(site: Site) {
    let mut daemon = site.serve("--workers 1 --metrics-listen 127.0.0.1:0");
    let client = daemon.client().await;
    let batch = submit(&client, [small(0), endless(), small(1), small(2), small(3)]).await;
    client.cancel_run(&format!("{batch}-4")).await.unwrap();
    let ask = async || (client.get_batch(&batch).await.unwrap().queued_count == 2).then_some(());
    solving(&client, &batch, |run| run.position == 1).await;
    super::harness::eventually("the rest of the hand to go back", ask).await;

    let text = daemon.metrics();
    let value = |name: &str| -> f64 {
        let found = text.lines().find_map(|line| line.strip_prefix(&format!("mixshop_{name} ")));
        found.unwrap_or_else(|| panic!("no {name} in {text}")).parse().unwrap()
    };
    assert_eq!(["queued_runs", "running_runs", "solve_seconds_count"].map(value), [2.0, 1.0, 1.0]);
    let ended = |outcome| value(&format!("runs_total{{outcome=\"{outcome}\"}}"));
    assert_eq!(["succeeded", "cancelled", "failed"].map(ended), [1.0, 1.0, 0.0]);
    assert!(value("queue_age_seconds") > 0.0 && value("commit_seconds_sum") > 0.0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn every_line_of_the_log_is_json_and_names_its_batch_and_run() {
    let site = Site::sqlite();
    let mut daemon = site.serve("");
    let client = daemon.client().await;
    let batch = submit(&client, [small(0)]).await;
    assert_eq!(daemon.logged("submitted")["batch"], batch);
    let ended = daemon.logged("a run ended");
    assert!(ended["batch"] == batch && ended["run"] == format!("{batch}-0"), "{ended}");
    for line in daemon.whole_log().lines() {
        assert!(serde_json::from_str::<serde_json::Value>(line).is_ok(), "{line}");
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn health_turns_to_not_serving_at_shutdown() {
    let site = Site::sqlite();
    let mut daemon = site.serve("");
    let mut health = HealthClient::new(daemon.channel().await);
    let request = HealthCheckRequest { service: SERVICE.to_owned() };
    let mut changes = health.watch(request).await.unwrap().into_inner();
    assert_eq!(changes.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
    assert!(daemon.stop(Signal::SIGTERM).success());
    assert_eq!(changes.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
    assert_eq!(changes.message().await.unwrap_err().message(), "the daemon is shutting down");
}

#[tokio::test]
async fn reflection_describes_the_service() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let question = MessageRequest::FileContainingSymbol(SERVICE.to_owned());
    let request = ServerReflectionRequest { host: String::new(), message_request: Some(question) };
    let mut reflection = ServerReflectionClient::new(daemon.channel().await);
    let answers = reflection.server_reflection_info(tokio_stream::once(request)).await.unwrap();
    let answer = answers.into_inner().message().await.unwrap().unwrap().message_response;
    let Some(MessageResponse::FileDescriptorResponse(files)) = answer else { panic!("{answer:?}") };
    assert!(String::from_utf8_lossy(&files.file_descriptor_proto[0]).contains("SubmitBatch"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn the_library_starts_a_daemon_and_frees_its_database_at_shutdown() {
    let site = Site::sqlite();
    let mut config = mixshop::daemon::Config::default();
    config.listen.set_port(0);
    config.database = site.path("mixshop.db").display().to_string();
    for runs in 1..=2 {
        let daemon = mixshop::daemon::Daemon::start(config.clone()).await.unwrap();
        let options = mixshop::api::ClientOptions::new(daemon.address().to_string());
        let client = mixshop::api::Client::connect(&options).await.unwrap();
        results(&client, &submit(&client, [small(0)]).await).await;
        assert_eq!(all_runs(&client, Default::default()).await.len(), runs);
        daemon.shutdown().await;
    }
}
