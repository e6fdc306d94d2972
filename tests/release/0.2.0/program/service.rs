//! `mixshop::daemon`, and the calls in `mixshop::api`.

use mixshop::api::v1::scheduler_service_client::SchedulerServiceClient;
use mixshop::api::{Client, ClientError, ClientOptions, v1};
use mixshop::daemon::{Config, Daemon};
use mixshop::shop::Instance;

use crate::shop::pumps;
use crate::{Outcome, is_shareable};

pub async fn run() -> Outcome {
    is_shareable::<(Client, ClientOptions, Config)>();
    let _: fn(String) -> ClientError = ClientError::DaemonTooOld;
    let _: fn(tonic::Status) -> ClientError = ClientError::from;

    let (folder, mut config) = (tempfile::tempdir()?, Config::default());
    config.listen.set_port(0);
    config.database = folder.path().join("mixshop.db").display().to_string();
    (config.no_page, config.page_hosts) = (false, vec![String::from("shop.example")]);
    let daemon = Daemon::start(config).await?;
    let server = daemon.address().to_string();
    let client = Client::connect(&ClientOptions::new(&server)).await?;

    let instance = v1::Instance::from(&Instance::new(pumps())?);
    let request = v1::SolveRequest {
        instance: Some(instance.clone()),
        request_id: "monday".into(),
        include_timetable: true,
        ..Default::default()
    };
    let (solving, again) = (client.clone(), request.clone());
    let plan: v1::SolveResponse =
        tokio::spawn(async move { solving.solve(request).await }).await??;
    let run = plan.run.ok_or("no run")?;
    assert_eq!((run.objective(), run.objective_value()), (v1::Objective::TotalTardiness, 10));
    assert_eq!((plan.operations.len(), plan.jobs.len()), (5, 3));
    assert_eq!(client.read_instance(&run.id).await?, instance);

    let whole: v1::GetRunResponse = client.get_run_with_timetable(&run.id).await?;
    let timetable: v1::ReadTimetableResponse = client.read_timetable(&run.id).await?;
    assert_eq!((&whole.operations, &timetable.jobs), (&plan.operations, &plan.jobs));
    let schedule: v1::ReadScheduleResponse = client.read_schedule_with_machines(&run.id).await?;
    assert_eq!(schedule.machine_names[schedule.machines[1] as usize], "Large mill");
    let tardy = v1::ListRunsRequest { objective: run.objective, ..Default::default() };
    assert_eq!(client.list_runs(tardy).await?.runs[0], run);

    let mut bare = SchedulerServiceClient::connect(format!("http://{server}")).await?;
    let first = bare.solve(again).await?.into_inner().message().await?;
    assert_eq!(first.and_then(|response| response.run).map(|run| run.id), Some(run.id.clone()));
    let request = v1::ReadTimetableRequest { run_id: run.id, ..Default::default() };
    assert_eq!(bare.read_timetable(request).await?.into_inner().message().await?, Some(timetable));
    drop((bare, client));
    daemon.shutdown().await;
    Ok(())
}
