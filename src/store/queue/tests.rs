//! One suite for both databases, at the level where leases and crashes can be staged exactly.

use std::sync::Arc;
use std::time::Duration;

use sqlx::{AssertSqlSafe, Connection as _, Executor, PgConnection};
use tempfile::TempDir;

use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, Objective};
use crate::solve::{Options, Progress, Status};
use crate::store::database::Backend;
use crate::store::*;

const OWNER: &str = "ann";
const LONG: Duration = Duration::from_secs(600);
const QUICK: Duration = Duration::from_micros(5);

macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test]
            async fn $test() {
                let (store, _folder) = super::on_sqlite().await;
                super::$test(store).await;
            }
        )*}
        mod postgres {$(
            #[tokio::test]
            #[ignore = "not run: needs PostgreSQL, which .ci/postgres starts"]
            async fn $test() {
                super::$test(super::on_postgres().await).await;
            }
        )*}
    };
}

on_both! {
    a_lapsed_lease_cannot_overwrite_its_successor,
    an_outcome_sent_twice_counts_once,
    a_lapse_is_no_crash_once_its_daemon_is_heard_from,
    priority_comes_first_and_then_batches_take_turns,
    quick_runs_are_claimed_in_bulk_and_slow_ones_singly,
    only_the_run_that_crashes_alone_is_failed,
    a_run_cancelled_while_its_daemon_is_down_keeps_its_checkpoint,
    equal_instances_are_stored_once_and_go_with_their_last_run,
}

async fn on_sqlite() -> (Store, TempDir) {
    let folder = TempDir::new().unwrap();
    (Store::open(&Location::Sqlite(folder.path().join("test.db"))).await.unwrap(), folder)
}

async fn on_postgres() -> Store {
    let server = std::env::var("MIXSHOP_TEST_POSTGRES").expect("run this through .ci/postgres");
    let name = format!("store_{:x}", fastrand::u64(..));
    let mut admin = PgConnection::connect(&format!("{server}/postgres")).await.unwrap();
    admin.execute(AssertSqlSafe(format!("CREATE DATABASE {name}"))).await.unwrap();
    Store::open(&format!("{server}/{name}").parse().unwrap()).await.unwrap()
}

async fn submit(store: &Store, priority: i32, durations: impl Iterator<Item = i64>) -> BatchId {
    let run = |duration| {
        // With this name the instance is large enough to be shared.
        let jobs = vec![JobSpec::proportionate("A".repeat(256), JobKind::Flow, duration)];
        let spec = InstanceSpec::new(format!("{}", fastrand::u32(..)), jobs);
        NewRun::new(&Instance::new(spec).unwrap(), &Options::default())
    };
    let (owner, runs) = (OWNER.to_owned(), durations.map(run).collect());
    let batch = NewBatch::new(owner, None, Labels::new(), priority, runs);
    store.submit(batch, u64::MAX).await.unwrap().id
}

async fn exchange(store: &Store, exchange: Exchange) -> Reply {
    store.exchange(&Arc::new(exchange)).await.unwrap()
}

/// The leases of each bundle that idle workers are assigned.
async fn claim(store: &Store, workers: usize, is_idle: bool, lease: Duration) -> Vec<Vec<Lease>> {
    let demand = Demand { workers, is_idle, ..Demand::default() };
    let bundles = exchange(store, Exchange { demand, lease, ..Exchange::default() }).await.bundles;
    bundles.iter().map(|bundle| bundle.iter().map(|claim| claim.lease).collect()).collect()
}

fn solution(makespan: i64, solve_time: Duration) -> StoredSolution {
    let score = Score::new(Objective::Makespan, Progress::of_makespan(solve_time, makespan, 3));
    StoredSolution { score, solve_time, details: vec![1], schedule: vec![1] }
}

async fn finish(store: &Store, leases: &[Lease], makespan: i64, solve_time: Duration) {
    let outcome = |&lease| Outcome {
        lease,
        ending: Ending::Succeeded(solution(makespan, solve_time)),
        may_have_checkpoint: true,
    };
    let outcomes = leases.iter().map(outcome).collect();
    exchange(store, Exchange { outcomes, ..Exchange::default() }).await;
}

/// Sends a heartbeat with a checkpoint, and says whether the run is still wanted.
async fn save(store: &Store, lease: Lease, makespan: i64) -> bool {
    let checkpoint = Some(solution(makespan, LONG));
    let beat = Heartbeat { lease, solve_time: LONG, best: None, details: vec![], checkpoint };
    let heartbeats = vec![beat];
    exchange(store, Exchange { heartbeats, lease: LONG, ..Exchange::default() })
        .await
        .unwanted
        .is_empty()
}

async fn run(store: &Store, id: RunId) -> Run {
    store.run(OWNER, id, 0).await.unwrap().run
}

async fn count(store: &Store, table: &str) -> i64 {
    let sql = format!("SELECT count(*) FROM {table}");
    store.reader().await.unwrap().fetch_int(&sql, &[]).await.unwrap()
}

async fn a_lapsed_lease_cannot_overwrite_its_successor(store: Store) {
    let batch = submit(&store, 0, 1..2).await;
    let lapsed = claim(&store, 1, true, Duration::ZERO).await[0][0];
    store.rescue(vec![lapsed], 6).await.unwrap();
    let successor = claim(&store, 1, true, LONG).await[0][0];
    store.rescue(vec![lapsed], 6).await.unwrap();

    assert!(!save(&store, lapsed, 111).await);
    assert_eq!(store.checkpoint(lapsed.run).await, Ok(None));
    finish(&store, &[lapsed], 111, QUICK).await;
    exchange(&store, Exchange { released: vec![lapsed], ..Exchange::default() }).await;
    assert_eq!(run(&store, lapsed.run).await.state, RunState::Running);

    finish(&store, &[successor], 222, QUICK).await;
    finish(&store, &[lapsed], 111, QUICK).await;
    assert_eq!(run(&store, lapsed.run).await.score.unwrap().makespan, 222);
    assert_eq!(store.batch(OWNER, batch).await.unwrap().succeeded, 1);
}

async fn an_outcome_sent_twice_counts_once(store: Store) {
    let id = submit(&store, 0, 1..3).await;
    let leases = claim(&store, 1, true, LONG).await.concat();
    finish(&store, &leases, 3, QUICK).await;
    finish(&store, &leases, 3, QUICK).await;
    let batch = store.batch(OWNER, id).await.unwrap();
    assert_eq!((batch.queued, batch.running, batch.succeeded, batch.finished_at), (1, 0, 1, None));
    assert_eq!(store.results(&batch, 0, false).await.unwrap().0.len(), 1);
}

async fn a_lapse_is_no_crash_once_its_daemon_is_heard_from(store: Store) {
    submit(&store, 0, 1..2).await;
    claim(&store, 1, true, LONG).await;
    store.rescue_all(3).await.unwrap();
    for _ in 0..4 {
        let paused = claim(&store, 1, true, LONG).await.concat();
        assert_eq!(paused[0].crashes, 1, "only the first daemon died");
        store.rescue_all(3).await.unwrap();
        finish(&store, &paused, 3, QUICK).await;
        finish(&store, &paused, 3, QUICK).await;
    }
}

async fn priority_comes_first_and_then_batches_take_turns(store: Store) {
    let (first, second) = (submit(&store, 0, 1..4).await, submit(&store, 0, 1..3).await);
    let (idle, urgent) = (submit(&store, -1, 1..2).await, submit(&store, 5, 1..3).await);
    let mut order = Vec::new();
    while let Some(bundle) = claim(&store, 1, true, LONG).await.pop() {
        order.extend(bundle.iter().map(|lease| lease.run.batch));
        finish(&store, &bundle, 3, LONG).await;
    }
    assert_eq!(order, [urgent, urgent, first, second, first, second, first, idle]);
}

async fn quick_runs_are_claimed_in_bulk_and_slow_ones_singly(store: Store) {
    for (solve_time, claims_allowed) in [(QUICK, 1..=5), (LONG, 20..=20)] {
        submit(&store, 0, 1..if solve_time == QUICK { 501 } else { 21 }).await;
        let mut claims = 0;
        while let Some(bundle) = claim(&store, 1, true, LONG).await.pop() {
            claims += 1;
            finish(&store, &bundle, 3, solve_time).await;
        }
        assert!(claims_allowed.contains(&claims), "{claims} claims at {solve_time:?} a run");
    }
}

async fn only_the_run_that_crashes_alone_is_failed(store: Store) {
    let batch = submit(&store, 0, 1..4).await;
    let poison = batch.run(1);
    for _ in 0..2 {
        assert_eq!(claim(&store, 3, true, LONG).await.len(), 3);
        store.rescue_all(4).await.unwrap();
    }
    assert!(claim(&store, 2, false, LONG).await.is_empty(), "a busy daemon takes no suspect");
    while let [bundle, others @ ..] = &claim(&store, 3, true, LONG).await[..] {
        assert_eq!((bundle.len(), others.len()), (1, 0));
        if bundle[0].run == poison {
            store.rescue_all(4).await.unwrap();
        } else {
            finish(&store, bundle, 3, QUICK).await;
        }
    }
    assert!(run(&store, poison).await.error.unwrap().contains("4 times"));
    let batch = store.batch(OWNER, batch).await.unwrap();
    assert_eq!((batch.succeeded, batch.failed, batch.state()), (2, 1, BatchState::Done));
}

async fn a_run_cancelled_while_its_daemon_is_down_keeps_its_checkpoint(store: Store) {
    let batch = submit(&store, 0, 1..3).await;
    let leases = claim(&store, 2, true, LONG).await.concat();
    assert!(save(&store, leases[0], 9).await);
    store.cancel_run(OWNER, leases[0].run).await.unwrap();
    store.rescue_all(6).await.unwrap();

    let cancelled = run(&store, leases[0].run).await;
    assert_eq!((cancelled.state, cancelled.score.unwrap().makespan), (RunState::Cancelled, 9));
    assert_eq!(cancelled.status(), Some(Status::Feasible));
    assert_eq!(run(&store, batch.run(1)).await.state, RunState::Queued);
    assert_eq!(count(&store, "checkpoints").await, 0);
}

async fn equal_instances_are_stored_once_and_go_with_their_last_run(store: Store) {
    let first = submit(&store, 0, [1, 1, 2].into_iter()).await;
    let second = submit(&store, 0, [2, 3].into_iter()).await;
    assert_eq!(count(&store, "instances").await, 3);
    store.delete_batch(OWNER, first).await.unwrap();
    assert_eq!(count(&store, "instances").await, 2);
    assert!(store.instance(second.run(0)).await.is_ok());
    store.delete_batch(OWNER, second).await.unwrap();
    assert_eq!((count(&store, "instances").await, count(&store, "runs").await), (0, 0));
}

#[tokio::test]
async fn sqlite_is_past_the_wal_reset_bug_and_syncs_every_commit() {
    let (store, _folder) = on_sqlite().await;
    let Backend::Sqlite(database) = &store.backend else { unreachable!() };
    let mut db = database.writing().await.unwrap();
    let mut text = async |sql| db.fetch(sql, &[]).await.unwrap()[0].get::<String>(0).unwrap();
    let version = text("SELECT sqlite_version()").await;
    let parts: Vec<u32> = version.split('.').map(|part| part.parse().unwrap()).collect();
    assert!(parts > vec![3, 51, 2], "{version}");
    assert_eq!(text("PRAGMA journal_mode").await, "wal");
    assert_eq!(text("PRAGMA synchronous").await, "2", "2 is FULL");
    assert_eq!(text("PRAGMA fullfsync").await, "1");
    assert_eq!(text("PRAGMA auto_vacuum").await, "2", "2 is INCREMENTAL");
}

#[tokio::test]
async fn a_batch_that_is_deleted_in_steps_is_gone_at_the_first_and_tidied_if_cut_short() {
    let (store, _folder) = on_sqlite().await;
    let id = submit(&store, 0, 1..10).await;
    store.cancel_batch(OWNER, id).await.unwrap();
    let batch = store.batch(OWNER, id).await.unwrap();
    let mut deleting = Box::pin(store.delete_batch(OWNER, id));
    // The first poll hands over the first step, and no other follows.
    assert!(futures_util::poll!(&mut deleting).is_pending());
    drop(deleting);
    // Writes are made in order, so this one finds that step done.
    assert_eq!(store.cancel_batch(OWNER, id).await, Err(StoreError::NotFound));
    assert!(count(&store, "runs").await > 0);
    assert_eq!(store.run(OWNER, id.run(0), 0).await.err(), Some(StoreError::NotFound));
    assert!(store.results(&batch, 0, false).await.unwrap().0.is_empty());

    store.shrink().await.unwrap();
    for table in ["runs", "instances", "partial_batches"] {
        assert_eq!(count(&store, table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn a_batch_that_is_written_in_parts_is_seen_whole_or_leaves_nothing() {
    let (store, _folder) = on_sqlite().await;
    let before = BatchId::MAX.run(0);
    let scope =
        Scope { owner: OWNER.into(), labels: Labels::new(), from: BatchId::MIN, before, size: 1 };
    let any = RunFilter { scope, state: None, status: None, name: None, objective: None };
    let mut submitting = Box::pin(submit(&store, 0, 1..10_000));
    // Each poll lets it write at most one more part.
    while count(&store, "runs").await == 0 {
        assert!(futures_util::poll!(&mut submitting).is_pending());
        tokio::task::yield_now().await;
    }
    store.shrink().await.unwrap();
    assert!(
        count(&store, "runs").await > 0 && store.list_runs(&any).await.unwrap().items.is_empty()
    );
    assert!(claim(&store, 1, true, LONG).await.is_empty());

    drop(submitting);
    store.shrink().await.unwrap();
    assert_eq!((count(&store, "runs").await, count(&store, "instances").await), (0, 0));
    let whole = submit(&store, 0, 1..10_000).await;
    assert_eq!(store.list_runs(&any).await.unwrap().items[0].id, whole.run(9998));
}
