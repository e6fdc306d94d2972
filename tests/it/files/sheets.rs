//! The flags that say how to read a file, and what the user is told of the reading.

use super::sandbox::Sandbox;

const ORDERS: &str = "Order,Step,Work center,Qty,Minutes,Operator,Humidity\n\
                      A,20,Mill,2,3,Kim,40\nA,10,Saw,2,5,Lee,41\nB,10,Saw,1,4,Kim,42\n";

fn value(sandbox: &Sandbox, arguments: &str) -> f64 {
    let outcome = sandbox.run(&format!("solve {arguments} --json"));
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.json_lines()[0]["objective_value"].as_f64().unwrap()
}

#[test]
fn the_reading_is_told_and_its_warnings_stay_with_the_result() {
    let outcome = Sandbox::with(&[("a.csv", ORDERS)]).run("solve a.csv --json");
    for part in ["read: a.csv: a row for each operation", "passed over \"Humidity\"", "--per-piece"]
    {
        assert!(outcome.stderr.contains(part), "{}", outcome.stderr);
    }
    let warning = "column \"Operator\": the plan does not honour this column";
    assert!(outcome.stderr.contains(&format!("warning: a.csv, {warning}")));
    assert_eq!(outcome.json_lines()[0]["warnings"], serde_json::json!([warning]));
}

#[test]
fn flags_change_the_reading() {
    let sandbox = Sandbox::with(&[("a.csv", ORDERS)]);
    assert_eq!(value(&sandbox, "a.csv"), 9.0, "the saw's load");
    assert_eq!(value(&sandbox, "a.csv --per-piece"), 16.0, "job A's length");
    assert_eq!(value(&sandbox, "a.csv --group Saw=2"), 8.0, "job A's length");
    assert_eq!(value(&sandbox, "a.csv --column humidity=duration"), 83.0, "the saw's load");
    assert_eq!(value(&sandbox, "a.csv --objective total_flow_time"), 16.0, "B by 4, and A by 12");
    for (flag, bad) in [("--column", "Qty=amount"), ("--group", "Saw"), ("--objective", "speed")] {
        assert!(sandbox.run(&format!("solve a.csv {flag} {bad}")).refusal().contains(flag));
    }
}

#[test]
fn dates_wait_for_a_start_and_for_the_order_of_day_and_month() {
    let sandbox = Sandbox::with(&[("a.csv", "Job,Due,Saw (h)\nA,05/01/2027,50\nB,06/01/2027,1\n")]);
    let late = "a.csv --objective max_tardiness";
    assert!(sandbox.run(&format!("solve {late}")).refusal().contains("--start"));
    let started = format!("{late} --start 2027-01-04");
    assert!(sandbox.run(&format!("solve {started}")).refusal().contains("--dates"));
    assert_eq!(value(&sandbox, &format!("{started} --dates dmy")), 2.0, "50 hours, due after 48");
    assert_eq!(value(&sandbox, &format!("{started} --dates mdy")), 0.0);
    assert_eq!(value(&sandbox, &format!("{started} --dates dmy --closed 04/01/2027")), 26.0);
}

#[test]
fn a_folder_is_solved_and_checked_with_the_same_flags() {
    let sandbox =
        Sandbox::with(&[("operations.csv", ORDERS), ("jobs.csv", "Order,Release\nA,0\nB,20\n")]);
    assert_eq!(value(&sandbox, "."), 24.0, "B's release and its length");
    sandbox.run("solve . --group Saw=2 --csv plan.csv").success();
    sandbox.run("check . plan.csv --group Saw=2").success();
    assert_ne!(sandbox.run("check . plan.csv").status, 0);
}
