//! Kills a daemon at random moments under load, and checks that nothing is lost or doubled.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use mixshop::api::{Client, v1};
use nix::sys::signal::Signal;
use tokio::task::{JoinSet, block_in_place};
use tokio_util::sync::CancellationToken;

use super::batches::{all_runs, lasting, results, small, small_optimum, submit};
use super::{Daemon, PATIENCE};

const CLIENTS: u64 = 3;

/// Gives the runs that the clients were acknowledged, and how many of them a kill interrupted.
pub async fn soak(daemon: &mut Daemon<'_>, kills: usize, millis: Range<u64>) -> (usize, usize) {
    let (done, mut clients) = (CancellationToken::new(), JoinSet::new());
    for seed in 0..CLIENTS {
        clients.spawn(load(daemon.client_retrying_for(PATIENCE).await, seed, done.clone()));
    }
    let mut rng = Rng::with_seed(200);
    for _ in 0..kills {
        tokio::time::sleep(Duration::from_millis(rng.u64(millis.clone()))).await;
        block_in_place(|| daemon.restart(Signal::SIGKILL));
    }
    done.cancel();

    let by_id = |runs: Vec<v1::Run>| runs.into_iter().map(|run| (run.id.clone(), run)).collect();
    let seen: BTreeMap<_, _> = by_id(clients.join_all().await.concat());
    let everything = v1::ListRunsRequest { page_size: 1000, ..Default::default() };
    let stored = by_id(all_runs(&daemon.client().await, everything).await);
    assert!(
        seen == stored,
        "{} runs were seen and {} stored, or they differ",
        seen.len(),
        stored.len()
    );
    (seen.len(), seen.values().filter(|run| run.attempt > 1).count())
}

/// Submits batches and follows each to its end, until told that it is done.
async fn load(client: Client, seed: u64, done: CancellationToken) -> Vec<v1::Run> {
    let (mut rng, mut seen) = (Rng::with_seed(seed), Vec::new());
    while !done.is_cancelled() {
        let first = rng.u64(..1 << 40);
        let seeds = first..first + rng.u64(1..200);
        let instances = seeds.clone().map(small).chain(rng.bool().then(|| lasting(10)));
        let instances: Vec<_> = instances.collect();
        let runs = results(&client, &submit(&client, instances).await).await;
        for run in &runs {
            assert_eq!(run.state(), v1::RunState::Succeeded, "{run:?}");
        }
        for (seed, run) in seeds.zip(&runs) {
            assert_eq!(run.makespan(), small_optimum(seed));
        }
        seen.extend(runs);
    }
    seen
}
