//! Valid shops that have no schedule, and what the planner is told.

use mixshop::shop::{Instance, InstanceSpec, OperationSpec};
use mixshop::solve::{Algorithm, SolveError, Status, solve};

use super::super::patient;
use super::{DAY, best, dated, locked, lone, needing, person_shift, resource, shop};

const HOURS: &str = "Mon-Fri 06:00-14:00";

/// Asserts that a shop is proved to have no schedule, and that the reason has all of these words.
#[track_caller]
fn assert_explained(spec: InstanceSpec, words: &[&str]) {
    let result = solve(&Instance::new(spec).unwrap(), &patient(Algorithm::Auto));
    let Err(SolveError::NoSchedule(failure)) = result else { panic!("{result:?}") };
    assert_eq!(failure.status, Status::Infeasible);
    let message = failure.explanation;
    assert!(words.iter().all(|word| message.contains(word)), "{message}\nlacks one of {words:?}");
}

#[test]
fn a_missed_deadline_is_named_with_how_far_it_is_missed() {
    // Ten hours of work end on Tuesday at 08:00.
    let mut spec = lone(HOURS, OperationSpec::new("Mill", 600));
    spec.jobs[0].rules_mut().deadline = Some(DAY + 120);
    assert_eq!(best(&Instance::new(spec.clone()).unwrap())[0].end, DAY + 120);
    spec.jobs[0].rules_mut().deadline = Some(DAY + 90);
    assert_explained(spec.clone(), &[r#""Shaft""#, "30 min", "deadline", "2027-01-05T07:30"]);
    spec.jobs[0].rules_mut().deadline = Some(-DAY);
    assert_explained(spec, &[r#""Shaft""#, "3000 min", "deadline", "2027-01-03T06:00"]);
}

#[test]
fn locks_that_want_the_same_person_name_the_person() {
    let welding = |machine, start| {
        vec![locked(needing(OperationSpec::new(machine, 60), &[("Ada", 1)]), start)]
    };
    let mut spec = shop(HOURS, vec![("Shaft", welding("Mill", 0)), ("Hub", welding("Rig", 45))]);
    spec.resources = vec![resource("Ada", 1, &[])];
    assert_explained(spec, &[r#"operation 0 of "Hub""#, "15 min", "lock", "06:45", r#""Ada""#]);
}

#[test]
fn a_lock_outside_the_hours_or_in_the_past_is_no_bad_input() {
    let at_night = lone(HOURS, locked(OperationSpec::new("Mill", 60), DAY - 60));
    assert_explained(at_night, &[r#"operation 0 of "Shaft""#, "60 min", "lock", "hours"]);
    let mut too_late = lone(HOURS, locked(OperationSpec::new("Mill", 60), 10));
    too_late.now = 30;
    assert_explained(too_late, &[r#"operation 0 of "Shaft""#, "20 min", "has passed"]);
}

#[test]
fn a_roster_that_runs_out_names_whose_hours_are_short() {
    let with_work = |minutes| {
        let welding = |machine| vec![needing(OperationSpec::new(machine, minutes), &[("Ada", 1)])];
        let mut spec = shop(HOURS, vec![("Shaft", welding("Mill")), ("Hub", welding("Rig"))]);
        let roster = dated(person_shift("Ada", "08:00-12:00"), "2027-01-05", "2027-01-06");
        spec.resources = vec![resource("Ada", 1, &[])];
        spec.shifts = vec![person_shift("Ada", "never"), roster];
        spec
    };
    let slots = best(&Instance::new(with_work(240)).unwrap());
    assert_eq!(slots.iter().map(|slot| slot.end).max(), Some(2 * DAY + 360));
    assert_explained(with_work(241), &[r#"the hours of "Ada" run out"#]);
}
