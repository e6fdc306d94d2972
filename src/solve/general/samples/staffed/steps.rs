//! A spec's operations, each with every way to run it, and the course that follows from a beginning.

use std::rc::Rc;

use super::super::exhaustive::{members, setup};
use super::hours::{Capacities, Cycle, OpenHours, Roster, holds_for};
use crate::shop::{Conditions, During, InstanceSpec, JobKind, NeedSpec, OperationSpec, Time, Work};

pub struct Shop {
    pub spec: InstanceSpec,
    pub cycle: Cycle,
    pub machines: Vec<Asset>,
    pub resources: Vec<Asset>,
    /// In the order of the instance's operations.
    pub steps: Vec<Step>,
    /// The steps, each after all that it follows.
    pub order: Vec<usize>,
    /// What an operation goes by if it has no machine.
    itself: Asset,
}

/// A machine or a resource.
pub struct Asset {
    pub name: String,
    pub capacities: Capacities,
    /// The downtime that nothing may be under way across.
    stops: Vec<(Time, Time)>,
}

/// An operation.
pub struct Step {
    pub job: usize,
    pub wait: Time,
    pub pin: Option<Time>,
    pub lock: Option<Time>,
    pub conditions: Conditions,
    /// The steps that must be over before it starts.
    pub follows: Vec<usize>,
    pub modes: Vec<Mode>,
}

/// A machine or none, and a resource for each need.
pub struct Mode {
    /// Its position, if a schedule has to name it.
    pub alternative: Option<usize>,
    pub machine: Option<usize>,
    pub duration: Time,
    pub takes: Vec<Take>,
    /// The length of its set-up after each step, and last as the machine's first.
    pub setups: Vec<usize>,
    pub setup_hours: Rc<OpenHours>,
    pub work_hours: Rc<OpenHours>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Take {
    pub resource: usize,
    pub count: u32,
    pub is_for_setup: bool,
    pub is_tool: bool,
}

/// When an operation is under way. In between, it runs in its mode's open hours.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub setup: usize,
    pub begin: Time,
    pub setup_end: Time,
    pub start: Time,
    pub end: Time,
}

impl Course {
    /// Of work that has no set-up.
    pub fn plain(start: Time, end: Time) -> Self {
        Self { setup: 0, begin: start, setup_end: start, start, end }
    }
}

impl Mode {
    /// The hours in which a course with this set-up may begin.
    pub fn beginnings(&self, setup: usize) -> &OpenHours {
        if setup > 0 { &self.setup_hours } else { &self.work_hours }
    }

    /// The course from the beginning with this number, unless the hours run out first.
    pub fn course(&self, setup: usize, number: usize) -> Option<Course> {
        let begin = self.beginnings(setup).hour(number)?;
        let setup_end =
            if setup > 0 { self.setup_hours.hour(number + setup - 1)? + 1 } else { begin };
        let start = self.work_hours.hour(self.work_hours.number(setup_end))?;
        Some(Course { setup, begin, setup_end, start, end: self.end_of(start, self.duration)? })
    }

    /// When so much work is done, if it runs whenever it can from `since`.
    pub fn end_of(&self, since: Time, work: Time) -> Option<Time> {
        let Some(rest) = (work as usize).checked_sub(1) else { return Some(since) };
        Some(self.work_hours.hour(self.work_hours.number(since) + rest)? + 1)
    }

    /// Whether a course has its hands on a resource in an hour.
    pub fn holds(&self, take: Take, course: &Course, hour: Time) -> bool {
        (course.begin..take.until(course)).contains(&hour)
            && (take.is_tool
                || (hour < course.setup_end && self.setup_hours.contains(hour))
                || (hour >= course.start && self.work_hours.contains(hour)))
    }

    /// The hours from `since` on in which it does.
    pub fn held(&self, take: Take, course: Course, since: Time) -> impl Iterator<Item = Time> {
        let hours = course.begin.max(since)..take.until(&course);
        hours.filter(move |&hour| self.holds(take, &course, hour))
    }
}

impl Take {
    pub fn until(self, course: &Course) -> Time {
        if self.is_for_setup { course.setup_end } else { course.end }
    }
}

impl Asset {
    fn new(spec: &InstanceSpec, roster: &Roster<'_>, name: Option<&str>) -> Self {
        let stops = spec.downtime.iter().filter(|entry| !entry.pause);
        let stops = stops.filter(|entry| holds_for(spec, &entry.machine, &entry.resource, name));
        Self {
            name: name.unwrap_or_default().to_owned(),
            capacities: roster.capacities(name),
            stops: stops.map(|entry| (entry.start, entry.end)).collect(),
        }
    }

    fn is_stopped(&self, since: Time, until: Time) -> bool {
        since < until && self.stops.iter().any(|&(start, end)| since < end && start < until)
    }
}

impl Shop {
    /// The spec's unit is the hour, and it lists its machines and spells out its jobs.
    pub fn new(spec: InstanceSpec) -> Self {
        let roster = Roster::new(&spec);
        let asset = |name: &str| Asset::new(&spec, &roster, Some(name));
        let machines = spec.machines.iter().flat_map(|name| members(&spec, name));
        let mut shop = Self {
            cycle: roster.cycle,
            machines: machines.map(|name| asset(&name)).collect(),
            resources: spec.resources.iter().map(|resource| asset(&resource.name)).collect(),
            itself: Asset::new(&spec, &roster, None),
            steps: Vec::new(),
            order: Vec::new(),
            spec,
        };
        let listed = listed(&shop.spec);
        shop.steps = listed.iter().map(|own| shop.step(own, &listed)).collect();
        while shop.order.len() < shop.steps.len() {
            let is_in = |step: &usize| shop.order.contains(step);
            let is_next = |at: &usize| !is_in(at) && shop.steps[*at].follows.iter().all(is_in);
            shop.order.push((0..shop.steps.len()).find(is_next).unwrap());
        }
        shop
    }

    /// Whether a course is under way across downtime that does not pause it.
    pub fn is_stopped(&self, mode: &Mode, course: &Course) -> bool {
        let is_away = |take: &Take| {
            self.resources[take.resource].is_stopped(course.begin, take.until(course))
        };
        self.place(mode.machine).is_stopped(course.begin, course.end)
            || mode.takes.iter().any(is_away)
    }

    fn place(&self, machine: Option<usize>) -> &Asset {
        machine.map_or(&self.itself, |machine| &self.machines[machine])
    }

    fn step(&self, own: &Listed<'_>, all: &[Listed<'_>]) -> Step {
        let (rules, conditions) = (own.operation.rules(), own.operation.conditions());
        let after = &self.spec.jobs[own.job].rules().after;
        let precedes = |other: &Listed<'_>| {
            (other.job == own.job && other.stage < own.stage)
                || after.contains(&self.spec.jobs[other.job].name)
        };
        Step {
            job: own.job,
            wait: rules.wait,
            pin: rules.start.filter(|_| !conditions.locked),
            lock: rules.start.filter(|_| conditions.locked),
            conditions: conditions.clone(),
            follows: (0..all.len()).filter(|&other| precedes(&all[other])).collect(),
            modes: self.modes(own, all),
        }
    }

    fn modes(&self, own: &Listed<'_>, all: &[Listed<'_>]) -> Vec<Mode> {
        let (operation, conditions) = (own.operation, own.operation.conditions());
        let alternatives = &operation.rules().alternatives;
        let is_numbered = alternatives.iter().any(|it| it.needs().is_some());
        let ways = alternatives.iter().map(|it| (&it.machine, it.duration, it.needs()));
        let only =
            alternatives.is_empty().then_some((&operation.machine, operation.duration, None));
        let mut modes = Vec::new();
        for (position, (name, duration, needs)) in ways.chain(only).enumerate() {
            for name in members(&self.spec, name) {
                let machine = self.machines.iter().position(|machine| machine.name == name);
                let setups = all.iter().map(|other| other.family).chain([None]).map(|before| {
                    let usual = conditions.setup + setup(&self.spec, &name, before, own.family);
                    let has_setup = machine.is_some() && duration > 0;
                    if has_setup { conditions.setup_left.unwrap_or(usual) as usize } else { 0 }
                });
                let setups: Vec<usize> = setups.collect();
                for takes in self.crews(needs.unwrap_or(&conditions.needs)) {
                    let whole: Vec<Take> =
                        takes.iter().copied().filter(|take| !take.is_for_setup).collect();
                    let work_hours = Rc::new(self.open_hours(machine, &whole));
                    let setup_hours = match whole.len() == takes.len() {
                        true => Rc::clone(&work_hours),
                        false => Rc::new(self.open_hours(machine, &takes)),
                    };
                    let (alternative, setups) = (is_numbered.then_some(position), setups.clone());
                    modes.push(Mode {
                        alternative,
                        machine,
                        duration,
                        takes,
                        setups,
                        setup_hours,
                        work_hours,
                    });
                }
            }
        }
        modes
    }

    /// Every way to meet these needs, whatever the capacities.
    fn crews(&self, needs: &[NeedSpec]) -> Vec<Vec<Take>> {
        let Some((need, others)) = needs.split_last() else { return vec![Vec::new()] };
        let mut crews = Vec::new();
        for (resource, spec) in self.spec.resources.iter().enumerate() {
            if spec.name == need.resource || spec.skills.contains(&need.resource) {
                let is_for_setup = need.during == During::Setup;
                let take = Take { resource, count: need.count, is_for_setup, is_tool: spec.tool };
                crews.extend(self.crews(others).into_iter().map(|it| [it, vec![take]].concat()));
            }
        }
        crews
    }

    fn open_hours(&self, machine: Option<usize>, takes: &[Take]) -> OpenHours {
        let total = |take: &Take| {
            let same = takes.iter().filter(|other| other.resource == take.resource);
            (&self.resources[take.resource].capacities, same.map(|take| take.count).sum())
        };
        let mut team: Vec<(&Capacities, u32)> = takes.iter().map(total).collect();
        if machine.is_some() || takes.iter().all(|take| take.is_tool) {
            team.push((&self.place(machine).capacities, 1));
        }
        OpenHours::new(&team)
    }
}

struct Listed<'a> {
    job: usize,
    stage: u32,
    family: Option<&'a str>,
    operation: &'a OperationSpec,
}

fn listed(spec: &InstanceSpec) -> Vec<Listed<'_>> {
    let mut listed = Vec::new();
    for (job, job_spec) in spec.jobs.iter().enumerate() {
        let Work::Operations(operations) = &job_spec.work else { panic!("spell the jobs out") };
        for (position, operation) in (0..).zip(operations) {
            let implied = if job_spec.kind == JobKind::Flow { position } else { 0 };
            let stage = operation.stage.unwrap_or(implied);
            let family = operation.rules().family.as_deref().or(job_spec.rules().family.as_deref());
            listed.push(Listed { job, stage, family, operation });
        }
    }
    listed
}
