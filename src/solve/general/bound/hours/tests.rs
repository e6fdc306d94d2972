use super::*;
use crate::shop::{
    CalendarSpec, InstanceSpec, JobKind, JobSpec, NeedSpec, OperationSpec, ResourceSpec, ShiftSpec,
    Timetable,
};
use crate::solve::general::samples::staffed::{self, Sample};

#[test]
fn no_bound_is_above_the_optimum_and_no_schedule_is_ruled_out() {
    let (mut met, mut ruled_out) = (0, 0);
    for seed in staffed::seeds(400) {
        let sample = Sample::new(seed);
        let found = bounds(&Workload::new(&sample.instance), || false);
        let Some(best) = sample.best_schedule() else {
            ruled_out += usize::from(found.is_none());
            continue;
        };
        let (timetable, (value, makespan)) =
            (Timetable::new(&sample.instance, &best), found.expect("a schedule"));
        assert!(Some(value) <= sample.optimum() && makespan <= timetable.makespan(), "{seed}");
        met += usize::from(Some(value) == sample.optimum());
    }
    assert!(met > 100 && ruled_out > 10, "{met} and {ruled_out}");
}

/// Five jobs of four hours on machines of their own, and one welder with these shifts.
fn welding(shifts: Vec<ShiftSpec>) -> Instance {
    let job = |number| {
        let mut weld = OperationSpec::new(format!("Bay {number}"), 4);
        weld.conditions_mut().needs.push(NeedSpec::new("Welder"));
        JobSpec::new("", JobKind::Flow, vec![weld])
    };
    let shifts = shifts.into_iter().map(|it| ShiftSpec { resource: Some("Welder".into()), ..it });
    Instance::new(InstanceSpec {
        unit: "h".into(),
        calendar: Some(CalendarSpec::new("2027-01-04")),
        resources: vec![ResourceSpec::new("Welder")],
        shifts: shifts.collect(),
        ..InstanceSpec::new("", (0..5).map(job).collect())
    })
    .unwrap()
}

#[test]
fn the_work_that_one_person_must_do_has_to_fit_into_their_hours() {
    // Two days of eight hours, and four more from 06:00 on the third.
    let daily = welding(vec![ShiftSpec::new("06:00-14:00")]);
    assert_eq!(bounds(&Workload::new(&daily), || false), Some((58, 58)));

    let (from, until) = (Some("2027-01-04".into()), Some("2027-01-05".into()));
    let roster = welding(vec![
        ShiftSpec::new("never"),
        ShiftSpec { from, until, ..ShiftSpec::new("06:00-14:00") },
    ]);
    assert_eq!(bounds(&Workload::new(&roster), || false), None);
}
