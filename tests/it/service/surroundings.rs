//! Clocks, connections, logins and files that misbehave.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use mixshop::api::v1::RunState;
use nix::sys::signal::Signal;
use tokio::task::block_in_place;
use tokio::time::sleep;

use super::harness::batches::*;
use super::harness::{PATIENCE, Ran, Site, eventually, soak};

on_both! {
    steps_of_the_clock_are_no_crash,
    a_soak_of_every_fault_loses_and_fails_nothing,
}

mod connections {
    use super::*;

    on_postgres! {
        refused_logins_fail_no_run,
        silent_connections_are_replaced_within_a_lease_and_health_tells,
        a_slow_statement_is_not_taken_for_a_silent_connection,
        deleting_busy_batches_never_deadlocks,
    }

    async fn refused_logins_fail_no_run(site: Site) {
        let daemon = site.serve("--workers 1");
        let client = daemon.client_retrying_for(PATIENCE).await;
        // Each is too large to come with its claim, so its worker has to fetch it.
        let large = (0..8).map(|seed| job_shop(66, seed, Duration::from_millis(100)));
        let batch = submit(&client, large).await;
        site.allow_logins(false).await;
        // Every connection goes but the one that claims, whose last word is always a commit.
        for _ in 0..20 {
            site.end_sessions("state = 'idle' AND query ~ '^SELECT|^$'").await;
            sleep(Duration::from_millis(100)).await;
        }
        site.allow_logins(true).await;
        for run in results(&client, &batch).await {
            assert_eq!(run.state(), RunState::Succeeded, "{run:?}");
        }
    }

    async fn silent_connections_are_replaced_within_a_lease_and_health_tells(site: Site) {
        let (relay, flag) = site.relay().await;
        let daemon = block_in_place(|| site.serve(&format!("--workers 2 --lease 6s {flag}")));
        // This one takes the run away if its lease lapses.
        let other = site.serve("--workers 0 --lease 6s");
        let client = other.client().await;
        let batch = submit(&client, [endless()]).await;
        let before = solving(&client, &batch, |_| true).await;

        relay.silence();
        results(&client, &submit(&client, [small(1)]).await).await;
        let beyond = solve_time(&before) + Duration::from_secs(8);
        assert_eq!(solving(&client, &batch, |run| solve_time(run) > beyond).await.attempt, 1);

        relay.swallow_new(true);
        relay.silence();
        eventually("ill health", async || (!daemon.is_serving().await).then_some(())).await;
        relay.swallow_new(false);
        eventually("good health", async || daemon.is_serving().await.then_some(())).await;
    }

    async fn a_slow_statement_is_not_taken_for_a_silent_connection(site: Site) {
        let daemon = site.serve("--workers 0 --lease 1s");
        site.execute(
            "CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql
                AS 'BEGIN PERFORM pg_sleep(2); RETURN NEW; END';
            CREATE TRIGGER dawdle BEFORE INSERT ON runs FOR EACH ROW EXECUTE FUNCTION dawdle()",
        )
        .await;
        assert!(daemon.client().await.submit_batch(request([small(1)])).await.is_ok());
    }

    async fn deleting_busy_batches_never_deadlocks(site: Site) {
        let daemons = [(); 2].map(|()| site.serve("--workers 2"));
        let client = daemons[0].client().await;
        for _ in 0..12 {
            let batch = submit(&client, (0..1500).map(small)).await;
            let mut watch = watch(&client, &batch);
            while next(&mut watch).await.unwrap().results.is_empty() {}
            client.delete_batch(&batch).await.unwrap();
        }
        drop(daemons);
        assert_eq!(site.deadlocks().await, 0);
    }
}

async fn steps_of_the_clock_are_no_crash(site: Site) {
    let daemon = site.serve("--workers 1 --lease 2s --max-crashes 3");
    let _rescuer = site.is_postgres().then(|| site.serve("--workers 0 --lease 2s"));
    let client = daemon.client().await;
    let batch = submit(&client, [endless()]).await;
    let run = solving(&client, &batch, |_| true).await;
    eventually("a lease and a half to pass", async || {
        site.step_clock(3600).await;
        let now = client.get_run(&run.id).await.unwrap().run.unwrap();
        assert_eq!((now.state(), now.attempt), (RunState::Running, 1));
        (solve_time(&now) > Duration::from_secs(3)).then_some(())
    })
    .await;
}

async fn a_soak_of_every_fault_loses_and_fails_nothing(site: Site) {
    let report = soak::soak(&site, 1, 40).await;
    assert!(report.runs > 0 && report.faults.len() >= 6 && report.interrupted <= report.runs);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn retention_goes_on_in_a_file_that_cannot_shrink() {
    let site = Site::sqlite();
    site.serve("").stop(Signal::SIGTERM);
    site.execute("PRAGMA auto_vacuum = NONE; VACUUM").await;
    let daemon = site.serve("--retention 100ms");
    let client = daemon.client().await;
    // The second is too small to use up the pages that the first leaves free.
    for runs in [500, 1] {
        let batch = submit(&client, (0..runs).map(small)).await;
        eventually("the batch to go", async || client.get_batch(&batch).await.err()).await;
    }
}

#[test]
fn a_malformed_password_file_is_never_logged() {
    let site = Site::sqlite();
    site.write("pgpass", "s3cret\n");
    fs::set_permissions(site.path("pgpass"), fs::Permissions::from_mode(0o600)).unwrap();
    // A server that hangs up at once.
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("postgres://ann@{}/shop", server.local_addr().unwrap());
    std::thread::spawn(move || drop(server.accept()));
    let mut serve = site.command(&format!("serve --listen 127.0.0.1:0 --database {url}"));
    serve.env("PGPASSFILE", site.path("pgpass")).env_remove("PGPASSWORD");
    let ran = Ran::from(serve.output().unwrap());
    ran.assert_fails(1, &[&url]);
    assert!(!ran.stderr.contains("s3cret"), "{}", ran.stderr);
}
