//! What stock gRPC clients expect: compression, deadlines, and connections that end.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper_util::rt::{TokioExecutor, TokioIo};
use mixshop::api::v1;
use prost::Message;
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;
use tokio_rustls::rustls;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::harness::batches::*;
use super::harness::{Daemon, PATIENCE, Site};

/// Makes a call with no gRPC library, whose own timer would hide the daemon's answer.
async fn call(
    daemon: &Daemon<'_>,
    method: &str,
    header: [&str; 2],
    flag: u8,
    message: &[u8],
) -> Status {
    let socket = TokioIo::new(TcpStream::connect(&daemon.address).await.unwrap());
    let handshake = hyper::client::conn::http2::handshake(TokioExecutor::new(), socket);
    let (mut sender, connection) = handshake.await.unwrap();
    tokio::spawn(connection);
    let framed = [&[flag][..], &(message.len() as u32).to_be_bytes(), message].concat();
    let url = format!("http://{}/mixshop.v1.SchedulerService/{method}", daemon.address);
    let request = http::Request::post(url).header("content-type", "application/grpc");
    let request = request.header(header[0], header[1]).body(Full::new(Bytes::from(framed)));
    let (head, body) = sender.send_request(request.unwrap()).await.unwrap().into_parts();
    let body =
        tokio::time::timeout(PATIENCE, body.collect()).await.expect("the call hangs").unwrap();
    Status::from_header_map(body.trailers().unwrap_or(&head.headers)).unwrap()
}

#[tokio::test]
async fn gzip_is_accepted_and_counts_as_inflated() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let mut stock = daemon.stock_client().await.send_compressed(Gzip);
    let batch = stock.submit_batch(request((0..2000).map(small))).await.unwrap().into_inner();
    let batch_id = batch.batch.unwrap().id;
    let got = stock.get_batch(v1::GetBatchRequest { batch_id }).await.unwrap().into_inner();
    assert_eq!(got.batch.unwrap().run_count, 2000);

    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&[0; 1 << 20]).unwrap();
    let mebibyte = encoder.finish().unwrap();
    for (method, gzip, reason) in [
        ("SubmitBatch", mebibyte.repeat(65), "REQUEST_TOO_LARGE"),
        ("GetBatch", mebibyte, "REQUEST_TOO_LARGE"),
        ("SubmitBatch", b"not gzip at all".into(), "INVALID_REQUEST"),
    ] {
        let status = call(&daemon, method, ["grpc-encoding", "gzip"], 1, &gzip).await;
        assert_eq!(status.get_details_error_info().unwrap().reason, reason, "{status}");
    }
}

#[tokio::test]
async fn a_malformed_message_is_an_invalid_request_in_every_call() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let protocol = include_str!("../../../proto/mixshop/v1/scheduler.proto");
    let methods = protocol.lines().filter_map(|it| it.trim().strip_prefix("rpc ")?.split_once('('));
    let methods: Vec<_> = methods.map(|(name, _)| name).collect();
    assert!(methods.contains(&"GetBatch"));
    // A field that is cut short, a kind of field that there is none of, and two faulty flags.
    let faulty: [(u8, &[u8]); 4] = [(0, &[10, 5, 65]), (0, &[15]), (1, &[]), (2, &[])];
    for method in methods {
        for (flag, message) in faulty {
            let status = call(&daemon, method, ["te", "trailers"], flag, message).await;
            let reason = status.get_details_error_info().map(|info| info.reason);
            let expected = (Code::InvalidArgument, Some("INVALID_REQUEST"));
            assert_eq!((status.code(), reason.as_deref()), expected, "{method}: {status}");
        }
    }
}

#[tokio::test]
async fn an_expired_deadline_is_said_to_be_one_before_and_during_a_stream() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let batch_id = submit(&daemon.client().await, [small(1)]).await;
    let watch = v1::WatchBatchRequest { batch_id, ..Default::default() }.encode_to_vec();
    let large = request((0..5000).map(small)).encode_to_vec();
    for (method, timeout, message) in [("WatchBatch", "300m", watch), ("SubmitBatch", "1m", large)]
    {
        let status = call(&daemon, method, ["grpc-timeout", timeout], 0, &message).await;
        assert_eq!(status.code(), Code::DeadlineExceeded, "{status}");
    }
}

#[tokio::test]
async fn a_connection_that_finishes_tls_and_says_nothing_is_closed() {
    let site = Site::sqlite();
    let ours = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    site.write("cert.pem", ours.cert.pem());
    site.write("key.pem", ours.signing_key.serialize_pem());
    // The handshake has ten seconds, however long the idle timeout is.
    let daemon = site.serve("--tls-cert cert.pem --tls-key key.pem");
    let mut roots = rustls::RootCertStore::empty();
    roots.add(ours.cert.der().clone()).unwrap();
    #[allow(deprecated, reason = "it takes ring, as the daemon does")]
    let config =
        rustls::ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
    let socket = TcpStream::connect(&daemon.address).await.unwrap();
    let connector = tokio_rustls::TlsConnector::from(Arc::new(config));
    let mut stream = connector.connect("localhost".try_into().unwrap(), socket).await.unwrap();
    let closed = tokio::time::timeout(Duration::from_secs(50), stream.read_to_end(&mut vec![]))
        .await
        .is_ok();
    assert!(closed);
}

#[tokio::test]
async fn faults_are_counted_only_up_to_a_thousand_or_so() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let faulty = v1::Instance { jobs: vec![v1::Job::default(); 10], ..Default::default() };
    let status =
        daemon.stock_client().await.submit_batch(request(vec![faulty; 5000])).await.unwrap_err();
    assert_eq!(status.get_details_error_info().unwrap().metadata["faults"], "1000");
    assert!(status.message().ends_with("(and at least 999 more)"), "{status}");
}
