//! The rules of real shops through the library: what is refused, and what the check lets pass.

use mixshop::shop::JobKind::{Flow, Open};
use mixshop::shop::{
    Alternative, DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobSpec, Objective,
    OperationSpec, Schedule, SetupSpec, Timetable, Work,
};
use mixshop::solve::{Algorithm, Options, Status, solve};

fn setup(machine: Option<&str>, from: Option<&str>, to: Option<&str>, duration: i64) -> SetupSpec {
    let mut entry = SetupSpec::new(duration);
    [entry.machine, entry.from, entry.to] = [machine, from, to].map(|it| it.map(String::from));
    entry
}

fn operation(spec: &mut InstanceSpec, job: usize, position: usize) -> &mut OperationSpec {
    let Work::Operations(operations) = &mut spec.jobs[job].work else { unreachable!() };
    &mut operations[position]
}

/// The example of docs/model.md, which is worked by hand there.
fn pumps() -> InstanceSpec {
    let mills = vec![Alternative::new("Small mill", 50), Alternative::new("Large mill", 35)];
    let casing = vec![
        OperationSpec::new("Press", 20),
        OperationSpec::with_alternatives(mills),
        OperationSpec::new("Oven", 30),
    ];
    let pump = vec![OperationSpec::new("Oven", 25)];
    let jobs = vec![JobSpec::new("Casing", Flow, casing), JobSpec::new("Pump", Flow, pump)];
    let mut spec = InstanceSpec::new("pumps", jobs).with_machines(["Press", "Mill", "Oven"]);
    spec.objective = Objective::TotalTardiness;
    spec.groups = vec![
        GroupSpec::counted("Press", 2),
        GroupSpec::named("Mill", ["Small mill", "Large mill"]),
    ];
    spec.setups = vec![
        setup(Some("Mill"), None, None, 10),
        setup(Some("Oven"), Some("Hot"), Some("Cool"), 45),
    ];
    spec.downtime = vec![DowntimeSpec::new(0, 60)];
    spec.downtime[0].machine = Some("Press 1".into());
    let rules = spec.jobs[0].rules_mut();
    (rules.family, rules.release, rules.due, rules.weight) =
        (Some("Iron".into()), 15, Some(150), 3);
    let rules = spec.jobs[1].rules_mut();
    (rules.after, rules.due, rules.family) =
        (vec!["Casing".into()], Some(160), Some("Cool".into()));
    let rules = operation(&mut spec, 0, 2).rules_mut();
    (rules.family, rules.wait) = (Some("Hot".into()), 40);
    spec
}

fn plan(instance: &Instance, slots: [(&str, i64); 4]) -> Schedule {
    let machines = slots.map(|(name, _)| instance.machine_id(name).unwrap());
    Schedule::with_machines(slots.map(|(_, start)| start).into(), machines.into())
}

const BEST: [(&str, i64); 4] = [("Press 2", 15), ("Large mill", 35), ("Oven", 70), ("Oven", 145)];

#[test]
fn the_manuals_example_is_solved_as_it_is_worked_there() {
    let instance = Instance::new(pumps()).unwrap();
    let solution = solve(&instance, &Options::default()).unwrap();
    assert_eq!((solution.status(), solution.objective_value()), (Status::Optimal, 10));
    assert_eq!(solution.schedule(), &plan(&instance, BEST));
    assert_eq!(Instance::new(instance.to_spec()), Ok(instance));
}

#[test]
fn each_objective_reads_the_jobs_ends_in_its_own_way() {
    let instance = Instance::new(pumps()).unwrap();
    let late = plan(&instance, [("Press 2", 15), ("Small mill", 35), ("Oven", 85), ("Oven", 160)]);
    let timetable = Timetable::new(&instance, &late);
    let values: Vec<i64> = Objective::ALL.iter().map(|&it| timetable.value_of(it)).collect();
    assert_eq!(values, [185, 3 * 5 + 25, 25, 3 + 1, 3 * 140 + 185]);
}

#[test]
fn the_check_names_each_rule_that_is_broken() {
    let instance = Instance::new(pumps()).unwrap();
    let cases = [
        (0, ("Press 2", 14), "before its release at 15"),
        (0, ("Press 1", 15), "works during its downtime from 0 to 60"),
        (0, ("Oven", 15), "a machine that cannot run it"),
        (1, ("Small mill", 35), "out of order"),
        (3, ("Oven", 139), "before job \"Casing\" has ended"),
        (3, ("Oven", 144), "no time for a set-up of 45"),
    ];
    for (position, slot, words) in cases {
        let mut slots = BEST;
        slots[position] = slot;
        let conflicts = plan(&instance, slots).check(&instance).unwrap_err().to_string();
        assert!(conflicts.contains(words), "{conflicts}");
    }
    let starts_alone = Schedule::new(BEST.map(|(_, start)| start).into());
    assert!(starts_alone.check(&instance).unwrap_err().to_string().contains("which machines"));
}

#[test]
fn pins_are_free_of_downtime_and_hold_the_rest_to_now() {
    let mut spec = pumps();
    spec.now = 30;
    let pinned = operation(&mut spec, 0, 0);
    (pinned.machine, pinned.rules_mut().start) = ("Press 1".into(), Some(15));
    let instance = Instance::new(spec).unwrap();
    let check = |first, second| {
        let slots = [("Press 1", first), ("Large mill", second), ("Oven", 80), ("Oven", 155)];
        plan(&instance, slots).check(&instance).map_err(|error| error.to_string())
    };
    assert_eq!(check(15, 40), Ok(180));
    assert!(check(16, 40).unwrap_err().contains("left its pin at 15"));
    assert!(check(15, 39).unwrap_err().contains("no time for a set-up of 10"));
}

#[test]
fn the_most_exact_set_up_entry_applies() {
    let mut spec = pumps();
    spec.setups = vec![
        setup(None, Some("Hot"), Some("Cool"), 1),
        setup(Some("Oven"), None, Some("Cool"), 2),
        setup(None, None, Some("Cool"), 3),
        setup(None, Some("Hot"), None, 4),
        setup(Some("Oven"), None, None, 5),
    ];
    let instance = Instance::new(spec).unwrap();
    let ops: Vec<_> = instance.jobs().flat_map(|job| job.operation_ids()).collect();
    let [iron, hot, cool] = [1, 2, 3].map(|at| instance.family(ops[at]));
    let [oven, press] = ["Oven", "Press 1"].map(|name| instance.machine_id(name).unwrap());
    let asked = [
        (oven, hot, cool),
        (oven, iron, cool),
        (press, None, cool),
        (oven, hot, iron),
        (oven, None, hot),
        (oven, cool, cool),
        (oven, hot, None),
    ];
    assert_eq!(asked.map(|(on, from, to)| instance.setup(on, from, to)), [1, 2, 3, 4, 5, 0, 0]);
}

#[test]
fn a_fault_in_a_rule_names_its_place_and_cause() {
    type Change = fn(&mut InstanceSpec);
    fn pin(spec: &mut InstanceSpec, job: usize, position: usize, start: i64) {
        spec.now = 100;
        operation(spec, job, position).rules_mut().start = Some(start);
    }
    let cases: [(Change, &str, &str); 14] = [
        (
            |it| it.jobs[0].rules_mut().after.push("Pump".into()),
            "jobs[0].after",
            r#""Casing" after "Pump" after "Casing""#,
        ),
        (|it| it.jobs[1].rules_mut().after.push("Valve".into()), "jobs[1].after", "no job"),
        (
            |it| operation(it, 1, 0).machine = "Kiln".into(),
            "jobs[1].operations[0].machine",
            "machines or groups",
        ),
        (|it| it.downtime[0].machine = Some("Press 3".into()), "downtime[0]", "machines or groups"),
        (|it| it.downtime[0].start = 61, "downtime[0]", "before it starts"),
        (
            |it| it.setups.push(setup(Some("Small mill"), None, None, 1)),
            "setups[2]",
            "setups[0] already",
        ),
        (|it| it.groups.push(GroupSpec::counted("Oven", 0)), "groups[2]", "no machines"),
        (
            |it| it.groups.push(GroupSpec::named("All", ["Mill"])),
            "groups[2]",
            "itself the name of a group",
        ),
        (
            |it| it.jobs.iter_mut().for_each(|job| job.rules_mut().due = None),
            "objective",
            "no job has one",
        ),
        (|it| it.jobs[0].rules_mut().weight = 1 << 50, "objective", "could pass 2^53"),
        (
            |it| operation(it, 0, 1).rules_mut().alternatives.push(Alternative::new("Mill", 50)),
            "jobs[0].operations[1].alternatives[2]",
            "one duration",
        ),
        (|it| pin(it, 0, 0, 15), "jobs[0].operations[0].start", "choice of machines"),
        (|it| pin(it, 0, 2, 70), "jobs[0].operations[2].start", "is not pinned"),
        (|it| pin(it, 1, 0, 101), "jobs[1].operations[0].start", "after now"),
    ];
    for (change, place, words) in cases {
        let mut spec = pumps();
        change(&mut spec);
        let fault = &Instance::new(spec).unwrap_err().faults[0];
        assert!(fault.place.to_string() == place && fault.cause.contains(words), "{fault}");
    }
}

#[test]
fn pins_that_overlap_are_refused() {
    let pinned = |machine, start| {
        let mut operation = OperationSpec::new(machine, 5);
        operation.rules_mut().start = Some(start);
        operation
    };
    let fault = |jobs| {
        let mut spec = InstanceSpec::new("", jobs);
        spec.now = 10;
        Instance::new(spec).err().map(|invalid| invalid.to_string())
    };
    let apart = |start| [0, start].map(|it| JobSpec::new("", Flow, vec![pinned("A", it)])).into();
    assert_eq!(fault(apart(5)), None);
    assert!(fault(apart(4)).unwrap().contains(r#"machine "A" is busy with operation 0 of "J1""#));
    let together = vec![JobSpec::new("", Open, vec![pinned("A", 0), pinned("B", 4)])];
    assert!(fault(together).unwrap().contains("its job is busy"));
}

#[test]
fn the_papers_algorithms_refuse_a_rule_that_they_would_drop() {
    let mut jobs = vec![JobSpec::proportionate("", Flow, 5); 2];
    jobs[1].rules_mut().release = 100;
    let (instance, mut options) =
        (Instance::new(InstanceSpec::new("", jobs)).unwrap(), Options::default());
    assert_eq!(solve(&instance, &options).unwrap().makespan(), 115);
    options.algorithm = Algorithm::Fptas;
    assert!(solve(&instance, &options).unwrap_err().to_string().contains("dates"));
}
