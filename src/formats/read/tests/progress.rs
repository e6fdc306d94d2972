//! States, actual times and locks in sheets.

use super::{assert_has, operations, quiet, set, warned, work};
use crate::formats::read::ReadOptions;
use crate::shop::Time;

/// Each operation's duration, start, end and remaining work.
#[track_caller]
fn reported(sheet: &str, settings: &[&str]) -> Vec<(Time, [Option<Time>; 3])> {
    let spec = quiet(sheet, &set(settings));
    let all = operations(&spec);
    all.map(|it| (it.duration, [it.rules().start, it.conditions().end, it.conditions().remaining]))
        .collect()
}

#[test]
fn a_step_that_is_done_keeps_its_place_and_takes_no_time() {
    let expected = [(0, [Some(0), Some(0), None]), (6, [None; 3])];
    for (heading, [done, open]) in
        [("Status", ["Completed", "Released"]), ("Done", ["x", ""]), ("Finished", ["1", "0"])]
    {
        let sheet = format!(
            "job,machine,time,release,{heading}\nA,Saw|Laser,4,9,{done}\nA,Mill,6,9,{open}"
        );
        assert_eq!(reported(&sheet, &[]), expected);
    }
}

#[test]
fn a_job_that_is_over_or_cancelled_is_left_out_and_holds_nothing_up() {
    let sheet = "job,Saw,Mill,state,after\nA,4,1,shipped,\nB,5,1,Canceled,\nC,6,1,open,A";
    assert_eq!(work(sheet), "C: Saw 6, Mill 1");
    assert!(quiet(sheet, &ReadOptions::default()).jobs[0].rules().after.is_empty());
}

#[test]
fn a_state_that_is_unknown_or_says_too_little_earns_a_warning() {
    let sheet = |state| format!("job,machine,time,status\nA,Saw,4,{state}\nB,Saw,6,open");
    assert_has(&warned(sheet("Invoiced"), &ReadOptions::default()), "--word Invoiced=done");
    assert_eq!(reported(&sheet("Invoiced"), &["word invoiced=done"]), [(6, [None; 3])]);
    assert_has(&warned(sheet("In progress"), &ReadOptions::default()), "has no actual start");
}

#[test]
fn actual_times_and_what_is_left_override_the_duration() {
    let sheet = "job,machine,minutes,qty,actual start,actual finish,minutes left,qty done\n\
                 A,Saw,50,4,0,20,,\nA,Mill,60,4,25,,45,\nB,Saw,80,4,22,,,1";
    let expected = [
        (50, [Some(0), Some(20), None]),
        (60, [Some(25), None, Some(45)]),
        (60, [Some(22), None, Some(60)]),
    ];
    assert_eq!(reported(sheet, &["now 30"]), expected);
    assert_has(&warned(sheet, &ReadOptions::default()), "if this work has begun, add --now 25");
}

#[test]
fn work_that_began_before_the_start_has_only_its_rest_to_do() {
    // Friday from 15:00 is one working hour before Monday's start.
    let sheet =
        "job,machine,minutes,started\nA,Saw,45,2027-01-08 15:00\nB,Mill,100,2027-01-08 15:00";
    for clock in ["clock working", "clock wall"] {
        let settings = ["start 2027-01-11T08:00", "hours Mon-Fri 08:00-16:00", "now 0", clock];
        assert_eq!(
            reported(sheet, &settings),
            [(0, [Some(0), Some(0), None]), (40, [Some(0), None, None])]
        );
    }
}

#[test]
fn only_the_rows_that_are_locked_keep_their_planned_start() {
    for sheet in [
        "job,machine,time,scheduled start,frozen\nA,Saw,4,30,TRUE\nB,Saw,6,50,FALSE",
        "job,machine,time,fixed start\nA,Saw,4,30\nB,Saw,6,",
    ] {
        let spec = quiet(sheet, &ReadOptions::default());
        let locks: Vec<_> =
            operations(&spec).map(|it| (it.conditions().locked, it.rules().start)).collect();
        assert_eq!(locks, [(true, Some(30)), (false, None)]);
    }
}
