//! One order through a small shop, worked by hand.
//!
//! The shop works from 07:00 to 15:00 on weekdays, and the plan starts at 07:00 on Monday 1 March.
//! Ivo shears until 07:30 and then sets the lathe up until 08:30. It runs without him until 21:00,
//! which is 750 of its 1,170 minutes, and does the other 420 on Tuesday by 14:00. An hour is too
//! short for the kiln's 90 unbroken minutes, so it fires on Wednesday from 07:00 to 08:30. The flange
//! cools until 18:30, when only one fitter is in, and two mount it on Thursday by 07:45.

use mixshop::shop::{
    Assignments, During, Instance, InstanceSpec, Objective, OperationSpec, Schedule, Time,
    Timetable,
};
use mixshop::solve::Algorithm;

use super::{
    DAY, best, calendar, dated, machine_shift, needing, person_shift, resource, shop, solved, tool,
    unbroken,
};

const STARTS: [Time; 4] = [0, 90, 2 * DAY, 3 * DAY];

fn flange() -> InstanceSpec {
    let mut turning = needing(OperationSpec::new("Lathe", 1170), &[("Setter", 1), ("Chuck", 1)]);
    turning.conditions_mut().needs[0].during = During::Setup;
    turning.conditions_mut().setup = 60;
    let mut firing = unbroken(OperationSpec::new("Kiln", 90));
    firing.rules_mut().wait = 600;
    let shearing = needing(OperationSpec::new("Shear", 30), &[("Cutter", 1)]);
    let mounting = needing(OperationSpec::without_machine(45), &[("Fitters", 2)]);
    let jobs = vec![("Flange", vec![shearing, turning, firing, mounting])];

    let mut spec = shop("Mon-Fri 07:00-15:00", jobs);
    calendar(&mut spec).start = "2027-03-01T07:00".into();
    (spec.objective, spec.jobs[0].rules_mut().due) = (Objective::TotalTardiness, Some(2 * DAY));
    spec.resources =
        vec![resource("Ivo", 1, &["Cutter", "Setter"]), resource("Fitters", 4, &[]), tool("Chuck")];
    spec.shifts = vec![
        machine_shift("Lathe", "Mon-Fri 07:00-21:00"),
        dated(machine_shift("Lathe", "07:00-11:00"), "2027-03-06", "2027-03-06"),
        person_shift("Fitters", "Mon-Fri 07:00-15:00"),
        person_shift("Fitters", "Mon-Fri 15:00-23:00"),
    ];
    spec.shifts[3].capacity = Some(1);
    spec
}

fn plan(instance: &Instance, starts: [Time; 4], shearer: &str) -> Schedule {
    let mut assignments = Assignments::new();
    for crew in [&[shearer][..], &["Ivo", "Chuck"], &[], &["Fitters"]] {
        let crew: Vec<_> = crew.iter().map(|name| instance.resource_id(name)).collect();
        assignments.push(None, &crew);
    }
    Schedule::new(starts.into()).with_assignments(assignments)
}

#[test]
fn the_solver_finds_and_proves_the_plan_that_was_worked_by_hand() {
    let instance = Instance::new(flange()).unwrap();
    let times: Vec<_> =
        best(&instance).iter().map(|it| [it.setup_start, it.start, it.end]).collect();
    assert_eq!(times, [[0, 0, 30], [30, 90, 1860], [2880, 2880, 2970], [4320, 4320, 4365]]);
    assert_eq!(solved(&instance, Algorithm::Auto).objective_value(), 4365 - 2880);
    assert_eq!(instance.end_at(4365).unwrap().to_string(), "2027-03-04T07:45");
}

#[test]
fn paused_work_keeps_its_tool_and_its_setter_leaves_after_the_set_up() {
    let instance = Instance::new(flange()).unwrap();
    let schedule = plan(&instance, STARTS, "Ivo");
    assert_eq!(schedule.check(&instance), Ok(4365));
    let turning = instance.jobs().next().unwrap().operation_ids().nth(1).unwrap();
    let course = Timetable::new(&instance, &schedule).course(turning);
    assert_eq!(course.work, [90..840, DAY..DAY + 420]);
    let booked =
        course.bookings.into_iter().map(|it| (&*instance.resource(it.resource).name, it.span));
    assert_eq!(booked.collect::<Vec<_>>(), [("Ivo", 30..90), ("Chuck", 30..1860)]);
}

#[test]
fn the_check_says_which_rule_a_changed_plan_breaks() {
    let instance = Instance::new(flange()).unwrap();
    let conflict = |at: usize, start: Time, shearer: &str| {
        let mut starts = STARTS;
        starts[at] = start;
        plan(&instance, starts, shearer).check(&instance).unwrap_err().to_string()
    };
    let cases = [
        (conflict(0, 0, "Fitters"), r#""Fitters" cannot meet the need for "Cutter""#),
        (conflict(1, 89, "Ivo"), r#""Ivo" has a capacity of 1 at 29, but 2 is needed"#),
        (conflict(1, 600, "Ivo"), "a set-up of 60 does not fit the hours"),
        (conflict(2, 1860, "Ivo"), "unbroken work pauses at 1920"),
        (conflict(3, 3570, "Ivo"), "its resources are away"),
    ];
    for (message, words) in cases {
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_check_refuses_any_start_without_overflowing() {
    let instance = Instance::new(flange()).unwrap();
    for start in [Time::MIN, Time::MIN + 1, -1, 1 << 53, Time::MAX - 1, Time::MAX] {
        for at in 0..4 {
            let mut starts = STARTS;
            starts[at] = start;
            assert!(plan(&instance, starts, "Ivo").check(&instance).is_err(), "{at} at {start}");
        }
    }
}
