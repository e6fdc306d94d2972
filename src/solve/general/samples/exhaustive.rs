//! The tests' oracle under every rule: the optimum of a tiny spec, by trying every order of its
//! operations on every choice of machines.
//!
//! It reads the spec as the manual does, and shares nothing with validation, the check or the
//! solver. Operations are appended in order of start time, each as early as it can be.

use crate::shop::{InstanceSpec, JobKind, Members, Objective, OperationSpec, Time, Work};

pub fn optimum(spec: &InstanceSpec) -> i64 {
    let mut listed = Vec::new();
    for (job, job_spec) in spec.jobs.iter().enumerate() {
        let Work::Operations(operations) = &job_spec.work else { panic!("spell the jobs out") };
        for (position, operation) in (0..).zip(operations) {
            let implied = if job_spec.kind == JobKind::Flow { position } else { 0 };
            let family = operation.rules().family.as_deref().or(job_spec.rules().family.as_deref());
            listed.push(Listed {
                job,
                stage: operation.stage.unwrap_or(implied),
                family,
                operation,
            });
        }
    }
    let steps: Vec<Step> = listed.iter().map(|own| Step::new(spec, own, &listed)).collect();
    let pinned = |(own, step): (&Listed, &Step)| {
        let (start, way) = (own.operation.rules().start?, &step.ways[0]);
        Some(Slot { machine: way.machine, start, end: start + way.duration })
    };
    let slots = listed.iter().zip(&steps).map(pinned).collect();
    let mut search = Enumeration { spec, steps: &steps, slots, best: i64::MAX };
    search.extend((0, 0));
    search.best
}

struct Listed<'a> {
    job: usize,
    stage: u32,
    family: Option<&'a str>,
    operation: &'a OperationSpec,
}

struct Step {
    job: usize,
    wait: Time,
    /// The steps that must be over before it starts.
    follows: Vec<usize>,
    ways: Vec<Way>,
}

struct Way {
    machine: usize,
    duration: Time,
    /// After each step, and last as the machine's first.
    setups: Vec<Time>,
    stops: Vec<(Time, Time)>,
}

impl Step {
    fn new(spec: &InstanceSpec, own: &Listed, all: &[Listed]) -> Self {
        let (operation, after) = (own.operation, &spec.jobs[own.job].rules().after);
        let precedes = |other: &Listed| {
            (other.job == own.job && other.stage < own.stage)
                || after.contains(&spec.jobs[other.job].name)
        };
        let alternatives = operation.rules().alternatives.iter();
        let mut named: Vec<_> = alternatives.map(|it| (&it.machine, it.duration)).collect();
        named.extend(named.is_empty().then_some((&operation.machine, operation.duration)));
        let machines: Vec<String> = spec.machines.iter().flat_map(|it| members(spec, it)).collect();
        let mut ways = Vec::new();
        for (name, duration) in named {
            for machine in members(spec, name) {
                let before = all.iter().map(|other| other.family).chain([None]);
                let stops = spec.downtime.iter().filter(|it| covers(spec, &it.machine, &machine));
                ways.push(Way {
                    machine: machines.iter().position(|it| *it == machine).unwrap(),
                    duration,
                    setups: before
                        .map(|before| setup(spec, &machine, before, own.family))
                        .collect(),
                    stops: stops.map(|stop| (stop.start, stop.end)).collect(),
                });
            }
        }
        let follows = (0..all.len()).filter(|&other| precedes(&all[other])).collect();
        Self { job: own.job, wait: operation.rules().wait, follows, ways }
    }
}

pub(super) fn members(spec: &InstanceSpec, name: &str) -> Vec<String> {
    match spec.groups.iter().find(|group| group.name == name).map(|group| &group.members) {
        Some(Members::Count(count)) => (1..=*count).map(|it| format!("{name} {it}")).collect(),
        Some(Members::Named(names)) => names.clone(),
        None => vec![name.to_owned()],
    }
}

fn covers(spec: &InstanceSpec, name: &Option<String>, machine: &String) -> bool {
    name.as_ref().is_none_or(|name| members(spec, name).contains(machine))
}

pub(super) fn setup(
    spec: &InstanceSpec,
    machine: &String,
    before: Option<&str>,
    after: Option<&str>,
) -> Time {
    let ranked = spec.setups.iter().filter(|_| after.is_some()).filter_map(|entry| {
        let step = match (entry.from.as_deref(), entry.to.as_deref()) {
            (from @ Some(_), to) if from == before && to == after => 1,
            _ if before == after => return None,
            (None, to) if to == after => 2,
            (from @ Some(_), None) if from == before => 3,
            (None, None) => 4,
            _ => return None,
        };
        let rank = (step, entry.machine.is_none(), entry.duration);
        covers(spec, &entry.machine, machine).then_some(rank)
    });
    ranked.min().map_or(0, |(_, _, duration)| duration)
}

#[derive(Clone, Copy)]
struct Slot {
    machine: usize,
    start: Time,
    end: Time,
}

struct Enumeration<'a> {
    spec: &'a InstanceSpec,
    steps: &'a [Step],
    slots: Vec<Option<Slot>>,
    best: i64,
}

impl Enumeration<'_> {
    /// Steps that start together come with those of no length first, and the others by number.
    fn extend(&mut self, not_before: (Time, usize)) {
        // What is placed only ever costs more.
        let value = self.value();
        if value >= self.best {
            return;
        }
        if self.slots.iter().all(Option::is_some) {
            self.best = value;
        }
        for (index, step) in self.steps.iter().enumerate() {
            for way in if self.slots[index].is_none() { &step.ways[..] } else { &[] } {
                let Some(start) = self.earliest(step, way) else { break };
                let turn = (start, if way.duration + step.wait == 0 { 0 } else { index + 1 });
                if turn >= not_before {
                    let (machine, end) = (way.machine, start + way.duration);
                    self.slots[index] = Some(Slot { machine, start, end });
                    self.extend(turn);
                    self.slots[index] = None;
                }
            }
        }
    }

    /// `None` while something that must come first is not placed.
    fn earliest(&self, step: &Step, way: &Way) -> Option<Time> {
        let mut ready = self.spec.now.max(self.spec.jobs[step.job].rules().release);
        for &other in &step.follows {
            ready = ready.max(self.slots[other]?.end + self.steps[other].wait);
        }
        let (mut free, mut last) = (0, self.steps.len());
        for (index, other) in self.steps.iter().enumerate() {
            let Some(Slot { machine, start, end }) = self.slots[index] else { continue };
            if other.job == step.job && way.duration + step.wait > 0 && end + other.wait > start {
                ready = ready.max(end + other.wait);
            }
            if machine == way.machine && end > start && end > free {
                (free, last) = (end, index);
            }
        }
        if way.duration == 0 {
            return Some(ready);
        }
        let setup = way.setups[last];
        let mut start = ready.max(free.max(self.spec.now) + setup);
        while let Some((_, until)) =
            way.stops.iter().find(|stop| start - setup < stop.1 && stop.0 < start + way.duration)
        {
            start = until + setup;
        }
        Some(start)
    }

    fn value(&self) -> i64 {
        let costs = self.spec.jobs.iter().enumerate().map(|(job, spec)| {
            let own = self.steps.iter().zip(&self.slots).filter(|(step, _)| step.job == job);
            let Some(end) = own.filter_map(|(step, slot)| Some((*slot)?.end + step.wait)).max()
            else {
                return 0;
            };
            let (rules, late) = (spec.rules(), (end - spec.rules().due.unwrap_or(end)).max(0));
            match self.spec.objective {
                Objective::Makespan => end,
                Objective::TotalTardiness => rules.weight * late,
                Objective::MaxTardiness => late,
                Objective::TardyJobs => rules.weight * late.signum(),
                Objective::TotalFlowTime => rules.weight * (end - rules.release),
            }
        });
        match self.spec.objective {
            Objective::Makespan | Objective::MaxTardiness => costs.max().unwrap(),
            _ => costs.sum(),
        }
    }
}
