//! The rules of a real shop in JSON, and the options that change them.

use super::{assert_has, read, read_with, refusal};
use crate::formats::read::{ReadOptions, ShopKind};
use crate::shop::{
    Alternative, DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobKind, JobSpec, Objective,
    OperationSpec, Scale, SetupSpec,
};

#[test]
fn every_rule_is_read_and_a_late_decimal_rescales_every_time_but_no_count() {
    let text = r#"{"unit": "min", "objective": "tardy_jobs", "now": 40,
        "groups": {"Saw": 2, "Lathe": ["Old", "New"]}, "machines": ["Saw", "Lathe", "Booth"],
        "setups": [{"machine": "Booth", "from": "Red", "to": "White", "duration": 9}, {"duration": 1}],
        "downtime": [{"machine": "Saw 1", "start": 240, "end": 360}],
        "jobs": [
          {"name": "Shaft", "kind": "flow", "family": "Steel", "release": 30, "due": 480, "weight": 2,
           "operations": [
             {"machine": "Saw 2", "duration": 12, "start": 35},
             {"alternatives": [{"machine": "Old", "duration": 60}, {"machine": "New", "duration": 4.5}]},
             {"machine": "Booth", "duration": 20, "family": "Red", "wait": 60}]},
          {"name": "Pump", "kind": "open", "after": ["Shaft"], "duration": 0.25}]}"#;

    let mut saw = OperationSpec::new("Saw 2", 1200);
    saw.rules_mut().start = Some(3500);
    let ways = vec![Alternative::new("Old", 6000), Alternative::new("New", 450)];
    let mut booth = OperationSpec::new("Booth", 2000);
    (booth.rules_mut().family, booth.rules_mut().wait) = (Some("Red".into()), 6000);
    let operations = vec![saw, OperationSpec::with_alternatives(ways), booth];
    let mut shaft = JobSpec::new("Shaft", JobKind::Flow, operations);
    let rules = shaft.rules_mut();
    (rules.release, rules.due, rules.weight) = (3000, Some(48_000), 2);
    rules.family = Some("Steel".into());
    let mut pump = JobSpec::proportionate("Pump", JobKind::Open, 25);
    pump.rules_mut().after = vec!["Shaft".into()];
    let [machine, from, to] = ["Booth", "Red", "White"].map(|name| Some(name.to_owned()));
    let expected = InstanceSpec {
        scale: Scale::new(2).unwrap(),
        unit: "min".into(),
        objective: Objective::TardyJobs,
        now: 4000,
        groups: vec![GroupSpec::counted("Saw", 2), GroupSpec::named("Lathe", ["Old", "New"])],
        setups: vec![SetupSpec { machine, from, to, duration: 900 }, SetupSpec::new(100)],
        downtime: vec![DowntimeSpec {
            machine: Some("Saw 1".into()),
            ..DowntimeSpec::new(24_000, 36_000)
        }],
        ..InstanceSpec::new("week", vec![shaft, pump]).with_machines(["Saw", "Lathe", "Booth"])
    };
    assert_eq!(read(text), Instance::new(expected).unwrap());
}

#[test]
fn a_job_without_a_kind_is_a_flow_job_unless_the_format_says_otherwise() {
    let text = r#"{"jobs": [{"duration": 1}]}"#;
    assert_eq!(read(text).to_spec().jobs[0].kind, JobKind::Flow);
    let options = ReadOptions { shop: Some(ShopKind::Openshop), ..Default::default() };
    assert_eq!(read_with(text, &options).unwrap()[0].to_spec().jobs[0].kind, JobKind::Open);
}

#[test]
fn dates_and_clock_times_stand_for_the_working_time_before_them() {
    let text = r#"{"unit": "h", "now": "09:00",
        "calendar": {"start": "2027-01-04T08:00", "hours": "Mon-Fri 08:00-16:00", "closed": ["2027-01-05"]},
        "downtime": [{"start": "2027-01-06T10:30", "end": "2027-01-07"}],
        "jobs": [{"duration": 1, "release": "2027-01-06", "due": "2027-01-06"}]}"#;
    let spec = read(text).to_spec();
    assert_eq!((spec.now, spec.downtime[0].start, spec.downtime[0].end), (10, 105, 160));
    assert_eq!((spec.jobs[0].rules().release, spec.jobs[0].rules().due), (80, Some(160)));

    let options = ReadOptions { hours: Some("Mon-Fri 08:00-12:00".into()), ..Default::default() };
    let spec = read_with(text, &options).unwrap()[0].to_spec();
    assert_eq!(spec.jobs[0].rules().due, Some(80));
    assert_eq!(spec.calendar.unwrap().closed, ["2027-01-05"]);
}

#[test]
fn dates_need_a_calendar_unless_they_are_due_dates_that_do_not_count() {
    let dated = |key| format!(r#"{{"jobs": [{{"duration": 1, "{key}": "2027-01-06"}}]}}"#);
    assert_has(&refusal(dated("release")), "jobs[0].release: \"2027-01-06\" is a date");
    assert!(read(dated("due")).is_classic());
    let late = ReadOptions { objective: Some(Objective::MaxTardiness), ..Default::default() };
    assert_has(&read_with(dated("due"), &late).unwrap_err(), "--start");
    let started = ReadOptions { start: Some("2027-01-04".into()), ..late };
    assert_has(&read_with(dated("due"), &started).unwrap_err(), "--unit min");
    let whole = ReadOptions { unit: Some("h".into()), ..started };
    assert_eq!(read_with(dated("due"), &whole).unwrap()[0].to_spec().jobs[0].rules().due, Some(72));
}

#[test]
fn the_options_override_the_objective_and_make_groups() {
    let text = r#"{"objective": "total_tardiness", "jobs": [
        {"operations": [{"machine": "Doctor", "duration": 5}]}]}"#;
    assert_has(&refusal(text), "line 1, objective: total_tardiness goes by due dates");
    let options = |name: &str| ReadOptions {
        objective: Some(Objective::TotalFlowTime),
        groups: vec![(name.into(), 2)],
        ..Default::default()
    };
    let instance = &read_with(text, &options("doctor")).unwrap()[0];
    assert_eq!(instance.machines(), ["Doctor 1", "Doctor 2"]);
    assert_eq!(instance.to_spec().objective, Objective::TotalFlowTime);
    assert_has(
        &read_with(text, &options("Nurse")).unwrap_err(),
        "--group: the shop has no machine \"Nurse\"",
    );
}

#[test]
fn a_faulty_rule_is_named_by_its_place() {
    for (rule, cause) in [
        (r#""objective": "speed""#, "objective: \"speed\" is not an objective"),
        (r#""groups": ["Saw"]"#, "groups: expected names in braces"),
        (r#""groups": {"Saw": 1.5}"#, "\"1.5\" is not a whole number"),
        (r#""groups": {"Saw": 4000000000}"#, "over the limit"),
        (r#""setups": [{"to": "Red"}]"#, "setups[0]: \"duration\" is missing"),
        (r#""setups": [{"machine": "Oven", "duration": 1}]"#, "line 2, setups[0]: \"Oven\" is not"),
        (r#""downtime": [{"start": 1, "end": "soon"}]"#, "downtime[0].end: \"soon\" is neither"),
        (r#""unit": "h", "calendar": {"start": "2027-01-04", "hours": "9"}"#, "calendar: hours: "),
    ] {
        assert_has(&refusal(format!("{{\"jobs\": [{{\"duration\": 1}}],\n{rule}}}")), cause);
    }
    for (job, cause) in [
        (r#""duration": 1, "weight": 0.5"#, "jobs[0].weight: \"0.5\" is not a weight"),
        (r#""duration": 1, "after": "B""#, "jobs[0].after: expected a list"),
        (
            r#""operations": [{"alternatives": []}]"#,
            "operations[0].alternatives: the list is empty",
        ),
        (
            r#""operations": [{"alternatives": [{"machine": "A"}]}]"#,
            "alternatives[0]: \"duration\"",
        ),
        (r#""operations": [{"machine": "A", "alternatives": []}]"#, "or alternatives, not both"),
    ] {
        assert_has(&refusal(format!(r#"{{"jobs": [{{{job}}}]}}"#)), cause);
    }
}
