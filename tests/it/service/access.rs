//! Tokens, owners and TLS.

use std::time::Duration;

use mixshop::api::{Client, ClientError, ClientOptions, v1};
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Daemon, Site, eventually, refusal};
use super::solving::solve_request;

pub const ANN: &str = "ann-s3cret-0123456789";
pub const BOB: &str = "bob-s3cret-0123456789";
const WRONG: &str = "eve-s3cret-0123456789";

on_both! {
    each_call_is_closed_to_no_token_a_wrong_token_and_another_owner,
}

pub fn with_tokens<'a>(site: &'a Site, flags: &str) -> Daemon<'a> {
    site.write("tokens", format!("# staff\nann {ANN}\r\n\nbob\t{BOB}\n"));
    site.serve(&format!("--tokens tokens {flags}"))
}

pub async fn client(daemon: &Daemon<'_>, token: Option<&str>) -> Client {
    let mut options = ClientOptions::new(&daemon.address);
    (options.token, options.retry_for) = (token.map(String::from), Duration::ZERO);
    Client::connect(&options).await.unwrap()
}

/// Every call that names a batch or a run, the destructive ones last.
async fn calls_about(client: &Client, batch: &str) -> [Result<(), ClientError>; 11] {
    let run = format!("{batch}-0");
    let of_batch = v1::ListRunsRequest { batch_id: batch.to_owned(), ..Default::default() };
    [
        watch(client, batch).next().await.map(drop),
        client.get_batch(batch).await.map(drop),
        client.get_run(&run).await.map(drop),
        client.get_run_with_timetable(&run).await.map(drop),
        client.read_instance(&run).await.map(drop),
        client.read_schedule(&run).await.map(drop),
        client.read_timetable(&run).await.map(drop),
        client.list_runs(of_batch).await.map(drop),
        client.cancel_run(&run).await.map(drop),
        client.cancel_batch(batch).await.map(drop),
        client.delete_batch(batch).await,
    ]
}

async fn each_call_is_closed_to_no_token_a_wrong_token_and_another_owner(site: Site) {
    let daemon = with_tokens(&site, "--workers 1 --log-level trace");
    let ann = client(&daemon, Some(ANN)).await;
    let labels: std::collections::BTreeMap<_, _> = [("site".into(), "north".into())].into();
    let submission = v1::SubmitBatchRequest {
        request_id: "week-12".into(),
        labels: labels.clone(),
        ..request([small(1), endless()])
    };
    let batch = ann.submit_batch(submission.clone()).await.unwrap().id;
    solving(&ann, &batch, |run| run.position == 1).await;

    for token in [None, Some(WRONG), Some(&ANN[..20])] {
        let stranger = client(&daemon, token).await;
        let others = [
            stranger.submit_batch(submission.clone()).await.map(drop),
            stranger.solve(solve_request(small(1))).await.map(drop),
            stranger.parse_file(Default::default()).await.map(drop),
            stranger.list_batches(Default::default()).await.map(drop),
            stranger.list_runs(Default::default()).await.map(drop),
        ];
        for outcome in calls_about(&stranger, &batch).await.into_iter().chain(others) {
            assert_eq!(refusal(outcome).code(), Code::Unauthenticated);
        }
    }

    let bob = client(&daemon, Some(BOB)).await;
    for outcome in calls_about(&bob, &batch).await {
        assert_eq!(refusal(outcome).code(), Code::NotFound);
    }
    assert_eq!(refusal(bob.cancel_run(&format!("{batch}-1")).await).code(), Code::NotFound);
    for (labels, name) in [(Default::default(), ""), (Default::default(), "small-1"), (labels, "")]
    {
        let runs = v1::ListRunsRequest { labels, name: name.into(), ..Default::default() };
        let batches = v1::ListBatchesRequest { labels: runs.labels.clone(), ..Default::default() };
        assert_eq!(bob.list_batches(batches).await.unwrap().batches, []);
        assert_eq!(all_runs(&bob, runs).await, []);
    }
    let his = bob.submit_batch(submission).await.unwrap();
    assert!(his.id != batch && his.owner == "bob", "request ids are per owner");

    assert_eq!(ann.get_batch(&batch).await.unwrap().running_count, 1);
    calls_about(&ann, &batch).await.into_iter().for_each(Result::unwrap);
    assert!(daemon.is_serving().await, "health needs no token");
    assert!(!daemon.whole_log().contains("s3cret"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_solve_belongs_to_its_owner_and_ends_when_the_token_is_revoked() {
    let site = Site::sqlite();
    let daemon = with_tokens(&site, "--workers 1");
    let (ann, bob) = (client(&daemon, Some(ANN)).await, client(&daemon, Some(BOB)).await);
    let monday =
        |instance| v1::SolveRequest { request_id: "monday".into(), ..solve_request(instance) };
    let hers = ann.solve(monday(small(1))).await.unwrap().run.unwrap();
    let his = bob.solve(monday(small(1))).await.unwrap().run.unwrap();
    assert_ne!(his.id, hers.id, "request ids are per owner");
    assert_eq!(ann.get_batch(&hers.batch_id).await.unwrap().owner, "ann");
    assert_eq!(refusal(bob.get_run_with_timetable(&hers.id).await).code(), Code::NotFound);

    let revoke = async {
        let count = async || all_runs(&ann, Default::default()).await.len();
        eventually("her second run", async || (count().await == 2).then_some(())).await;
        site.write("tokens", format!("bob {BOB}\n"));
    };
    let (solved, ()) = tokio::join!(ann.solve(solve_request(endless())), revoke);
    assert_eq!(refusal(solved).code(), Code::Unauthenticated);
}

#[test]
fn the_command_line_speaks_tls_and_tokens() {
    let site = Site::sqlite();
    let certified = || rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let ours = certified();
    site.write("cert.pem", ours.cert.pem());
    site.write("key.pem", ours.signing_key.serialize_pem());
    site.write("other.pem", certified().cert.pem());
    site.write("token", format!("{ANN}\n"));
    site.write("small.jsonl", json_lines([small(1)]));
    let daemon = with_tokens(&site, "--tls-cert cert.pem --tls-key key.pem");

    let results = daemon.run("submit small.jsonl --json --tls-ca cert.pem --token-file token");
    assert_eq!(results.json_lines()[0]["makespan"], small_optimum(1));
    daemon.run("list --tls-ca cert.pem").assert_fails(1, &["MIXSHOP_TOKEN"]);
    daemon.run("list --token-file tokens").assert_fails(2, &["tokens: ", "token alone"]);
    daemon.run("list --token-file token").assert_fails(1, &["https://"]);
    daemon.run("list --token-file token --tls-ca other.pem").assert_fails(1, &["certificate"]);
    let help = daemon.command("list --help").env("MIXSHOP_TOKEN", ANN).output().unwrap();
    assert!(!String::from_utf8(help.stdout).unwrap().contains("s3cret"));
}

#[test]
fn faulty_tokens_or_keys_stop_the_daemon_from_starting() {
    let site = Site::sqlite();
    site.write("tokens", "ann short\n");
    let serve = |flags| site.run(&format!("serve --listen 127.0.0.1:0 {flags}"));
    serve("--tokens tokens").assert_fails(2, &["tokens: line 1"]);
    serve("--tokens absent").assert_fails(2, &["absent"]);
    serve("--tls-cert tokens").assert_fails(2, &["--tls-key"]);
    serve("--tls-cert tokens --tls-key tokens").assert_fails(2, &["--tls-cert"]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn tokens_are_reloaded_and_a_revoked_ones_streams_end() {
    let site = Site::sqlite();
    let mut daemon = with_tokens(&site, "--workers 0");
    let (ann, bob) = (client(&daemon, Some(ANN)).await, client(&daemon, Some(BOB)).await);
    let batches = [submit(&ann, [small(1)]).await, submit(&bob, [small(1)]).await];
    let (mut hers, mut his) = (watch(&ann, &batches[0]), watch(&bob, &batches[1]));
    next(&mut hers).await.zip(next(&mut his).await).unwrap();

    site.write("tokens", "ann s3cret\n");
    daemon.signal(nix::sys::signal::Signal::SIGHUP);
    daemon.logged("cannot reload, so nothing changes");
    ann.get_batch(&batches[0]).await.unwrap();

    site.write("tokens", format!("ann {WRONG}\nbob {BOB}\n"));
    assert_eq!(refusal(hers.next().await).code(), Code::Unauthenticated);
    client(&daemon, Some(WRONG)).await.get_batch(&batches[0]).await.unwrap();
    bob.cancel_batch(&batches[1]).await.unwrap();
    assert_eq!(next(&mut his).await.unwrap().results.len(), 1);

    site.write("tokens", "# nobody\n");
    eventually("the last token to go", async || bob.get_batch(&batches[1]).await.err()).await;
    assert!(!daemon.whole_log().contains("s3cret"));
}

#[test]
fn a_new_certificate_is_served_without_a_restart() {
    let site = Site::sqlite();
    let install = |name| {
        let new = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        site.write("key.pem", new.signing_key.serialize_pem());
        site.write("cert.pem", new.cert.pem());
        site.write(name, new.cert.pem());
    };
    install("old.pem");
    let mut daemon = site.serve("--tls-cert cert.pem --tls-key key.pem");
    daemon.run("list --tls-ca old.pem").success();
    install("new.pem");
    daemon.logged("reloaded");
    daemon.run("list --tls-ca new.pem").success();
    daemon.run("list --tls-ca old.pem").assert_fails(1, &["certificate"]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn refusals_are_all_counted_and_seldom_logged() {
    let site = Site::sqlite();
    let mut daemon = with_tokens(&site, "--metrics-listen 127.0.0.1:0");
    let (ann, eve) = (client(&daemon, Some(ANN)).await, client(&daemon, Some(WRONG)).await);
    for _ in 0..30 {
        refusal(eve.list_runs(Default::default()).await);
    }
    refusal(ann.submit_batch(request([])).await);
    let metrics = daemon.metrics();
    for (reason, count) in [("UNAUTHENTICATED", 30), ("INVALID_REQUEST", 1), ("BUSY", 0)] {
        let line = format!("mixshop_refusals_total{{reason=\"{reason}\"}} {count}\n");
        assert!(metrics.contains(&line), "{metrics}");
    }
    assert!((2..5).contains(&daemon.whole_log().matches("refused a call").count()));
}
