//! `ParseFile`: a planner's file, its diagnostics and its mapping, through the protocol.

use mixshop::api::v1::{self, Severity};
use mixshop::api::{Client, ParsedFile};
use serde_json::json;
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Site, refusal};

/// If "Wanted" is when a job is due, B goes first and A is 10 late. The other order makes B 25 late.
const ORDERS: &str = "Job,Machine,Minutes,Wanted\nA,Saw,30,40\nB,Saw,20,25\n";

fn file(content: impl Into<Vec<u8>>, settings: &[(&str, &str)]) -> v1::ParseFileRequest {
    let setting = |it: &(&str, &str)| v1::Setting { name: it.0.into(), value: it.1.into() };
    let (content, settings) = (content.into(), settings.iter().map(setting).collect());
    v1::ParseFileRequest { name: "week.csv".into(), content, settings, ..Default::default() }
}

fn of(parsed: &ParsedFile, severity: Severity) -> Vec<v1::Diagnostic> {
    parsed.diagnostics.iter().filter(|it| it.severity() == severity).cloned().collect()
}

/// The one error of a file that is refused.
async fn error(client: &Client, request: v1::ParseFileRequest) -> (v1::Location, String) {
    let parsed = client.parse_file(request).await.unwrap();
    assert_eq!(parsed.instances, []);
    let [error] = of(&parsed, Severity::Error).try_into().unwrap();
    (error.location.unwrap(), error.cause)
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_remedy_settles_its_warning_and_the_mapping_is_the_command_lines() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let doubtful = client.parse_file(file(ORDERS, &[])).await.unwrap();
    let [warning] = of(&doubtful, Severity::Warning).try_into().unwrap();
    assert_eq!((&*warning.code, &*warning.location.unwrap().column), ("unknown-column", "Wanted"));
    assert_eq!(doubtful.instances[0].warnings.len(), 1);
    let strict = v1::ParseFileRequest { strict: true, ..file(ORDERS, &[]) };
    assert_eq!(error(&client, strict.clone()).await.0.column, "Wanted");
    let settings = warning.remedies[0].settings.clone();
    let settled = client.parse_file(v1::ParseFileRequest { settings, ..strict }).await.unwrap();
    assert_eq!(settled.instances[0].warnings, [""; 0]);

    let settings = [("column", "Wanted=due"), ("objective", "total-tardiness")];
    let corrected = client.parse_file(file(ORDERS, &settings)).await.unwrap();
    let mapped = v1::ParseFileRequest { mapping: corrected.mapping.clone(), ..file(ORDERS, &[]) };
    assert_eq!(client.parse_file(mapped).await.unwrap().instances, corrected.instances);
    let batch = submit(&client, corrected.instances).await;
    let run = results(&client, &batch).await.remove(0);
    assert_eq!((&*run.name, run.objective_value()), ("week", 10));

    site.write("week.csv", ORDERS);
    site.write("erp.toml", corrected.mapping);
    let lines = daemon.run("submit week.csv --mapping erp.toml --strict --json").json_lines();
    assert_eq!(lines.last().unwrap()["objective_value"], 10);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn faults_are_placed_in_the_file_the_settings_or_the_mapping() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let (place, _) = error(&client, file("Job,Machine,Minutes\nA,Saw,3\nB,Saw,-4", &[])).await;
    assert_eq!((place.row, &*place.column), (3, "Minutes"));
    assert_eq!(error(&client, file(ORDERS, &[("clock", "sun")])).await.0.setting, "clock");
    let (_, cause) = error(&client, file(ORDERS, &[("colour", "red")])).await;
    assert!(cause.starts_with("\"colour\" is no setting"), "{cause}");
    let broken = v1::ParseFileRequest { mapping: "[columns".into(), ..file(ORDERS, &[]) };
    assert_eq!(error(&client, broken).await.0.setting, "mapping");
    let many = file(ORDERS, &[("", ""); 40_000]);
    assert_eq!(refusal(client.parse_file(many).await).code(), Code::ResourceExhausted);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn instances_of_several_chunks_are_kept_apart() {
    let site = Site::sqlite();
    let daemon = site.serve("--workers 1");
    let named = |shop: usize| {
        let job = |at| json!({"name": format!("{at:0250}"), "kind": "flow", "duration": 1});
        json!({"jobs": (0..5000 + shop).map(job).collect::<Vec<_>>()}).to_string()
    };
    let request = file(format!("{}\n{}\n", named(0), named(1)), &[]);
    let parsed = daemon.client().await.parse_file(request).await.unwrap();
    assert_eq!(parsed.instances.iter().map(|it| it.jobs.len()).collect::<Vec<_>>(), [5000, 5001]);
}
