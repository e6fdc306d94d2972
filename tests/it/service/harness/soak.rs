//! Mixes every kind of fault under load, and checks that no acknowledged run is the worse for it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use fastrand::Rng;
use mixshop::api::{Client, ClientOptions, v1};
use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec, Schedule};
use nix::sys::signal::Signal;
use tokio::task::{JoinSet, block_in_place};
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::batches::{all_runs, job_shop, request, results, small, small_optimum, submit};
use super::{Daemon, PATIENCE, Relay, Site, refusal};

const FLAGS: &str = "--workers 1 --lease 1s";

/// A run that really is killed six times is failed, and rightly. So no daemon is killed while some
/// run has this many crashes, and any more must have been counted wrongly.
const MOST_CRASHES: i64 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Kill,
    Pause,
    ClockStep,
    Delete,
    Urgent,
    LostClient,
    LostDatabase,
    SilentDatabase,
    RefusedLogins,
}

use Fault::*;

const ON_SQLITE: [Fault; 6] = [Kill, Pause, ClockStep, Delete, Urgent, LostClient];
const ON_POSTGRES: [Fault; 3] = [LostDatabase, SilentDatabase, RefusedLogins];

#[derive(Debug)]
pub struct Report {
    pub faults: BTreeMap<Fault, usize>,
    pub runs: usize,
    /// Those that were claimed more than once.
    pub interrupted: usize,
}

pub async fn soak(site: &Site, seed: u64, count: usize) -> Report {
    let (mut kinds, mut daemons, mut database) = (ON_SQLITE.to_vec(), Vec::new(), None);
    if site.is_postgres() {
        let (relay, flag) = site.relay().await;
        daemons.extend([(); 2].map(|()| block_in_place(|| site.serve(&format!("{FLAGS} {flag}")))));
        database = Some(relay);
        kinds.extend(ON_POSTGRES);
    } else {
        daemons.push(site.serve(FLAGS));
    }
    let mut fronts = Vec::new();
    for daemon in &daemons {
        let relay = Relay::to(&daemon.address).await;
        let mut options = ClientOptions::new(&relay.address);
        options.retry_for = PATIENCE;
        fronts.push((Client::connect(&options).await.unwrap(), relay));
    }
    let (done, mut clients) = (CancellationToken::new(), JoinSet::new());
    for (number, (client, _)) in (seed..seed + 2).zip(fronts.iter().cycle()) {
        clients.spawn(load(client.clone(), number, done.clone()));
    }

    let (mut rng, mut faults) = (Rng::with_seed(seed), BTreeMap::new());
    // The faults that last, each with its daemon and its end. Others happen meanwhile.
    let mut lasting: Vec<(Fault, usize, Instant)> = Vec::new();
    while faults.values().sum::<usize>() < count {
        sleep(Duration::from_millis(rng.u64(..150))).await;
        for (fault, at, _) in lasting.extract_if(.., |it| it.2 < Instant::now()).collect::<Vec<_>>()
        {
            end(site, fault, &daemons[at]).await;
        }
        // Each kind comes once first, so that a short soak has them all.
        let fault = kinds.get(faults.len()).copied().unwrap_or(kinds[rng.usize(..kinds.len())]);
        let (at, is_refusing) =
            (rng.usize(..daemons.len()), lasting.iter().any(|it| it.0 == RefusedLogins));
        let (client, front) = &fronts[at];
        // Mostly short, and now and then longer than a lease.
        let millis = if rng.u8(..10) == 0 { rng.u64(1000..1800) } else { rng.u64(..200) };
        match fault {
            Pause | RefusedLogins if lasting.iter().any(|it| it.0 == fault) => continue,
            // A daemon does not start without its database, and the test needs it too.
            Kill | ClockStep if is_refusing => continue,
            // A paused daemon may be holding SQLite's lock.
            ClockStep | Kill if !site.is_postgres() && !lasting.is_empty() => continue,
            Kill => {
                let crashes = "SELECT max(crashes) FROM runs WHERE state IN ('queued', 'running')";
                if site.number(crashes).await >= MOST_CRASHES {
                    continue;
                }
                block_in_place(|| daemons[at].restart(Signal::SIGKILL));
            }
            Pause => daemons[at].signal(Signal::SIGSTOP),
            ClockStep => site.step_clock(if rng.bool() { 3600 } else { -3600 }).await,
            Delete => drop(clients.spawn(delete_busy(client.clone(), rng.u64(..50)))),
            Urgent => drop(clients.spawn(batch(client.clone(), rng.u64(..1 << 40), 1, None, 5))),
            LostClient => front.cut(),
            LostDatabase => database.as_ref().unwrap().cut(),
            SilentDatabase => database.as_ref().unwrap().silence_one(&mut rng),
            RefusedLogins => site.allow_logins(false).await,
        }
        if matches!(fault, Pause | RefusedLogins) {
            lasting.push((fault, at, Instant::now() + Duration::from_millis(millis)));
        }
        *faults.entry(fault).or_default() += 1;
    }
    for (fault, at, _) in lasting {
        end(site, fault, &daemons[at]).await;
    }
    done.cancel();

    let by_id = |runs: Vec<v1::Run>| runs.into_iter().map(|run| (run.id.clone(), run)).collect();
    let seen: BTreeMap<_, _> = by_id(clients.join_all().await.concat());
    let everything = v1::ListRunsRequest { page_size: 1000, ..Default::default() };
    let stored = by_id(all_runs(&fronts[0].0, everything).await);
    assert!(
        seen == stored,
        "{} runs were seen and {} stored, or they differ",
        seen.len(),
        stored.len()
    );
    drop((daemons, database));
    if site.is_postgres() {
        assert_eq!(site.deadlocks().await, 0);
    }
    Report {
        faults,
        runs: seen.len(),
        interrupted: seen.values().filter(|it| it.attempt > 1).count(),
    }
}

async fn end(site: &Site, fault: Fault, daemon: &Daemon<'_>) {
    match fault {
        Pause => daemon.signal(Signal::SIGCONT),
        _ => site.allow_logins(true).await,
    }
}

async fn load(client: Client, seed: u64, done: CancellationToken) -> Vec<v1::Run> {
    let (mut rng, mut seen) = (Rng::with_seed(seed), Vec::new());
    while !done.is_cancelled() {
        // The job shop is too large to come with its claim, and long enough to be paused.
        let long = rng.bool().then(|| job_shop(66, 1, Duration::from_millis(rng.u64(..900))));
        seen.extend(batch(client.clone(), rng.u64(..1 << 40), rng.u64(1..100), long, 0).await);
    }
    seen
}

/// Submits a batch, follows it, and checks each result.
async fn batch(
    client: Client,
    first: u64,
    count: u64,
    long: Option<v1::Instance>,
    priority: i32,
) -> Vec<v1::Run> {
    let request = request((first..first + count).map(small).chain(long.clone()));
    let id = client.submit_batch(v1::SubmitBatchRequest { priority, ..request }).await.unwrap().id;
    let runs = results(&client, &id).await;
    for (seed, run) in (first..).zip(&runs) {
        assert_eq!(run.state(), v1::RunState::Succeeded, "{run:?}");
        if seed < first + count {
            assert_eq!(run.makespan(), small_optimum(seed));
        } else if let Some(long) = &long {
            let schedule = Schedule::new(client.read_schedule(&run.id).await.unwrap());
            assert_eq!(schedule.check(&flow_jobs(long)), Ok(run.makespan()));
        }
    }
    runs
}

fn flow_jobs(instance: &v1::Instance) -> Instance {
    let operation = |it: &v1::Operation| OperationSpec::new(&it.machine, it.duration);
    let job = |it: &v1::Job| {
        JobSpec::new("", JobKind::Flow, it.operations.iter().map(operation).collect())
    };
    Instance::new(InstanceSpec::new("", instance.jobs.iter().map(job).collect())).unwrap()
}

async fn delete_busy(client: Client, after_millis: u64) -> Vec<v1::Run> {
    let id = submit(&client, (0..200).map(small)).await;
    sleep(Duration::from_millis(after_millis)).await;
    // If the answer was lost, the repeat finds nothing.
    if let Err(error) = client.delete_batch(&id).await {
        assert_eq!(error.reason().as_deref(), Some("NOT_FOUND"), "{error}");
    }
    assert_eq!(refusal(client.get_batch(&id).await).code(), tonic::Code::NotFound);
    Vec::new()
}
