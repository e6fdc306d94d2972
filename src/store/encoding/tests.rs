//! What a version's bytes mean never changes, so they are spelt out here.

use std::time::Duration;

use super::*;
use crate::shop::*;
use crate::solve::{Progress, StopReason};

fn classic() -> Instance {
    let jobs = vec![JobSpec::proportionate("A", JobKind::Open, 9)];
    Instance::new(InstanceSpec::new("x", jobs).with_machines(["m"])).unwrap()
}

fn with_every_rule() -> Instance {
    let mut pinned = OperationSpec::staged("b", 2, 7);
    (pinned.rules_mut().start, pinned.rules_mut().wait) = (Some(1), 3);
    let mut free =
        OperationSpec::with_alternatives(vec![Alternative::new("g", 4), Alternative::new("b", 5)]);
    free.rules_mut().family = Some("y".into());
    free.rules_mut().previous = Some(PreviousSpec::new("b", 6));
    let mut second = JobSpec::new("B", JobKind::Flow, vec![free]);
    let (after, family) = (vec!["A".into()], Some("x".into()));
    *second.rules_mut() =
        JobRules { release: 8, due: Some(9), weight: 0, after, family, ..JobRules::default() };
    let jobs = vec![JobSpec::new("A", JobKind::Staged, vec![pinned]), second];
    let (machine, to) = (Some("h".to_owned()), Some("y".into()));
    Instance::new(InstanceSpec {
        unit: "h".into(),
        objective: Objective::TardyJobs,
        now: 2,
        groups: vec![GroupSpec::counted("g", 2), GroupSpec::named("h", ["b"])],
        setups: vec![SetupSpec { machine: machine.clone(), from: None, to, duration: 10 }],
        downtime: vec![DowntimeSpec { machine, ..DowntimeSpec::new(11, 12) }],
        calendar: Some(CalendarSpec::new("2027-01-04")),
        warnings: vec!["w".into()],
        attributes: vec![Attribute::new("c", vec!["".into(), "d".into()])],
        ..InstanceSpec::new("x", jobs).with_machines(["g", "b"])
    })
    .unwrap()
}

/// With everything that encoding 3 adds.
fn staffed() -> Instance {
    let mut done = OperationSpec::new("m", 2);
    (done.rules_mut().start, done.conditions_mut().end) = (Some(0), Some(1));
    let mut begun = OperationSpec::without_machine(3);
    (begun.rules_mut().start, begun.conditions_mut().remaining) = (Some(1), Some(2));
    let mut next = OperationSpec::new("m", 4);
    next.rules_mut().start = Some(9);
    *next.conditions_mut() = Conditions {
        needs: vec![NeedSpec { count: 2, during: During::Setup, ..NeedSpec::new("s") }],
        setup: 5,
        unbroken: true,
        locked: true,
        setup_left: Some(1),
        ..Conditions::default()
    };
    let by_hand = Alternative::without_machine(7).with_needs(vec![NeedSpec::new("t")]);
    let last = OperationSpec::with_alternatives(vec![Alternative::new("m", 6), by_hand]);
    let mut job = JobSpec::new("A", JobKind::Flow, vec![done, begun, next, last]);
    job.rules_mut().deadline = Some(99);
    let day = Some("2027-01-09".to_owned());
    let (resource, from, until) = (Some("r".to_owned()), day.clone(), day);
    let overtime = ShiftSpec { from, until, capacity: Some(3), ..ShiftSpec::new("06:00-12:00") };
    Instance::new(InstanceSpec {
        unit: "h".into(),
        now: 2,
        calendar: Some(CalendarSpec {
            zone: Some("UTC".into()),
            ..CalendarSpec::new("2027-01-04")
        }),
        resources: vec![
            ResourceSpec { capacity: 2, skills: vec!["s".into()], ..ResourceSpec::new("r") },
            ResourceSpec { tool: true, ..ResourceSpec::new("t") },
        ],
        shifts: vec![ShiftSpec { resource: resource.clone(), ..overtime }],
        downtime: vec![DowntimeSpec { resource, pause: true, ..DowntimeSpec::new(30, 31) }],
        ..InstanceSpec::new("x", vec![job]).with_machines(["m"])
    })
    .unwrap()
}

fn read_back(bytes: &[u8]) -> Instance {
    Instance::new(decode_instance("x".into(), bytes).unwrap()).unwrap()
}

#[test]
fn what_release_one_can_read_keeps_its_bytes() {
    assert_eq!(encode_instance(&classic()), [1, 0, 0, 1, 1, b'm', 1, 1, b'A', 1, 0, 9]);
    let schedule = Schedule::new(vec![0, 127, 300]);
    assert_eq!(encode_schedule(&classic(), &schedule), [1, 3, 0, 127, 0xac, 2]);
    assert_eq!(encode_labels(&[("a".into(), "b".into())].into()), [1, 1, 1, b'a', 1, b'b']);
    assert_eq!(version(&encode_options(&Options::default())), 1);
}

#[test]
fn version_two_keeps_its_bytes() {
    let instance = with_every_rule();
    let parts: [&[u8]; 10] = [
        b"\x02\0\x01h\x03\x02",
        b"\x02\0\x01g\x01\x01b",
        b"\x02\0\x02\0\x02\x01h\0\x01\x01",
        b"\x01\x01\x02\0\x01\x03\x01y\x0a",
        b"\x01\x01\x02\x0b\x0c",
        b"\x01\x0a2027-01-04\0\0",
        b"\x01\x01w\x01\x01c\x02\0\x01d",
        b"\x02\x01A\x02\x01\x01\x02\x01\x07\x01\0\x03\0\x01\x01\0\0",
        b"\x01B\0\x01\x04\0\0\0\x01\x02\0\x04\x01\x05\0\x01\x03\0\x01\x01\x06",
        b"\x01\x08\x01\x09\0\x01\x01A\x01\x05\x01x",
    ];
    assert_eq!(encode_instance(&instance), parts.concat());
    assert_eq!(
        Instance::new(decode_instance("x".into(), &parts.concat()).unwrap()).unwrap(),
        instance
    );

    let schedule = Schedule::with_machines(vec![1, 8], vec![MachineId::new(2), MachineId::new(1)]);
    let bytes = b"\x02\x02\x01\x08\x02\x02\x01\x03\x03g 1\x03g 2\x01b";
    assert_eq!(encode_schedule(&instance, &schedule), bytes);
    assert_eq!(Schedule::from(decode_schedule(bytes).unwrap()), schedule);
}

#[test]
fn version_three_keeps_its_bytes() {
    let parts: [&[u8]; 17] = [
        // What encoding 2 holds.
        b"\x03\0\x01h\0\x02\x01\0\x01m\0\0\x01\0\x1e\x1f\x01\x0a2027-01-04\0\0\0\0",
        b"\x01\x01A\0\x04",
        b"\0\x02\0\x01\0\0\0\x01\0\0",
        b"\x01\0\x03\0\x01\0\0\0\x01\x01\0",
        b"\0\x04\0\x01\0\0\0\x01\x09\0",
        b"\x01\0\0\x01\x02\0\x06\x01\x07\0\0\0\0",
        b"\x01\0\0\x01\0\0",
        // The resources, the shift, the clock and zone, and the downtime.
        b"\x02\0\x01r\x02\x01\x01\x01s\0\x02\x01t\x01\0\x01",
        b"\x01\x03\x0b06:00-12:00\0\x01\0\x01\x04\x0a2027-01-09\x01\x04\x01\x03",
        b"\0\x01\x03UTC",
        b"\x01\0\x01\0\x01",
        // The job, and its four operations.
        b"\x01\0\x01\x63\0\0\0\x04",
        b"\0\0\0\0\0\0\x01\x01\0\0",
        b"\x01\x01\0\0\0\0\0\x01\x02\0",
        b"\x02\0\x01\x01\x02\x01\x05\x01\x01\0\0\x01\x01",
        b"\x03\0\0\0\0\0\0\0\0",
        b"\x01\0\0\x01\x01\x02\x01\0",
    ];
    assert_eq!(encode_instance(&staffed()), parts.concat());
    assert_eq!(read_back(&parts.concat()), staffed());

    let mut assignments = Assignments::new();
    assignments.push(None, &[]);
    assignments.push(Some(1), &[Some(ResourceId::new(1)), None]);
    let schedule = Schedule::with_machines(vec![0, 9], vec![MachineId::new(0), MachineId::NONE]);
    let schedule = schedule.with_assignments(assignments);
    let bytes = b"\x03\x02\0\x09\x02\x01\0\x01\x01m\x02\0\0\x02\x02\x02\0\x02\x01r\x01t";
    assert_eq!(encode_schedule(&staffed(), &schedule), bytes);
    assert_eq!(Schedule::from(decode_schedule(bytes).unwrap()), schedule);
    assert_eq!(encode_schedule(&staffed(), &Schedule::new(vec![7])), [3, 1, 7, 0, 0, 0, 0]);
}

#[test]
fn dates_to_show_follow_the_bytes_that_release_two_reads() {
    let mut job = JobSpec::proportionate("A", JobKind::Flow, 9);
    job.rules_mut().due = Some(40);
    let calendar =
        CalendarSpec { hours: "Mon-Fri 08:00-16:00".into(), ..CalendarSpec::new("2027-01-04") };
    let mut spec = InstanceSpec::new("x", vec![job]);
    (spec.unit, spec.calendar) = ("h".into(), Some(calendar));
    let plain = encode_instance(&Instance::new(spec.clone()).unwrap());

    let saturday = "2027-01-09T12:00:00.000001";
    let Ok(When::Moment(date)) = When::parse(saturday, None) else { panic!("no date") };
    spec.jobs[0].rules_mut().dates_mut().due = Some(date);
    let dated = encode_instance(&Instance::new(spec).unwrap());
    assert!(version(&dated) == 2 && dated.starts_with(&plain));
    let shown = read_back(&dated).jobs().next().and_then(Job::due_at);
    assert_eq!(shown.unwrap().to_string(), saturday);
}

#[test]
fn each_later_rule_alone_takes_version_three() {
    let changes: [fn(&mut InstanceSpec); 6] = [
        |spec| spec.resources.push(ResourceSpec::new("r")),
        |spec| spec.calendar.as_mut().unwrap().clock = Some(Clock::Wall),
        |spec| spec.downtime.push(DowntimeSpec { pause: true, ..DowntimeSpec::new(1, 2) }),
        |spec| spec.jobs[0].rules_mut().deadline = Some(9),
        |spec| spec.jobs[0].work = Work::Operations(vec![OperationSpec::without_machine(1)]),
        |spec| {
            let mut operation = OperationSpec::new("m", 1);
            operation.conditions_mut().unbroken = true;
            (spec.jobs[0].work, spec.calendar) = (Work::Operations(vec![operation]), None);
        },
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut spec = classic().to_spec();
        (spec.unit, spec.calendar) = ("h".into(), Some(CalendarSpec::new("2027-01-04")));
        change(&mut spec);
        let instance = Instance::new(spec).unwrap();
        let bytes = encode_instance(&instance);
        assert_eq!((version(&bytes), read_back(&bytes)), (3, instance), "{index}");
    }
}

#[test]
fn every_kind_of_classic_job_reads_back_with_scale_and_unit() {
    let twice = vec![OperationSpec::new("b", 0), OperationSpec::new("b", 1 << 40)];
    let staged = vec![OperationSpec::staged("a", 2, 7), OperationSpec::staged("b", 3, 0)];
    let jobs = vec![
        JobSpec::proportionate("é", JobKind::Open, 9),
        JobSpec::new("twice", JobKind::Flow, twice),
        JobSpec::new("staged", JobKind::Staged, staged),
    ];
    let mut spec = InstanceSpec::new("monday", jobs).with_machines(["a", "b"]);
    (spec.scale, spec.unit) = (Scale::FINEST, "min".into());
    let bytes = encode_instance(&Instance::new(spec.clone()).unwrap());
    assert_eq!(decode_instance("monday".into(), &bytes), Ok(spec));
}

#[test]
fn options_and_details_read_back_in_the_oldest_encoding_that_holds_them() {
    for (algorithm, objective_bound, encoding) in
        [(Algorithm::FourThirds, 9, 1), (Algorithm::TenNinths, 5, 2)]
    {
        let time_limit = Duration::from_nanos(1_500_000_001);
        let options =
            Options { time_limit, gap: 0.05, threads: 3, seed: u64::MAX, algorithm, epsilon: 1e-9 };
        let progress =
            Progress { objective_bound, ..Progress::of_makespan(time_limit, 1 << 52, 9) };
        let details = Details {
            algorithm: algorithm.to_string(),
            guarantee: Some(4.0 / 3.0),
            stop_reason: StopReason::Finished,
            history: vec![progress],
        };
        let encoded = [encode_options(&options), encode_details(&details)];
        assert_eq!(encoded.each_ref().map(|bytes| version(bytes)), [encoding; 2]);
        assert_eq!(decode_options(&encoded[0]), Ok(options));
        assert_eq!(decode_details(&encoded[1]), Ok(details));
    }
}

#[test]
fn damaged_or_newer_bytes_are_an_error() {
    for bytes in [&[][..], &[4, 0], &[1, 2, 5], &[1, 0xff, 0xff, 0xff, 0xff, 0x7f], &[1, 0x80]] {
        assert!(decode_schedule(bytes).is_err(), "{bytes:?}");
    }
    for whole in [with_every_rule(), staffed()].iter().map(encode_instance) {
        for length in 0..whole.len() {
            assert!(decode_instance(String::new(), &whole[..length]).is_err(), "{length}");
        }
    }
}
