//! Nights on which the clocks change. The minutes and offsets are from Python's zoneinfo.

use mixshop::shop::{Instance, InstanceSpec, OperationSpec, Time};

use super::{assert_refused, best_dates, calendar, lone, moment, unbroken};

/// A shop that works from 22:00 to 06:00.
fn nights(zone: &str, start: &str, operation: OperationSpec) -> InstanceSpec {
    let mut spec = lone("22:00-06:00", operation);
    let calendar = calendar(&mut spec);
    (calendar.zone, calendar.start) = (Some(zone.into()), start.into());
    spec
}

fn from_noon(zone: &str, saturday: &str) -> Instance {
    let spec = nights(zone, &format!("{saturday}T12:00"), OperationSpec::new("Mill", 1));
    Instance::new(spec).unwrap()
}

#[test]
fn a_night_shift_is_shorter_or_longer_by_the_change() {
    // The minutes from Saturday noon to 06:00 and to 22:00 on Sunday. The shift begins at 600.
    let cases: [(&str, &str, Time, Time); 7] = [
        ("Europe/Berlin", "2027-03-27", 1020, 1980),
        ("Europe/Berlin", "2027-10-30", 1140, 2100),
        ("Australia/Sydney", "2027-10-02", 1020, 1980),
        ("Australia/Sydney", "2027-04-03", 1140, 2100),
        ("America/New_York", "2027-03-13", 1020, 1980),
        // One changes at midnight, and the other by half an hour.
        ("America/Santiago", "2027-04-03", 1140, 2100),
        ("Australia/Lord_Howe", "2027-10-02", 1050, 2010),
    ];
    for (zone, saturday, morning, evening) in cases {
        let instance = from_noon(zone, saturday);
        let periods = instance.availability(instance.machine_id("Mill").unwrap()).periods(0..2400);
        let shifts = periods.filter(|it| it.capacity > 0).map(|it| it.start..it.end);
        assert_eq!(shifts.collect::<Vec<_>>(), [600..morning, evening..2400], "{zone} {saturday}");
    }
}

#[test]
fn eight_hours_of_work_outlast_the_short_night_and_leave_an_hour_of_the_long_one() {
    let cases = [
        ("Europe/Berlin", "2027-03-27T22:00+01:00", "2027-03-28T23:00+02:00"),
        ("Europe/Berlin", "2027-10-30T22:00+02:00", "2027-10-31T05:00+01:00"),
        ("Australia/Sydney", "2027-10-02T22:00+10:00", "2027-10-03T23:00+11:00"),
        ("Australia/Sydney", "2027-04-03T22:00+11:00", "2027-04-04T05:00+10:00"),
        ("America/Santiago", "2027-04-03T22:00-03:00", "2027-04-04T05:00-04:00"),
    ];
    for (zone, start, end) in cases {
        let spec =
            nights(zone, &format!("{}T12:00", &start[..10]), OperationSpec::new("Mill", 480));
        assert_eq!(best_dates(spec), [start, end], "{zone}");
    }
}

#[test]
fn nine_unbroken_hours_wait_for_the_one_night_that_has_them() {
    let firing = |zone, minutes| {
        nights(zone, "2027-01-04T12:00", unbroken(OperationSpec::new("Kiln", minutes)))
    };
    let (north, south) = (firing("Europe/Berlin", 540), firing("Australia/Sydney", 540));
    assert_eq!(best_dates(north), ["2027-10-30T22:00+02:00", "2027-10-31T06:00+01:00"]);
    assert_eq!(best_dates(south), ["2027-04-03T22:00+11:00", "2027-04-04T06:00+10:00"]);
    assert_refused(firing("Europe/Berlin", 541), &["longer than any stretch"]);
    assert_refused(firing("Asia/Tokyo", 540), &["longer than any stretch"]);
}

#[test]
fn eight_unbroken_hours_pass_over_the_short_night() {
    let spec =
        nights("Europe/Berlin", "2027-03-27T12:00", unbroken(OperationSpec::new("Kiln", 480)));
    assert_eq!(best_dates(spec), ["2027-03-28T22:00+02:00", "2027-03-29T06:00+02:00"]);
}

#[test]
fn a_skipped_time_moves_forward_and_a_repeated_one_is_the_first_unless_it_has_an_offset() {
    let cases = [
        ("Europe/Berlin", "2027-03-27", "2027-03-28T02:30", 870, "2027-03-28T03:30+02:00"),
        ("Australia/Sydney", "2027-10-02", "2027-10-03T02:30", 870, "2027-10-03T03:30+11:00"),
        ("Europe/Berlin", "2027-10-30", "2027-10-31T02:30", 870, "2027-10-31T02:30+02:00"),
        ("Australia/Sydney", "2027-04-03", "2027-04-04T02:30", 870, "2027-04-04T02:30+11:00"),
        ("Europe/Berlin", "2027-10-30", "2027-10-31T02:30+01:00", 930, "2027-10-31T02:30+01:00"),
        ("Europe/Berlin", "2027-10-30", "2027-10-31T01:30Z", 930, "2027-10-31T02:30+01:00"),
        ("America/New_York", "2027-03-13", "2027-03-14T02:30", 870, "2027-03-14T03:30-04:00"),
    ];
    for (zone, saturday, written, minutes, shown) in cases {
        let instance = from_noon(zone, saturday);
        let calendar = instance.calendar().unwrap();
        assert_eq!(
            calendar.micros_at(moment(calendar, written)),
            minutes * 60_000_000,
            "{written}"
        );
        assert_eq!(instance.start_at(minutes).unwrap().to_string(), shown);
    }
}

#[test]
fn a_shift_that_begins_in_the_skipped_hour_begins_after_it() {
    let mut spec = nights("Europe/Berlin", "2027-03-27T12:00", OperationSpec::new("Mill", 60));
    calendar(&mut spec).hours = "02:30-04:00".into();
    assert_eq!(best_dates(spec), ["2027-03-28T03:30+02:00", "2027-03-29T03:00+02:00"]);
}

#[test]
fn a_start_with_another_offset_is_read_on_the_zones_own_clock() {
    let mut spec = nights("Asia/Kolkata", "2027-01-04T06:00Z", OperationSpec::new("Mill", 1));
    let instance = Instance::new(spec.clone()).unwrap();
    assert_eq!(instance.calendar().unwrap().start().to_string(), "2027-01-04T11:30+05:30");
    // From 11:30, the shift begins after ten and a half hours.
    spec.unit = "h".into();
    assert_refused(spec, &["whole steps of 1 h"]);
}
