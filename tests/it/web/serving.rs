//! The page's flags and limits, and how it shares a port with gRPC.

use http::Method;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::service::harness::batches::{next, small, submit, watch};
use crate::service::harness::{PATIENCE, Page, Site, eventually};

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn the_address_is_logged_and_a_flag_turns_the_page_off() {
    let site = Site::sqlite();
    let mut daemon = site.serve("");
    assert_eq!(daemon.logged("serving the page")["url"], format!("http://{}/", daemon.address));
    assert_eq!(daemon.page().get("/").await.status, 200);
    drop(daemon);

    let daemon = site.serve("--no-page");
    for page in [daemon.page(), daemon.page().in_http2()] {
        assert_eq!(page.get("/").await.status, 404);
    }
    assert!(daemon.is_serving().await);
    assert!(!daemon.whole_log().contains("serving the page"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_flag_adds_the_name_of_a_proxy() {
    let site = Site::sqlite();
    site.run("serve --page-host https://plan.example").assert_fails(2, &["--page-host"]);
    let daemon = site.serve("--page-host plan.example,other.example");
    let rewritten = daemon.page().with("origin", "https://plan.example");
    for page in [rewritten.with("host", "plan.example"), rewritten] {
        assert_eq!(page.upload("/files", "a.csv", "job,duration\nA,1").await.status, 303);
        assert_eq!(page.with("host", "third.example").get("/").await.status, 403);
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn nothing_that_a_site_can_have_a_browser_send_reaches_a_call() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let call = async |page: Page, method, kind| {
        let path = "/mixshop.v1.SchedulerService/ListRuns";
        let answer = page.with("content-type", kind).send(method, path, vec![0; 5]).await;
        assert!(!answer.headers.contains_key("access-control-allow-origin"));
        (answer.status, answer.header("content-type").starts_with("application/grpc"))
    };
    let (page, foreign) = (daemon.page(), daemon.page().with("origin", "https://evil.example"));
    assert_eq!(call(page.clone(), Method::POST, "application/grpc").await, (404, false));
    assert_eq!(call(foreign.in_http2(), Method::POST, "text/plain").await, (403, false));
    assert_eq!(call(foreign.in_http2(), Method::OPTIONS, "").await, (403, false));
    // A call is not asked for its host.
    let balanced = page.with("host", "balancer.example").without("origin").in_http2();
    assert_eq!(call(balanced, Method::POST, "application/grpc+proto").await, (200, true));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_request_counts_as_a_call_and_a_full_queue_is_told_beside_the_choices() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0 --max-calls 1 --max-queued-runs 1 --max-time-limit 20s");
    let (client, page) = (daemon.client().await, daemon.page());
    let mut watching = watch(&client, &submit(&client, [small(1)]).await);
    next(&mut watching).await;
    assert_eq!(page.get("/").await.status, 503);
    drop(watching);
    eventually("a place", async || (page.get("/").await.status == 200).then_some(())).await;

    let refused = page.post("/files/workshop.csv/plan", "unit=kept").await;
    assert_eq!(refused.status, 503);
    assert!(
        refused.text().contains("The queue is full") && refused.text().contains("value=\"kept\"")
    );
    let too_long =
        page.get(&page.plan("/files/workshop.csv?time=30s").await.replace("#faults", "")).await;
    assert!(too_long.text().contains("at most 20s"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn uploads_and_forms_are_held_to_their_size() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let announce = async |bytes: usize| {
        let (address, mut status) = (&daemon.address, [0; 12]);
        let mut socket = TcpStream::connect(address).await.unwrap();
        let head = format!(
            "POST /files HTTP/1.1\r\nHost: {address}\r\nOrigin: http://{address}\r\nExpect: 100-continue\r\n\
             Content-Type: multipart/form-data; boundary=edge\r\nContent-Length: {bytes}\r\n\r\n"
        );
        socket.write_all(head.as_bytes()).await.unwrap();
        socket.read_exact(&mut status).await.unwrap();
        String::from_utf8_lossy(&status[9..]).into_owned()
    };
    assert_eq!(announce(65 << 20).await, "413");
    assert_eq!(announce(64 << 20).await, "100");
    assert_eq!(daemon.page().post("/sign-in", &"x".repeat((64 << 10) + 1)).await.status, 413);
    assert_eq!(daemon.page().upload("/files", "a.csv", "job,duration\nA,1").await.status, 303);
    assert_eq!(daemon.page().post("/files", "no form").await.status, 400);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_connection_that_never_finishes_its_headers_is_closed() {
    let site = Site::sqlite();
    let daemon = site.serve("--idle-timeout 200ms");
    for start in ["P", "GET / HTTP/1.1\r\nHost: loc"] {
        let mut socket = TcpStream::connect(&daemon.address).await.unwrap();
        socket.write_all(start.as_bytes()).await.unwrap();
        // Well before the timeout for headers alone.
        let closed = tokio::time::timeout(PATIENCE / 4, socket.read_to_end(&mut Vec::new())).await;
        assert!(closed.is_ok(), "{start}");
    }
}
