//! Says which locks, deadlines and hours a plan misses, in words that a planner can act on.

use crate::shop::{Class, Instance, Job, Moment, OperationId, Time};
use crate::solve::general::place::{Blocker, Engine, Mode, Placement, Standing, Team};

/// The misses that are spelt out, and the names in one of them. The rest are only counted.
const MAX_LISTED: usize = 8;
const MAX_NAMED: usize = 4;

/// One of an operation's modes stands for many that are alike.
const MAX_MODES: usize = 256;

enum Miss<'a> {
    Hours(OperationId),
    Lock(OperationId, Time),
    Deadline(Job<'a>, Time),
}

/// The misses of a complete plan, as clauses.
pub fn describe(engine: &Engine<'_>) -> String {
    let (workload, instance) = (engine.workload, engine.workload.instance);
    let of_ops =
        workload.ops().iter().filter_map(|&op| match (engine.placement(op), instance.lock(op)) {
            (Placement { standing: Standing::Unplaced, .. }, _) => Some(Miss::Hours(op)),
            (placement, Some(lock)) if placement.run.start.max(engine.was_ready(op)) > lock => {
                Some(Miss::Lock(op, lock))
            }
            _ => None,
        });
    let of_jobs = instance.jobs().filter_map(|job| {
        job.deadline()
            .filter(|&deadline| engine.job_end(job.id()) > deadline)
            .map(|it| Miss::Deadline(job, it))
    });
    let mut misses = of_ops.chain(of_jobs);
    let listed = misses.by_ref().take(MAX_LISTED).map(|miss| match miss {
        Miss::Hours(op) => {
            format!("{} finds no place, since {}", instance.describe(op), lack_of_place(engine, op))
        }
        Miss::Lock(op, lock) => missed_lock(engine, op, lock),
        Miss::Deadline(job, deadline) => missed_deadline(engine, job, deadline),
    });
    let mut clauses: Vec<String> = listed.collect();
    clauses.extend(
        Some(misses.count())
            .filter(|&more| more > 0)
            .map(|more| format!("and there are {more} more")),
    );
    if clauses.is_empty() {
        return format!(
            "the {} passes 2^53; use a coarser unit, or smaller weights",
            instance.objective().label()
        );
    }
    clauses.join("; ")
}

fn missed_lock(engine: &Engine<'_>, op: OperationId, lock: Time) -> String {
    let (instance, run, ready) =
        (engine.workload.instance, engine.placement(op).run, engine.was_ready(op));
    let before_start = || instance.calendar()?.due_at(lock, instance.tick()?);
    let date = instance.start_at(lock).or_else(before_start);
    let cause = match run.blocker {
        _ if lock < instance.now() => "that time has passed".to_owned(),
        _ if ready > lock => "its job is not ready for it".to_owned(),
        _ => format!("it waits for {}", awaited(engine, op)),
    };
    let (late, locked) =
        (length(instance, run.start.max(ready) - lock), moment(instance, date, lock));
    format!("{} starts {late} after its lock at {locked}, since {cause}", instance.describe(op))
}

fn missed_deadline(engine: &Engine<'_>, job: Job<'_>, deadline: Time) -> String {
    let instance = engine.workload.instance;
    let (late, date) = (
        length(instance, engine.job_end(job.id()) - deadline),
        moment(instance, job.deadline_at(), deadline),
    );
    let open = job.operation_ids().filter(|&op| instance.pin(op).is_none());
    let waits = open.map(|op| (engine.placement(op).run.start - engine.was_ready(op), op));
    let cause = match waits.max().filter(|&(wait, _)| wait > 0) {
        Some((wait, op)) => {
            let position = op.index() - job.operation_range().start;
            format!(
                "and its operation {position} waits {} for {}",
                length(instance, wait),
                awaited(engine, op)
            )
        }
        None if job.after().is_empty() => {
            "though it starts as soon as it may and waits for no other work".to_owned()
        }
        None => "though it waits only for the jobs that it follows".to_owned(),
    };
    format!("job {:?} ends {late} after its deadline at {date}, {cause}", job.name())
}

/// What kept a placed operation from starting sooner.
fn awaited(engine: &Engine<'_>, op: OperationId) -> String {
    let (instance, &Placement { mode, run, .. }) = (engine.workload.instance, engine.placement(op));
    let machine = mode.machine.real().map(|machine| instance.machine_name(machine));
    match (run.blocker, machine) {
        _ if instance.lock(op) == Some(run.start) => "its lock".to_owned(),
        (Blocker::Machine, Some(machine)) => format!("{machine:?} to be free and set up"),
        (Blocker::Job | Blocker::Machine, _) => "other work of its job".to_owned(),
        (Blocker::Resource(resource), _) => {
            format!("{:?} to be free", instance.resource(resource).name)
        }
        (Blocker::Downtime, _) => "the end of downtime".to_owned(),
        (Blocker::Closed, _) => {
            let crew = engine.crew(op, mode.alternative).iter().flatten();
            let names =
                machine.into_iter().chain(crew.map(|&it| instance.resource(it).name.as_str()));
            format!("the hours of {}", list(names.collect()))
        }
    }
}

fn lack_of_place(engine: &Engine<'_>, op: OperationId) -> String {
    let (instance, all) = (engine.workload.instance, engine.workload.instance.availabilities());
    let modes = || Mode::all(instance, op).map(|(mode, _)| mode).take(MAX_MODES);
    let runs_out = |hours: Class, count: u32| {
        let mut team = Team::new(all);
        !team.add(hours, count.into())
            || team.first_stretch(all.last_exception(0), 1, instance.horizon()).is_none()
    };
    let (mut short, mut everyone) = (Vec::new(), Vec::new());
    for mode in modes() {
        let machine =
            mode.machine.real().map(|it| (instance.machine_name(it), all.of_machine(it), 1));
        let needs = instance.needs(op, mode.alternative as usize).iter();
        let able = needs.flat_map(|&need| {
            instance.able(need).iter().take(MAX_MODES).map(move |&it| (it, need.count))
        });
        let able = able
            .map(|(it, count)| (instance.resource(it).name.as_str(), all.of_resource(it), count));
        for (name, hours, count) in machine.into_iter().chain(able) {
            everyone.push(name);
            short.extend((all.week().is_some() && runs_out(hours, count)).then_some(name));
        }
    }
    let next_up = modes().find_map(|mode| {
        Some((mode.machine, engine.workload.next_up(mode.machine).filter(|&it| it != op)?))
    });
    match next_up {
        _ if !short.is_empty() => format!("the hours of {} run out", list(short)),
        Some((machine, next)) => {
            format!(
                "{:?} is set up for {}, which has to come first",
                instance.machine_name(machine),
                instance.describe(next)
            )
        }
        None if instance.setup_left(op).is_some() => {
            "it has to come next on its machine, and cannot".to_owned()
        }
        None => format!("there are no hours left in which it fits {}", list(everyone)),
    }
}

fn list(mut names: Vec<&str>) -> String {
    names.sort_unstable();
    names.dedup();
    let mut shown: Vec<String> =
        names.iter().take(MAX_NAMED).map(|name| format!("{name:?}")).collect();
    shown.extend(names.len().checked_sub(MAX_NAMED + 1).map(|more| format!("{} more", more + 1)));
    match shown.pop() {
        None => "the shop".to_owned(),
        Some(last) if shown.is_empty() => last,
        Some(last) => format!("{} and {last}", shown.join(", ")),
    }
}

fn length(instance: &Instance, time: Time) -> String {
    format!("{} {}", instance.scale().display(time), instance.unit().escape_debug())
        .trim_end()
        .to_owned()
}

fn moment(instance: &Instance, date: Option<Moment>, time: Time) -> String {
    date.map_or_else(|| instance.scale().display(time).to_string(), |date| date.to_string())
}
