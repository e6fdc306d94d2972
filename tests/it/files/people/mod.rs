//! People, tools, shifts and the wall clock, in every file that is read or written.

mod checking;
mod clocks;
mod reading;
mod replanning;
mod writing;

use serde_json::{Value, json};

use super::sandbox::Sandbox;

/// Cy sets the lathe up until 08:30 on Monday. Ada turns the bowl until 16:00, and for the last 50
/// minutes on Tuesday, when the crew then packs it until 09:50. That is minute 1,550, and it was due
/// at 960. Only both of the crew fire the cup between its lock and its deadline.
pub fn pottery() -> Value {
    json!({"name": "pottery", "unit": "min", "objective": "total_tardiness",
    "calendar": {"start": "2027-01-04T08:00", "hours": "Mon-Fri 08:00-16:00"},
    "machines": ["Lathe", "Kiln"],
    "resources": [
        {"name": "Ada", "skills": ["Turner"]}, {"name": "Bo", "skills": ["Turner"]},
        {"name": "Cy", "skills": ["Setter"]}, {"name": "Crew", "capacity": 2},
        {"name": "Jig", "tool": true}],
    "shifts": [{"resource": "Bo", "hours": "Mon-Fri 08:00-12:00"}],
    "jobs": [
        {"name": "Bowl", "due": "2027-01-04", "operations": [
            {"machine": "Lathe", "setup": 30, "duration": 500, "needs": [
                {"resource": "Setter", "during": "setup"}, {"resource": "Turner"},
                {"resource": "Jig"}]},
            {"duration": 60, "needs": [{"resource": "Crew", "count": 2}]}]},
        {"name": "Cup", "deadline": "13:30", "operations": [
            {"start": "2027-01-04T13:00", "locked": true, "alternatives": [
                {"machine": "Kiln", "duration": 60, "needs": [{"resource": "Crew"}]},
                {"machine": "Kiln", "duration": 30, "needs": [{"resource": "Crew", "count": 2}]},
            ]}]}]})
}

const PLAN: &str = "job,operation,machine,start,end,setup_start,alternative,resources\n\
    Bowl,0,Lathe,30,1490,0,,Cy; Ada; Jig\nBowl,1,,1490,1550,,,Crew\nCup,0,Kiln,300,330,,1,Crew\n";

const VALID: &str = "pottery: valid, total tardiness 590 min, makespan 1550 min\n";

/// The pottery after `change` as `shop.json`, and its best plan before that as `plan.csv`.
fn shop(change: impl FnOnce(&mut Value)) -> Sandbox {
    let mut shop = pottery();
    change(&mut shop);
    Sandbox::with(&[("shop.json", &shop.to_string()), ("plan.csv", PLAN)])
}

/// The result for a file of one instance.
#[track_caller]
fn solved(sandbox: &Sandbox, arguments: &str) -> Value {
    let printed = sandbox.run(&format!("solve {arguments} --threads 1 --json")).success();
    serde_json::from_str(&printed).unwrap()
}
