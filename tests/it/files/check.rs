use serde_json::{Value, json};

use super::plant::{PLAN, PLANT, VALID};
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

#[test]
fn a_plan_that_chooses_machines_is_held_to_every_rule() {
    let sandbox = Sandbox::with(&[("a.json", PLANT), ("plan.csv", PLAN)]);
    assert_eq!(sandbox.run("check a.json plan.csv").success(), VALID);
    for (old, new, conflict) in [
        (
            "lathe,210,240",
            "lathe,205,235",
            "row 4: machine \"New lathe\" is set up during its downtime",
        ),
        ("New lathe,210,240", "Old lathe,210,240", "takes 150, but runs from 210 to 240"),
        (
            "New lathe,210,240",
            "Old lathe,90,240",
            "row 3 and row 4: job \"Frame\" starts before job",
        ),
        ("Saw 2", "Saw 1", "row 2: job \"Gate\" has no further operation on \"Saw 1\""),
        (
            "0,30\nGate,Booth,30,90",
            "5,35\nGate,Booth,35,95",
            "row 2: an operation has left its pin",
        ),
    ] {
        sandbox.write("plan.csv", &PLAN.replace(old, new));
        let outcome = sandbox.run("check a.json plan.csv");
        assert!(outcome.status == 1 && outcome.stdout.contains(conflict), "{}", outcome.stdout);
    }
    sandbox.write("plan.csv", "job,operation,start\nGate,0,0\nGate,1,30\nFrame,0,120\nFrame,1,270");
    assert!(sandbox.run("check a.json plan.csv").stdout.contains("is given no machine"));
}

#[test]
fn a_plans_dates_must_fit_the_calendar_and_its_own_times() {
    let dated = "job,machine,start\nGate,Saw 2,4 Jan 2027 08:00\nGate,Booth,8:30\n\
        Frame,New lathe,2027-01-04 11:30\nFrame,Booth,2027-01-04T12:30\n";
    let sandbox = Sandbox::with(&[("a.json", PLANT), ("plan.csv", dated), ("b.csv", INSTANCE)]);
    assert_eq!(sandbox.run("check a.json plan.csv --csv both.csv").success(), VALID);
    assert!(sandbox.run("check b.csv plan.csv").refusal().contains("add --start"));

    sandbox.write("plan.csv", &dated.replace("12:30", "12:15"));
    let said = sandbox.run("check a.json plan.csv").stdout;
    assert!(
        said.contains("row 5: its start, 2027-01-04T12:15, is outside the working hours"),
        "{said}"
    );
    sandbox.write("plan.csv", &sandbox.read("both.csv").replace("T12:30", "T12:45"));
    let said = sandbox.run("check a.json plan.csv").stdout;
    assert!(said.contains("row 5: its start, 240, is not at 2027-01-04T12:45"), "{said}");
}

#[test]
fn a_plan_in_another_unit_is_converted() {
    let plan = "job,machine,start,end,unit\nA,Saw,0.5,2,h\n";
    let sandbox = Sandbox::with(&[("a.csv", "job,kind,Saw (min)\nA,flow,90"), ("plan.csv", plan)]);
    assert_eq!(sandbox.run("check a.csv plan.csv").success(), "a: valid, makespan 120 min\n");
}

#[test]
fn an_edited_plan_is_drawn_with_its_conflicts_unless_it_is_incomplete() {
    let plan = "job,machine,start\nA,Saw,0\nB,Saw,4\n";
    let sandbox = Sandbox::with(&[("shop.csv", INSTANCE), ("plan.csv", plan)]);
    assert_eq!(sandbox.run("check shop.csv plan.csv --html c.html").status, 1);
    let page = sandbox.read("c.html");
    assert!(page.contains("not valid") && page.contains("runs two operations at once"));
    assert_eq!(page.matches("class=\"conflict\"").count(), 2);

    sandbox.write("plan.csv", "job,machine,start\nA,Saw,0\n");
    let outcome = sandbox.run("check shop.csv plan.csv --svg c.svg");
    assert!(outcome.status == 1 && outcome.stderr.contains("is not written"), "{}", outcome.stderr);
}
