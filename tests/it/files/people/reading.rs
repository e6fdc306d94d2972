//! Instances and results in JSON.

use serde_json::{Value, json};

use super::{pottery, shop, solved};
use crate::files::sandbox::Sandbox;

#[test]
fn a_result_says_who_does_what_and_when_the_set_up_starts() {
    let result = solved(&shop(|_| {}), "shop.json");
    assert_eq!((&result["status"], &result["objective_value"]), (&json!("optimal"), &json!(590)));
    let expected = json!([
        {"job": "Bowl", "operation": 0, "machine": "Lathe", "start": 30, "end": 1490,
         "start_at": "2027-01-04T08:30", "end_at": "2027-01-05T08:50", "setup": 30,
         "setup_start": 0, "setup_start_at": "2027-01-04T08:00", "resources": ["Cy", "Ada", "Jig"]},
        {"job": "Bowl", "operation": 1, "start": 1490, "end": 1550, "setup": 0,
         "start_at": "2027-01-05T08:50", "end_at": "2027-01-05T09:50", "resources": ["Crew"]},
        {"job": "Cup", "operation": 0, "machine": "Kiln", "start": 300, "end": 330, "setup": 0,
         "start_at": "2027-01-04T13:00", "end_at": "2027-01-04T13:30", "alternative": 1,
         "resources": ["Crew"], "locked": true}]);
    assert_eq!(result["operations"], expected);
    assert_eq!(result["jobs"][1]["deadline_at"], "2027-01-04T13:30");
}

#[test]
fn progress_is_read_at_any_precision_and_unused_needs_are_null() {
    let instance = json!({"now": 10, "resources": [{"name": "Ada"}], "jobs": [
        {"operations": [
            {"machine": "M", "duration": 9, "start": 0, "end": 2.5, "needs": [{"resource": "Ada"}]},
            {"alternatives": [{"duration": 9, "needs": []}], "needs": [{"resource": "Ada"}],
             "start": 3, "remaining": 1.25},
            {"machine": "M", "duration": 1, "setup": 50, "setup_left": 2.125}]}]});
    let result = solved(&Sandbox::with(&[("a.json", &instance.to_string())]), "a.json");
    let of = |key: &str| Value::from_iter((0..3).map(|at| result["operations"][at][key].clone()));
    assert_eq!(of("end"), json!([2.5, 11.25, 13.125]));
    assert_eq!(of("resources"), json!([[null], null, null]));
    assert_eq!(of("alternative"), json!([null, 0, null]));
}

#[test]
fn solve_goes_on_after_an_instance_with_no_schedule_and_then_fails() {
    let mut hopeless = pottery();
    (hopeless["name"], hopeless["jobs"][1]["deadline"]) = (json!("hopeless"), json!("13:20"));
    let sandbox = Sandbox::with(&[("both.jsonl", &format!("{hopeless}\n{}\n", pottery()))]);
    let outcome = sandbox.run("solve both.jsonl --threads 1 --json");
    assert_eq!(
        (outcome.status, &*outcome.stderr),
        (1, "error: no schedule for 1 of 2 instances\n")
    );
    let [none, some] = &outcome.json_lines()[..] else { panic!("{}", outcome.stdout) };
    let mut keys: Vec<_> = none.as_object().unwrap().keys().collect();
    keys.sort();
    assert_eq!(keys, ["error", "name", "solve_seconds", "status", "stop_reason"]);
    assert_eq!((&none["status"], &some["status"]), (&json!("infeasible"), &json!("optimal")));
    assert!(none["error"].as_str().unwrap().contains("\"Cup\""), "{none}");

    sandbox.write("results.jsonl", &outcome.stdout);
    let verdicts = sandbox.run("check both.jsonl results.jsonl").success();
    assert!(verdicts.starts_with("hopeless: not checked") && verdicts.ends_with(super::VALID));
}

#[test]
fn a_fault_is_named_by_its_place_and_cause() {
    let turning = "/jobs/0/operations/0";
    let cases = [
        ("/resources/4", "tool", json!("yes"), "resources[4].tool: expected true or false"),
        (
            "/resources/3",
            "capacity",
            json!(0),
            "resources[3].capacity: \"0\" is not a whole number",
        ),
        ("/resources/0", "name", json!(null), "resources[0]: \"name\" is missing"),
        ("/shifts/0", "resource", json!("Jig"), "shifts[0]: \"Jig\" is a tool"),
        ("/shifts/0", "hours", json!(null), "shifts[0]: \"hours\" is missing"),
        ("/calendar", "clock", json!("working"), "need the wall clock"),
        ("/calendar", "clock", json!("sun"), "calendar.clock: \"sun\" is not a clock"),
        ("/calendar", "zone", json!("Mars/Olympus"), "is not a time zone"),
        ("/jobs/0/operations/0/needs/0", "during", json!("lunch"), "needs[0].during: \"lunch\""),
        (turning, "needs", json!(["Ada"]), "operations[0].needs[0]: expected a need in braces"),
        (turning, "needs", json!([{"resource": "Elf"}]), "operation 0 of \"Bowl\" needs \"Elf\""),
        (turning, "unbroken", json!(true), "operation 0 of \"Bowl\""),
        (turning, "remaining", json!(5), "operation 0 of \"Bowl\" has work remaining"),
    ];
    for (place, key, value, message) in cases {
        let sandbox = shop(|shop| shop.pointer_mut(place).unwrap()[key] = value);
        let refusal = sandbox.run("solve shop.json").refusal();
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn a_lock_before_the_start_cannot_be_met_and_is_not_taken_for_one_at_the_start() {
    let sandbox =
        shop(|shop| shop["jobs"][1]["operations"][0]["start"] = json!("2027-01-03T13:00"));
    let result = &sandbox.run("solve shop.json --json").json_lines()[0];
    assert_eq!(result["status"], "infeasible");
    assert!(result["error"].as_str().unwrap().contains("that time has passed"), "{result}");
}

#[test]
fn the_example_is_planned_and_its_plan_is_valid() {
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_example("staffed-shop.json");
    sandbox.run("solve staffed-shop.json --threads 1 --gap 1 --xlsx plan.xlsx").success();
    sandbox.run("check staffed-shop.json plan.xlsx").success();
}
