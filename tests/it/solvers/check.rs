use fastrand::Rng;
use mixshop::shop::JobKind::{Flow, Open, Staged};
use mixshop::shop::{Instance, InstanceSpec, JobSpec, OperationSpec, Schedule, Time};

fn clinic() -> Instance {
    let jobs = vec![
        JobSpec::new(
            "A",
            Flow,
            vec![OperationSpec::new("Blood", 2), OperationSpec::new("X-ray", 3)],
        ),
        JobSpec::new(
            "B",
            Open,
            vec![OperationSpec::new("Blood", 4), OperationSpec::new("X-ray", 1)],
        ),
    ];
    Instance::new(InstanceSpec::new("", jobs)).unwrap()
}

fn conflict(starts: &[Time]) -> String {
    Schedule::new(starts.to_vec()).check(&clinic()).unwrap_err().to_string()
}

#[test]
fn a_feasible_schedule_gives_its_last_end() {
    assert_eq!(Schedule::new(vec![0, 2, 2, 0]).check(&clinic()), Ok(6));
}

#[test]
fn a_conflict_names_the_rule_and_both_operations() {
    assert_eq!(
        conflict(&[0, 2, 1, 0]),
        "machine \"Blood\" runs two operations at once: operation 0 of \"A\" on \"Blood\" from 0 \
         to 2 and operation 0 of \"B\" on \"Blood\" from 1 to 5"
    );
    assert!(conflict(&[4, 0, 0, 9]).starts_with("job \"A\" is out of order"));
    assert!(conflict(&[0, 2, 2, 5]).starts_with("job \"B\" runs two operations at once"));
}

#[test]
fn unusable_starts_are_conflicts_and_not_panics() {
    assert_eq!(conflict(&[0, 2]), "2 start times for 4 operations");
    assert!(conflict(&[-1, 2, 2, 0]).contains("before 0"));
    assert!(conflict(&[0, Time::MAX, 2, 0]).contains("out of range"));
}

/// The rules as the model states them, one pair of operations at a time.
fn is_feasible(instance: &Instance, starts: &[Time]) -> bool {
    let jobs =
        instance.jobs().flat_map(|job| job.operations().iter().map(move |op| (job.id(), op)));
    let placed: Vec<_> = jobs.zip(starts).collect();
    placed.iter().enumerate().all(|(a, &((job_a, op_a), &start_a))| {
        placed.iter().enumerate().all(|(b, &((job_b, op_b), &start_b))| {
            let (end_a, end_b) = (start_a + op_a.duration, start_b + op_b.duration);
            let shared = job_a == job_b || op_a.machine == op_b.machine;
            let clash = a != b && shared && start_a.max(start_b) < end_a.min(end_b);
            let early = job_a == job_b && op_a.stage < op_b.stage && start_b < end_a;
            !clash && !early
        })
    })
}

#[test]
fn the_check_agrees_with_the_rules_taken_pair_by_pair() {
    let mut random = Rng::with_seed(7);
    let mut verdicts = [0; 2];
    for _ in 0..20_000 {
        let job = |_| {
            let kind = [Flow, Open, Staged][random.usize(..3)];
            let operations = (0..random.usize(1..4)).map(|_| {
                let mut op = OperationSpec::new(["X", "Y"][random.usize(..2)], random.i64(0..3));
                op.stage = (kind == Staged).then(|| random.u32(..3));
                op
            });
            JobSpec::new("", kind, operations.collect())
        };
        let instance = Instance::new(InstanceSpec::new("", (0..2).map(job).collect())).unwrap();
        let starts: Vec<Time> = instance.operations().iter().map(|_| random.i64(0..9)).collect();
        let feasible = is_feasible(&instance, &starts);
        let checked = Schedule::new(starts.clone()).check(&instance);
        assert_eq!(checked.is_ok(), feasible, "{instance:?} {starts:?}");
        verdicts[usize::from(feasible)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 2000), "{verdicts:?}");
}
