//! Dates before the start, and outside the hours. The shop works from 06:00 to 14:00 on weekdays,
//! and was closed on Friday 1 January.

use mixshop::shop::{Calendar, Clock, Instance, InstanceSpec, Objective, OperationSpec, Time};
use mixshop::solve::Algorithm;

use super::{DAY, calendar, lone, moment, solved};

/// An hour's work that is due on a date, and the time that the date stands for.
fn due(clock: Clock, date: &str) -> (InstanceSpec, Time) {
    let mut spec = lone("Mon-Fri 06:00-14:00", OperationSpec::new("Mill", 60));
    let given = calendar(&mut spec);
    (given.clock, given.closed) = (Some(clock), vec!["2027-01-01".into()]);
    let calendar = Calendar::new(given).unwrap();
    let date = moment(&calendar, date);
    let time = calendar.micros_at(date) / 60_000_000;
    let rules = spec.jobs[0].rules_mut();
    (rules.due, rules.dates_mut().due) = (Some(time), Some(date));
    spec.objective = Objective::TotalTardiness;
    (spec, time)
}

fn due_at(spec: InstanceSpec) -> String {
    Instance::new(spec).unwrap().jobs().next().unwrap().due_at().unwrap().to_string()
}

#[test]
fn an_overdue_order_is_late_by_that_much_more_on_either_clock() {
    // From noon on Wednesday, the shop worked two hours, and eight on Thursday. On the wall it is
    // four days and 18 hours.
    for (clock, overdue) in [(Clock::Working, 600), (Clock::Wall, 4 * DAY + 18 * 60)] {
        let (spec, time) = due(clock, "2026-12-30T12:00");
        assert_eq!(time, -overdue);
        let solution = solved(&Instance::new(spec.clone()).unwrap(), Algorithm::Auto);
        assert_eq!([solution.objective_value(), solution.objective_bound()], [overdue + 60; 2]);
        assert_eq!(due_at(spec), "2026-12-30T12:00");
    }
}

#[test]
fn a_date_outside_the_hours_is_shown_as_it_was_given() {
    let cases = [("2026-12-30T20:00", -480), ("2027-01-02T09:00", 0), ("2027-01-09T09:00", 2400)];
    for (date, working_minutes) in cases {
        assert_eq!(due(Clock::Working, date).1, working_minutes);
        for clock in [Clock::Working, Clock::Wall] {
            let (spec, _) = due(clock, date);
            assert_eq!(due_at(Instance::new(spec.clone()).unwrap().to_spec()), date);
            assert_eq!(due_at(spec), date);
        }
    }
}

#[test]
fn a_date_that_does_not_agree_with_its_time_is_passed_over() {
    let (mut spec, _) = due(Clock::Working, "2027-01-09T09:00");
    spec.jobs[0].rules_mut().due = Some(-30);
    assert_eq!(due_at(spec), "2026-12-31T13:30");
}

#[test]
fn a_release_before_the_start_is_the_time_zero_and_keeps_its_date() {
    for clock in [Clock::Working, Clock::Wall] {
        let (mut spec, _) = due(clock, "2026-12-30T12:00");
        let dates = spec.jobs[0].rules_mut().dates_mut();
        dates.release = dates.due;
        let instance = Instance::new(spec).unwrap();
        let job = instance.jobs().next().unwrap();
        assert_eq!(job.release_at().unwrap().to_string(), "2026-12-30T12:00");
    }
}
