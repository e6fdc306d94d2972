//! What a client reads that was generated from a released protocol.

use std::fmt::Debug;

use mixshop::api::v1::{self, RunState};
use prost::Message;
use protox::prost_reflect::{DescriptorPool, DynamicMessage, Kind, Value};
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::harness::Site;
use super::harness::batches::*;
use super::no_schedule::impossible;
use super::people::{due_on_saturday, staffed};

/// The protocol of one release.
struct Released(DescriptorPool);

impl Released {
    fn new(release: &str) -> Self {
        let folder = format!("{}/tests/release/{release}/proto", env!("CARGO_MANIFEST_DIR"));
        let mut compiler = protox::Compiler::new([folder]).unwrap();
        compiler.open_file("mixshop/v1/scheduler.proto").unwrap();
        Self(compiler.descriptor_pool())
    }

    /// A message with only the fields that the release has. It must know every enum's value.
    fn view<M: Message + Default>(&self, message: &M) -> M {
        let name = std::any::type_name::<M>().rsplit("::").next().unwrap();
        let shape = self.0.get_message_by_name(&format!("mixshop.v1.{name}")).unwrap();
        let mut seen = DynamicMessage::decode(shape, &*message.encode_to_vec()).unwrap();
        strip(&mut seen);
        seen.transcode_to().unwrap()
    }
}

fn strip(message: &mut DynamicMessage) {
    message.take_unknown_fields().for_each(drop);
    for (field, value) in message.fields_mut() {
        match (field.kind(), value) {
            (Kind::Enum(known), Value::EnumNumber(number)) => {
                assert!(known.get_value(*number).is_some(), "{} is {number}", field.name());
            }
            (_, Value::Message(inner)) => strip(inner),
            (_, Value::List(all)) => {
                all.iter_mut().filter_map(Value::as_message_mut).for_each(strip)
            }
            _ => {}
        }
    }
}

#[track_caller]
fn assert_refused(outcome: Result<impl Debug, Status>, reason: &str) {
    let status = outcome.unwrap_err();
    assert_eq!(status.code(), Code::FailedPrecondition);
    assert_eq!(status.get_details_error_info().unwrap().reason, reason);
}

#[tokio::test]
async fn a_released_client_gets_only_the_summary_of_a_run_with_later_rules() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 1");
    let (client, mut stock) = (daemon.client().await, daemon.stock_client().await);
    let batch_id = submit(&client, [staffed(), impossible(), small(1)]).await;
    let runs = results(&client, &batch_id).await;
    let model_version = 3;

    for old in ["0.1.0", "0.2.0"].map(Released::new) {
        let request = v1::WatchBatchRequest {
            batch_id: batch_id.clone(),
            resume_token: String::new(),
            include_instances: true,
            include_timetables: true,
            model_version,
        };
        let mut watch = stock.watch_batch(old.view(&request)).await.unwrap().into_inner();
        let mut seen = Vec::new();
        while let Some(response) = watch.message().await.unwrap() {
            seen.extend(old.view(&response).results.into_iter().map(v1::GetRunResponse::from));
        }
        seen.sort_by_key(|result| result.run.as_ref().unwrap().position);
        for run in &runs {
            let run_id = run.id.clone();
            let request = v1::GetRunRequest { run_id, include_timetable: true, model_version };
            seen.push(old.view(stock.get_run(old.view(&request)).await.unwrap().get_ref()));
        }
        assert_eq!(seen.len(), 6);
        for [planned, failed, classic] in seen.as_chunks().0 {
            let solution = planned.solution.as_ref().unwrap();
            assert!(solution.starts_omitted && solution.starts.is_empty());
            assert!(solution.machines.is_empty() && planned.operations.is_empty());
            assert!(planned.instance.is_none() && planned.run.as_ref().unwrap().makespan() == 4320);

            let run = failed.run.as_ref().unwrap();
            assert_eq!((run.state(), run.status, run.makespan), (RunState::Failed, 0, None));
            assert!(run.error.contains("Rush") && failed.solution.is_none());
            assert!(failed.instance.is_none());

            assert!(
                classic.instance.is_some() && !classic.solution.as_ref().unwrap().starts_omitted
            );
        }

        for (run, reason) in runs.iter().zip(["CLIENT_TOO_OLD", "NO_SCHEDULE"]) {
            let request = v1::ReadInstanceRequest { run_id: run.id.clone(), model_version };
            assert_refused(stock.read_instance(old.view(&request)).await, "CLIENT_TOO_OLD");
            let request = v1::ReadScheduleRequest { run_id: run.id.clone(), model_version };
            assert_refused(stock.read_schedule(old.view(&request)).await, reason);
            let request = v1::ReadTimetableRequest { run_id: run.id.clone(), model_version: 0 };
            assert_refused(stock.read_timetable(request).await, reason);
        }
        let listed = stock.list_runs(v1::ListRunsRequest::default()).await.unwrap();
        assert_eq!(old.view(listed.get_ref()).runs.len(), 3);
    }
}

#[tokio::test]
async fn dates_to_show_keep_no_run_from_a_released_client() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let run = results(&client, &submit(&client, [due_on_saturday()]).await).await.remove(0);
    let request = v1::GetRunRequest { run_id: run.id, include_timetable: true, model_version: 0 };
    let got = daemon.stock_client().await.get_run(request).await.unwrap().into_inner();
    let seen = Released::new("0.2.0").view(&got);
    let mut undated = due_on_saturday();
    undated.jobs[0].shown_dates = None;
    assert_eq!((seen.instance, &*seen.jobs[0].end_at), (Some(undated), "2027-01-04T11:00"));
}
