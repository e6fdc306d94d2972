//! Dates on the working clock, on the wall clock and in a zone.

use serde_json::{Value, json};

use super::solved;
use crate::files::sandbox::Sandbox;

const DAYS: &str = "--start 2027-01-04T08:00 --hours 08:00-16:00 --objective total_tardiness";

#[test]
fn a_due_date_before_the_start_is_negative_and_is_shown_as_it_was_given() {
    let sheet =
        "job,machine,duration (min),due\nA,Saw,60,2026-12-31\nB,Mill,600,2027-01-04 20:00\n";
    let job = |machine, duration, due| json!({"due": due, "operations": [{"machine": machine, "duration": duration}]});
    let jobs = [job("Saw", 60, "2026-12-31"), job("Mill", 600, "2027-01-04 20:00")];
    let document = json!({"unit": "min", "jobs": jobs}).to_string();
    let sandbox = Sandbox::with(&[("a.csv", sheet), ("a.json", &document)]);
    // Three days lie between the first due date and the start. The long job ends on Tuesday at 10.
    for (clock, due, late) in [("working", -1440, [1500, 120]), ("wall", -4800, [4860, 840])] {
        for file in ["a.csv", "a.json"] {
            let jobs = &solved(&sandbox, &format!("{file} {DAYS} --clock {clock}"))["jobs"];
            let of = |key: &str| Value::from_iter((0..2).map(|at| jobs[at][key].clone()));
            assert_eq!((&jobs[0]["due"], of("tardiness")), (&json!(due), json!(late)), "{file}");
            assert_eq!(of("due_at"), json!(["2027-01-01T00:00", "2027-01-04T20:00"]));
        }
    }
    assert!(sandbox.run(&format!("solve a.csv {DAYS}")).success().contains("Thu 31 Dec 24:00"));
}

#[test]
fn unbroken_work_anywhere_puts_the_dates_before_it_on_the_wall_clock() {
    for (key, value, due) in
        [("unbroken", true, 1500), ("unbroke\\u006e", true, 1500), ("unbroken", false, 540)]
    {
        let text = format!(
            r#"{{"unit": "min", "jobs": [{{"due": "2027-01-05T09:00", "duration": 1}},
            {{"operations": [{{"machine": "M", "duration": 5, "{key}": {value}}}]}}]}}"#
        );
        let result = solved(&Sandbox::with(&[("a.json", &text)]), &format!("a.json {DAYS}"));
        assert_eq!(result["jobs"][0]["due"], due, "{key}: {value}");
    }
}

#[test]
fn hours_between_two_whole_units_make_the_scale_finer() {
    let sandbox = Sandbox::with(&[("a.csv", "job,machine,duration (h)\nA,Saw,9\n")]);
    let result =
        solved(&sandbox, "a.csv --start 2027-01-04T08:00 --hours 08:00-16:15 --clock wall");
    assert_eq!(result["makespan"], 24.75);
}

/// Berlin's clocks go back from 03:00 to 02:00 on 31 October 2027.
#[test]
fn a_repeated_hour_has_its_offsets_and_is_read_back_from_every_format() {
    let sheet = "job,machine,duration (min)\nA,Saw,270\nA,Mill,60\nA,Saw,30\n";
    let (sandbox, flags) =
        (Sandbox::with(&[("a.csv", sheet)]), "--start 2027-10-30T22:00 --zone Europe/Berlin");
    let result = solved(&sandbox, &format!("a.csv {flags} --csv p.csv --xlsx p.xlsx"));
    let ends = (0..3).map(|at| result["operations"][at]["end_at"].as_str().unwrap());
    let expected = ["2027-10-31T02:30+02:00", "2027-10-31T02:30+01:00", "2027-10-31T03:00+01:00"];
    assert!(ends.eq(expected), "{result}");
    sandbox.write("p.json", &result.to_string());
    // A workbook brings its own calendar.
    for plan in ["p.json", "p.csv", "p.xlsx"]
        .map(|it| format!("{it} {flags}"))
        .iter()
        .chain([&"p.xlsx".into()])
    {
        let verdict = sandbox.run(&format!("check a.csv {plan}")).success();
        assert_eq!(verdict, "a: valid, makespan 360 min\n", "{plan}");
    }
}

/// They go forward on 28 March 2027, so that day has 23 hours.
#[test]
fn the_axis_marks_midnight_after_the_clocks_have_changed() {
    let sandbox = Sandbox::with(&[("a.csv", "job,machine,duration (h)\nA,Saw,100\n")]);
    sandbox.run("solve a.csv --start 2027-03-27 --zone Europe/Berlin --svg a.svg").success();
    let days = "0.2400000=Sun 28 Mar;0.4700000=Mon 29 Mar;0.7100000=Tue 30 Mar";
    assert!(sandbox.read("a.svg").contains(days));
}
