//! Kills and restarts.

use std::time::Duration;

use mixshop::api::v1::RunState;
use nix::sys::signal::Signal;

use super::harness::batches::*;
use super::harness::{PATIENCE, Site, kills};

on_both! {
    kills_at_random_moments_lose_and_double_nothing,
    a_long_run_resumes_from_its_saved_schedule_after_a_kill,
    a_clean_restart_keeps_the_best_schedule_and_is_no_crash,
    a_run_that_keeps_taking_the_daemon_down_is_failed_and_its_neighbour_is_not,
}

async fn kills_at_random_moments_lose_and_double_nothing(site: Site) {
    // On a loaded machine one run may meet every kill, and must not be blamed for them.
    let mut daemon = site.serve("--lease 1s --max-crashes 1000");
    let (runs, _) = kills::soak(&mut daemon, 10, 20..250).await;
    assert!(runs > 0);
}

async fn a_long_run_resumes_from_its_saved_schedule_after_a_kill(site: Site) {
    let mut daemon = site.serve("--lease 2s");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let batch = submit(&client, [endless()]).await;
    let early = solving(&client, &batch, |_| true).await;
    // By then, a checkpoint at least as good has been saved.
    let saved_by = solve_time(&early) + Duration::from_millis(1100);
    solving(&client, &batch, |run| solve_time(run) > saved_by).await;

    daemon.restart(Signal::SIGKILL);
    assert!(daemon.logged("resuming a run")["makespan_ticks"].as_i64() <= early.makespan);
    client.cancel_batch(&batch).await.unwrap();
    let run = results(&client, &batch).await.remove(0);
    assert!(run.makespan.unwrap() <= early.makespan() && run.lower_bound >= early.lower_bound);
    assert!(solve_time(&run) > saved_by, "the time before the kill counts");
}

async fn a_clean_restart_keeps_the_best_schedule_and_is_no_crash(site: Site) {
    let mut daemon = site.serve("--max-crashes 3");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let batch = submit(&client, [endless()]).await;
    for attempt in 1..=3 {
        let seen = solving(&client, &batch, |run| run.attempt == attempt).await;
        daemon.restart(Signal::SIGTERM);
        assert!(daemon.logged("resuming a run")["makespan_ticks"].as_i64() <= seen.makespan);
    }
}

async fn a_run_that_keeps_taking_the_daemon_down_is_failed_and_its_neighbour_is_not(site: Site) {
    let mut daemon = site.serve("--workers 2 --max-crashes 3 --lease 3s");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let batch = submit(&client, [endless(), endless()]).await;
    for attempt in 1..=2 {
        for position in 0..2 {
            solving(&client, &batch, |run| run.position == position && run.attempt == attempt)
                .await;
        }
        daemon.restart(Signal::SIGKILL);
    }
    // The test plays the part of whichever is now solved alone, and kills the daemon once more.
    let poison = solving(&client, &batch, |run| run.attempt == 3).await;
    daemon.restart(Signal::SIGKILL);
    let neighbour = solving(&client, &batch, |run| run.id != poison.id && run.attempt == 3).await;
    client.cancel_run(&neighbour.id).await.unwrap();

    let runs = results(&client, &batch).await;
    let states = [poison, neighbour].map(|run| runs[run.position as usize].state());
    assert_eq!(states, [RunState::Failed, RunState::Cancelled]);
    let watched = daemon.run(&format!("watch {batch} --json"));
    watched.assert_fails(1, &["1 of 2 runs failed"]);
    assert!(watched.stdout.contains("crashed or was killed 3 times"), "{watched:?}");
}
