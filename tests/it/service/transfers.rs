//! Uploads and downloads that are slow or stall, through a call and through the page.

use std::convert::Infallible;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http_body::Frame;
use http_body_util::StreamBody;
use mixshop::api::v1::scheduler_service_client::SchedulerServiceClient;
use mixshop::api::{Client, v1};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tonic::transport::Endpoint;
use tonic::{Status, Streaming};
use tonic_types::StatusExt;

use super::access::{ANN, BOB, client, with_tokens};
use super::harness::batches::*;
use super::harness::{Daemon, PATIENCE, Site, eventually};

const METRICS: &str = "--metrics-listen 127.0.0.1:0";
const LARGEST: usize = 64 << 20;
const JOBS: usize = 12_000;

async fn gauge_passes(daemon: &mut Daemon<'_>, name: &str, test: impl Fn(usize) -> bool) {
    let prefix = format!("mixshop_{name} ");
    let value = |text: String| text.lines().find_map(|it| it.strip_prefix(&prefix)?.parse().ok());
    eventually(name, async || test(value(daemon.metrics()).unwrap()).then_some(())).await;
}

fn reason(status: &Status) -> String {
    status.get_details_error_info().unwrap().reason
}

/// Over 64 KiB.
fn large_submission() -> impl Iterator<Item = v1::Instance> {
    (0..2000).map(small)
}

/// Starts a submission of the largest size, and sends none of it. The future gives the answer.
async fn stalled_call(daemon: &Daemon<'_>) -> impl Future<Output = Status> + use<> {
    let prefix = Bytes::from([&[0][..], &(LARGEST as u32).to_be_bytes()].concat());
    let frames = stream::iter([Ok::<_, Infallible>(Frame::data(prefix))]).chain(stream::pending());
    let request = http::Request::post("/mixshop.v1.SchedulerService/SubmitBatch")
        .header("content-type", "application/grpc")
        .body(tonic::body::Body::new(StreamBody::new(frames)));
    let call = tokio::spawn(tower::ServiceExt::oneshot(daemon.channel().await, request.unwrap()));
    async { Status::from_header_map(call.await.unwrap().unwrap().headers()).unwrap() }
}

/// Sends the head of one of Ann's requests for the page, which announces a body of so many bytes.
async fn begin(daemon: &Daemon<'_>, request: &str, bytes: usize) -> TcpStream {
    let address = &daemon.address;
    let head = format!(
        "{request} HTTP/1.1\r\nHost: {address}\r\nOrigin: http://{address}\r\nConnection: close\r\n\
         Authorization: Bearer {ANN}\r\nContent-Length: {bytes}\r\n\
         Content-Type: multipart/form-data; boundary=edge\r\n\r\n"
    );
    let mut socket = TcpStream::connect(address).await.unwrap();
    socket.write_all(head.as_bytes()).await.unwrap();
    socket
}

async fn status(socket: &mut TcpStream) -> u16 {
    let mut start = [0; 12];
    timeout(PATIENCE, socket.read_exact(&mut start)).await.unwrap().unwrap();
    str::from_utf8(&start[9..]).unwrap().parse().unwrap()
}

async fn rest(mut socket: TcpStream) -> String {
    let mut bytes = Vec::new();
    timeout(PATIENCE, socket.read_to_end(&mut bytes)).await.unwrap().unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A run whose long names make some 9 MB of its plan, which is more than sockets hold.
async fn wordy_run(client: &Client) -> String {
    let machines = (0..3).map(|at| format!("{at:x>250}")).collect();
    let jobs = vec![proportionate(v1::JobKind::Flow, 1); JOBS];
    let batch = submit(client, [v1::Instance { machines, jobs, ..Default::default() }]).await;
    results(client, &batch).await.remove(0).id
}

/// Begins to download a plan as CSV, and reads no more than the status.
async fn unread_download(daemon: &Daemon<'_>, run: &str) -> TcpStream {
    let mut socket = begin(daemon, &format!("GET /runs/{run}/download/csv"), 0).await;
    assert_eq!(status(&mut socket).await, 200);
    socket
}

/// Begins to read one of Ann's timetables, with a client that buffers little.
async fn unread_timetable(daemon: &Daemon<'_>, run: &str) -> Streaming<v1::ReadTimetableResponse> {
    let endpoint = Endpoint::new(format!("http://{}", daemon.address)).unwrap();
    let channel = endpoint.initial_stream_window_size(1 << 16).connect().await.unwrap();
    let mut request = tonic::Request::new(v1::ReadTimetableRequest {
        run_id: run.to_owned(),
        ..Default::default()
    });
    request.metadata_mut().insert("authorization", format!("Bearer {ANN}").parse().unwrap());
    SchedulerServiceClient::new(channel).read_timetable(request).await.unwrap().into_inner()
}

/// The number of a timetable's operations.
async fn count(mut chunks: Streaming<v1::ReadTimetableResponse>) -> Result<usize, Status> {
    let mut operations = 0;
    while let Some(chunk) = chunks.message().await? {
        operations += chunk.operations.len();
    }
    Ok(operations)
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn uploads_that_announce_much_and_send_nothing_keep_nobody_out() {
    let site = Site::sqlite();
    let mut daemon = site.serve(&format!("--workers 0 {METRICS}"));
    let mut stalled = Vec::new();
    for _ in 0..2 {
        stalled.push((stalled_call(&daemon).await, begin(&daemon, "POST /files", LARGEST).await));
    }
    gauge_passes(&mut daemon, "open_calls", |calls| calls == 4).await;
    submit(&daemon.client().await, large_submission()).await;
    let file = json_lines(large_submission());
    assert_eq!(daemon.page().upload("/files", "a.jsonl", file).await.status, 303);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn an_owner_whose_uploads_fill_the_room_gives_way_to_another() {
    let site = Site::sqlite();
    let mut daemon = with_tokens(&site, &format!("--workers 0 {METRICS} --stall-timeout 1h"));
    let head = "--edge\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\"\r\n\r\n";
    let start = [head.as_bytes(), &vec![b'x'; LARGEST - head.len()]].concat();
    let mut anns = Vec::new();
    for _ in 0..4 {
        anns.push(begin(&daemon, "POST /files", LARGEST + 100).await);
        anns.last_mut().unwrap().write_all(&start).await.unwrap();
    }
    gauge_passes(&mut daemon, "upload_bytes", |bytes| bytes > 255 << 20).await;

    let bob = daemon.page().with("authorization", &format!("Bearer {BOB}"));
    assert_eq!(bob.upload("/files", "b.csv", vec![b'x'; 1 << 20]).await.status, 303);
    let answers = anns.iter_mut().map(|socket| Box::pin(status(socket)));
    assert_eq!(futures_util::future::select_all(answers).await.0, 503);
    drop(anns);
    gauge_passes(&mut daemon, "upload_bytes", |bytes| bytes == 0).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_request_that_makes_no_progress_is_ended() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0 --stall-timeout 100ms");
    let ended = timeout(PATIENCE, stalled_call(&daemon).await).await.unwrap();
    assert_eq!(reason(&ended), "DEADLINE_EXCEEDED");
    for request in ["POST /files", "POST /sign-in", "POST /files/workshop.csv/plan"] {
        assert_eq!(status(&mut begin(&daemon, request, 100).await).await, 408, "{request}");
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn downloads_that_nobody_reads_keep_no_submission_out() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let client = daemon.client().await;
    let (run, mut stalled) = (wordy_run(&client).await, Vec::new());
    // Together they are over the 256 MiB of large submissions.
    for _ in 0..30 {
        stalled.push(unread_download(&daemon, &run).await);
    }
    submit(&client, large_submission()).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn an_owner_whose_downloads_fill_the_memory_gives_way_to_another() {
    let site = Site::sqlite();
    let daemon = with_tokens(&site, "--work-memory 32 --stall-timeout 1h");
    let [ann, bob] = [client(&daemon, Some(ANN)).await, client(&daemon, Some(BOB)).await];
    let (anns_run, bobs_batch) = (wordy_run(&ann).await, submit(&bob, [small(1)]).await);
    let bobs_run = results(&bob, &bobs_batch).await.remove(0);
    let mut stalled = Vec::new();
    // Each takes 8 MiB.
    for _ in 0..2 {
        stalled.push((
            unread_download(&daemon, &anns_run).await,
            unread_timetable(&daemon, &anns_run).await,
        ));
    }
    let starts = timeout(PATIENCE, bob.read_schedule(&bobs_run.id)).await.unwrap().unwrap();
    assert_eq!(starts.len(), bobs_run.operation_count as usize);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_download_that_makes_no_progress_is_ended_and_never_seems_whole() {
    let site = Site::sqlite();
    let mut daemon = site.serve(METRICS);
    let run = wordy_run(&daemon.client().await).await;
    drop(daemon);
    daemon = site.serve(&format!("{METRICS} --stall-timeout 1s"));
    let (file, timetable) =
        (unread_download(&daemon, &run).await, unread_timetable(&daemon, &run).await);
    gauge_passes(&mut daemon, "work_bytes", |bytes| bytes == 0).await;
    assert_eq!(reason(&count(timetable).await.unwrap_err()), "READER_TOO_SLOW");
    let file = rest(file).await;
    assert!(file.contains("transfer-encoding: chunked") && !file.ends_with("\r\n0\r\n\r\n"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_slow_download_outlasts_the_idle_timeout() {
    let site = Site::sqlite();
    let mut daemon = site.serve("");
    let run = wordy_run(&daemon.client().await).await;
    drop(daemon);
    daemon = site.serve("--idle-timeout 1s");
    let (file, timetable) =
        (unread_download(&daemon, &run).await, unread_timetable(&daemon, &run).await);
    // Each of these is closed when the idle timeout has passed once more.
    for _ in 0..3 {
        rest(TcpStream::connect(&daemon.address).await.unwrap()).await;
    }
    let (file, operations) = tokio::join!(rest(file), count(timetable));
    assert!(file.len() > 3 * JOBS * 250 && file.ends_with("\r\n0\r\n\r\n"), "{}", file.len());
    assert_eq!(operations.unwrap(), 3 * JOBS);
}

#[tokio::test]
async fn a_client_may_cancel_many_calls_at_once_and_keep_its_connection() {
    // The kinds of frame, and two flags, of RFC 9113.
    let [headers, reset, settings, go_away] = [1, 3, 4, 7];
    let (end_stream, end_headers, cancel) = (1, 4, 8_u32.to_be_bytes());
    let frame = |kind: u8, flags: u8, stream: u32, payload: &[u8]| {
        let length = (payload.len() as u32).to_be_bytes();
        [&length[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat()
    };
    // In HPACK: POST and http from its table, then a path and a content type.
    let path = b"/grpc.health.v1.Health/Check";
    let call = [&[0x83, 0x86, 4, 28][..], path, &[15, 16, 16], b"application/grpc"].concat();
    let mut sent = [&b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"[..], &frame(settings, 0, 0, &[])].concat();
    let last = 1001;
    for stream in (1..last).step_by(2) {
        sent.extend(frame(headers, end_headers, stream, &call));
        sent.extend(frame(reset, 0, stream, &cancel));
    }
    sent.extend(frame(headers, end_headers | end_stream, last, &call));

    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let mut socket = TcpStream::connect(&daemon.address).await.unwrap();
    socket.write_all(&sent).await.unwrap();
    loop {
        let mut head = [0; 9];
        timeout(PATIENCE, socket.read_exact(&mut head)).await.unwrap().unwrap();
        let mut payload = vec![0; u32::from_be_bytes([0, head[0], head[1], head[2]]) as usize];
        socket.read_exact(&mut payload).await.unwrap();
        assert_ne!(head[3], go_away, "{}", String::from_utf8_lossy(&payload));
        if head[3] == headers && head[5..] == last.to_be_bytes() {
            break;
        }
    }
}
