//! An instance with every rule, written as a workbook, reads back the same.

use fastrand::Rng;
use proptest::prelude::any;

use super::read;
use super::samples::for_all;
use super::xlsx::of_csv;
use crate::shop::{
    Alternative, Attribute, CalendarSpec, DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobKind,
    JobSpec, Members, Objective, OperationSpec, Scale, SetupSpec, Time, Work,
};

const MACHINES: [&str; 5] = ["Saw", "Old lathe", "New lathe", "Wash/Dry", "007"];
const STATIONS: [&str; 5] = ["Saw", "Lathe", "Wash/Dry", "007", "Oven"];
const NAMES: [&str; 6] = ["Shaft", "0042", "Rush, \"now\"", "=1+1", "Größe 5", "Total hip"];
const FAMILIES: [&str; 3] = ["Red", "White", "5"];

fn sample(random: &mut Rng) -> InstanceSpec {
    let maybe = |random: &mut Rng, names: &[&str]| {
        random.bool().then(|| names[random.usize(..names.len())].to_owned())
    };
    let mut spec =
        InstanceSpec::new("week", Vec::new()).with_machines(MACHINES.into_iter().chain(["Oven"]));
    spec.groups = vec![
        GroupSpec::named("Lathe", ["Old lathe", "New lathe"]),
        GroupSpec::counted("Oven", random.u32(2..4)),
    ];
    (spec.scale, spec.unit) = (Scale::new(random.u32(..4)).unwrap(), "min".into());
    spec.objective = Objective::ALL[random.usize(..Objective::ALL.len())];
    // One time needs every decimal place.
    spec.now = 10 * random.i64(0..50) + 1;
    spec.setups.push(SetupSpec::new(spec.now));
    for (position, name) in NAMES.into_iter().take(random.usize(1..=NAMES.len())).enumerate() {
        let kind = [JobKind::Flow, JobKind::Open, JobKind::Staged][random.usize(..3)];
        let mut operations = Vec::new();
        for _ in 0..random.usize(1..4) {
            let mut stations = STATIONS;
            random.shuffle(&mut stations);
            let ways = stations[..random.usize(1..3)]
                .iter()
                .map(|&it| Alternative::new(it, random.i64(0..900)));
            let mut operation = OperationSpec::with_alternatives(ways.collect());
            operation.stage = (kind == JobKind::Staged).then(|| random.u32(..3));
            operation.rules_mut().wait = random.i64(-50..50).max(0);
            operation.rules_mut().family = maybe(random, &FAMILIES);
            operations.push(operation);
        }
        let mut job = JobSpec::new(name, kind, operations);
        let rules = job.rules_mut();
        (rules.release, rules.weight) = (random.i64(-500..500).max(0), random.i64(0..4));
        rules.due = (position == 0 || random.bool()).then(|| random.i64(0..2000));
        rules.after =
            NAMES[..position].iter().filter(|_| random.u8(..4) == 0).map(|&it| it.into()).collect();
        rules.family = maybe(random, &FAMILIES).or((position == 0).then(|| "Red".into()));
        spec.jobs.push(job);
    }
    if random.bool() {
        let mut begun = OperationSpec::new("Saw", random.i64(0..900));
        begun.rules_mut().start = Some(random.i64(0..=spec.now));
        spec.jobs.push(JobSpec::new("Begun", JobKind::Flow, vec![begun]));
    }
    for machine in [None, Some("Lathe"), Some("007")] {
        let (machine, to) = (machine.map(str::to_owned), spec.jobs[0].rules().family.clone());
        let (from, start) = (maybe(random, &FAMILIES), random.i64(0..3000));
        spec.setups.push(SetupSpec {
            machine: machine.clone(),
            from,
            to,
            duration: random.i64(0..90),
        });
        spec.downtime
            .push(DowntimeSpec { machine, ..DowntimeSpec::new(start, start + random.i64(1..200)) });
    }
    let customers = spec.jobs.iter().map(|job| format!("For {}", job.name)).collect();
    spec.attributes = vec![Attribute::new("Customer", customers)];
    spec.calendar = random.bool().then(|| CalendarSpec {
        start: "2027-01-04T08:00".into(),
        hours: "Mon-Fri 08:00-12:00,12:30-16:30".into(),
        closed: vec!["2027-01-06".into(), "2027-02-01..2027-02-03".into()],
        ..CalendarSpec::default()
    });
    spec
}

fn csv(header: &str, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.write_record(row).unwrap());
    format!("{header}\n{}", String::from_utf8(writer.into_inner().unwrap()).unwrap())
}

fn workbook(spec: &InstanceSpec) -> Vec<u8> {
    let time = |time: Time| spec.scale.display(time).to_string();
    let text = |text: &Option<String>| text.clone().unwrap_or_default();
    let jobs = spec.jobs.iter().zip(&spec.attributes[0].values).map(|(job, customer)| {
        let (name, kind, rules) = (job.name.clone(), job.kind.to_string(), job.rules());
        let (release, due) = (time(rules.release), text(&rules.due.map(time)));
        vec![
            name,
            kind,
            release,
            due,
            rules.weight.to_string(),
            rules.after.join("|"),
            text(&rules.family),
            customer.clone(),
        ]
    });
    let operations = spec.jobs.iter().flat_map(|job| {
        let Work::Operations(operations) = &job.work else { unreachable!() };
        operations.iter().map(move |operation| {
            let (rules, own) =
                (operation.rules(), [Alternative::new(&operation.machine, operation.duration)]);
            let ways = if rules.alternatives.is_empty() { &own[..] } else { &rules.alternatives };
            let (machines, times): (Vec<_>, Vec<_>) =
                ways.iter().map(|it| (it.machine.clone(), time(it.duration))).unzip();
            let (stage, start) =
                (text(&operation.stage.map(|it| it.to_string())), text(&rules.start.map(time)));
            vec![
                job.name.clone(),
                machines.join("|"),
                times.join("|"),
                stage,
                time(rules.wait),
                text(&rules.family),
                start,
            ]
        })
    });
    let machines = spec.machines.iter().map(|name| {
        let (mut group, mut count) = (String::new(), String::new());
        for own in &spec.groups {
            match &own.members {
                Members::Named(members) if members.contains(name) => group.clone_from(&own.name),
                Members::Count(members) if own.name == *name => count = members.to_string(),
                _ => {}
            }
        }
        vec![name.clone(), group, count]
    });
    let setups = spec
        .setups
        .iter()
        .map(|it| vec![text(&it.machine), text(&it.from), text(&it.to), time(it.duration)]);
    let downtime =
        spec.downtime.iter().map(|it| vec![text(&it.machine), time(it.start), time(it.end)]);
    let mut settings = vec![("Objective", spec.objective.to_string()), ("Now", time(spec.now))];
    if let Some(calendar) = spec.calendar.clone() {
        settings.extend([
            ("Start", calendar.start),
            ("Hours", calendar.hours),
            ("Closed", calendar.closed.join(", ")),
        ]);
    }
    of_csv(&[
        ("Jobs", &csv("Job,Kind,Release,Due,Weight,After,Family,Customer", jobs)),
        ("Operations", &csv("Job,Machine,Duration (min),Stage,Wait,Family,Start", operations)),
        ("Machines", &csv("Machine,Group,Count", machines)),
        ("Setups", &csv("Machine,From,To,Duration", setups)),
        ("Downtime", &csv("Machine,Start,End", downtime)),
        (
            "Settings",
            &csv("Setting,Value", settings.into_iter().map(|(key, value)| vec![key.into(), value])),
        ),
    ])
}

#[test]
fn an_instance_with_every_rule_reads_back_the_same_from_a_workbook() {
    for_all(any::<u64>(), |seed| {
        let spec = sample(&mut Rng::with_seed(seed));
        assert_eq!(read(workbook(&spec)).to_spec(), Instance::new(spec).unwrap().to_spec());
    });
}
