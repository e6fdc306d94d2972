//! `--from` and `--now`.

use serde_json::{Value, json};

use super::sandbox::Sandbox;

const PLAN: &str = "job,operation,machine,start,end\nA,0,Saw,0,10\nA,1,Mill 1,10,30\nB,0,Saw,10,20\n\
    B,1,Mill 2,20,40\n";

fn job(name: &str, saw: u32, mill: u32) -> Value {
    let operations =
        json!([{"machine": "Saw", "duration": saw}, {"machine": "Mill", "duration": mill}]);
    json!({"name": name, "kind": "flow", "operations": operations})
}

/// The shop of [`PLAN`], after `change`.
fn shop(change: impl FnOnce(&mut Value)) -> Sandbox {
    let mut shop = json!({"name": "week", "unit": "min", "machines": ["Saw", "Mill"],
        "groups": {"Mill": 2}, "jobs": [job("A", 10, 20), job("B", 10, 20)]});
    change(&mut shop);
    Sandbox::with(&[("shop.json", &shop.to_string()), ("old.csv", PLAN)])
}

/// Each operation's job, machine, start and change.
fn places(result: &Value) -> Vec<String> {
    let place =
        |it: &Value| format!("{} {} {} {}", it["job"], it["machine"], it["start"], it["change"]);
    result["operations"].as_array().unwrap().iter().map(|it| place(it).replace('"', "")).collect()
}

const REPLAN: &str = "solve shop.json --from old.csv --now 15 --json";

#[test]
fn what_has_begun_is_pinned_and_a_plan_that_is_still_best_is_kept() {
    let result = &shop(|_| {}).run(REPLAN).json_lines()[0];
    assert_eq!(
        places(result),
        ["A Saw 0 pinned", "A Mill 1 10 pinned", "B Saw 10 pinned", "B Mill 2 20 kept"]
    );
    assert_eq!(
        result["changes"],
        json!({"pinned": 3, "kept": 1, "shifted": 0, "reassigned": 0, "new": 0})
    );
}

#[test]
fn a_new_job_is_fitted_in_and_a_dropped_one_is_noted() {
    let outcome = shop(|shop| shop["jobs"][1] = job("C", 5, 30)).run(REPLAN);
    let result = &outcome.json_lines()[0];
    assert_eq!(places(result)[2..], ["C Saw 15 new", "C Mill 2 20 new"]);
    assert!(outcome.stderr.contains("left out: \"B\""), "{}", outcome.stderr);
    assert!(result["warnings"][0].as_str().unwrap().ends_with("left out: \"B\""));
}

#[test]
fn work_that_would_run_into_downtime_is_done_again() {
    let sandbox =
        shop(|shop| shop["downtime"] = json!([{"machine": "Mill 1", "start": 15, "end": 500}]));
    let outcome = sandbox.run(REPLAN);
    let result = &outcome.json_lines()[0];
    assert_eq!(
        places(result),
        ["A Saw 0 pinned", "A Mill 2 15 reassigned", "B Saw 10 pinned", "B Mill 2 35 shifted"]
    );
    assert_eq!(result["operations"][1]["previous_machine"], "Mill 1");
    assert!(outcome.stderr.contains("job \"A\" began on \"Mill 1\" at 10, but would run into"));

    let shown = sandbox
        .run("solve shop.json --from old.csv --now 15 --csv new.csv --html c.html")
        .success();
    for text in
        ["2 operations moved (1 to another machine)", "from Mill 1, 5 min later", "done again"]
    {
        assert!(shown.contains(text) && sandbox.read("c.html").contains(text), "{text}: {shown}");
    }
    sandbox.run("check shop.json new.csv --from old.csv --now 15").success();
}

#[test]
fn work_in_progress_may_take_longer_and_later_steps_may_change() {
    let outcome = shop(|shop| {
        shop["jobs"][1] = job("B", 14, 20);
        let operations = shop["jobs"][1]["operations"].as_array_mut().unwrap();
        operations.insert(1, json!({"machine": "Saw", "duration": 1}));
    })
    .run(REPLAN);
    assert_eq!(
        places(&outcome.json_lines()[0])[2..],
        ["B Saw 10 pinned", "B Saw 24 new", "B Mill 2 25 shifted"]
    );
    assert!(outcome.stderr.contains("now takes 14 in place of 10"));
}

#[test]
fn a_contradiction_names_the_plans_row_and_the_instances_operation() {
    let cases: [(fn(&mut Value), _, _); 6] = [
        (
            |it| it["jobs"][1]["release"] = json!(12),
            "row 4",
            "operation 0 of \"B\" is pinned at 10",
        ),
        (|it| it["jobs"][1]["after"] = json!(["A"]), "row 4", "operation 1 of \"A\" comes before"),
        (|it| it["jobs"][0] = job("A", 8, 20), "row 2", "operation 0 of \"A\" on \"Saw\" takes 8"),
        (
            |it| it["jobs"][0]["operations"][1]["machine"] = json!("Mill 2"),
            "row 3",
            "on \"Mill 2\"",
        ),
        (|it| it["groups"]["Mill"] = json!(["Mill 2"]), "row 3", "give it downtime"),
        (|it| it["jobs"][0]["operations"][0]["start"] = json!(1), "row 2", "is pinned at 1"),
    ];
    for (change, row, cause) in cases {
        let message = shop(change).run(REPLAN).refusal();
        let line = message.lines().find(|line| line.contains(&format!("old.csv, {row}: ")));
        assert!(
            line.is_some_and(|it| it.contains("instance \"week\"") && it.contains(cause)),
            "{message}"
        );
    }
}

#[test]
fn a_plan_of_other_jobs_is_refused() {
    let sandbox = shop(|shop| shop["jobs"] = json!([job("X", 1, 1)]));
    assert!(sandbox.run(REPLAN).refusal().contains("none of the jobs"));
}

#[test]
fn every_form_of_a_dated_plan_pins_the_same_work_but_not_on_another_calendar() {
    let sandbox = shop(|_| {});
    let calendar = "--start 2027-01-04T08:00 --hours 08:00-08:12,09:00-17:00";
    sandbox
        .run(&format!("check shop.json old.csv {calendar} --csv plan.csv --xlsx plan.xlsx"))
        .success();
    sandbox.write("plan.json", &sandbox.run(&format!("{REPLAN} {calendar}")).success());
    for plan in ["plan.csv", "plan.xlsx", "plan.json"] {
        let command = format!("solve shop.json --from {plan} --json");
        let result = &sandbox.run(&format!("{command} {calendar} --now 09:03")).json_lines()[0];
        assert_eq!(
            (&result["changes"]["pinned"], &result["changes"]["kept"]),
            (&json!(3), &json!(1))
        );
        let message =
            sandbox.run(&format!("{command} --start 2027-01-05T09:03 --now 09:03")).refusal();
        assert!(message.contains("calendar"), "{message}");
    }
}
