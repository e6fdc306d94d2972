//! `mixshop::daemon` and `mixshop::api`.

use std::time::Duration;

use mixshop::api::v1::scheduler_service_client::SchedulerServiceClient;
use mixshop::api::{Client, ClientError, ClientOptions, Watch, v1};
use mixshop::daemon::{Config, Daemon, StartError};
use mixshop::shop::{JobKind, JobSpec, Schedule};
use mixshop::solve::Options;

use crate::shop::clinic;
use crate::{Outcome, is_copy, is_error};

pub async fn run() -> Outcome {
    is_error::<ClientError>();
    is_error::<StartError>();
    is_copy::<(v1::Options, v1::Progress)>();

    let (folder, mut config) = (tempfile::tempdir()?, Config::default());
    let minute = Duration::from_secs(60);
    config.listen.set_port(0);
    config.database = folder.path().join("mixshop.db").display().to_string();
    (config.tokens, config.tls_cert, config.tls_key) = (None, None, None);
    (config.workers, config.allow_insecure, config.metrics_listen) = (Some(1), false, None);
    (config.max_time_limit, config.idle_timeout, config.lease) = (minute, minute, minute);
    (config.max_queued_runs, config.max_connections, config.max_calls) = (10, 10, 10);
    (config.retention, config.max_crashes) = (Some(minute), 3);
    let mut daemon = Daemon::start(config.clone()).await?;
    match Daemon::start(config).await {
        Err(StartError::Database(_)) => {}
        Err(StartError::Config(cause) | StartError::System(cause)) => return Err(cause.into()),
        _ => panic!("two daemons share a file"),
    }

    let mut options = ClientOptions::new(daemon.address().to_string());
    (options.token, options.tls_ca, options.retry_for) = (None, None, minute);
    let client = Client::connect(&options).await?;
    tokio::select! {
        called = calls(client.clone(), &options.server) => called?,
        () = daemon.failed() => panic!("the daemon failed"),
    }
    tokio::spawn(daemon.shutdown()).await?;
    match Client::connect(&options).await {
        Err(ClientError::Unreachable(_) | ClientError::Handshake(_)) => Ok(()),
        Err(ClientError::Options(cause)) => Err(cause.into()),
        _ => panic!("the daemon still answers"),
    }
}

async fn calls(client: Client, server: &str) -> Outcome {
    let instance = clinic()?;
    let saw = v1::Operation { machine: "Saw".into(), duration: 4, ..Default::default() };
    let jobs = vec![
        v1::Job::from(JobSpec::proportionate("A", JobKind::Flow, 7)),
        v1::Job { kind: v1::JobKind::Open.into(), operations: vec![saw], ..Default::default() },
    ];
    let request = v1::SubmitBatchRequest {
        instances: vec![(&instance).into(), v1::Instance { jobs, ..Default::default() }],
        options: Some(v1::Options::from(&Options::default())),
        labels: [("site".into(), "north".into())].into(),
        request_id: "week-12".into(),
        ..Default::default()
    };
    let submitting = client.clone();
    let batch = tokio::spawn(async move { submitting.submit_batch(request).await }).await??;

    let request = v1::WatchBatchRequest { batch_id: batch.id.clone(), ..Default::default() };
    let (mut watch, mut makespans): (Watch, _) = (client.watch_batch(request), [0, 0]);
    while let Some(response) = watch.next().await? {
        for run in response.results.into_iter().filter_map(|result| result.run) {
            assert_eq!((run.state(), run.status()), (v1::RunState::Succeeded, v1::Status::Optimal));
            makespans[run.position as usize] = run.makespan();
        }
    }
    assert_eq!(makespans, [10, 11]);

    let page = v1::ListRunsRequest { name: "clinic".into(), ..Default::default() };
    let run = client.list_runs(page).await?.runs.remove(0);
    let starts: Vec<i64> = client.read_schedule(&run.id).await?;
    let whole = client.get_run(&run.id).await?;
    let solution = whole.solution.ok_or("no solution")?;
    assert_eq!((&solution.starts, solution.stop_reason()), (&starts, v1::StopReason::Proved));
    assert_eq!(Schedule::new(starts).check(&instance), Ok(run.lower_bound()));
    assert_eq!(whole.options.map(|options| options.algorithm()), Some(v1::Algorithm::Auto));
    assert_eq!(client.read_instance(&run.id).await?, v1::Instance::from(&instance));
    assert_eq!(client.cancel_run(&run.id).await?, run);

    let done = client.get_batch(&batch.id).await?;
    assert_eq!((done.state(), done.succeeded_count), (v1::BatchState::Done, 2));
    assert_eq!(client.cancel_batch(&batch.id).await?, done);
    let mut bare = SchedulerServiceClient::connect(format!("http://{server}")).await?;
    let listed = bare.list_batches(v1::ListBatchesRequest::default()).await?.into_inner();
    assert_eq!(listed, client.list_batches(Default::default()).await?);
    assert_eq!(listed.batches, [done]);

    client.delete_batch(&batch.id).await?;
    let gone = client.get_batch(&batch.id).await.err().ok_or("it is still there")?;
    assert_eq!(gone.reason().as_deref(), Some("NOT_FOUND"));
    assert!(matches!(gone, ClientError::Status(status) if status.code() == tonic::Code::NotFound));
    Ok(())
}
