//! What a faulty submission is told.

use mixshop::api::v1::{self, JobKind};
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::harness::batches::*;
use super::harness::{Site, refusal};

fn fields(status: &Status) -> Vec<String> {
    assert_eq!(status.code(), Code::InvalidArgument, "{status:?}");
    assert_eq!(status.get_details_error_info().unwrap().reason, "INVALID_REQUEST");
    let faults = status.get_details_bad_request().unwrap().field_violations;
    faults.into_iter().map(|fault| fault.field).collect()
}

#[tokio::test]
async fn every_fault_is_listed_with_its_path_and_nothing_is_queued() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let client = daemon.client().await;
    let mut request = request((0..6).map(small).chain([lasting(1)]));
    request.labels.insert(String::new(), "x".into());
    request.options = Some(v1::Options { gap: Some(f64::NAN), ..Default::default() });
    let instances = &mut request.instances;
    instances[1].jobs[2].kind = 0;
    instances[1].jobs[3].duration = Some(-1);
    instances[2].jobs[0].duration = None;
    instances[3].name.push('\0');
    instances[3].scale = 7;
    instances[4].jobs.clear();
    let time_limit = Some(prost_types::Duration { seconds: -1, nanos: 0 });
    instances[5].options = Some(v1::Options { time_limit, algorithm: 9, ..Default::default() });
    instances[6].options.get_or_insert_default().set_algorithm(v1::Algorithm::Fptas);

    let expected = [
        "labels[\"\"]",
        "options.gap",
        "instances[1].jobs[2].kind",
        "instances[1].jobs[3].duration",
        "instances[2].jobs[0].operations",
        "instances[3].name",
        "instances[3].scale",
        "instances[4].jobs",
        "instances[5].options.time_limit",
        "instances[5].options.algorithm",
        "instances[6]",
    ];
    assert_eq!(fields(&refusal(client.submit_batch(request).await)), expected);
    assert_eq!(fields(&refusal(client.submit_batch(Default::default()).await)), ["instances"]);
    assert_eq!(client.list_batches(Default::default()).await.unwrap().batches, []);
}

#[tokio::test]
async fn an_error_fits_in_the_trailers_that_a_stock_client_accepts() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let job = v1::Job { name: "é".repeat(128), ..proportionate(JobKind::Flow, 1) };
    let instance = v1::Instance { jobs: vec![job; 51], ..Default::default() };
    let status = refusal(daemon.client().await.submit_batch(request(vec![instance; 20])).await);

    assert!(fields(&status).len() > 1);
    assert_eq!(status.get_details_error_info().unwrap().metadata["faults"], "1000");
    let mut trailers = http::HeaderMap::new();
    status.add_header(&mut trailers).unwrap();
    let bytes = trailers.iter().map(|(name, value)| name.as_str().len() + value.len() + 32);
    assert!(bytes.sum::<usize>() < 8192);
}

#[tokio::test]
async fn damaged_messages_are_refused_or_accepted_but_never_break_the_daemon() {
    use prost::Message;
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let channel = daemon.channel().await;
    let sound = request([small(1), job_shop(2, 1, Default::default())]).encode_to_vec();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut bytes = sound.clone();
        bytes[rng.usize(..sound.len())] = rng.u8(..);
        let is_decodable = v1::SubmitBatchRequest::decode(&bytes[..]).is_ok();
        match submit_bytes(&channel, &bytes, bytes.len()).await {
            Some(status) => assert_eq!(status.code(), Code::InvalidArgument, "{status:?}"),
            None => assert!(is_decodable),
        }
    }
}

#[tokio::test]
async fn a_strict_submission_with_a_field_that_the_daemon_does_not_know_is_refused() {
    use prost::Message;
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let channel = daemon.channel().await;
    let unknown = field(15, b"a later rule");
    let job = [proportionate(JobKind::Flow, 1).encode_to_vec(), unknown].concat();
    let [plain, strict] = [1, 6].map(|number| field(number, &field(3, &job)));
    assert!(submit_bytes(&channel, &plain, plain.len()).await.is_none());
    let status = submit_bytes(&channel, &strict, strict.len()).await.unwrap();
    assert_eq!(status.message(), "instances[0]: this daemon is too old to know field 15 of Job");
}

#[tokio::test]
async fn a_faulty_rule_is_named_by_its_path() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let circle = v1::Job { name: "A".into(), after: vec!["A".into()], ..small(1).jobs.remove(0) };
    let noted = v1::Job { attributes: vec!["x".into()], ..small(1).jobs.remove(0) };
    let both = v1::Group { name: "G".into(), count: 1, members: vec!["M1".into()] };
    let nowhere = v1::Downtime { machine: "Lathe".into(), start: 0, end: 1, ..Default::default() };
    let instances = [
        v1::Instance { jobs: vec![circle], ..small(1) },
        v1::Instance { jobs: vec![noted], ..small(1) },
        v1::Instance { groups: vec![both], ..small(1) },
        v1::Instance { downtime: vec![nowhere], ..small(1) },
        v1::Instance { objective: v1::Objective::MaxTardiness.into(), ..small(1) },
        v1::Instance { objective: 99, ..small(1) },
    ];
    let status = refusal(daemon.client().await.submit_batch(request(instances)).await);
    let paths =
        ["jobs[0].after", "attribute_names", "groups[0]", "downtime[0]", "objective", "objective"];
    let paths = paths.iter().enumerate().map(|(at, path)| format!("instances[{at}].{path}"));
    assert_eq!(fields(&status), paths.collect::<Vec<_>>());
}

/// A field that holds a message.
pub fn field(number: u32, contents: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    prost::encoding::bytes::encode(number, &contents.to_vec(), &mut bytes);
    bytes
}

/// Sends these bytes as a submission of the declared length, and gives the refusal if there is one.
pub async fn submit_bytes(
    channel: &tonic::transport::Channel,
    bytes: &[u8],
    declared: usize,
) -> Option<Status> {
    let framed = [&[0][..], &(declared as u32).to_be_bytes(), bytes].concat();
    let body = tonic::body::Body::new(http_body_util::Full::new(bytes::Bytes::from(framed)));
    let request = http::Request::post("/mixshop.v1.SchedulerService/SubmitBatch")
        .header("content-type", "application/grpc");
    let response = tower::ServiceExt::oneshot(channel.clone(), request.body(body).unwrap()).await;
    Status::from_header_map(response.unwrap().headers())
}
