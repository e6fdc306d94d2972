//! Tokens, owners and TLS.

use std::time::Duration;

use mixshop::api::{Client, ClientError, ClientOptions, v1};
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Daemon, Site, refusal};

const ANN: &str = "ann-s3cret-0123456789";
const BOB: &str = "bob-s3cret-0123456789";
const WRONG: &str = "eve-s3cret-0123456789";

on_both! {
    each_call_is_closed_to_no_token_a_wrong_token_and_another_owner,
}

fn with_tokens<'a>(site: &'a Site, flags: &str) -> Daemon<'a> {
    site.write("tokens", format!("# staff\nann {ANN}\r\n\nbob\t{BOB}\n"));
    site.serve(&format!("--tokens tokens {flags}"))
}

async fn client(daemon: &Daemon<'_>, token: Option<&str>) -> Client {
    let mut options = ClientOptions::new(&daemon.address);
    (options.token, options.retry_for) = (token.map(String::from), Duration::ZERO);
    Client::connect(&options).await.unwrap()
}

/// Every call that names a batch or a run, the destructive ones last.
async fn calls_about(client: &Client, batch: &str) -> [Result<(), ClientError>; 9] {
    let run = format!("{batch}-0");
    let of_batch = v1::ListRunsRequest { batch_id: batch.to_owned(), ..Default::default() };
    [
        watch(client, batch).next().await.map(drop),
        client.get_batch(batch).await.map(drop),
        client.get_run(&run).await.map(drop),
        client.read_instance(&run).await.map(drop),
        client.read_schedule(&run).await.map(drop),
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
