//! `--from` and `--now`.

use serde_json::{Value, json};

use super::{PLAN, shop, solved};
use crate::files::sandbox::Sandbox;

/// Each operation's start, end and resources, and whether it is pinned.
fn places(result: &Value) -> Value {
    let operations = result["operations"].as_array().unwrap().iter();
    operations
        .map(|it| json!([it["start"], it["end"], it["resources"], it["pinned"] == true]))
        .collect()
}

#[test]
fn pins_keep_the_people_and_the_alternative_of_the_plan_from_one_replan_to_the_next() {
    // The plan has Bo, though Ada would be sooner.
    let sandbox = shop(|_| {});
    let slow = PLAN.replace("1490,0,,Cy; Ada", "2930,0,,Cy; Bo").replace("1490,1550", "2930,2990");
    sandbox.write("plan.csv", &slow);
    let expected = json!([
        [30, 2930, [null, "Bo", "Jig"], true],
        [2930, 2990, ["Crew"], false],
        [300, 330, ["Crew"], true]
    ]);
    let first = solved(&sandbox, "shop.json --from plan.csv --now 13:10 --xlsx second.xlsx");
    assert_eq!((places(&first), &first["changes"]["kept"]), (expected.clone(), &json!(1)));
    let second = solved(&sandbox, "shop.json --from second.xlsx --now 2027-01-05T09:00");
    assert_eq!((places(&second), &second["warnings"]), (expected, &Value::Null));
}

#[test]
fn a_lock_and_a_deadline_that_lie_ahead_still_bind() {
    let result = solved(&shop(|_| {}), "shop.json --from plan.csv --now 10:00");
    assert_eq!(places(&result)[2], json!([300, 330, ["Crew"], false]));
    let sooner = shop(|shop| shop["jobs"][1]["deadline"] = json!("13:20"));
    let outcome = sooner.run("solve shop.json --from plan.csv --now 10:00 --json");
    assert_eq!((outcome.status, &outcome.json_lines()[0]["status"]), (1, &json!("infeasible")));
}

#[test]
fn reported_progress_overrides_the_plan_and_holds_up_what_was_to_follow() {
    let sandbox = shop(|shop| {
        shop["jobs"][0]["operations"][0] = json!({"machine": "Lathe", "duration": 500,
            "start": "09:00", "remaining": 100, "needs": [{"resource": "Ada"}]});
    });
    let result = solved(&sandbox, "shop.json --from plan.csv --now 2027-01-05T09:00");
    let expected = json!([
        [60, 1600, ["Ada"], true],
        [1600, 1660, ["Crew"], false],
        [300, 330, ["Crew"], true]
    ]);
    assert_eq!(places(&result), expected);
    assert!(
        result["warnings"][0].as_str().unwrap().contains("lies behind operation 0 of \"Bowl\"")
    );
}

#[test]
fn work_whose_person_drops_out_is_done_again_by_another() {
    let sandbox = shop(|shop| {
        shop["downtime"] = json!([{"resource": "Ada", "start": "10:00", "end": "2027-02-01"}]);
    });
    // Bo has 90 minutes after the set-up, 240 on Tuesday, and the last 170 on Wednesday.
    let result = solved(&sandbox, "shop.json --from plan.csv --now 10:00");
    assert_eq!(places(&result)[0], json!([150, 3050, ["Cy", "Bo", "Jig"], false]));
}

#[test]
fn a_set_up_that_is_under_way_for_a_lock_goes_on() {
    let operation =
        json!({"machine": "M", "setup": 30, "duration": 5, "start": 100, "locked": true});
    let instance = json!({"jobs": [{"name": "A", "operations": [operation]}]}).to_string();
    let plan = "job,machine,start,setup_start\nA,M,100,70\n";
    let sandbox = Sandbox::with(&[("a.json", &instance), ("plan.csv", plan)]);
    let operation = &solved(&sandbox, "a.json --from plan.csv --now 80")["operations"][0];
    assert_eq!((&operation["start"], &operation["setup"]), (&json!(100), &json!(20)));
}
