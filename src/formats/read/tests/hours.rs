//! Shifts, breaks, absences and overtime in sheets.

use super::xlsx::of_csv;
use super::{assert_has, operations, quiet, read_with, set, warned};
use crate::formats::read::ReadOptions;
use crate::shop::InstanceSpec;

const WORK: (&str, &str) =
    ("Operations", "Job,Machine,Minutes,Operator\nA,Saw,400,Sawyer\nA,Mill,600,");
const MONDAY: &str = "start 2027-01-04T06:00";
const WEEKDAYS: &str = "hours Mon-Fri 06:00-22:00";

#[track_caller]
fn spec(lists: &[(&str, &str)], settings: &[&str]) -> InstanceSpec {
    quiet(of_csv(&[&[WORK], lists].concat()), &set(&[&[MONDAY], settings].concat()))
}

/// The entries of shifts, as in `Saw Mon-Fri 06:00-14:00`.
fn shifts(spec: &InstanceSpec) -> Vec<String> {
    let all = spec.shifts.iter().map(|it| {
        let who = it.machine.as_deref().or(it.resource.as_deref()).unwrap_or("*");
        let dates = it.from.iter().zip(&it.until).map(|(from, until)| format!(" {from}..{until}"));
        format!("{who} {}{}", it.hours, dates.collect::<String>())
    });
    all.collect()
}

#[test]
fn a_machines_hours_are_written_in_many_ways() {
    let named = ("Shifts", "Name,From,To\nA-shift,6:00,10:00\nB-shift,10:00,14:00");
    for lists in [
        &[("Machines", "Machine,Working hours\nSaw,Mon-Fri 06:00-14:00\nMill,")][..],
        &[("Machines", "Machine,Hours\nSaw,6-14\nMill,")],
        &[("Machines", "Machine,Days,From,To\nSaw,Mon-Fri,6:00,14:00\nMill,,,")],
        &[("Machines", "Machine,Shifts\nSaw,A-shift + B-shift\nMill,"), named],
        &[("Shifts", "Machine,Days,Start,End\nSaw,Weekdays,06:00,14:00")],
        &[("Calendar", "Resource,Mon,Tue,Wed,Thu,Fri,Sat\nSaw,6-14,6-14,6-14,6-14,6-14,off")],
    ] {
        assert_eq!(shifts(&spec(lists, &[WEEKDAYS])), ["Saw Mon-Fri 06:00-14:00"], "{lists:?}");
    }
}

#[test]
fn shifts_put_dates_on_the_wall_clock_and_need_a_start() {
    let machines = ("Machines", "Machine,Hours\nSaw,06:00-14:00\nMill,");
    let due = spec(&[machines, ("Jobs", "Job,Due\nA,2027-01-05 06:00")], &[WEEKDAYS]);
    assert_eq!(due.jobs[0].rules().due, Some(24 * 60));
    assert_has(&warned(of_csv(&[WORK, machines]), &ReadOptions::default()), "add --start");
}

#[test]
fn a_shift_that_has_only_a_name_is_guessed_with_a_warning_until_it_is_given_hours() {
    let people = ("Operators", "Name,Shift\nSawyer,Night");
    let book = of_csv(&[WORK, people]);
    assert_has(&warned(&book, &set(&[MONDAY])), "--word 'Night=Mon-Sun 22:00-06:00'");
    assert_eq!(
        shifts(&spec(&[people], &["word night=Sun-Thu 21:00-05:00"])),
        ["Sawyer Mon-Thu 21:00-05:00; Sun 21:00-05:00"]
    );
}

#[test]
fn breaks_come_out_of_the_hours_of_those_who_take_them() {
    let breaks = ("Breaks", "Break,Who,From,To\nLunch,,12:00,12:30\nTea,Sawyer,9:00,9:15");
    let all =
        spec(&[breaks, ("Machines", "Machine,Hours\nSaw,\nMill,Sat 08:00-13:00")], &[WEEKDAYS]);
    assert_eq!(all.calendar.as_ref().unwrap().hours, "Mon-Fri 06:00-12:00,12:30-22:00");
    assert_eq!(
        shifts(&all),
        ["Mill Sat 08:00-12:00,12:30-13:00", "Sawyer Mon-Fri 06:00-09:00,09:15-12:00,12:30-22:00"]
    );
    let night = spec(&[("Breaks", "Start,Minutes\n2:00,30")], &["hours Fri 22:00-06:00"]);
    assert_eq!(night.calendar.unwrap().hours, "Fri 22:00-02:00; Sat 02:30-06:00");
}

#[test]
fn downtime_that_repeats_is_a_break_and_one_that_seems_to_earns_a_warning() {
    let stops = |repeat| {
        format!("Machine,Start,End,Repeat\nSaw,2027-01-04 20:00,2027-01-04 22:00,{repeat}")
    };
    assert_eq!(
        shifts(&spec(&[("Downtime", &stops("daily"))], &[WEEKDAYS])),
        ["Saw Mon-Fri 06:00-20:00"]
    );
    assert_eq!(
        shifts(&spec(&[("Downtime", &stops("weekly"))], &[WEEKDAYS])),
        ["Saw Mon 06:00-20:00; Tue-Fri 06:00-22:00"]
    );
    let doubt =
        |stops: &str| warned(of_csv(&[WORK, ("Downtime", stops)]), &set(&[MONDAY, WEEKDAYS]));
    assert_has(&doubt(&stops("monthly")), "\"monthly\" is planned only once");
    assert_has(
        &doubt("Machine,Start,End\nSaw,0,10\nSaw,100,110\nSaw,200,210"),
        "these stops repeat",
    );
    assert_eq!(doubt("Machine,Start,End\nSaw,0,10\nSaw,900,910\nSaw,1800,1810"), "");
}

#[test]
fn an_absence_lasts_to_the_end_of_its_last_day() {
    let away = spec(&[("Leave", "Name,From,Until\nSawyer,2027-01-05,2027-01-06")], &[WEEKDAYS]);
    let [stop] = &away.downtime[..] else { panic!() };
    assert_eq!(
        (stop.resource.as_deref(), stop.start, stop.end),
        (Some("Sawyer"), 16 * 60, 48 * 60)
    );
}

#[test]
fn overtime_adds_to_the_hours_and_a_roster_replaces_them() {
    let rows = "Machine,Date,From,To\nMill,2027-01-09,6:00,12:00";
    let saturday = "Mill Mon-Sun 06:00-12:00 2027-01-09..2027-01-09";
    assert_eq!(shifts(&spec(&[("Overtime", rows)], &[WEEKDAYS])), [saturday]);
    let roster = "Machine,Date,From,To\nMill,2027-01-09,6:00,12:00\nMill,2027-01-10,6:00,12:00";
    assert_eq!(shifts(&spec(&[("Roster", roster)], &[WEEKDAYS]))[..2], ["Mill never", saturday]);
    let sessions = spec(&[("Sessions", "Date,Start,End\n2027-01-09,0:00,23:00")], &[]);
    assert_eq!(shifts(&sessions), ["* never", "* Mon-Sun 00:00-23:00 2027-01-09..2027-01-09"]);
}

#[test]
fn hours_that_may_end_in_the_afternoon_earn_a_question() {
    let doubt = |hours| warned(of_csv(&[WORK]), &set(&[MONDAY, hours]));
    assert_has(&doubt("hours Mon-Fri 9:00-5:00"), "write 09:00-17:00 if it ends in the afternoon");
    assert_eq!(
        [doubt("hours 9:00-5:00am"), doubt("hours 22:00-06:00"), doubt("hours 6:00-6:00")].concat(),
        ""
    );
}

#[test]
fn settings_may_spread_over_cells_and_one_that_is_unknown_earns_a_warning() {
    let settings = "Working hours,Mon-Thu 08:00-16:00,Fri 08:00-12:00\nClosed days,2027-01-05,2027-01-06,stocktaking\n,2027-01-07";
    let calendar = spec(&[("Settings", settings)], &[]).calendar.unwrap();
    assert_eq!(calendar.hours, "Mon-Thu 08:00-16:00, Fri 08:00-12:00");
    assert_eq!(calendar.closed, ["2027-01-05", "2027-01-06", "2027-01-07"]);
    let unknown =
        read_with(of_csv(&[WORK, ("Settings", "Max overtime,4")]), &ReadOptions::default());
    assert_has(&unknown.unwrap()[0].warnings()[0], "row 1: \"Max overtime\" is passed over");
}

#[test]
fn a_deadline_is_a_wish_unless_it_is_called_hard() {
    let sheet = "job,machine,hours,Deadline,Hard deadline,Uninterrupted\nA,Kiln,2,2027-01-04 10:00,2027-01-05 06:00,yes";
    let spec = quiet(sheet, &set(&[MONDAY, WEEKDAYS]));
    assert_eq!((spec.jobs[0].rules().due, spec.jobs[0].rules().deadline), (Some(4), Some(24)));
    assert!(operations(&spec).all(|it| it.conditions().unbroken));
}
