use mixshop::shop::JobKind::{Flow, Open, Staged};
use mixshop::shop::{Instance, InstanceSpec, JobSpec, OperationSpec, limits};

fn faults(spec: InstanceSpec) -> Vec<String> {
    Instance::new(spec).unwrap_err().faults.iter().map(ToString::to_string).collect()
}

fn visit(machine: &str) -> OperationSpec {
    OperationSpec::new(machine, 1)
}

#[test]
fn every_fault_is_listed_with_its_place() {
    let jobs = vec![
        JobSpec::proportionate("A", Flow, -3),
        JobSpec::new("B", Open, vec![visit("Saw"), visit("Lathe")]),
        JobSpec::new("C", Staged, vec![visit("Saw")]),
        JobSpec::new("D", Flow, vec![OperationSpec::staged("Saw", 1, 2)]),
        JobSpec::new("A", Flow, vec![]),
        JobSpec::proportionate("F", Staged, 1),
    ];
    let faults = faults(InstanceSpec::new("", jobs).with_machines(["Saw", "Saw", ""]));
    let expected = [
        "machines[1]: machine \"Saw\" is listed twice",
        "machines[2]: a machine needs a name",
        "jobs[0].duration: -3 is negative",
        "jobs[1].operations[1].machine: \"Lathe\" is not one",
        "jobs[2].operations[0].stage: every operation of a staged job needs a stage",
        "jobs[3].operations[0].stage: flow jobs have no stages",
        "jobs[4].operations: the job has no operations",
        "jobs[5].duration: a staged job needs operations",
        "jobs[4].name: job \"A\" appears twice",
    ];
    assert_eq!(faults.len(), expected.len(), "{faults:#?}");
    for (fault, expected) in faults.iter().zip(expected) {
        assert!(fault.starts_with(expected), "{fault}");
    }
}

#[test]
fn faults_past_the_cap_are_counted() {
    let jobs = vec![JobSpec::proportionate("", Flow, -1); limits::MAX_LISTED_FAULTS + 7];
    let invalid = Instance::new(InstanceSpec::new("", jobs)).unwrap_err();
    assert_eq!((invalid.faults.len(), invalid.unlisted), (limits::MAX_LISTED_FAULTS, 7));
    assert!(invalid.to_string().ends_with("and 7 more"));
}

#[test]
fn machines_are_those_first_mentioned_or_else_three() {
    let jobs = vec![
        JobSpec::proportionate("", Open, 5),
        JobSpec::new("", Flow, vec![visit("Press"), visit("Drill"), visit("Press")]),
    ];
    let named = Instance::new(InstanceSpec::new("", jobs.clone())).unwrap();
    assert_eq!(named.machines(), ["Press", "Drill"]);
    let sizes: Vec<_> = named.jobs().map(|job| (job.name(), job.operations().len())).collect();
    assert_eq!(sizes, [("J1", 2), ("J2", 3)]);

    let unnamed = Instance::new(InstanceSpec::new("", jobs[..1].to_vec())).unwrap();
    assert_eq!(unnamed.machines(), ["M1", "M2", "M3"]);
}

#[test]
fn a_small_spec_that_expands_hugely_is_refused_by_count() {
    let machines = (0..10_000).map(|number| format!("M{number}"));
    let spec = InstanceSpec::new("", vec![JobSpec::proportionate("", Open, 1); 100_000]);
    let faults = faults(spec.with_machines(machines));
    assert_eq!(faults, ["jobs: 1000000000 operations, over the limit of 4000000"]);
}

#[test]
fn each_limit_names_itself_and_the_value() {
    let job = |name: &str, duration| vec![JobSpec::proportionate(name, Flow, duration)];
    let crowded =
        InstanceSpec::new("", job("A", 1)).with_machines((0..10_001).map(|m| m.to_string()));
    assert_eq!(faults(crowded), ["machines: 10001 machines, over the limit of 10000"]);
    let wordy = InstanceSpec::new("", job(&"x".repeat(257), 1));
    assert_eq!(faults(wordy), ["jobs[0].name: 257 bytes, over the limit of 256"]);
    assert!(faults(InstanceSpec::new("", job("A", i64::MAX)))[0].contains("2^53"));
    assert!(faults(InstanceSpec::new("", vec![]))[0].contains("no jobs"));

    let on_one_machine = |duration| InstanceSpec::new("", job("A", duration)).with_machines(["M"]);
    assert!(Instance::new(on_one_machine((1 << 53) - 1)).is_ok());
    assert!(Instance::new(on_one_machine(1 << 53)).is_err());
}

#[test]
fn a_name_in_a_fault_cannot_steer_a_terminal() {
    let jobs = vec![JobSpec::proportionate("\u{1b}[2J", Flow, 1); 2];
    assert!(!faults(InstanceSpec::new("", jobs))[0].contains('\u{1b}'));
}

#[test]
fn one_limit_on_operations_holds_for_every_shape() {
    let shop = |jobs| InstanceSpec::new("", vec![JobSpec::proportionate("", Flow, 1); jobs]);
    let wide = |jobs| shop(jobs).with_machines((0..1000).map(|number| number.to_string()));
    assert!(Instance::new(wide(4000)).is_ok());
    assert_eq!(faults(wide(4001)), ["jobs: 4001000 operations, over the limit of 4000000"]);
    assert_eq!(faults(shop(1_333_334)), ["jobs: 4000002 operations, over the limit of 4000000"]);
}
