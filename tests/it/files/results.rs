//! What a result says of a shop with rules.

use serde_json::json;

use super::plant::PLANT;
use super::sandbox::{SHEET, Sandbox};

#[test]
fn the_json_gives_the_objective_machines_set_ups_dates_and_lateness() {
    let result = &Sandbox::with(&[("a.json", PLANT)]).run("solve a.json --json").json_lines()[0];
    for (key, value) in [
        ("objective", json!("total_tardiness")),
        ("objective_value", json!(120)),
        ("objective_bound", json!(120)),
        ("makespan", json!(280)),
        ("end_at", json!("2027-01-04T13:10")),
    ] {
        assert_eq!(result[key], value, "{key}");
    }
    let lathe = json!({"job": "Frame", "operation": 0, "machine": "New lathe", "setup": 10,
        "start": 210, "end": 240, "start_at": "2027-01-04T11:30", "end_at": "2027-01-04T12:00"});
    assert_eq!(result["operations"][2], lathe);
    assert_eq!(result["operations"][3]["start_at"], "2027-01-04T12:30");
    assert_eq!(result["operations"][0]["pinned"], true);
    let gate = json!({"name": "Gate", "start": 0, "end": 120, "due": 100, "tardiness": 20,
        "start_at": "2027-01-04T08:00", "end_at": "2027-01-04T10:00", "due_at": "2027-01-04T09:40"});
    assert_eq!(result["jobs"][0], gate);
}

#[test]
fn a_classic_result_gains_only_the_objectives_keys() {
    let result = &Sandbox::with(&[("a.csv", SHEET)]).run("solve a.csv --json").json_lines()[0];
    assert_eq!(
        (&result["objective"], &result["objective_value"]),
        (&json!("makespan"), &json!(27))
    );
    assert!(result.get("jobs").is_none());
    assert_eq!(result["operations"][0].as_object().unwrap().len(), 5);
}

#[test]
fn the_summary_and_the_csv_speak_of_lateness_and_dates() {
    let sandbox = Sandbox::with(&[("a.json", PLANT)]);
    let shown = sandbox.run("solve a.json --csv plan.csv").success();
    let lines: Vec<_> =
        shown.lines().map(|it| it.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in [
        "total tardiness 120 min",
        "late 2 of 2 jobs, by up to 50 min",
        "Frame Mon 4 Jan 11:50 Mon 4 Jan 13:10 50 min",
        "Booth 45 Mon 4 Jan 12:30 Mon 4 Jan 13:10 Frame",
        "~ set-up # downtime",
    ] {
        assert!(lines.iter().any(|it| it == line), "{line} is not in:\n{shown}");
    }
    let csv = sandbox.read("plan.csv");
    assert!(csv.contains("instance,job,operation,machine,start,end,setup,start_at,end_at,unit\n"));
    assert!(
        csv.ends_with("plant,Frame,1,Booth,240,280,45,2027-01-04T12:30,2027-01-04T13:10,min\n")
    );
}

#[test]
fn a_count_of_late_jobs_is_never_scaled_like_a_time() {
    let shop = r#"{"name": "n", "unit": "h", "objective": "tardy_jobs", "jobs": [{"name": "A", "kind": "flow",
        "due": 1, "weight": 3, "operations": [{"machine": "M", "duration": 1.25}]}]}"#;
    let sandbox = Sandbox::with(&[("a.json", shop), ("b.csv", SHEET)]);
    let result = &sandbox.run("solve a.json --json --csv plan.csv").json_lines()[0];
    assert_eq!((&result["objective_value"], &result["objective_bound"]), (&json!(3), &json!(3)));
    assert!(sandbox.run("solve a.json").success().contains("tardy jobs   3\n"));
    assert!(sandbox.run("solve a.json --svg -").success().contains("tardy jobs 3, optimal"));
    assert_eq!(
        sandbox.run("check a.json plan.csv").success(),
        "n: valid, tardy jobs 3, makespan 1.25 h\n"
    );
    let table = sandbox.run("solve a.json b.csv").success();
    let cells: Vec<Vec<_>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(cells[0][2..4], ["OBJECTIVE", "VALUE"]);
    assert_eq!(cells[1][2..6], ["tardy", "jobs", "3", "3"]);
    assert_eq!(cells[2][2..4], ["makespan", "27"]);
}

#[test]
fn just_in_time_delays_all_but_each_jobs_last_operation() {
    // The one optimum sees P first, since the doctor then starts sooner.
    let sandbox = Sandbox::with(&[("a.csv", "job,kind,Desk,Doctor\nP,flow,2,30\nQ,flow,3,20\n")]);
    let result = &sandbox.run("solve a.csv --just-in-time --json").json_lines()[0];
    let starts: Vec<_> =
        result["operations"].as_array().unwrap().iter().map(|it| &it["start"]).collect();
    assert_eq!(starts, [0, 2, 29, 32]);
    assert_eq!(result["status"], "optimal");
}
