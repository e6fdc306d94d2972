use serde_json::{Value, json};

use super::sandbox::Sandbox;

const INSTANCE: &str = "job,kind,Saw\nA,open,5\nB,open,3\n";

#[test]
fn what_solve_writes_passes_the_check() {
    let awkward = r#"{"name": "=a,\"b\"", "machines": [" M", "@x;y"], "jobs": [
        {"name": "=1+1", "kind": "flow", "duration": 1.125},
        {"name": "'=1+1", "kind": "open", "duration": 0},
        {"name": "two\nlines", "kind": "open", "duration": 2},
        {"name": "Total", "kind": "flow", "duration": 3}]}"#;
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_example("clinic.jsonl");
    sandbox.write("all.jsonl", &(sandbox.read("clinic.jsonl") + awkward));
    let solved = sandbox.run("solve all.jsonl --json --csv plan.csv");
    sandbox.write("plan.jsonl", &solved.stdout);
    let verdict = |it: &Value| {
        json!({"name": it["name"], "valid": true, "makespan": it["makespan"],
        "objective": it["objective"], "objective_value": it["objective_value"]})
    };
    let expected: Vec<_> = solved.json_lines().iter().map(verdict).collect();
    assert_eq!(expected.len(), 6);
    for plan in ["plan.csv", "plan.jsonl"] {
        let checked = sandbox.run_on(plan, "check all.jsonl - --json");
        assert_eq!(
            (checked.status, checked.json_lines()),
            (0, expected.clone()),
            "{}",
            checked.stderr
        );
    }
}

#[test]
fn conflicts_are_printed_and_fail_the_command() {
    let plan = "job,machine,start\nA,Saw,0\nB,Saw,4\n";
    let sandbox = Sandbox::with(&[("shop.csv", INSTANCE), ("plan.csv", plan)]);
    let conflict = "row 2 and row 3: machine \"Saw\" runs two operations at once: operation 0 of \
        \"A\" on \"Saw\" from 0 to 5 and operation 0 of \"B\" on \"Saw\" from 4 to 7";
    let outcome = sandbox.run("check shop.csv plan.csv");
    assert_eq!((outcome.status, outcome.stdout), (1, format!("shop: not valid\n  {conflict}\n")));
    let verdict = json!({"name": "shop", "valid": false, "conflicts": [conflict], "unlisted": 0});
    assert_eq!(sandbox.run("check shop.csv plan.csv --json").json_lines(), [verdict]);
}

#[test]
fn a_file_that_cannot_be_read_is_bad_input() {
    let sandbox =
        Sandbox::with(&[("shop.csv", INSTANCE), ("plan.csv", "job,machine,start\nA,Saw,x")]);
    assert!(sandbox.run("check shop.csv plan.csv").refusal().contains("plan.csv, row 2"));
    assert!(sandbox.run_on("shop.csv", "check - -").refusal().contains("only once"));
}

#[test]
fn swapped_files_are_pointed_out() {
    let sandbox =
        Sandbox::with(&[("shop.csv", INSTANCE), ("plan.csv", "job,machine,start\nA,Saw,0")]);
    let message = sandbox.run("check plan.csv shop.csv").refusal();
    assert!(
        message.contains("the instance comes first") && !message.contains("skipped"),
        "{message}"
    );
}
