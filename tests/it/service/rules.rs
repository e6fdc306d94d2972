//! The rules of real shops, through the protocol, the databases and the command line.

use std::time::Duration;

use mixshop::api::v1::{self, JobKind, Objective, RunState};
use nix::sys::signal::Signal;

use super::harness::batches::*;
use super::harness::{PATIENCE, Site};

on_both! {
    every_rule_is_kept_and_honoured_over_a_restart,
    a_checkpoint_keeps_the_machines_chosen_and_the_objective,
    long_lists_are_read_back_in_chunks,
}

fn on(machine: &str, duration: i64) -> v1::Operation {
    v1::Operation { machine: machine.into(), duration, ..Default::default() }
}

fn flow(name: &str, operations: impl Into<Vec<v1::Operation>>) -> v1::Job {
    let (name, kind, operations) = (name.into(), JobKind::Flow.into(), operations.into());
    v1::Job { name, kind, operations, ..Default::default() }
}

/// Its one best plan: A is pinned on Saw 1 until 50, so B takes Saw 2 once that is back, from 20 to
/// 30, and dries until 35. C follows from 35 on the booth, set up from 20, and is 25 late at 65.
/// On Saw 2 it would end at 75. With its weight of 2, the total tardiness is 50.
fn workshop() -> v1::Instance {
    let way = |machine: &str, duration| v1::Alternative {
        machine: machine.into(),
        duration,
        ..Default::default()
    };
    let paint = v1::Operation {
        alternatives: vec![way("Saws", 40), way("Booth", 30)],
        family: "Red".into(),
        previous: Some(v1::Previous { machine: "Saw 2".into(), start: 70 }),
        ..Default::default()
    };
    let jobs = [
        flow("A", [v1::Operation { start: Some(0), ..on("Saw 1", 50) }]),
        v1::Job { release: 10, ..flow("B", [v1::Operation { wait: 5, ..on("Saw", 10) }]) },
        v1::Job {
            due: Some(40),
            weight: Some(2),
            after: vec!["B".into()],
            family: "White".into(),
            ..flow("C", [paint])
        },
    ];
    let members = vec!["Saw 1".into(), "Saw 2".into()];
    let (machine, to_family) = ("Booth".into(), "Red".into());
    v1::Instance {
        name: "workshop".into(),
        unit: "min".into(),
        machines: vec!["Saw".into(), "Booth".into()],
        jobs: jobs
            .map(|job| v1::Job { attributes: vec![format!("for {}", job.name)], ..job })
            .into(),
        attribute_names: vec!["customer".into()],
        objective: Objective::TotalTardiness.into(),
        groups: vec![
            v1::Group { name: "Saw".into(), count: 2, members: vec![] },
            v1::Group { name: "Saws".into(), count: 0, members },
        ],
        setups: vec![v1::Setup { machine, to_family, duration: 15, ..Default::default() }],
        downtime: vec![v1::Downtime {
            machine: "Saw 2".into(),
            start: 12,
            end: 20,
            ..Default::default()
        }],
        now: 5,
        calendar: Some(v1::Calendar {
            start: "2027-01-04T08:00".into(),
            hours: "Mon-Fri 08:00-09:00".into(),
            closed: vec!["2027-01-05".into()],
            ..Default::default()
        }),
        warnings: vec!["operators are not scheduled".into()],
        ..Default::default()
    }
}

async fn every_rule_is_kept_and_honoured_over_a_restart(site: Site) {
    let mut daemon = site.serve("--workers 1");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let batch = submit(&client, [workshop(), small(1)]).await;
    let run = results(&client, &batch).await.remove(0);
    assert_eq!((run.status(), run.objective()), (v1::Status::Optimal, Objective::TotalTardiness));
    assert_eq!([run.objective_value(), run.objective_bound(), run.makespan()], [50, 50, 65]);
    let watched = daemon.run(&format!("watch {batch} --json")).json_lines();

    daemon.restart(Signal::SIGKILL);
    let got = client.get_run(&run.id).await.unwrap();
    assert_eq!((got.run.as_ref(), got.instance), (Some(&run), Some(workshop())));
    let solution = got.solution.unwrap();
    let chosen = solution.machines.iter().map(|&at| &solution.machine_names[at as usize]);
    assert!(chosen.eq(["Saw 1", "Saw 2", "Booth"]) && solution.starts == [0, 20, 35]);
    assert_eq!(solution.history.last().unwrap().objective_value, 50);

    let timetable = client.read_timetable(&run.id).await.unwrap();
    let painted = v1::ScheduledOperation {
        job: "C".into(),
        position: 0,
        machine: "Booth".into(),
        setup: 15,
        start: 35,
        end: 65,
        start_at: "2027-01-04T08:35".into(),
        end_at: "2027-01-06T08:05".into(),
        start_text: "2027-01-04T08:35".into(),
        end_text: "2027-01-06T08:05".into(),
        setup_text: "15".into(),
        setup_start: Some(20),
        setup_start_at: "2027-01-04T08:20".into(),
        setup_start_text: "2027-01-04T08:20".into(),
        alternative: None,
        resources: vec![],
    };
    assert_eq!(timetable.operations[2], painted);
    assert!(timetable.jobs.iter().map(|it| (it.end, it.tardiness)).eq([
        (50, 0),
        (35, 0),
        (65, 25)
    ]));

    let shown = daemon.run(&format!("show {} --json", run.id)).json_lines().remove(0);
    assert!(watched.contains(&shown) && shown["operations"][2]["end_at"] == painted.end_at);
    for (filter, names) in [
        ("--objective total_tardiness --status optimal", &["workshop"][..]),
        ("--objective total_tardiness --name workshop", &["workshop"]),
        ("--objective makespan", &["small-1"]),
        ("--objective tardy_jobs", &[]),
        ("--status feasible", &[]),
    ] {
        let listed = daemon.run(&format!("list --json {filter}")).json_lines();
        assert!(listed.iter().map(|run| &run["name"]).eq(names), "{filter}: {listed:?}");
    }
}

async fn a_checkpoint_keeps_the_machines_chosen_and_the_objective(site: Site) {
    let mut instance = job_shop(20, 1, Duration::from_secs(3000));
    let group = |at: u32| v1::Group { name: format!("M{at}"), count: 1 + at % 2, members: vec![] };
    (instance.groups, instance.objective) =
        ((0..20).map(group).collect(), Objective::TotalFlowTime.into());
    let mut daemon = site.serve("--workers 1");
    let client = daemon.client_retrying_for(PATIENCE).await;
    let batch = submit(&client, [instance]).await;
    let early = solving(&client, &batch, |_| true).await;
    assert!(early.objective_value > early.makespan);
    daemon.restart(Signal::SIGTERM);
    assert!(daemon.logged("resuming a run")["objective_value"].as_i64() <= early.objective_value);
    daemon.stop(Signal::SIGTERM);

    // The statements by which release 0.1.0 claims, rescues and cancels all ask for this.
    assert_eq!(site.number("SELECT count(*) FROM runs WHERE status = ''").await, 0);
    let daemon = site.serve("--workers 0");
    assert_eq!(daemon.run("list --json --state queued").json_lines().len(), 1);
    let run = daemon.client().await.cancel_run(&early.id).await.unwrap();
    assert_eq!((run.state(), run.status()), (RunState::Cancelled, v1::Status::Feasible));
    assert!(run.objective_value <= early.objective_value && run.lower_bound < run.makespan);
    // The command checks the schedule, with its machines, against the value.
    let shown = daemon.run(&format!("show {} --json", run.id)).json_lines();
    assert_eq!(shown[0]["objective_value"], run.objective_value());

    let copy = Site::sqlite();
    site.command("backup").arg(copy.path("mixshop.db")).status().unwrap();
    assert_eq!(copy.serve("").run(&format!("show {} --json", run.id)).json_lines(), shown);
}

async fn long_lists_are_read_back_in_chunks(site: Site) {
    let name = |number: usize| format!("{number:0250}");
    let mut jobs: Vec<_> = (0..5000).map(|number| flow(&name(number), [on("Saw", 1)])).collect();
    jobs.push(v1::Job { after: (0..5000).map(name).collect(), ..flow("last", [on("Saw", 1)]) });
    let setup = |to| v1::Setup { to_family: name(to), duration: 1, ..Default::default() };
    let instance = v1::Instance {
        machines: vec!["Saw".into(), "Idle".into()],
        groups: vec![v1::Group { name: "Saw".into(), count: 2, members: vec![] }],
        setups: (0..17_000).map(setup).collect(),
        options: Some(v1::Options { time_limit: Some(Default::default()), ..Default::default() }),
        jobs,
        ..Default::default()
    };
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let run = results(&client, &submit(&client, [instance.clone()]).await).await.remove(0);
    assert!(
        client.read_instance(&run.id).await.unwrap() == v1::Instance { options: None, ..instance }
    );
    let schedule = client.read_schedule_with_machines(&run.id).await.unwrap();
    let timetable = client.read_timetable(&run.id).await.unwrap();
    let machines = schedule.machines.iter().map(|&at| &schedule.machine_names[at as usize]);
    assert!(machines.eq(timetable.operations.iter().map(|operation| &operation.machine)));
    assert_eq!(timetable.jobs[5000].end, 2501);
    assert_eq!(daemon.run(&format!("show {} --json", run.id)).json_lines()[0]["makespan"], 2501);
}

#[test]
fn submit_plans_on_from_a_stored_run() {
    let site = Site::sqlite();
    site.write("before.csv", "job,kind,Saw\nA,flow,10\nB,flow,20\n");
    site.write("after.csv", "job,kind,Saw\nA,flow,10\nB,flow,20\nC,flow,5\n");
    let daemon = site.serve("");
    let first = daemon.run("submit before.csv --json").json_lines().remove(0);
    let again =
        format!("submit after.csv --json --now 5 --from {}", first["run"].as_str().unwrap());
    let second = daemon.run(&again).json_lines().remove(0);
    let begun = |plan: &serde_json::Value| {
        let mut operations = plan["operations"].as_array().unwrap().iter();
        operations.find(|operation| operation["start"] == 0).unwrap()["job"].clone()
    };
    assert!(second["makespan"] == 35 && begun(&second) == begun(&first), "{second}");
    let show = format!("show {} --json", second["run"].as_str().unwrap());
    assert_eq!(daemon.run(&show).json_lines(), [second]);
    daemon.run("submit after.csv --from 10z-0").assert_fails(1, &["there is no run"]);
}
