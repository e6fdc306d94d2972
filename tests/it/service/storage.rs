//! Files that are refused, backups and retention.

use std::fs;

use nix::sys::signal::Signal;
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Site, eventually, refusal};

const SERVE: &str = "serve --listen 127.0.0.1:0";

on_both! {
    a_backup_of_a_live_database_serves_the_same_history,
    retention_deletes_only_batches_that_have_finished,
    a_database_from_a_newer_version_is_refused,
}

/// Checks that the daemon refuses the file by name, and leaves every byte as it was.
#[track_caller]
fn assert_refused(site: &Site, cause: &str) {
    let before = fs::read(site.path("mixshop.db")).ok();
    site.run(SERVE).assert_fails(1, &[site.database.rsplit('/').next().unwrap(), cause]);
    assert!(fs::read(site.path("mixshop.db")).ok() == before);
}

#[tokio::test]
async fn a_corrupt_or_foreign_file_is_refused_untouched() {
    let site = Site::sqlite();
    let mut daemon = site.serve("--workers 0");
    submit(&daemon.client().await, (0..500).map(small)).await;
    daemon.stop(Signal::SIGTERM);
    let sound = fs::read(site.path("mixshop.db")).unwrap();
    let mut overwritten = sound.clone();
    overwritten[sound.len() - 3 * 4096..].fill(0xa5);

    for damaged in [&overwritten, &sound[..sound.len() / 2], &b"job,kind\n".repeat(500), b"x"] {
        site.write("mixshop.db", damaged);
        assert_refused(&site, "corrupt");
    }
    let foreign = Site::sqlite();
    foreign.execute("CREATE TABLE recipes (name TEXT)").await;
    assert_refused(&foreign, "another program");
    assert!(!foreign.path("mixshop.db.lock").exists());
}

async fn a_database_from_a_newer_version_is_refused(site: Site) {
    site.serve("").stop(Signal::SIGTERM);
    let upgrade =
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
        SELECT 999, 'future', success, checksum, 0 FROM _sqlx_migrations WHERE version = 1";
    site.execute(upgrade).await;
    assert_refused(&site, "newer");
}

#[tokio::test]
async fn a_second_daemon_on_the_same_file_is_refused_under_any_name() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let batch = submit(&client, [endless()]).await;
    let run = solving(&client, &batch, |_| true).await;
    std::os::unix::fs::symlink("mixshop.db", site.path("link.db")).unwrap();
    for name in ["mixshop.db", "link.db"] {
        site.run(&format!("{SERVE} --database {name}")).assert_fails(1, &[name, "another mixshop"]);
    }
    assert_eq!(client.get_run(&run.id).await.unwrap().run.unwrap().attempt, 1);
}

async fn a_backup_of_a_live_database_serves_the_same_history(site: Site) {
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let done = submit(&client, (0..50).map(small)).await;
    results(&client, &done).await;
    let busy = submit(&client, [endless()]).await;
    solving(&client, &busy, |_| true).await;

    let restored = Site::sqlite();
    let backup = |site: &Site| site.command("backup").arg(restored.path("mixshop.db")).output();
    super::harness::Ran::from(backup(&site).unwrap()).success();
    super::harness::Ran::from(backup(&site).unwrap()).assert_fails(1, &["exists"]);
    let copy = restored.serve("");
    let watch = format!("watch {done} --json");
    assert_eq!(copy.run(&watch).success(), daemon.run(&watch).success());
    solving(&copy.client().await, &busy, |run| run.attempt == 2).await;
}

async fn retention_deletes_only_batches_that_have_finished(site: Site) {
    let mut daemon = site.serve("--workers 0 --retention 200ms");
    let client = daemon.client().await;
    let waiting = submit(&client, [small(0)]).await;
    let finished = submit(&client, (0..2000).map(small)).await;
    let sizes = || ["mixshop.db", "mixshop.db-wal"].map(|name| fs::metadata(site.path(name)));
    let size = || sizes().into_iter().flatten().map(|file| file.len()).sum::<u64>();
    let full = size();
    // The batch may be gone before the answer is read.
    let _ = client.cancel_batch(&finished).await;

    daemon.logged("deleted the batches that were past their retention");
    assert_eq!(refusal(client.get_batch(&finished).await).code(), Code::NotFound);
    assert_eq!(client.read_instance(&format!("{waiting}-0")).await.unwrap().name, "small-0");
    eventually("the space to be freed", async || (size() <= full / 4).then_some(())).await;
}
