use fastrand::Rng;

use crate::shop::{
    Alternative, DowntimeSpec, Instance, InstanceSpec, JobKind, JobSpec, OperationId,
    OperationSpec, Schedule, SetupSpec, Time, Timetable,
};

const MACHINES: [&str; 3] = ["A", "B", "C"];

#[test]
fn a_job_no_longer_waits_between_its_operations() {
    let job = |name, first, second| {
        let operations =
            vec![OperationSpec::new("Desk", first), OperationSpec::new("Doctor", second)];
        JobSpec::new(name, JobKind::Flow, operations)
    };
    let instance =
        Instance::new(InstanceSpec::new("", vec![job("P", 2, 30), job("Q", 3, 20)])).unwrap();
    let early = Schedule::new(vec![0, 2, 2, 32]);
    assert_eq!(early.just_in_time(&instance).unwrap().starts(), [0, 2, 29, 32]);
    assert!(Schedule::new(vec![0; 4]).just_in_time(&instance).is_err());
}

fn random_job(random: &mut Rng, number: usize) -> JobSpec {
    let kind = [JobKind::Flow, JobKind::Open, JobKind::Staged][random.usize(..3)];
    let operations = (0..random.u32(1..5)).map(|position| {
        let (first, count) = (random.usize(..3), random.usize(1..3));
        let ways =
            (first..first + count).map(|at| Alternative::new(MACHINES[at % 3], random.i64(0..5)));
        let mut operation = OperationSpec::with_alternatives(ways.collect());
        operation.stage = (kind == JobKind::Staged).then_some(position / 2);
        operation.rules_mut().wait = random.i64(-3..3).max(0);
        operation.rules_mut().family = Some(random.u8(..3).to_string());
        operation
    });
    let mut job = JobSpec::new(number.to_string(), kind, operations.collect());
    job.rules_mut().release = random.i64(0..4);
    if number > 0 && random.u8(..4) == 0 {
        job.rules_mut().after.push(random.usize(..number).to_string());
    }
    job
}

/// A shop with every rule, and a feasible schedule that has idle time all over.
fn random_plan(random: &mut Rng) -> Option<(Instance, Schedule)> {
    let jobs = (0..random.usize(1..4)).map(|number| random_job(random, number)).collect();
    let mut spec = InstanceSpec::new("", jobs).with_machines(MACHINES);
    let mut begun = OperationSpec::new("A", 2);
    (begun.rules_mut().start, spec.now) = (Some(0), 1);
    spec.jobs.push(JobSpec::new("begun", JobKind::Flow, vec![begun, OperationSpec::new("B", 1)]));
    spec.setups.push(SetupSpec::new(random.i64(0..3)));
    for _ in 0..3 {
        let (start, machine) = (random.i64(0..40), Some(MACHINES[random.usize(..3)].to_owned()));
        spec.downtime
            .push(DowntimeSpec { machine, ..DowntimeSpec::new(start, start + random.i64(0..4)) });
    }
    let instance = Instance::new(spec).unwrap();

    let (mut starts, mut machines) = (Vec::new(), Vec::new());
    for job in instance.jobs() {
        let mut time = random.i64(3..20);
        for op in job.operation_ids() {
            let choice = random.choice(instance.choices(op).collect::<Vec<_>>())?;
            let start = instance.pin(op).unwrap_or(time + random.i64(0..7));
            time = start + choice.duration + instance.wait(op);
            starts.push(start);
            machines.push(choice.machine);
        }
    }
    let schedule = Schedule::with_machines(starts, machines);
    schedule.check(&instance).is_ok().then_some((instance, schedule))
}

/// What has to stay: the jobs' ends, the order on the machines, and the order of each job's
/// operations that take time.
fn kept(
    instance: &Instance,
    schedule: &Schedule,
) -> (Vec<Time>, Vec<OperationId>, Vec<OperationId>) {
    let timetable = Timetable::new(instance, schedule);
    let mut in_jobs: Vec<_> = instance.jobs().flat_map(|job| job.operation_ids()).collect();
    in_jobs.retain(|&op| timetable.slot(op).end + instance.wait(op) > timetable.slot(op).start);
    in_jobs.sort_by_key(|&op| (instance.job_of(op).id(), timetable.slot(op).start));
    (instance.jobs().map(|job| timetable.job_end(job)).collect(), timetable.by_machine(), in_jobs)
}

#[test]
fn every_rule_holds_and_no_work_could_start_later() {
    let (mut random, mut moved) = (Rng::with_seed(1), 0);
    for (instance, early) in std::iter::repeat_with(|| random_plan(&mut random)).flatten().take(400)
    {
        let late = early.just_in_time(&instance).unwrap();
        let (makespan, wanted) = (late.check(&instance).unwrap(), kept(&instance, &early));
        assert_eq!((kept(&instance, &late), late.machines()), (wanted.clone(), early.machines()));
        moved += usize::from(late != early);
        for op in &wanted.2 {
            let start = late.starts()[op.index()];
            assert!(start >= early.starts()[op.index()]);
            for later in start + 1..=makespan {
                let mut starts = late.starts().to_vec();
                starts[op.index()] = later;
                let other = Schedule::with_machines(starts, late.machines().unwrap().to_vec());
                assert!(
                    other.check(&instance).is_err() || kept(&instance, &other) != wanted,
                    "{instance:?}"
                );
            }
        }
    }
    assert!(moved > 300);
}
