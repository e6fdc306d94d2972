//! Long runs are paused for urgent ones, and for other owners.

use std::time::Duration;

use mixshop::api::v1::{self, RunState};
use mixshop::api::{Client, ClientOptions};

use super::harness::Site;
use super::harness::batches::*;

on_both! {
    an_urgent_run_pauses_a_long_one_which_keeps_its_schedule_and_its_time,
    owners_of_equal_priority_share_the_workers,
}

async fn an_urgent_run_pauses_a_long_one_which_keeps_its_schedule_and_its_time(site: Site) {
    let daemon = site.serve("--workers 1 --max-crashes 3");
    let client = daemon.client().await;
    let long = submit(&client, [endless()]).await;
    let equal = submit(&client, [small(0)]).await;
    let mut before = solving(&client, &long, |_| true).await;
    assert_eq!(client.get_batch(&equal).await.unwrap().queued_count, 1);
    // More often than a run may crash.
    for attempt in 2..=5 {
        let urgent = v1::SubmitBatchRequest { priority: 1, ..request([small(1)]) };
        let urgent = client.submit_batch(urgent).await.unwrap().id;
        assert_eq!(results(&client, &urgent).await[0].makespan(), small_optimum(1));
        let after = solving(&client, &long, |run| run.attempt == attempt).await;
        assert!(after.makespan <= before.makespan && solve_time(&after) > solve_time(&before));
        before = after;
    }
    assert_eq!(site.number("SELECT max(crashes) FROM runs").await, 0);
}

async fn owners_of_equal_priority_share_the_workers(site: Site) {
    site.write("tokens", "ann ann-0123456789abcdef\nbob bob-0123456789abcdef\n");
    for workers in [1, 2] {
        let daemon = site.serve(&format!("--workers {workers} --tokens tokens"));
        let client = async |name| {
            let mut options = ClientOptions::new(&daemon.address);
            options.token = Some(format!("{name}-0123456789abcdef"));
            Client::connect(&options).await.unwrap()
        };
        let (ann, bob) = (client("ann").await, client("bob").await);
        // More batches than a claim looks at, all older than Bob's.
        let mut hers = Vec::new();
        for _ in 0..25 {
            hers.push(submit(&ann, [endless()]).await);
        }
        solving(&ann, &hers[workers - 1], |run| solve_time(run) > Duration::ZERO).await;
        let his = results(&bob, &submit(&bob, (0..30).map(small)).await).await;
        assert!(his.iter().all(|run| run.state() == RunState::Succeeded));
        for batch in hers.iter().rev() {
            assert_eq!(ann.get_batch(batch).await.unwrap().finish_time, None);
            ann.delete_batch(batch).await.unwrap();
        }
    }
}
