//! Several daemons on one PostgreSQL server.

use std::process::Command;
use std::thread;

use mixshop::api::Client;
use mixshop::api::v1::{self, RunState};
use nix::sys::signal::Signal;
use tokio::task::JoinHandle;

use super::harness::batches::*;
use super::harness::crowd::crowd;
use super::harness::{Daemon, PATIENCE, Site, eventually, postgres_home};

on_postgres! {
    a_killed_daemons_runs_move_on,
    a_daemon_paused_past_its_lease_cannot_overwrite_its_successor,
    daemons_ride_out_a_database_restart,
    a_daemon_without_workers_watches_and_cancels_runs_of_another,
    polling_covers_for_notifications_that_are_lost,
    sixty_four_clients_on_three_daemons_see_no_error,
    tls_is_verified_and_the_password_is_never_shown,
    a_copy_keeps_every_id_and_is_safe_to_run_again,
}

/// Three single-worker daemons, started at once on an empty database.
fn three(site: &Site) -> [Daemon<'_>; 3] {
    thread::scope(|scope| {
        let starting = [(); 3].map(|()| scope.spawn(|| site.serve("--workers 1 --lease 3s")));
        starting.map(|daemon| daemon.join().unwrap())
    })
}

/// A batch in which every daemon is solving a run that lasts until it is cancelled, with more runs
/// queued behind, and a watcher who has followed it from the start.
struct MidBatch {
    client: Client,
    id: String,
    watcher: JoinHandle<Vec<v1::Run>>,
}

impl MidBatch {
    async fn start(survivor: &Daemon<'_>) -> Self {
        let client = survivor.client_retrying_for(PATIENCE).await;
        let instances = (0..100).map(small).chain(vec![endless(); 3]).chain((100..300).map(small));
        let id = submit(&client, instances).await;
        let (watching, batch) = (client.clone(), id.clone());
        let watcher = tokio::spawn(async move { results(&watching, &batch).await });
        for position in 100..103 {
            solving(&client, &id, |run| run.position == position).await;
        }
        Self { client, id, watcher }
    }

    /// Lets the batch end, and checks that every run has exactly one result, which was watched.
    async fn finish(self) -> Vec<v1::Run> {
        for position in 100..103 {
            self.client.cancel_run(&format!("{}-{position}", self.id)).await.unwrap();
        }
        let watched = self.watcher.await.unwrap();
        assert_eq!(results(&self.client, &self.id).await, watched);
        for (seed, run) in (0..).zip(watched[..100].iter().chain(&watched[103..])) {
            assert_eq!((run.state(), run.makespan()), (RunState::Succeeded, small_optimum(seed)));
        }
        let batch = self.client.get_batch(&self.id).await.unwrap();
        assert_eq!((batch.succeeded_count, batch.cancelled_count), (300, 3));
        watched
    }

    /// Waits for one of the long runs to lose its lease, frees a worker, and sees it take over.
    async fn await_takeover(&self) {
        let run = async |position| {
            self.client.get_run(&format!("{}-{position}", self.id)).await.unwrap().run.unwrap()
        };
        let lapsed = eventually("a lease to lapse", async || {
            let runs = [run(100).await, run(101).await, run(102).await];
            runs.into_iter().find(|run| run.state() == RunState::Queued)
        });
        let lapsed = lapsed.await;
        let other = run(if lapsed.position == 100 { 101 } else { 100 }).await;
        self.client.cancel_run(&other.id).await.unwrap();
        solving(&self.client, &self.id, |run| run.id == lapsed.id).await;
    }
}

async fn a_killed_daemons_runs_move_on(site: Site) {
    let [survivor, _other, mut victim] = three(&site);
    let batch = MidBatch::start(&survivor).await;
    victim.stop(Signal::SIGKILL);
    batch.await_takeover().await;
    batch.finish().await;
}

async fn a_daemon_paused_past_its_lease_cannot_overwrite_its_successor(site: Site) {
    let [survivor, _other, mut paused] = three(&site);
    let batch = MidBatch::start(&survivor).await;
    let (client, id) = (batch.client.clone(), batch.id.clone());
    paused.signal(Signal::SIGSTOP);
    batch.await_takeover().await;
    let before = batch.finish().await;

    paused.signal(Signal::SIGCONT);
    // It stops its solver, and offers the result, before it shuts down.
    paused.logged("dropped the result of a run that was taken over or deleted");
    assert!(paused.stop(Signal::SIGTERM).success());
    assert_eq!(results(&client, &id).await, before);
}

async fn daemons_ride_out_a_database_restart(site: Site) {
    let daemons = three(&site);
    let batch = MidBatch::start(&daemons[0]).await;
    let control = |words: &[&str]| {
        let script = postgres_home().join("control");
        assert!(Command::new("sh").arg(script).args(words).status().unwrap().success());
    };
    control(&["stop", "--mode", "immediate"]);
    eventually("ill health", async || (!daemons[1].is_serving().await).then_some(())).await;
    control(&["start"]);
    batch.finish().await;
    for daemon in &daemons {
        eventually("good health", async || daemon.is_serving().await.then_some(())).await;
    }
}

async fn a_daemon_without_workers_watches_and_cancels_runs_of_another(site: Site) {
    let (front, mut solver) = (site.serve("--workers 0"), site.serve("--workers 1"));
    let client = front.client().await;
    let batch = submit(&client, [endless()]).await;
    let mut watch = watch(&client, &batch);
    while next(&mut watch).await.unwrap().updates.iter().all(|it| it.progress.is_empty()) {}
    client.cancel_batch(&batch).await.unwrap();
    assert!(results(&client, &batch).await[0].makespan.is_some());
    assert_eq!(solver.logged("a run ended")["state"], "cancelled");
}

async fn polling_covers_for_notifications_that_are_lost(site: Site) {
    let elsewhere = Site::sqlite();
    let idle = elsewhere.serve("--workers 0");
    let batch = submit(&idle.client().await, [small(1)]).await;
    drop(idle);
    let daemon = site.serve("--workers 1");
    // The batch arrives hidden from the workers, and is revealed with no notification.
    elsewhere.execute("UPDATE batches SET queued = 0").await;
    elsewhere.run(&format!("copy --to {}", site.database)).success();
    let client = daemon.client().await;
    site.execute("UPDATE batches SET queued = 1").await;
    assert_eq!(results(&client, &batch).await[0].makespan(), small_optimum(1));
}

async fn sixty_four_clients_on_three_daemons_see_no_error(site: Site) {
    let daemons = three(&site);
    assert!(crowd(&daemons.each_ref(), 3).await >= 64 * 3 * 4);
}

async fn tls_is_verified_and_the_password_is_never_shown(site: Site) {
    let password = site.database.split([':', '@']).nth(2).unwrap();
    let verified = |authority: std::path::PathBuf| {
        format!(
            "--database {}?sslmode=verify-full&sslrootcert={}",
            site.database,
            authority.display()
        )
    };
    let daemon =
        site.serve(&format!("--log-level trace {}", verified(postgres_home().join("ca.crt"))));
    let client = daemon.client().await;
    results(&client, &submit(&client, [small(1)]).await).await;
    let mut shown = daemon.whole_log();

    let stranger = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    site.write("stranger.pem", stranger.cert.pem());
    let wrong_password = site.database.replace(password, &format!("{password}x"));
    for (flags, cause) in [
        (verified(site.path("stranger.pem")), "certificate"),
        (format!("--database {wrong_password}"), "password authentication failed"),
        (format!("--database {}_absent", site.database), "does not exist"),
    ] {
        let ran = site.run(&format!("serve --listen 127.0.0.1:0 {flags}"));
        ran.assert_fails(1, &[cause]);
        shown += &ran.stderr;
    }
    shown += &site.run("serve --help").success();
    assert!(!shown.contains(password));
}

async fn a_copy_keeps_every_id_and_is_safe_to_run_again(site: Site) {
    let target = site.serve("--workers 1");
    let client = target.client().await;
    results(&client, &submit(&client, (0..5).map(small)).await).await;

    let old = Site::sqlite();
    old.write("batch.jsonl", json_lines((0..3000).map(small)));
    let mut source = old.serve("--workers 1");
    let submit_again = "submit batch.jsonl --detach --request-id r --label site=north";
    let done = source.run(submit_again).success();
    let commands = [format!("watch {done} --json"), "list --json --label site=north".to_owned()];
    let before = commands.each_ref().map(|command| source.run(command).success());
    let unfinished = submit(&source.client().await, [endless()]).await;
    solving(&source.client().await, &unfinished, |_| true).await;

    let copy = format!("copy --to {}", site.database);
    old.run(&copy).assert_fails(1, &["another mixshop daemon"]);
    source.stop(Signal::SIGTERM);
    assert!(old.run(&copy).success().contains(": 2; there already: 0"));
    assert!(old.run(&copy).success().contains(": 0; there already: 2"));
    assert!(commands.map(|command| target.run(&command).success()) == before);
    let repeated = old.run(&format!("{submit_again} --server {}", target.address));
    assert_eq!(repeated.success(), done);
    solving(&client, &unfinished, |run| run.attempt == 2).await;
}
