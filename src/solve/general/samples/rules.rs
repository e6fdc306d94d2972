//! Seeded instances with a random subset of the rules: zeros, ties, huge times, and set-ups that
//! break the triangle inequality.

use std::ops::Range;

use fastrand::Rng;

pub use super::exhaustive::optimum;
use crate::shop::{
    Alternative, DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobKind, JobSpec, Objective,
    OperationSpec, SetupSpec, Time, Work,
};

/// The seeds of a quick test, or those that the variable `MIXSHOP_TEST_SEEDS` gives: a count, or a
/// range such as `700..800`.
pub fn seeds(quick: u64) -> Range<u64> {
    let Ok(text) = std::env::var("MIXSHOP_TEST_SEEDS") else { return 0..quick };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    first.parse().unwrap()..end.parse().unwrap()
}

/// An instance that is small enough for exhaustive search, and its optimum.
pub fn sample(seed: u64) -> (Instance, i64) {
    let spec = small(seed);
    (Instance::new(spec.clone()).unwrap(), optimum(&spec))
}

pub fn small(seed: u64) -> InstanceSpec {
    spec(seed, [4, 5, 5, 6, 6, 6, 7][seed as usize % 7])
}

pub fn instance(seed: u64, operations: usize) -> Instance {
    Instance::new(spec(seed, operations)).unwrap()
}

/// A valid spec with this many operations.
pub fn spec(seed: u64, operations: usize) -> InstanceSpec {
    let mut rng = Rng::with_seed(seed);
    let huge = (1 << 44) / operations.pow(2) as Time;
    let (most, factor) = rng.choice([(3, 1), (9, 1), (30, 1), (9, 86_400), (huge, 1)]).unwrap();
    let (zeros, density) =
        (rng.choice([0.0, 0.1, 0.3]).unwrap(), rng.choice([0.2, 0.5, 0.9]).unwrap());
    let mut draw = Draw { rng, most, factor, zeros, density, names: Vec::new() };
    let mut spec = draw.shop(operations);
    draw.jobs(&mut spec, operations);
    if draw.uses() {
        draw.setups(&mut spec);
    }
    for _ in 0..if draw.uses() { draw.rng.usize(1..=3) } else { 0 } {
        let start = 2 * draw.time();
        let mut stop = DowntimeSpec::new(start, start + draw.time());
        stop.machine = draw.rng.bool().then(|| draw.name());
        spec.downtime.push(stop);
    }
    if draw.uses() {
        draw.pins(&mut spec);
    }
    spec
}

struct Draw {
    rng: Rng,
    most: Time,
    factor: Time,
    zeros: f64,
    density: f64,
    /// The machines and the groups.
    names: Vec<String>,
}

impl Draw {
    fn uses(&mut self) -> bool {
        self.rng.f64() < self.density
    }

    fn time(&mut self) -> Time {
        if self.rng.f64() < self.zeros { 0 } else { self.rng.i64(1..=self.most) * self.factor }
    }

    fn name(&mut self) -> String {
        self.rng.choice(&self.names).unwrap().clone()
    }

    fn family(&mut self) -> Option<String> {
        self.rng.choice([None, Some("a"), Some("b"), Some("c")]).unwrap().map(String::from)
    }

    fn shop(&mut self, operations: usize) -> InstanceSpec {
        let machines = self.rng.usize(1..=3 + operations / 20);
        self.names = (0..machines).map(|number| format!("M{number}")).collect();
        let mut spec = InstanceSpec::new("", Vec::new()).with_machines(self.names.clone());
        if self.uses() {
            let members = &self.names[self.rng.usize(..machines)..];
            spec.groups = vec![GroupSpec::named("G", members), GroupSpec::counted("H", 2)];
            spec.machines.push("H".into());
            self.names.extend(["G", "H", "H 1"].map(String::from));
        }
        spec.objective = *self.rng.choice(Objective::ALL).unwrap();
        spec
    }

    fn jobs(&mut self, spec: &mut InstanceSpec, mut left: usize) {
        let [choices, waits, releases, links, weights] = [(); 5].map(|()| self.uses());
        while left > 0 {
            let kind = self.rng.choice([JobKind::Flow, JobKind::Open, JobKind::Staged]).unwrap();
            let count = self.rng.usize(1..=left.min(3));
            let operations = (0..count).map(|_| self.operation(kind, choices, waits)).collect();
            let mut job = JobSpec::new(format!("J{}", spec.jobs.len()), kind, operations);
            let rules = job.rules_mut();
            rules.family = self.family();
            rules.release = if releases { self.time() } else { 0 };
            rules.weight = if weights { self.rng.i64(0..=8) } else { 1 };
            rules.due = (spec.jobs.is_empty() || self.rng.u8(..5) > 0)
                .then(|| 3 * self.time() - self.time());
            for _ in 0..if links && !spec.jobs.is_empty() { self.rng.usize(0..=2) } else { 0 } {
                rules.after.push(self.rng.choice(&spec.jobs).unwrap().name.clone());
            }
            spec.jobs.push(job);
            left -= count;
        }
        self.rng.shuffle(&mut spec.jobs);
    }

    fn operation(&mut self, kind: JobKind, choices: bool, waits: bool) -> OperationSpec {
        let mut operation = OperationSpec::new(self.name(), self.time());
        let other = if self.names.iter().any(|it| it == "H") { "H" } else { "M1" };
        if choices && self.names.len() > 1 && self.rng.bool() {
            let ways = ["M0", other].map(|name| Alternative::new(name, self.time()));
            operation = OperationSpec::with_alternatives(ways.into());
        }
        operation.stage = (kind == JobKind::Staged).then(|| self.rng.u32(0..2));
        operation.rules_mut().wait = if waits && self.rng.bool() { self.time() } else { 0 };
        operation.rules_mut().family = self.family().filter(|_| self.rng.bool());
        operation
    }

    fn setups(&mut self, spec: &mut InstanceSpec) {
        for _ in 0..self.rng.usize(1..=10) {
            let mut entry = SetupSpec::new(self.time() * self.rng.choice([1, 1, 4]).unwrap());
            (entry.from, entry.to) = (self.family(), self.family());
            entry.machine = self.rng.bool().then(|| self.name());
            spec.setups.push(entry);
            if Instance::new(spec.clone()).is_err() {
                spec.setups.pop();
            }
        }
    }

    /// Tries pins at random, and keeps those that leave the instance valid.
    fn pins(&mut self, spec: &mut InstanceSpec) {
        spec.now = self.time() + self.time();
        for _ in 0..6 {
            let (mut pinned, job) = (spec.clone(), self.rng.usize(..spec.jobs.len()));
            let Work::Operations(operations) = &mut pinned.jobs[job].work else { continue };
            let position = self.rng.usize(..operations.len());
            operations[position].rules_mut().start = Some(self.time().min(spec.now));
            if Instance::new(pinned.clone()).is_ok() {
                *spec = pinned;
            }
        }
    }
}
