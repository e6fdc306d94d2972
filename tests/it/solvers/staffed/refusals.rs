//! Bad input, whose message names the job, the operation and the cause.

use mixshop::shop::{
    Alternative, Clock, Conditions, DowntimeSpec, Instance, InstanceSpec, OperationSpec, ShiftSpec,
};

use super::{
    assert_refused, calendar, dated, machine_shift, needing, person_shift, pinned, resource, shop,
    tool, unbroken,
};

const SECOND: &str = r#"operation 1 of "Shaft""#;

/// A shop at 10:00 whose job "Shaft" has been sawn, and has this operation next.
fn next(operation: OperationSpec) -> InstanceSpec {
    let sawing = pinned(OperationSpec::new("Saw", 10), 0);
    let mut spec = shop("Mon-Fri 06:00-14:00", vec![("Shaft", vec![sawing, operation])]);
    spec.resources = vec![
        resource("Ada", 1, &["Welder"]),
        resource("Bo", 1, &["Welder"]),
        resource("Packers", 3, &[]),
        tool("Jig"),
    ];
    spec.now = 240;
    spec
}

fn milling() -> OperationSpec {
    OperationSpec::new("Mill", 300)
}

fn with(mut operation: OperationSpec, change: impl Fn(&mut Conditions)) -> OperationSpec {
    change(operation.conditions_mut());
    operation
}

#[test]
fn a_skill_that_nobody_has_is_refused() {
    let words = [SECOND, r#"needs "Painter", but no resource has"#];
    assert_refused(next(needing(milling(), &[("Painter", 1)])), &words);
}

#[test]
fn a_count_above_every_capacity_is_refused() {
    let refused = |needs: &[(&str, u32)], cause| {
        assert_refused(next(needing(milling(), needs)), &[SECOND, "can never run", cause]);
    };
    refused(&[("Packers", 4)], r#"4 of "Packers", and the most that it can get is 3"#);
    refused(&[("Welder", 2)], "list the need once for each");
    refused(&[("Welder", 1); 3], r#"3 of "Welder", and the most that it can get is 2"#);
    refused(&[("Ada", 1), ("Bo", 1), ("Welder", 1)], "too few resources");

    let mut reinforced = next(needing(milling(), &[("Packers", 4)]));
    reinforced.shifts = vec![person_shift("Packers", "Tue 08:00-10:00")];
    reinforced.shifts[0].capacity = Some(4);
    assert!(Instance::new(reinforced).is_ok());
}

#[test]
fn people_who_never_share_an_hour_with_the_machine_are_refused() {
    let mut spec = next(needing(milling(), &[("Welder", 1)]));
    spec.shifts = vec![person_shift("Ada", "14:00-22:00"), person_shift("Bo", "Sat 06:00-14:00")];
    assert_refused(spec.clone(), &[SECOND, r#""Mill" and "Welder" are never in at the same time"#]);
    spec.shifts.push(dated(machine_shift("Mill", "06:00-07:00"), "2031-05-03", "2031-05-03"));
    assert!(Instance::new(spec).is_ok());

    let mut spec = next(milling());
    spec.shifts = vec![machine_shift("Mill", "never")];
    assert_refused(spec, &[SECOND, r#""Mill" is never in"#]);
}

#[test]
fn unbroken_work_longer_than_any_stretch_is_refused_and_shifts_that_touch_are_one() {
    let mut spec = next(unbroken(OperationSpec::new("Kiln", 481)));
    assert_refused(spec.clone(), &[SECOND, "481 of unbroken work", "any stretch", r#""Kiln""#]);
    spec.shifts = vec![machine_shift("Kiln", "06:00-14:00"), machine_shift("Kiln", "14:00-14:01")];
    assert!(Instance::new(spec).is_ok());
}

#[test]
fn one_alternative_that_can_run_is_enough() {
    let ways = |minutes| vec![Alternative::new("Kiln", 481), Alternative::new("Oven", minutes)];
    let spec = |minutes| next(unbroken(OperationSpec::with_alternatives(ways(minutes))));
    assert!(Instance::new(spec(480)).is_ok());
    assert_refused(spec(500), &[SECOND, "any stretch"]);
}

#[test]
fn progress_that_cannot_be_true_is_refused() {
    let refused = |operation, cause| assert_refused(next(operation), &[SECOND, cause]);
    let begun = || pinned(milling(), 20);
    refused(with(begun(), |it| it.end = Some(241)), "ends at 241, after now");
    refused(with(begun(), |it| it.end = Some(19)), "before it starts at 20");
    refused(with(begun(), |it| it.remaining = Some(0)), "no work remaining");
    refused(with(begun(), |it| (it.end, it.remaining) = (Some(30), Some(5))), "has ended");
    refused(with(begun(), |it| it.setup_left = Some(5)), "has started");
    refused(with(milling(), |it| it.end = Some(30)), "has not begun");
    refused(with(begun(), |it| (it.locked, it.remaining) = (true, Some(5))), "has not begun");
    refused(with(milling(), |it| it.locked = true), "is locked, but has no start");
    refused(with(OperationSpec::without_machine(5), |it| it.setup_left = Some(5)), "one machine");
    refused(pinned(milling(), 241), "after now");
    refused(needing(begun(), &[("Welder", 1)]), "name who is doing the work");
}

#[test]
fn a_pin_that_needs_more_than_there_is_is_refused_with_or_without_hours() {
    for has_hours in [true, false] {
        let mut spec = next(needing(pinned(milling(), 20), &[("Packers", 2), ("Packers", 2)]));
        spec.calendar.take_if(|_| !has_hours);
        assert_refused(spec, &[SECOND, r#"needs 4 of "Packers", which has at most 3"#]);
    }
}

#[test]
fn unfinished_pins_that_together_need_more_than_there_is_are_refused() {
    let welding = |machine| needing(pinned(OperationSpec::new(machine, 300), 20), &[("Ada", 1)]);
    let with_second = |operation| {
        let mut spec = next(welding("Mill"));
        spec.jobs.extend(shop("", vec![("Hub", vec![operation])]).jobs);
        spec
    };
    let words = [SECOND, r#"operation 0 of "Hub""#, r#"at 240 it needs 2 of "Ada""#];
    assert_refused(with_second(welding("Rig")), &words);
    assert!(Instance::new(with_second(with(welding("Rig"), |it| it.end = Some(200)))).is_ok());
}

#[test]
fn a_pin_that_started_in_a_break_has_had_its_tool_since() {
    let clamped = |machine| needing(pinned(OperationSpec::new(machine, 10), 240), &[("Jig", 1)]);
    let mut spec = next(clamped("Mill"));
    spec.jobs.extend(shop("", vec![("Hub", vec![clamped("Rig")])]).jobs);
    spec.downtime = vec![DowntimeSpec::new(230, 270)];
    (spec.downtime[0].machine, spec.downtime[0].pause) = (Some("Mill".into()), true);
    assert_refused(spec, &[r#"at 240 it needs 2 of "Jig""#]);
}

#[test]
fn two_set_ups_under_way_on_one_machine_are_refused() {
    let mut spec = next(with(milling(), |it| it.setup_left = Some(5)));
    spec.jobs
        .extend(shop("", vec![("Hub", vec![with(milling(), |it| it.setup_left = Some(0))])]).jobs);
    assert_refused(spec, &[SECOND, r#"operation 0 of "Hub""#, r#"come next on "Mill""#]);
}

#[test]
fn machines_resources_and_skills_have_distinct_names() {
    let refused = |added, words: &str| {
        let mut spec = next(milling());
        spec.resources.push(added);
        assert_refused(spec, &["resources[", words]);
    };
    refused(resource("Mill", 1, &[]), r#""Mill" is also the name of a machine"#);
    refused(resource("Ada", 1, &[]), r#""Ada" is given twice"#);
    refused(resource("Welder", 1, &[]), r#"skill "Welder" is also the name"#);
    refused(resource("Cy", 1, &["Saw"]), r#"skill "Saw" is also the name"#);
    refused(resource("", 1, &[]), "needs a name");
    refused(resource("Cy", 0, &[]), "a capacity is from 1");
}

#[test]
fn shifts_that_mean_nothing_are_refused() {
    let refused = |shift: ShiftSpec, words: &str| {
        let mut spec = next(milling());
        spec.shifts.push(shift);
        assert_refused(spec, &["shifts[0]", words]);
    };
    let (mut counted, mut open_ended) =
        (machine_shift("Mill", "06:00-08:00"), ShiftSpec::new("06:00-08:00"));
    (counted.capacity, open_ended.from) = (Some(2), Some("2027-01-09".into()));
    refused(counted, "only a resource's shifts have a capacity");
    refused(open_ended, r#"both "from" and "until""#);
    refused(person_shift("Jig", "06:00-08:00"), "tools have no shifts");
    refused(person_shift("Welder", "06:00-08:00"), "is a skill");
    refused(person_shift("Cy", "06:00-08:00"), "not one of the instance's resources");
    refused(machine_shift("Press", "06:00-08:00"), "not one of the instance's machines");
    refused(machine_shift("Mill", "mornings"), "write hours such as");
    refused(dated(ShiftSpec::new("06:00-08:00"), "2027-01-09", "2027-01-08"), "is before");
    refused(dated(ShiftSpec::new("06:00-08:00"), "2027-02-30", "2027-03-01"), "does not exist");
    refused(dated(ShiftSpec::new("never"), "2027-01-09", "2027-01-09"), "as downtime");
}

#[test]
fn shifts_unbroken_work_and_zones_need_the_wall_clock() {
    let mut specs = [next(milling()), next(unbroken(milling())), next(milling())];
    specs[0].shifts.push(machine_shift("Mill", "06:00-22:00"));
    calendar(&mut specs[2]).zone = Some("Europe/Berlin".into());
    for mut spec in specs {
        calendar(&mut spec).clock = None;
        assert_eq!(Instance::new(spec.clone()).unwrap().calendar().unwrap().clock(), Clock::Wall);
        calendar(&mut spec).clock = Some(Clock::Working);
        assert_refused(spec, &["calendar.clock", "the wall clock"]);
    }
}

#[test]
fn shifts_need_a_calendar_and_a_zone_has_to_exist() {
    let mut spec = next(milling());
    calendar(&mut spec).zone = Some("Europe/Atlantis".into());
    assert_refused(spec.clone(), &["calendar.zone", r#""Europe/Atlantis" is not a time zone"#]);
    (spec.calendar, spec.shifts) = (None, vec![machine_shift("Mill", "06:00-22:00")]);
    assert_refused(spec, &["shifts need a calendar"]);
}
