//! The rules in `mixshop::shop`.

use std::ops::Range;

use mixshop::shop::{
    Alternative, Attribute, CalendarSpec, Choice, DowntimeSpec, FamilyId, Field, Group, GroupSpec,
    Instance, InstanceSpec, InvalidSchedule, JobId, JobKind, JobRules, JobSpec, MachineId, Members,
    Objective, Operation, OperationId, OperationRules, OperationSpec, Previous, PreviousSpec,
    Scale, Schedule, SetupSpec, Slot, Terms, Time, Timetable, UnknownObjective, Work, limits,
};

use crate::{Outcome, has_default, is_copy, is_error, is_key, is_ordered, is_shareable, is_value};

/// A program's own type, which it turns into the crate's.
struct Order {
    name: &'static str,
    due: Time,
    steps: Vec<OperationSpec>,
}

impl From<Order> for JobSpec {
    fn from(order: Order) -> JobSpec {
        let mut job = JobSpec::new(order.name, JobKind::Flow, order.steps);
        job.rules_mut().due = Some(order.due);
        job
    }
}

/// The casing is pressed from 15, milled from 35 and baked from 70 to 100, and has cooled by 140.
/// The oven needs until 145 for the pump, which ends at 170. So the least total tardiness is 10.
pub fn pumps() -> InstanceSpec {
    let mills = vec![Alternative::new("Small mill", 50), Alternative::new("Large mill", 35)];
    let mut bake = OperationSpec::new("Oven", 30);
    let rules: &mut OperationRules = bake.rules_mut();
    (rules.family, rules.wait) = (Some("Hot".to_owned()), 40);
    rules.previous = Some(PreviousSpec::new("Oven", 70));
    let steps =
        vec![OperationSpec::new("Press", 20), OperationSpec::with_alternatives(mills), bake];
    let mut casing = JobSpec::from(Order { name: "Casing", due: 150, steps });
    let rules: &mut JobRules = casing.rules_mut();
    (rules.release, rules.weight, rules.family) = (15, 3, Some("Iron".to_owned()));

    let steps = vec![OperationSpec::new("Oven", 25)];
    let mut pump = JobSpec::from(Order { name: "Pump", due: 160, steps });
    pump.rules_mut().after = vec!["Casing".to_owned()];
    pump.rules_mut().family = Some("Cool".to_owned());

    let mut begun = OperationSpec::new("Press 2", 4);
    begun.rules_mut().start = Some(1);
    let seal = Order { name: "Seal", due: 9, steps: vec![begun] }.into();

    let mut spec = InstanceSpec::new("pumps", vec![casing, pump, seal]);
    spec.machines = ["Press", "Mill", "Oven"].map(String::from).into();
    (spec.unit, spec.objective, spec.now) = ("min".to_owned(), Objective::TotalTardiness, 2);
    spec.groups = vec![
        GroupSpec::counted("Press", 2),
        GroupSpec::named("Mill", ["Small mill", "Large mill"]),
    ];
    let (mut milling, mut cooling) = (SetupSpec::new(10), SetupSpec::new(45));
    (milling.machine, cooling.machine) = (Some("Mill".to_owned()), Some("Oven".to_owned()));
    (cooling.from, cooling.to) = (Some("Hot".to_owned()), Some("Cool".to_owned()));
    spec.setups = vec![milling, cooling];
    let mut repair = DowntimeSpec::new(0, 60);
    repair.machine = Some("Press 1".to_owned());
    spec.downtime = vec![repair];
    spec.warnings = vec!["the operator is not planned".to_owned()];
    spec.attributes = vec![Attribute::new("Customer", ["N", "S", "E"].map(String::from).into())];
    spec.calendar = Some(CalendarSpec::new("2027-01-04T08:00"));
    spec
}

/// The plan that [`pumps`] describes.
pub fn best_plan(instance: &Instance) -> Option<Schedule> {
    let machines = ["Press 2", "Large mill", "Oven", "Oven", "Press 2"];
    let machines: Option<Vec<MachineId>> =
        machines.into_iter().map(|name| instance.machine_id(name)).collect();
    Some(Schedule::with_machines(vec![15, 35, 70, 145, 1], machines?))
}

pub fn run() -> Outcome {
    is_value::<(JobRules, OperationRules, Alternative, PreviousSpec, GroupSpec, Members)>();
    is_value::<(SetupSpec, DowntimeSpec, Attribute, Group, Choice, Previous, Terms, Slot)>();
    is_value::<(Objective, UnknownObjective, FamilyId, Field, Operation)>();
    is_copy::<(Choice, Previous, Terms, Slot, Objective, FamilyId)>();
    is_key::<(Objective, JobKind, Scale, FamilyId, JobId, MachineId, OperationId)>();
    is_ordered::<(Scale, FamilyId, JobId, MachineId, OperationId)>();
    has_default::<(JobRules, OperationRules, Terms, Objective, Scale, InvalidSchedule)>();
    is_shareable::<Timetable<'_>>();
    is_error::<UnknownObjective>();

    specs(&pumps())?;
    let instance = Instance::new(pumps())?;
    assert_eq!(Instance::new(instance.to_spec())?, instance);
    rules(&instance)?;
    timetable(&instance)?;
    objectives()?;
    faults()
}

/// Every field, with its type.
fn specs(spec: &InstanceSpec) -> Outcome {
    let JobRules { release, due, weight, after, family, .. } = spec.jobs[0].rules().clone();
    let _: (Time, Option<Time>, i64, Vec<String>, Option<String>) =
        (release, due, weight, after, family);
    let Work::Operations(steps) = &spec.jobs[0].work else { return Err("no operations".into()) };
    let OperationRules { alternatives, wait, family, start, previous, .. } =
        steps[1].rules().clone();
    let _: (Time, Option<String>, Option<Time>, Option<PreviousSpec>) =
        (wait, family, start, previous);
    let [Alternative { machine, duration, .. }, _] = &alternatives[..] else {
        return Err("not two alternatives".into());
    };
    assert_eq!((machine, *duration), (&String::from("Small mill"), 50 as Time));
    let PreviousSpec { machine, start, .. } = steps[2].rules().previous.clone().ok_or("none")?;
    assert_eq!((machine, start), (String::from("Oven"), 70 as Time));

    let GroupSpec { name, members, .. } = spec.groups[0].clone();
    assert_eq!((name, members), (String::from("Press"), Members::Count(2_u32)));
    assert_eq!(
        spec.groups[1].members,
        Members::Named(vec!["Small mill".into(), "Large mill".into()])
    );
    let SetupSpec { machine, from, to, duration, .. } = spec.setups[1].clone();
    let _: ([Option<String>; 3], Time) = ([machine, from, to], duration);
    let DowntimeSpec { machine, start, end, .. } = spec.downtime[0].clone();
    let _: (Option<String>, [Time; 2]) = (machine, [start, end]);
    let Attribute { name, values, .. } = spec.attributes[0].clone();
    let _: (String, Vec<String>) = (name, values);
    Ok(())
}

fn rules(instance: &Instance) -> Outcome {
    let machine = |name| instance.machine_id(name).ok_or("no such machine");
    let (oven, large) = (machine("Oven")?, machine("Large mill")?);
    let jobs: Vec<_> = instance.jobs().collect();
    let ids: Vec<OperationId> = jobs.iter().flat_map(|job| job.operation_ids()).collect();
    let [_, mill, bake, pump, seal] = ids[..] else { return Err("not five operations".into()) };
    assert_eq!(jobs[0].operation_ids().clone().len(), 3);

    assert_eq!((instance.objective(), instance.now()), (Objective::TotalTardiness, 2 as Time));
    assert!(instance.has_choices() && instance.has_setups() && instance.has_previous());
    assert!(!instance.is_classic());
    let groups: &[Group] = instance.groups();
    let members: &[MachineId] = groups[1].members();
    assert_eq!((groups[1].name(), members), ("Mill", &[machine("Small mill")?, large][..]));
    let choices =
        instance.choices(mill).map(|Choice { machine, duration, .. }| (machine, duration));
    assert_eq!(choices.max(), Some((large, 35 as Time)));
    assert_eq!(
        (instance.duration_on(mill, large), instance.duration_on(mill, oven)),
        (Some(35), None)
    );
    assert_eq!((instance.wait(bake), instance.pin(seal)), (40 as Time, Some(1 as Time)));
    let Previous { machine: was_on, start, .. } = instance.previous(bake).ok_or("no plan")?;
    assert_eq!((was_on, start), (Some(oven), 70 as Time));

    let (hot, cool): (Option<FamilyId>, _) = (instance.family(bake), instance.family(pump));
    let families: &[String] = instance.families();
    assert_eq!(families[hot.ok_or("no family")?.index()], "Hot");
    assert_eq!((instance.setup(oven, hot, cool), jobs[1].family()), (45 as Time, cool));
    let downtime: &[Range<Time>] = instance.downtime(machine("Press 1")?);
    assert_eq!(downtime.first(), Some(&(0..60)));
    let (warnings, attributes): (&[String], &[Attribute]) =
        (instance.warnings(), instance.attributes());
    assert_eq!((warnings, attributes), (&pumps().warnings[..], &pumps().attributes[..]));

    let Terms { release, due, weight, .. } = jobs[0].terms();
    assert_eq!((release, due, weight), (15 as Time, Some(150 as Time), 3_i64));
    assert_eq!((jobs[0].release(), jobs[0].due(), jobs[0].weight()), (release, due, weight));
    let after: &[JobId] = jobs[1].after();
    assert_eq!(after, [jobs[0].id()]);
    assert_eq!(jobs[1].to_spec(), pumps().jobs[1]);
    assert_eq!(Work::Operations(jobs[0].operation_specs()), pumps().jobs[0].work);
    Ok(())
}

fn timetable(instance: &Instance) -> Outcome {
    let schedule = best_plan(instance).ok_or("no such machine")?;
    assert_eq!(schedule.check(instance), Ok(170));
    let machines: Option<&[MachineId]> = schedule.machines();
    assert_eq!(machines.map(<[_]>::len), Some(5));

    let timetable = Timetable::new(instance, &schedule);
    assert_eq!((timetable.instance(), timetable.schedule()), (instance, &schedule));
    let pump = instance.jobs().nth(1).ok_or("no pump")?;
    let operation = pump.operation_ids().next().ok_or("no operation")?;
    let Slot { machine, setup, start, end, wait, .. } = timetable.slot(operation);
    assert_eq!([setup, start, end, wait], [45 as Time, 145, 170, 0]);
    assert_eq!(machine, schedule.machine(instance, operation));
    let times: [Time; 3] =
        [timetable.job_end(pump), timetable.tardiness(pump), timetable.makespan()];
    assert_eq!(times, [170, 10, 170]);
    assert_eq!([timetable.value(), timetable.value_of(Objective::TardyJobs)], [10_i64, 1]);
    let order: Vec<OperationId> = timetable.by_machine();
    assert_eq!((order.len(), format!("{timetable:?}").is_empty()), (5, false));

    let delayed: Result<Schedule, InvalidSchedule> = schedule.just_in_time(instance);
    assert_eq!(Timetable::new(instance, &delayed?).value(), 10);
    Ok(())
}

fn objectives() -> Outcome {
    const ALL: &[Objective] = Objective::ALL;
    let mut terms = Terms::default();
    (terms.release, terms.due, terms.weight) = (1, Some(4), 2);
    assert_eq!(terms.tardiness(10), 6 as Time);
    // The cost of ending at 10, and the value if another such job ends at 5.
    for (objective, word, cost, value) in [
        (Objective::Makespan, "makespan", 10, 10),
        (Objective::TotalTardiness, "total_tardiness", 12, 14),
        (Objective::MaxTardiness, "max_tardiness", 6, 6),
        (Objective::TardyJobs, "tardy_jobs", 2, 4),
        (Objective::TotalFlowTime, "total_flow_time", 18, 26_i64),
    ] {
        assert!(ALL.contains(&objective) && !objective.label().is_empty());
        assert_eq!((word.parse(), objective.as_str()), (Ok(objective), word));
        assert_eq!((objective.to_string(), objective.cost(terms, 10)), (word.to_owned(), cost));
        assert_eq!(objective.value([(terms, 10), (terms, 5)]), value);
        assert_eq!(objective.combine(cost, objective.cost(terms, 5)), value);
        assert_eq!(objective.is_sum(), value > cost);
        assert_eq!(objective.needs_due_dates(), word.contains("tard"));
        assert_eq!(objective.is_time(), objective.scale(Scale::FINEST) == Scale::FINEST);
    }
    let UnknownObjective { word, .. } = "soon".parse::<Objective>().err().ok_or("it is known")?;
    assert_eq!((word, Objective::default()), (String::from("soon"), Objective::Makespan));
    Ok(())
}

fn faults() -> Outcome {
    let mut spec = pumps();
    spec.jobs[1].rules_mut().after = vec!["Nothing".to_owned()];
    let place = Instance::new(spec).err().ok_or("no fault")?.faults[0].place;
    assert_eq!((place.job, place.field), (Some(1), Field::After));
    let indexed: [fn(usize) -> Field; 5] = [
        Field::GroupAt,
        Field::SetupAt,
        Field::DowntimeAt,
        Field::AlternativeAt,
        Field::CalendarClosed,
    ];
    let of_instance = [Field::Objective, Field::Now, Field::Groups, Field::Setups, Field::Downtime];
    let of_notes = [Field::Warnings, Field::Attributes, Field::CalendarStart, Field::CalendarHours];
    let of_job = [Field::Release, Field::Due, Field::Weight, Field::Family];
    let of_operation = [Field::Alternatives, Field::Wait, Field::Start, Field::Previous];
    let others = [&indexed.map(|at| at(0))[..], &of_instance, &of_notes, &of_job, &of_operation];
    assert!(!others.concat().contains(&place.field));

    // A limit may rise, and never fall.
    let counts: [(usize, usize); 14] = [
        (limits::MAX_OPERATIONS, 4_000_000),
        (limits::MAX_GROUPS, 10_000),
        (limits::MAX_GROUP_MEMBERS, 100_000),
        (limits::MAX_ALTERNATIVES, 16_000_000),
        (limits::MAX_CHOICES, 400_000_000),
        (limits::MAX_SETUPS, 4_000_000),
        (limits::MAX_MACHINE_SETUPS, 100_000_000),
        (limits::MAX_DOWNTIME, 4_000_000),
        (limits::MAX_LINKS, 4_000_000),
        (limits::MAX_CLOSED_DAYS, 10_000),
        (limits::MAX_HOURS_BYTES, 2_000),
        (limits::MAX_WARNINGS, 100),
        (limits::MAX_ATTRIBUTES, 100),
        (limits::MAX_TEXT_BYTES, 4_096),
    ];
    assert!(counts.iter().all(|(now, then)| now >= then));
    Ok(())
}
