//! `mixshop::shop`.

use std::collections::{BTreeSet, HashSet};

use mixshop::shop::{
    Conflict, Fault, Field, Instance, InstanceSpec, InvalidInstance, InvalidSchedule, Job, JobId,
    JobKind, JobSpec, MachineId, Operation, OperationId, OperationSpec, Place, Scale, Schedule,
    Time, Work, limits,
};

use crate::{Outcome, is_copy, is_eq, is_error, is_value};

/// Its optimum is 10: Ann's operations take that long, and Bob's fit beside them.
pub fn clinic() -> Result<Instance, InvalidInstance> {
    let ann = [("Desk", 2, 1), ("X-ray", 5, 2), ("Lab", 3, 2)];
    let ann = ann.map(|(machine, time, stage)| OperationSpec::staged(machine, time, stage));
    let bob = vec![OperationSpec::new("Desk", 1), OperationSpec::new(String::from("Lab"), 4)];
    let jobs = vec![
        JobSpec::new("Ann", JobKind::Staged, ann.to_vec()),
        JobSpec::new("", JobKind::Flow, bob),
    ];
    let mut spec = InstanceSpec::new("clinic", jobs).with_machines(["Desk", "X-ray", "Lab"]);
    spec.unit = "min".to_owned();
    spec.scale = Scale::new(1).unwrap_or(Scale::FINEST);
    Instance::new(spec)
}

pub fn run() -> Outcome {
    is_value::<(Instance, InstanceSpec, JobSpec, OperationSpec, Work, Schedule, Conflict)>();
    is_eq::<(Instance, InstanceSpec, Schedule, InvalidInstance, InvalidSchedule, Operation)>();
    is_copy::<(Operation, Place, Field, Job<'_>, JobKind, Scale, JobId, MachineId, OperationId)>();
    is_error::<InvalidInstance>();
    is_error::<InvalidSchedule>();
    is_error::<Fault>();
    is_error::<Conflict>();

    let instance = clinic()?;
    assert_eq!((instance.name(), instance.unit()), ("clinic", "min"));
    let machines: &[String] = instance.machines();
    assert_eq!(machines, ["Desk", "X-ray", "Lab"]);
    let scale = instance.scale();
    assert_eq!((scale.decimals(), scale.ticks_per_unit()), (1, 10));
    assert_eq!(scale.display(75).to_string(), "7.5");

    let bob: Job<'_> = instance.jobs().next_back().ok_or("no jobs")?;
    assert_eq!((bob.name(), bob.kind().as_str(), bob.id().index()), ("J2", "flow", 1));
    assert_eq!((bob.operation_range(), bob.proportionate_duration()), (3..5, None));
    let operations: &[Operation] = instance.job(bob.id()).operations();
    let Operation { machine, duration, stage, .. } = operations[1];
    assert_eq!((instance.machine_name(machine), machine.index()), ("Lab", 2));
    assert_eq!((duration, stage), (4 as Time, 1_u32));
    let used: BTreeSet<MachineId> = instance.operations().iter().map(|it| it.machine).collect();
    let kinds: HashSet<String> = instance.jobs().map(|job| job.kind().to_string()).collect();
    assert_eq!((used.len(), kinds.len(), instance.jobs().len()), (3, 2, 2));

    let schedule = Schedule::new(vec![0, 2, 7, 2, 3]);
    let makespan: Time = schedule.check(&instance)?;
    assert_eq!((makespan, schedule.starts().len()), (10, 5));
    let InvalidSchedule { conflicts, unlisted, .. } =
        Schedule::new(vec![0, 2, 7, 0, 3]).check(&instance).err().ok_or("no conflict")?;
    assert_eq!((conflicts.len(), unlisted), (1, 0));
    assert!(conflicts[0].description.contains("Desk"));
    let involved = conflicts[0].operations.iter().map(|&id| instance.job_of(id).name());
    assert_eq!(involved.collect::<BTreeSet<_>>(), ["Ann", "J2"].into());
    faults()
}

fn faults() -> Outcome {
    let mut job = JobSpec::proportionate("A", JobKind::Open, 1);
    assert!(matches!(job.work, Work::Proportionate(1)));
    let mut operation = OperationSpec::new("Saw", 1);
    (operation.machine, operation.duration, operation.stage) = ("Lathe".into(), -1, None);
    (job.name, job.kind, job.work) = ("B".into(), JobKind::Flow, Work::Operations(vec![operation]));
    let mut spec = InstanceSpec::default();
    spec.jobs.push(job);
    spec.machines.push("Lathe".into());
    spec.name.push_str("faulty");

    let invalid = Instance::new(spec).err().ok_or("no fault")?;
    let Fault { place, cause, .. } = &invalid.faults[0];
    assert_eq!((place.job, place.operation, place.field), (Some(0), Some(0), Field::Duration));
    assert_eq!(invalid.to_string(), format!("jobs[0].operations[0].duration: {cause}"));
    assert_eq!(invalid.unlisted, 0);
    let of_instance = [Field::Name, Field::Unit, Field::Machines, Field::MachineAt(0), Field::Jobs];
    let of_job = [Field::Operations, Field::Machine, Field::Stage];
    assert!(!of_instance.contains(&place.field) && !of_job.contains(&place.field));

    // A limit may rise, and never fall.
    let counts: [(usize, usize); 5] = [
        (limits::MAX_OPERATIONS, 3_000_000),
        (limits::MAX_PROPORTIONATE_JOBS, 1_100_000),
        (limits::MAX_MACHINES, 10_000),
        (limits::MAX_NAME_BYTES, 256),
        (limits::MAX_LISTED_FAULTS, 20),
    ];
    assert!(counts.iter().all(|(now, then)| now >= then));
    assert_eq!(limits::MAX_TOTAL_TIME, (1 << 53) - 1 as Time);
    Ok(())
}
