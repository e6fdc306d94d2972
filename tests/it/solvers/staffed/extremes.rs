//! The limits, and shops whose times are huge.

use mixshop::shop::limits::{MAX_CAPACITY, MAX_OPERATION_NEEDS, MAX_PAUSES, MAX_RESOURCES};
use mixshop::shop::{
    DowntimeSpec, GroupSpec, Instance, InstanceSpec, Objective, OperationSpec, Scale, ShiftSpec,
    Time,
};

use super::{
    DAY, assert_refused, best, best_dates, calendar, dated, lone, machine_shift, needing,
    person_shift, resource, shop,
};

const HOURS: &str = "Mon-Fri 06:00-14:00";

/// 00:00 on Saturday 4 January 9000, by Python's datetime.
const YEAR_9000: Time = 3_667_443_480;

fn milling(minutes: Time) -> OperationSpec {
    OperationSpec::new("Mill", minutes)
}

/// One operation with these needs, and this many welders.
fn welded(needs: &[(&str, u32)], welders: usize) -> InstanceSpec {
    let mut spec = lone(HOURS, needing(milling(60), needs));
    spec.resources = (0..welders).map(|it| resource(&format!("W{it}"), 1, &["Welder"])).collect();
    spec
}

#[test]
fn each_limit_on_resources_names_itself_and_the_value() {
    assert!(Instance::new(welded(&[("Welder", 1)], MAX_RESOURCES)).is_ok());
    assert_refused(welded(&[], MAX_RESOURCES + 1), &["10001 resources, over the limit of 10000"]);

    let needs = [("Welder", 1); MAX_OPERATION_NEEDS + 1];
    assert!(Instance::new(welded(&needs[1..], 300)).is_ok());
    assert_refused(welded(&needs, 300), &["operations[0]", "257 needs, over the limit of 256"]);

    let mut skilled = welded(&[], 10_000);
    skilled.resources.iter_mut().for_each(|it| it.skills = vec!["Welder".into(); 21]);
    assert_refused(skilled, &["210000 skills", "over the limit of 200000"]);
    for count in [0, MAX_CAPACITY + 1] {
        assert_refused(welded(&[("Welder", count)], 1), &["needs[0]", "from 1 to 1000000000"]);
    }
}

#[test]
fn the_largest_counts_add_up_without_overflowing() {
    let packing = || vec![needing(OperationSpec::without_machine(60), &[("Crew", MAX_CAPACITY)])];
    let mut spec = shop(HOURS, ["A", "B", "C", "D", "E"].map(|name| (name, packing())).into());
    spec.resources = vec![resource("Crew", MAX_CAPACITY, &[])];
    assert_eq!(best(&Instance::new(spec).unwrap()).iter().map(|it| it.end).max(), Some(300));
}

#[test]
fn shifts_are_counted_for_every_machine_before_they_are_spelt_out() {
    let mut spec = lone(HOURS, milling(60));
    spec.groups = vec![GroupSpec::counted("Mill", 10_000)];
    spec.shifts = vec![machine_shift("Mill", "06:00-22:00"); 101];
    assert_refused(spec, &["1010000 shifts", "over the limit of 1000000"]);

    let mut spec = lone(HOURS, milling(60));
    let hours = |it: usize| format!("{:02}:{:02}-23:{:02}", it / 3600, it / 60 % 60, it % 60);
    spec.shifts = (0..10_001).map(|it| ShiftSpec::new(hours(it))).collect();
    assert_refused(spec, &["10001 different hours, over the limit of 10000"]);
}

#[test]
fn a_release_in_the_year_9000_is_planned_beside_work_of_today() {
    let welding = || vec![needing(milling(60), &[("Ada", 1)])];
    let mut spec = shop(HOURS, vec![("Shaft", welding()), ("Hub", welding())]);
    (spec.resources, spec.objective) = (vec![resource("Ada", 1, &[])], Objective::TotalFlowTime);
    spec.jobs[0].rules_mut().release = YEAR_9000;
    assert_eq!(best_dates(spec.clone()), ["9000-01-06T06:00", "9000-01-06T07:00"]);
    calendar(&mut spec).zone = Some("Europe/Berlin".into());
    assert_eq!(best_dates(spec.clone()), ["9000-01-06T06:00+01:00", "9000-01-06T07:00+01:00"]);
    spec.jobs[0].rules_mut().release = 2 * YEAR_9000;
    assert_refused(spec, &["the year 9999"]);
}

#[test]
fn a_roster_whose_only_day_is_in_the_year_9000_is_waited_for() {
    let mut spec = welded(&[("Welder", 1)], 1);
    let roster = dated(person_shift("W0", "09:00-12:00"), "9000-01-06", "9000-01-06");
    spec.shifts = vec![person_shift("W0", "never"), roster];
    assert_eq!(best_dates(spec), ["9000-01-06T09:00", "9000-01-06T10:00"]);
}

#[test]
fn years_of_work_in_short_shifts_end_on_the_right_day() {
    // The thousandth Monday, by Python's datetime.
    let spec = lone("Mon 06:00-07:00", milling(1000 * 60));
    assert_eq!(best_dates(spec), ["2027-01-04T06:00", "2046-02-26T07:00"]);
}

#[test]
fn the_finest_ticks_reach_past_a_weekend() {
    let mut spec = lone(HOURS, milling(41 * 3600 * 1_000_000));
    (spec.unit, spec.scale) = ("s".into(), Scale::FINEST);
    assert_eq!(best_dates(spec), ["2027-01-04T06:00", "2027-01-11T07:00"]);
}

#[test]
fn work_that_would_pause_too_often_is_refused() {
    let words = ["jobs[0].operations[0].duration", "over the limit of 100000"];
    assert_refused(lone("06:00-06:01", milling(2 * MAX_PAUSES as Time)), &words);

    let mut spec = lone("", milling(2 * MAX_PAUSES as Time));
    spec.downtime.extend((0..MAX_PAUSES as Time + 10).map(|number| {
        let mut entry = DowntimeSpec::new(2 * number + 1, 2 * number + 2);
        entry.pause = true;
        entry
    }));
    assert_refused(spec, &words);

    let jobs = (0..200).map(|_| ("", vec![milling(60_000)])).collect();
    assert_refused(shop("06:00-06:01", jobs), &["jobs: ", "over the limit of 10000000"]);
}

#[test]
fn an_objective_that_the_nights_would_carry_past_exact_numbers_is_refused() {
    // A minute of work, which has to wait for Friday.
    let mut spec = lone("Fri 06:00-14:00", milling(1));
    (spec.objective, spec.jobs[0].rules_mut().weight) = (Objective::TotalFlowTime, 1 << 30);
    assert_eq!(best(&Instance::new(spec.clone()).unwrap())[0].end, 4 * DAY + 1);
    spec.jobs[0].rules_mut().weight = 1 << 52;
    assert_refused(spec, &["objective", "2^53"]);
}
