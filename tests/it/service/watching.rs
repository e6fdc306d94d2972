//! Streams of progress and results.

use mixshop::api::v1;
use nix::sys::signal::Signal;
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Site, refusal};

on_both! {
    progress_streams_while_a_run_is_solved,
    a_returning_client_gets_exactly_the_results_that_it_missed,
    a_stalled_watcher_holds_up_nobody_and_misses_no_result,
    a_watch_of_a_batch_that_is_being_deleted_has_every_result_or_fails,
}

async fn progress_streams_while_a_run_is_solved(site: Site) {
    let daemon = site.serve("");
    let client = daemon.client().await;
    let mut watch = watch(&client, &submit(&client, [endless()]).await);
    let mut steps = Vec::new();
    while steps.len() < 3 {
        let response = next(&mut watch).await.unwrap();
        assert_eq!(response.results, []);
        for update in response.updates {
            assert_eq!(update.run.unwrap().state(), v1::RunState::Running);
            steps.extend(update.progress);
        }
    }
    for pair in steps.windows(2) {
        let [before, after] = [pair[0], pair[1]].map(|step| (step.makespan, -step.lower_bound));
        assert!(after != before && after.0 <= before.0 && after.1 <= before.1, "{steps:?}");
    }
}

async fn a_returning_client_gets_exactly_the_results_that_it_missed(site: Site) {
    let daemon = site.serve("--workers 0");
    let client = daemon.client().await;
    let batch = submit(&client, (0..3).map(small)).await;
    let positions = |response: &v1::WatchBatchResponse| -> Vec<u32> {
        response.results.iter().map(|result| result.run.as_ref().unwrap().position).collect()
    };
    client.cancel_run(&format!("{batch}-1")).await.unwrap();
    let first = next(&mut watch(&client, &batch)).await.unwrap();
    assert_eq!(positions(&first), [1]);

    client.cancel_batch(&batch).await.unwrap();
    let resume_token = first.resume_token;
    let request = v1::WatchBatchRequest {
        batch_id: batch,
        resume_token,
        include_instances: true,
        ..Default::default()
    };
    let mut resumed = client.watch_batch(request.clone());
    let second = next(&mut resumed).await.unwrap();
    assert_eq!(positions(&second), [0, 2]);
    assert_eq!(second.results[0].instance.as_ref().unwrap().name, "small-0");
    assert_eq!(next(&mut resumed).await, None);

    let other = v1::WatchBatchRequest { batch_id: submit(&client, [small(1)]).await, ..request };
    assert_eq!(refusal(client.watch_batch(other).next().await).code(), Code::InvalidArgument);
}

async fn a_stalled_watcher_holds_up_nobody_and_misses_no_result(site: Site) {
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    // With their instances, the results are several times what the connection can buffer.
    let wordy = |seed| {
        let mut instance = small(seed);
        (0..).zip(&mut instance.jobs).for_each(|(index, job)| job.name = format!("{index:250}"));
        instance
    };
    let batch = submit(&client, std::iter::once(endless()).chain((0..2000).map(wordy))).await;
    let endpoint = tonic::transport::Endpoint::new(format!("http://{}", daemon.address)).unwrap();
    let narrow = endpoint.initial_stream_window_size(1 << 16).connect().await.unwrap();
    let request = v1::WatchBatchRequest {
        batch_id: batch.clone(),
        include_instances: true,
        ..Default::default()
    };
    let mut stock = v1::scheduler_service_client::SchedulerServiceClient::new(narrow);
    let mut stalled = stock.watch_batch(request).await.unwrap().into_inner();

    client.cancel_run(&format!("{batch}-0")).await.unwrap();
    assert_eq!(results(&client, &batch).await.len(), 2001);
    let mut received = 0;
    while let Some(response) = stalled.message().await.unwrap() {
        received += response.results.len();
    }
    assert_eq!(received, 2001);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn sigterm_and_ctrl_c_end_the_daemon_cleanly_with_streams_open() {
    for signal in [Signal::SIGTERM, Signal::SIGINT] {
        let site = Site::sqlite();
        let mut daemon = site.serve("");
        let client = daemon.client().await;
        let batch = submit(&client, [endless()]).await;
        let mut watch = watch(&client, &batch);
        next(&mut watch).await;
        solving(&client, &batch, |_| true).await;

        assert!(daemon.stop(signal).success());
        daemon.logged("stopped");
        let error = loop {
            if let Err(error) = watch.next().await.map(Option::unwrap) {
                break error;
            }
        };
        assert_eq!(error.reason().as_deref(), Some("SHUTTING_DOWN"));
        assert!(!site.path("mixshop.db-wal").exists(), "the log is folded into the file");
    }
}

async fn a_watch_of_a_batch_that_is_being_deleted_has_every_result_or_fails(site: Site) {
    let daemon = site.serve("--workers 0");
    let client = daemon.client().await;
    for _ in 0..10 {
        let batch = submit(&client, [small(1)]).await;
        client.cancel_batch(&batch).await.unwrap();
        let watch_until_gone = async || loop {
            match watch(&client, &batch).next().await {
                Ok(response) => assert_eq!(response.unwrap().results.len(), 1),
                gone => break assert_eq!(refusal(gone).code(), Code::NotFound),
            }
        };
        let delete = async {
            results(&client, &batch).await;
            client.delete_batch(&batch).await.unwrap();
        };
        tokio::join!(futures_util::future::join_all((0..16).map(|_| watch_until_gone())), delete);
    }
}
