//! Many clients at once, none of which retries, so that any lock error fails the whole.

use fastrand::Rng;
use mixshop::api::{Client, v1};
use tokio::task::JoinSet;

use super::Daemon;
use super::batches::{lasting, results, small, submit};

pub const CLIENTS: usize = 64;

/// Each client goes through this many batches, on one of the daemons. Gives the calls made.
pub async fn crowd(daemons: &[&Daemon<'_>], batches: usize) -> usize {
    let mut clients = JoinSet::new();
    for (seed, daemon) in daemons.iter().cycle().take(CLIENTS).enumerate() {
        clients.spawn(work(daemon.client().await, seed as u64, batches));
    }
    clients.join_all().await.into_iter().sum()
}

async fn work(client: Client, seed: u64, batches: usize) -> usize {
    let (mut rng, mut calls) = (Rng::with_seed(seed), 0);
    for _ in 0..batches {
        // From few seeds, so that the batches share instances.
        let mut instances: Vec<_> = (0..rng.usize(1..20)).map(|_| small(rng.u64(..100))).collect();
        let choice = rng.u8(..4);
        instances.extend((choice == 0).then(|| lasting(50)));
        let batch = submit(&client, instances).await;
        let page = v1::ListRunsRequest { page_size: 20, ..Default::default() };
        assert!(!client.list_runs(page).await.unwrap().runs.is_empty());
        match choice {
            0 => drop(client.cancel_batch(&batch).await.unwrap()),
            1 => drop(client.cancel_run(&format!("{batch}-0")).await.unwrap()),
            2 => drop(client.get_batch(&batch).await.unwrap()),
            _ => drop(client.list_batches(Default::default()).await.unwrap()),
        }
        let runs = results(&client, &batch).await;
        assert!(runs.iter().all(|run| run.state() != v1::RunState::Failed));
        calls += 4;
        if choice == 2 {
            client.delete_batch(&batch).await.unwrap();
            calls += 1;
        }
    }
    calls
}
