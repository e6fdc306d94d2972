//! People, tools, shifts, locks and progress, through the protocol and the databases.

use mixshop::api::v1::{self, JobKind};
use nix::sys::signal::Signal;
use tonic_types::StatusExt;

use super::harness::batches::*;
use super::harness::{PATIENCE, Site, refusal};

on_both! {
    people_and_shifts_are_kept_and_honoured_over_a_restart,
    long_lists_of_people_and_needs_are_read_back_in_chunks,
}

pub fn on(machine: &str, duration: i64) -> v1::Operation {
    v1::Operation { machine: machine.into(), duration, ..Default::default() }
}

pub fn flow(name: &str, operations: impl Into<Vec<v1::Operation>>) -> v1::Job {
    let (name, kind, operations) = (name.into(), JobKind::Flow.into(), operations.into());
    v1::Job { name, kind, operations, ..Default::default() }
}

fn by_hand(duration: i64) -> v1::Operation {
    v1::Operation { no_machine: true, duration, ..Default::default() }
}

fn need(resource: &str) -> v1::Need {
    v1::Need { resource: resource.into(), ..Default::default() }
}

fn person(name: &str) -> v1::Resource {
    v1::Resource { name: name.into(), ..Default::default() }
}

/// Its one best plan: Ida sets up the mill on Friday until 06:30. The milling has 30 minutes left at
/// 14:00, and the clocks go forward on Sunday, so Monday begins at minute 71 × 60 = 4,260. The frame
/// is deburred by hand from 4,290, which is quicker than on the mill, and baked from 4,310 to 4,320.
pub fn staffed() -> v1::Instance {
    let setter = v1::Need { setup_only: true, ..need("Setter") };
    let needs = vec![setter.clone(), need("Clamp")];
    let mill = v1::Operation { setup: 30, needs, ..on("Mill", 480) };
    let own_needs = Some(v1::NeedList { needs: vec![v1::Need { count: Some(2), ..need("Crew") }] });
    let alternatives = vec![
        v1::Alternative { machine: "Mill".into(), duration: 90, ..Default::default() },
        v1::Alternative { no_machine: true, duration: 20, own_needs, ..Default::default() },
    ];
    let deburr = v1::Operation { alternatives, ..Default::default() };
    let bake = v1::Operation { unbroken: true, needs: vec![setter], ..on("Oven", 10) };
    let done = v1::Operation { start: Some(0), end: Some(0), ..on("Saw", 50) };
    let begun = v1::Operation { start: Some(0), remaining: Some(5), ..by_hand(50) };
    let next =
        v1::Operation { start: Some(60), locked: true, setup_left: Some(10), ..on("Saw", 5) };
    let crew = v1::Shift {
        resource: "Crew".into(),
        hours: "Mon-Fri 06:00-14:00".into(),
        capacity: Some(2),
        ..Default::default()
    };
    let overtime = v1::Shift {
        machine: "Saw".into(),
        hours: "06:00-12:00".into(),
        from_date: "2027-03-27".into(),
        until_date: "2027-03-28".into(),
        ..Default::default()
    };
    let (resource, machine) = ("Crew".into(), String::new());
    v1::Instance {
        name: "staffed".into(),
        unit: "min".into(),
        machines: ["Mill", "Oven", "Saw"].map(String::from).into(),
        calendar: Some(v1::Calendar {
            start: "2027-03-26T06:00".into(),
            hours: "Mon-Fri 06:00-14:00".into(),
            closed: vec![],
            clock: v1::Clock::Wall.into(),
            zone: "Europe/Berlin".into(),
        }),
        resources: vec![
            v1::Resource { skills: vec!["Setter".into()], ..person("Ida") },
            v1::Resource { capacity: Some(3), ..person("Crew") },
            v1::Resource { tool: true, ..person("Clamp") },
        ],
        shifts: vec![crew, overtime],
        downtime: vec![v1::Downtime { machine, resource, start: 100, end: 110, pause: true }],
        jobs: vec![
            v1::Job { due: Some(-60), deadline: Some(4400), ..flow("Frame", [mill, deburr, bake]) },
            flow("Rail", [done, begun, next]),
        ],
        ..Default::default()
    }
}

/// It is due on Saturday at noon, which the working clock cannot tell from Friday's closing time.
pub fn due_on_saturday() -> v1::Instance {
    let dates = v1::JobDates { due_at: "2027-01-09T12:00".into(), ..Default::default() };
    let (start, hours) = ("2027-01-04".into(), "Mon-Fri 08:00-16:00".into());
    v1::Instance {
        unit: "h".into(),
        machines: vec!["Saw".into(), "Idle".into()],
        calendar: Some(v1::Calendar { start, hours, ..Default::default() }),
        jobs: vec![v1::Job {
            due: Some(40),
            shown_dates: Some(dates),
            ..flow("A", [on("Saw", 3)])
        }],
        ..Default::default()
    }
}

async fn people_and_shifts_are_kept_and_honoured_over_a_restart(site: Site) {
    let mut daemon = site.serve("--workers 0");
    let batch = submit(&daemon.client().await, [staffed(), due_on_saturday()]).await;
    assert_eq!(daemon.run("list --json --state queued").json_lines().len(), 2);
    // The statements by which earlier releases claim, rescue and cancel all ask for one of these.
    assert_eq!(
        site.number("SELECT count(*) FROM runs WHERE status IN ('', 'encoding-2')").await,
        0
    );
    daemon.stop(Signal::SIGKILL);

    let mut daemon = site.serve("--workers 1");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let runs = results(&client, &batch).await;
    assert_eq!((runs[0].state(), runs[0].makespan()), (v1::RunState::Succeeded, 4320));
    let watched = daemon.run(&format!("watch {batch} --json")).json_lines();

    daemon.restart(Signal::SIGKILL);
    let got = client.get_run_with_timetable(&runs[0].id).await.unwrap();
    assert_eq!(got.instance, Some(staffed()));
    let seen = got.operations.iter().map(|it| {
        (&*it.machine, it.setup_start, it.start, it.end, it.alternative, it.resources.join("+"))
    });
    let expected = [
        ("Mill", Some(0), 30, 4290, None, "Ida+Clamp".into()),
        ("", None, 4290, 4310, Some(1), "Crew".into()),
        ("Oven", None, 4310, 4320, None, String::new()),
        ("Saw", None, 0, 0, None, String::new()),
        ("", None, 0, 5, None, String::new()),
        ("Saw", Some(50), 60, 65, None, String::new()),
    ];
    assert_eq!(seen.collect::<Vec<_>>(), expected);
    assert_eq!(got.operations[2].resources, [""]);
    let (milled, frame) = (&got.operations[0], &got.jobs[0]);
    assert_eq!(milled.setup_start_at, "2027-03-26T06:00+01:00");
    assert_eq!(milled.end_at, "2027-03-29T06:30+02:00");
    assert_eq!((frame.tardiness, &*frame.due_at), (4380, "2027-03-26T05:00+01:00"));
    assert_eq!((frame.deadline, &*frame.deadline_at), (Some(4400), "2027-03-29T08:20+02:00"));

    let solution = got.solution.unwrap();
    assert_eq!(solution.machines, [0, u32::MAX, 1, 2, u32::MAX, 2]);
    assert_eq!(solution.resource_names, ["Ida", "Crew", "Clamp"]);
    let met: Vec<_> = solution.assignments.iter().map(|it| &it.resources[..]).collect();
    assert_eq!(met, [&[0, 2][..], &[1], &[u32::MAX], &[], &[], &[]]);
    let streamed = client.read_schedule_with_machines(&runs[0].id).await.unwrap();
    assert_eq!(streamed.assignments, solution.assignments);

    let dated = client.get_run_with_timetable(&runs[1].id).await.unwrap();
    assert_eq!(dated.instance, Some(due_on_saturday()));
    assert_eq!(dated.jobs[0].due_at, "2027-01-09T12:00");

    // The command checks the schedule, with its people, against the instance.
    let show = format!("show {} --json", runs[0].id);
    let shown = daemon.run(&show).json_lines();
    assert!(watched.contains(&shown[0]));
    let copy = Site::sqlite();
    assert!(site.command("backup").arg(copy.path("mixshop.db")).status().unwrap().success());
    assert_eq!(copy.serve("").run(&show).json_lines(), shown);
}

async fn long_lists_of_people_and_needs_are_read_back_in_chunks(site: Site) {
    let name = |number: usize| format!("{number:0250}");
    let skills = |at: usize| (0..4).map(|skill| name(10_000 + 4 * at + skill)).collect();
    let resources = (0..4000).map(|at| v1::Resource { skills: skills(at), ..person(&name(at)) });
    let shift =
        |at| v1::Shift { resource: name(at), hours: "06:00-14:00".into(), ..Default::default() };
    let needing = |count: usize, first: usize| {
        let needs = (first..first + count).map(|at| need(&name(at))).collect();
        v1::Operation { needs, ..by_hand(1) }
    };
    // One long list of needs makes the schedule's chunks short.
    let steps = (0..1000).map(|at| needing(if at == 0 { 256 } else { 1 }, at));
    let instance = v1::Instance {
        unit: "s".into(),
        calendar: Some(v1::Calendar { start: "2027-01-04T06:00".into(), ..Default::default() }),
        resources: resources.collect(),
        shifts: (0..4000).map(shift).collect(),
        jobs: vec![flow("A", steps.collect::<Vec<_>>())],
        options: Some(v1::Options { time_limit: Some(Default::default()), ..Default::default() }),
        ..Default::default()
    };
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let run = results(&client, &submit(&client, [instance.clone()]).await).await.remove(0);
    let read = client.read_instance(&run.id).await.unwrap();
    assert!(read.resources == instance.resources && read.shifts == instance.shifts);
    assert!(read.jobs == instance.jobs);
    let schedule = client.read_schedule_with_machines(&run.id).await.unwrap();
    let first = |it: &v1::Assignment| schedule.resource_names[it.resources[0] as usize].clone();
    assert!(schedule.assignments.iter().map(first).eq((0..1000).map(name)));
    assert!(schedule.starts.iter().copied().eq(0..1000));
    assert_eq!(daemon.run(&format!("show {} --json", run.id)).json_lines()[0]["makespan"], 1000);
}

#[tokio::test]
async fn faulty_or_too_many_new_fields_are_refused_by_their_paths() {
    type Change = fn(&mut v1::Instance);
    fn dates(due_at: &str) -> Option<v1::JobDates> {
        Some(v1::JobDates { due_at: due_at.into(), ..Default::default() })
    }
    let cases: [(Change, &str, &str); 10] = [
        (|it| it.calendar.as_mut().unwrap().clock = 7, "calendar.clock", "no clock 7"),
        (|it| it.resources[0].capacity = Some(0), "resources[0]", "capacity"),
        (|it| it.jobs[0].shown_dates = dates("soon"), "jobs[0].shown_dates.due_at", "not a date"),
        (
            |it| it.jobs[1].shown_dates = dates("2027-04-01T08:00"),
            "jobs[1].shown_dates.due_at",
            "binds nothing",
        ),
        (
            |it| it.jobs[0].operations[0].needs[1] = need("Vice"),
            "jobs[0].operations[0].needs[1]",
            "Vice",
        ),
        (
            |it| it.jobs[0].operations[1].alternatives[0].no_machine = true,
            "jobs[0].operations[1].alternatives[0]",
            "takes none",
        ),
        (|it| it.resources = vec![Default::default(); 10_001], "resources", "10001 resources"),
        (|it| it.resources[0].skills = vec![String::new(); 200_001], "resources", "200001 skills"),
        (
            |it| it.resources[0].skills = vec!["x".repeat(256); 9000],
            "resources",
            "bytes in one resource",
        ),
        (|it| it.shifts = vec![Default::default(); 1_000_001], "shifts", "1000001 shifts"),
    ];
    let site = Site::sqlite();
    let daemon = site.serve("--workers 0");
    let client = daemon.client().await;
    for (change, field, words) in cases {
        let mut instance = staffed();
        change(&mut instance);
        let status = refusal(client.submit_batch(request([instance])).await);
        let fault = status.get_details_bad_request().unwrap().field_violations.remove(0);
        assert_eq!(fault.field, format!("instances[0].{field}"));
        assert!(fault.description.contains(words), "{fault:?}");
    }
}
