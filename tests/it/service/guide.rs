//! The figures that docs/guide.md promises a planner.

use super::harness::{Ran, Site};

/// At 14:00 the rush order can reach the drill at 15:20, where 4713 needs 90 minutes from 14:10.
/// After that one it is 10 minutes late, and before it, it would make 4713 late by 80.
#[test]
fn the_guides_orders_are_on_time_until_the_rush_order_is_ten_minutes_late() {
    let site = Site::sqlite();
    site.write("orders.csv", include_str!("../../../examples/orders.csv"));
    site.write("rush.csv", include_str!("../../../examples/orders-rush.csv"));
    let daemon = site.serve("");
    let plan = |words: &str| {
        let flags = "--json --objective total_tardiness --start 2027-01-04T08:00";
        let mut command = daemon.command(&format!("submit {words} {flags}"));
        command.args(["--column", "Truck leaves=due", "--hours", "Mon-Fri 08:00-16:00"]);
        Ran::from(command.output().unwrap()).json_lines().remove(0)
    };
    let morning = plan("orders.csv --xlsx morning.xlsx");
    assert!(
        morning["objective_value"] == 0 && morning["end_at"] == "2027-01-05T11:55",
        "{morning}"
    );
    let afternoon = plan("rush.csv --from morning.xlsx --now 2027-01-04T14:00");
    assert!(afternoon["status"] == "optimal" && afternoon["objective_value"] == 10, "{afternoon}");
    assert_eq!(afternoon["jobs"][6]["end_at"], "2027-01-05T08:10");
}
