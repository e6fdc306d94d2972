//! Submitting, getting, cancelling and deleting.

use std::time::Duration;

use mixshop::api::v1::{self, RunState};
use tonic::Code;

use super::harness::batches::*;
use super::harness::crowd::crowd;
use super::harness::{Site, refusal};

on_both! {
    every_run_of_a_batch_ends_at_its_known_optimum,
    a_run_comes_back_with_enough_to_solve_it_again,
    a_request_id_gives_the_first_batch_again_and_refuses_other_content,
    cancelling_a_running_solve_keeps_its_best_schedule,
    a_run_cancelled_in_the_queue_never_starts,
    deleting_a_running_batch_frees_its_worker,
    a_run_stops_at_its_time_limit,
    a_small_batch_overtakes_the_queue_of_a_large_one,
    a_damaged_instance_fails_its_run_alone,
    sixty_four_clients_at_once_see_no_error,
}

async fn every_run_of_a_batch_ends_at_its_known_optimum(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    let id = submit(&client, (0..700).map(small)).await;
    for (seed, run) in (0..).zip(results(&client, &id).await) {
        assert_eq!((run.state(), run.status()), (RunState::Succeeded, v1::Status::Optimal));
        assert_eq!((run.makespan(), run.name), (small_optimum(seed), format!("small-{seed}")));
    }
    let batch = client.get_batch(&id).await.unwrap();
    assert_eq!((batch.state(), batch.succeeded_count), (v1::BatchState::Done, 700));
}

async fn a_run_comes_back_with_enough_to_solve_it_again(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    let operation = |machine: &str, duration, stage| v1::Operation {
        machine: machine.into(),
        duration,
        stage,
        ..Default::default()
    };
    let job = v1::Job {
        name: "'; DROP TABLE runs; --".into(),
        kind: v1::JobKind::Staged.into(),
        duration: None,
        operations: vec![operation("X-ray", 250, Some(2)), operation("Blood", 75, Some(1))],
        ..Default::default()
    };
    let instance = v1::Instance {
        name: "månday?".into(),
        machines: vec!["Blood".into(), "X-ray".into()],
        jobs: vec![job],
        scale: 2,
        unit: "min".into(),
        options: None,
        ..Default::default()
    };
    let own = v1::Options { seed: Some(u64::MAX), ..Default::default() };
    let mut request = request([v1::Instance { options: Some(own), ..instance.clone() }]);
    request.options = Some(v1::Options { seed: Some(1), gap: Some(0.25), ..Default::default() });
    let batch = client.submit_batch(request).await.unwrap().id;

    let run = results(&client, &batch).await.remove(0);
    let got = client.get_run(&run.id).await.unwrap();
    assert_eq!((got.run, got.instance), (Some(run.clone()), Some(instance)));
    let (options, solution) = (got.options.unwrap(), got.solution.unwrap());
    assert_eq!((options.seed(), options.gap(), options.epsilon()), (u64::MAX, 0.25, 0.01));
    assert_eq!((run.makespan(), solution.starts), (325, vec![75, 0]));
    assert_eq!(solution.history.last().unwrap().makespan, 325);
    let times = [run.create_time, run.start_time, run.finish_time];
    assert!(times.map(|time| time.map(|time| (time.seconds, time.nanos)).unwrap()).is_sorted());
}

async fn a_request_id_gives_the_first_batch_again_and_refuses_other_content(site: Site) {
    let daemon = site.serve("--workers 0");
    let client = daemon.client().await;
    let first = v1::SubmitBatchRequest { request_id: "week-12".into(), ..request([small(1)]) };
    let at_once = (0..8).map(|_| client.submit_batch(first.clone()));
    let batches = futures_util::future::try_join_all(at_once).await.unwrap();
    assert!(batches.iter().all(|batch| batch.id == batches[0].id));

    let changes: [fn(&mut v1::SubmitBatchRequest); 5] = [
        |request| request.instances[0].jobs[0].duration = Some(1),
        |request| request.instances[0].name.push('!'),
        |request| request.options.get_or_insert_default().seed = Some(9),
        |request| request.labels = [("a".into(), "b".into())].into(),
        |request| request.priority = 1,
    ];
    for change in changes {
        let mut other = first.clone();
        change(&mut other);
        assert_eq!(refusal(client.submit_batch(other).await).code(), Code::AlreadyExists);
    }
    assert_eq!(client.list_batches(Default::default()).await.unwrap().batches.len(), 1);
}

async fn cancelling_a_running_solve_keeps_its_best_schedule(site: Site) {
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let batch = submit(&client, [endless(), endless(), small(1)]).await;
    let first = solving(&client, &batch, |_| true).await;
    assert!(daemon.is_serving().await, "health answers while every worker is busy");
    client.cancel_run(&first.id).await.unwrap();
    let second = solving(&client, &batch, |run| run.position == 1).await;
    client.cancel_batch(&batch).await.unwrap();

    let runs = results(&client, &batch).await;
    assert!(runs.iter().all(|run| run.state() == RunState::Cancelled));
    for (run, seen) in runs.iter().zip([first, second]) {
        assert!(run.makespan.unwrap() <= seen.makespan());
        let solution = client.get_run(&run.id).await.unwrap().solution.unwrap();
        assert_eq!(
            (solution.stop_reason(), solution.starts.len()),
            (v1::StopReason::Cancelled, 400)
        );
    }
    assert_eq!(runs[2].makespan, None);
}

async fn a_run_cancelled_in_the_queue_never_starts(site: Site) {
    let idle = site.serve("--workers 0");
    let client = idle.client().await;
    let batch = submit(&client, (0..3).map(small)).await;
    let cancelled = client.cancel_run(&format!("{batch}-1")).await.unwrap();
    assert_eq!(refusal(client.read_schedule(&cancelled.id).await).code(), Code::FailedPrecondition);
    drop(idle);

    let daemon = site.serve("");
    let client = daemon.client().await;
    let runs = results(&client, &batch).await;
    assert_eq!((&runs[1], runs[1].attempt), (&cancelled, 0));
    assert_eq!(client.cancel_run(&runs[0].id).await.unwrap().state(), RunState::Succeeded);
    assert_eq!(refusal(client.cancel_run(&format!("{batch}-3")).await).code(), Code::NotFound);
}

async fn deleting_a_running_batch_frees_its_worker(site: Site) {
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let batch = submit(&client, [endless(), small(1)]).await;
    let run = solving(&client, &batch, |_| true).await;
    let mut watching = watch(&client, &batch);
    next(&mut watching).await;
    client.delete_batch(&batch).await.unwrap();

    while watching.next().await.is_ok_and(|response| response.is_some()) {}
    assert_eq!(refusal(watching.next().await).code(), Code::NotFound);
    assert_eq!(refusal(client.get_run(&run.id).await).code(), Code::NotFound);
    assert_eq!(refusal(client.delete_batch(&batch).await).code(), Code::NotFound);
    let runs = results(&client, &submit(&client, [small(1)]).await).await;
    assert_eq!(runs[0].makespan(), small_optimum(1));
}

async fn a_run_stops_at_its_time_limit(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    for run in results(&client, &submit(&client, [lasting(0), lasting(150)]).await).await {
        let solution = client.get_run(&run.id).await.unwrap().solution.unwrap();
        assert_eq!((run.state(), run.status()), (RunState::Succeeded, v1::Status::Feasible));
        assert_eq!(solution.stop_reason(), v1::StopReason::TimeLimit);
        assert!(solve_time(&run) >= Duration::from_millis(150) * run.position);
    }
}

async fn a_small_batch_overtakes_the_queue_of_a_large_one(site: Site) {
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let large = submit(&client, vec![endless(); 20]).await;
    let in_progress = solving(&client, &large, |_| true).await;
    let newcomer = submit(&client, [small(1)]).await;
    client.cancel_run(&in_progress.id).await.unwrap();
    // Had the large batch been served again, this would never end.
    assert_eq!(results(&client, &newcomer).await[0].state(), RunState::Succeeded);
}

async fn a_damaged_instance_fails_its_run_alone(site: Site) {
    let idle = site.serve("--workers 0");
    let batch = submit(&idle.client().await, (0..3).map(small)).await;
    drop(idle);
    let damage = "UPDATE instances SET data = substr(data, 1, 9)
        WHERE hash = (SELECT instance FROM runs WHERE position = 1)";
    site.execute(damage).await;

    let daemon = site.serve("");
    let runs = results(&daemon.client().await, &batch).await;
    let states: Vec<_> = runs.iter().map(v1::Run::state).collect();
    assert_eq!(states, [RunState::Succeeded, RunState::Failed, RunState::Succeeded]);
    assert!(runs[1].error.contains("damaged"), "{}", runs[1].error);
}

async fn sixty_four_clients_at_once_see_no_error(site: Site) {
    assert!(crowd(&[&site.serve("")], 2).await >= 64 * 2 * 4);
}
