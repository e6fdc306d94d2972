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
    for bytes in [&[][..], &[3, 0], &[1, 2, 5], &[1, 0xff, 0xff, 0xff, 0xff, 0x7f], &[1, 0x80]] {
        assert!(decode_schedule(bytes).is_err(), "{bytes:?}");
    }
    let whole = encode_instance(&with_every_rule());
    for length in 0..whole.len() {
        assert!(decode_instance(String::new(), &whole[..length]).is_err(), "{length}");
    }
}
