//! The tests' oracle: the optimum of a tiny instance, by trying every active schedule.
//!
//! It knows the model's rules and the load bound, and shares nothing with the solvers. Operations
//! are appended in order of start time, each as early as its machine and job allow. Every active
//! schedule arises this way, and one of them is optimal.

use crate::shop::{Instance, Time};

pub fn optimum(instance: &Instance) -> Time {
    let mut best = Time::MAX;
    while let Some(shorter) = makespan_under(instance, best) {
        best = shorter;
    }
    best
}

/// The makespan of some schedule shorter than `limit`, if there is one.
pub fn makespan_under(instance: &Instance, limit: Time) -> Option<Time> {
    let machines = instance.machines().len();
    let mut steps = Vec::new();
    let mut work = vec![0; machines + instance.jobs().len()];
    for job in instance.jobs() {
        let first = steps.len();
        for op in job.operations() {
            let earlier = (first..).zip(job.operations()).filter(|(_, o)| o.stage < op.stage);
            let resources = [op.machine.index(), machines + job.id().index()];
            resources.iter().for_each(|&resource| work[resource] += op.duration);
            let after = earlier.map(|(index, _)| index).collect();
            steps.push(Step { resources, duration: op.duration, after });
        }
    }
    let (ends, free) = (vec![None; steps.len()], vec![0; work.len()]);
    Tree { steps: &steps, ends, free, work, limit }.descend(0, 0)
}

struct Step {
    resources: [usize; 2],
    duration: Time,
    after: Vec<usize>,
}

struct Tree<'a> {
    steps: &'a [Step],
    ends: Vec<Option<Time>>,
    /// For each machine and job, when it is next free and how much it has left to do.
    free: Vec<Time>,
    work: Vec<Time>,
    limit: Time,
}

impl Tree<'_> {
    /// The next operation starts after `now`, or at `now` with an index of `first` or more.
    fn descend(&mut self, now: Time, first: usize) -> Option<Time> {
        let finish = |(&free, &work): (&Time, &Time)| free.max(now) + work;
        let bound = self.free.iter().zip(&self.work).map(finish).max().unwrap();
        if bound >= self.limit {
            return None;
        }
        let ready: Vec<(usize, Time)> =
            (0..self.steps.len()).filter_map(|op| Some((op, self.earliest(op)?))).collect();
        // A zero duration occupies nothing, so it runs as soon as its stage allows.
        if let Some(&(op, start)) = ready.iter().find(|&&(op, _)| self.steps[op].duration == 0) {
            self.ends[op] = Some(start);
            let found = self.descend(now, first);
            self.ends[op] = None;
            return found;
        }
        let ends = ready.iter().map(|&(op, start)| start + self.steps[op].duration);
        let Some(first_end) = ends.min() else { return Some(bound) };
        // Starting at `first_end` or later would leave a hole that another operation fits.
        let mut active = ready
            .into_iter()
            .filter(|&(op, start)| start < first_end && (start, op) >= (now, first));
        active.find_map(|(op, start)| self.place(op, start))
    }

    fn earliest(&self, op: usize) -> Option<Time> {
        let step = &self.steps[op];
        if self.ends[op].is_some() {
            return None;
        }
        let [machine, job] = step.resources.map(|resource| self.free[resource]);
        let free = if step.duration == 0 { 0 } else { machine.max(job) };
        step.after.iter().try_fold(free, |start, &earlier| Some(start.max(self.ends[earlier]?)))
    }

    fn place(&mut self, op: usize, start: Time) -> Option<Time> {
        let Step { resources, duration, .. } = self.steps[op];
        let before = resources.map(|resource| self.free[resource]);
        self.ends[op] = Some(start + duration);
        for resource in resources {
            self.free[resource] = start + duration;
            self.work[resource] -= duration;
        }
        let found = self.descend(start, op + 1);
        self.ends[op] = None;
        for (resource, free) in resources.into_iter().zip(before) {
            self.free[resource] = free;
            self.work[resource] += duration;
        }
        found
    }
}
