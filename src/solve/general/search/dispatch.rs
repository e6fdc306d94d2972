//! First plans. Jobs enter the shop by priority, a fixed number of them at a time, and of those in
//! it the one that is ready first has its next operation placed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::shop::{Instance, Job, JobId, Objective, OperationId, Time};
use crate::solve::general::Work;
use crate::solve::general::place::{Effort, Engine, Preference, Standing, Workload};

/// Work that is done with full care even when the time is up. Haste can cost a deadline.
const GRACE: Work = 50_000_000;

/// Placements between two looks at the stop signal.
const STOP_INTERVAL: usize = 64;

/// Up to this many operations, the engine sees far enough back to fit in one whole job after another.
const MAX_JOB_BY_JOB: usize = 4_000;

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// How many jobs are in the shop at once.
    width: usize,
    /// How far a job's length for each unit of its weight puts it back, beside its dates.
    length_factor: f64,
}

/// The rules that are worth a try, the most likely first.
pub fn rules(instance: &Instance) -> Vec<Rule> {
    // Enough jobs that a machine or a person who comes free usually finds one waiting.
    let busy = 2 * instance.machines().len().max(instance.resources().len()).max(1);
    let widths = match instance.operations().len() <= MAX_JOB_BY_JOB {
        true => vec![1, busy / 2, busy / 6 + 1, 2 * busy],
        false => vec![busy, 4 * busy],
    };
    let factors: &[f64] =
        if instance.objective().is_sum() { &[1.0, 0.0, 8.0, 64.0] } else { &[0.0] };
    let rules = factors
        .iter()
        .flat_map(|&length_factor| widths.iter().map(move |&width| Rule { width, length_factor }));
    rules.collect()
}

/// Places everything on an engine that holds the pins alone. When told to stop, it finishes in haste
/// if it `must_finish`, and otherwise gives up.
pub fn dispatch(
    engine: &mut Engine<'_>,
    rule: Rule,
    must_finish: bool,
    stop: impl Fn() -> bool,
) -> Option<()> {
    let (workload, instance, began) = (engine.workload, engine.workload.instance, engine.work);
    let mut placed = 0;
    workload.locked.iter().for_each(|&op| engine.reserve(op, Preference::NONE));
    let mut place = |engine: &mut Engine<'_>, op: OperationId| {
        if matches!(engine.placement(op).standing, Standing::Waiting | Standing::Reserved) {
            engine.place(op, Preference::NONE);
            placed += 1;
            if placed % STOP_INTERVAL == 0
                && (!must_finish || engine.work > began + GRACE)
                && stop()
            {
                engine.effort = Some(Effort::LEAST).filter(|_| must_finish)?;
            }
        }
        Some(engine.placement(op).run.end + instance.wait(op))
    };
    ahead_of_all(workload).into_iter().try_for_each(|op| place(engine, op).map(drop))?;

    let priorities = priorities(workload, rule.length_factor);
    let mut blockers: Vec<usize> = instance.jobs().map(|job| job.after().len()).collect();
    let entry = |job: JobId| Reverse((priorities[job.index()], job));
    let mut waiting: BinaryHeap<_> =
        workload.jobs.iter().copied().filter(|it| blockers[it.index()] == 0).map(entry).collect();
    // Each job in the shop: when it is ready, its turn of entry, its stage and its position there.
    let (mut active, mut time, mut entered) = (BinaryHeap::new(), 0, 0);
    loop {
        while active.len() < rule.width
            && let Some(Reverse((_, job))) = waiting.pop()
        {
            entered += 1;
            active.push(Reverse((
                time.max(instance.job(job).release()),
                entered,
                workload.stages_of(job).start,
                0,
            )));
        }
        let Some(Reverse((ready, turn, stage, position))) = active.pop() else { break };
        let (ops, job) = (workload.ops_of(stage), workload.stages()[stage].job);
        let end = place(engine, ops[position])?.max(ready);
        time = ready;
        if position + 1 < ops.len() {
            active.push(Reverse((end, turn, stage, position + 1)));
        } else if stage + 1 < workload.stages_of(job).end {
            active.push(Reverse((end, turn, stage + 1, 0)));
        } else {
            for &next in workload.successors(job) {
                blockers[next.index()] -= 1;
                waiting.extend((blockers[next.index()] == 0).then(|| entry(next)));
            }
        }
    }
    Some(())
}

/// The operations whose set-up is under way, after whatever they must follow. Until one is placed,
/// its machine takes nothing else, so those that follow nothing come first.
fn ahead_of_all(workload: &Workload<'_>) -> Vec<OperationId> {
    let instance = workload.instance;
    if !instance.rules().contains(crate::shop::Rule::SetupsUnderWay) {
        return Vec::new();
    }
    let (mut ahead, mut first) = (Vec::<OperationId>::new(), Vec::new());
    let mut is_awaited = vec![false; instance.jobs().len()];
    for job in workload.jobs.iter().rev().map(|&job| instance.job(job)) {
        let mut is_needed = is_awaited[job.id().index()];
        for ops in workload.stages_of(job.id()).rev().map(|stage| workload.ops_of(stage)) {
            let is_set_up = |op: &OperationId| instance.setup_left(*op).is_some();
            ahead.extend(ops.iter().filter(|op| is_needed && !is_set_up(op)));
            ahead.extend(ops.iter().filter(|op| is_set_up(op)));
            is_needed |= ops.iter().any(is_set_up);
        }
        job.after().iter().for_each(|it| is_awaited[it.index()] |= is_needed);
        let is_pinned = |op: &OperationId| instance.pin(*op).is_some();
        if job.after().iter().all(|&it| instance.job(it).operation_ids().all(|op| is_pinned(&op))) {
            let current = workload
                .stages_of(job.id())
                .map(|it| workload.ops_of(it))
                .find(|it| !it.iter().all(is_pinned));
            first.extend(
                current.into_iter().flatten().filter(|&&op| instance.setup_left(op).is_some()),
            );
        }
    }
    first.extend(ahead.into_iter().rev());
    first
}

/// By job, lowest first: when it has to begin for the sake of a lock or a deadline, and then when
/// it should for the objective's. A job is at least as urgent as those that follow it.
fn priorities(workload: &Workload<'_>, length_factor: f64) -> Vec<(Time, Time)> {
    let (instance, objective) = (workload.instance, workload.instance.objective());
    let length = |job: Job<'_>| job.operation_ids().map(|op| workload.span(op)).sum::<Time>();
    let mut priorities = vec![(Time::MAX, Time::MAX); workload.jobs.len()];
    for job in workload.jobs.iter().rev().map(|&job| instance.job(job)) {
        let (length, (needed, wanted)) = (length(job), priorities[job.id().index()]);
        let fixed = job.operation_ids().filter_map(|op| instance.lock(op)).chain(job.deadline());
        let needed = fixed.fold(needed, Time::min);
        let due =
            objective.costs_from(job.terms()).filter(|_| job.weight() > 0 || !objective.is_sum());
        let due = due.map(|due| {
            due.saturating_add((length_factor * length as f64 / job.weight().max(1) as f64) as Time)
        });
        let wanted = wanted.min(due.unwrap_or(Time::MAX));
        let before = |time: Time| if time == Time::MAX { time } else { time - length };
        let own = (before(needed), if objective.is_sum() { wanted } else { before(wanted) });
        for earlier in job.after() {
            let priority = &mut priorities[earlier.index()];
            *priority = (priority.0.min(own.0), priority.1.min(before(wanted)));
        }
        let release = if objective == Objective::Makespan { job.release() } else { 0 };
        priorities[job.id().index()] = (own.0, own.1.saturating_add(release));
    }
    priorities
}
