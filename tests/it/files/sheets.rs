//! The flags that say how to read a file, and what the user is told of the reading.

use super::sandbox::Sandbox;

const ORDERS: &str = "Order,Step,Work center,Qty,Minutes,Planner,Humidity\n\
                      A,20,Mill,2,3,Day,40\nA,10,Saw,2,5,Night,41\nB,10,Saw,1,4,Day,42\n";

fn value(sandbox: &Sandbox, arguments: &str) -> f64 {
    let outcome = sandbox.run(&format!("solve {arguments} --json"));
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.json_lines()[0]["objective_value"].as_f64().unwrap()
}

#[test]
fn the_reading_is_told_and_its_warnings_stay_with_the_result() {
    let outcome = Sandbox::with(&[("a.csv", ORDERS)]).run("solve a.csv --json");
    for part in ["read: a.csv: a row for each operation", "passed over \"Planner\"", "--per-piece"]
    {
        assert!(outcome.stderr.contains(part), "{}", outcome.stderr);
    }
    let warning =
        "column \"Humidity\": is not understood, so the plan takes no notice of its numbers";
    assert!(outcome.stderr.contains(&format!("warning: a.csv, {warning}")));
    assert_eq!(outcome.json_lines()[0]["warnings"], serde_json::json!([warning]));
}

#[test]
fn a_plan_with_a_warning_is_optimal_for_what_was_read_and_strictness_refuses_it() {
    let sandbox = Sandbox::with(&[("a.csv", ORDERS)]);
    let qualified = "optimal for what was read";
    assert!(sandbox.run("solve a.csv --html plan.html").success().contains(qualified));
    assert!(sandbox.read("plan.html").contains(qualified));
    assert!(sandbox.run("solve a.csv a.csv").success().contains(qualified));
    assert_eq!(sandbox.run("solve a.csv --json").json_lines()[0]["status"], "optimal");
    assert!(
        sandbox.run("solve a.csv --strict").refusal().contains("error: a.csv, column \"Humidity\"")
    );
    assert!(
        !sandbox.run("solve a.csv --strict --column Humidity=ignore").success().contains(qualified)
    );
}

#[test]
fn a_mapping_is_saved_and_applied_and_replaces_no_other_file() {
    let next = ORDERS.replace("Saw,1,4", "Saw,5,4");
    let sandbox = Sandbox::with(&[("a.csv", ORDERS), ("b.csv", &next)]);
    sandbox.run("solve a.csv --per-piece --column Humidity=ignore --save-mapping m.toml").success();
    assert_eq!(value(&sandbox, "b.csv --mapping m.toml --strict"), 30.0, "the saw's load");
    assert!(sandbox.run("solve a.csv --save-mapping b.csv").refusal().contains("is no mapping"));
    assert_eq!(sandbox.read("b.csv"), next);
    assert!(sandbox.run("solve a.csv --mapping b.csv").refusal().contains("b.csv: line 1"));
}

#[test]
fn a_plan_keeps_the_shifts_and_people_of_its_sheets() {
    let sandbox = Sandbox::with(&[
        ("operations.csv", "Job,Machine,Hours\nA,Saw,5\nB,Mill,4\n"),
        ("people.csv", "Name,Can run,Shift\nMachinist,Saw|Mill,Day\n"),
        ("shifts.csv", "Shift,Hours\nDay,Mon-Fri 08:00-16:00\n"),
        ("breaks.csv", "Who,From,To\nMachinist,12:00,13:00\n"),
    ]);
    let friday = ". --strict --start 2027-01-08T08:00";
    assert_eq!(value(&sandbox, friday), 74.0, "seven hours on Friday, and two on Monday");
}

#[test]
fn the_starter_workbook_earns_no_warning_and_is_planned_on_from_its_own_plan() {
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_example("staffed-shop.xlsx");
    sandbox.run("solve staffed-shop.xlsx --strict --xlsx plan.xlsx").success();
    sandbox.run("check staffed-shop.xlsx plan.xlsx").success();
    sandbox.run("solve staffed-shop.xlsx --from plan.xlsx --now 2027-01-04T13:00").success();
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
