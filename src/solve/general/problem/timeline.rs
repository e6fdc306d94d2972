//! When an operation can start: the one rule, and schedules built by it.
//!
//! Starting an operation later never lets another start sooner, downtime included. So for any
//! machines and orders the earliest starts are the best, under every objective.

use std::ops::Range;

use super::{Choice, Family, JOB, Plan, Problem};
use crate::shop::Time;

impl Problem<'_> {
    /// The earliest start of an operation whose job is `ready` and whose machine is `free` then.
    /// The set-up comes right before it and needs only the machine. Neither may meet downtime.
    #[inline]
    pub fn earliest_start(&self, choice: Choice, setup: Time, ready: Time, free: Time) -> Time {
        let start = ready.max(free + setup);
        if !self.has_downtime {
            return start;
        }
        let machine = &self.machine_details[choice.machine as usize];
        let (begin, end) = (start - setup, start + choice.duration);
        if (begin >= machine.down.end) | (end <= machine.down.start) {
            return start;
        }
        first_gap(&machine.downtime, begin, end - begin) + setup
    }
}

/// The first moment from `begin` on that is followed by `length` without downtime.
fn first_gap(downtime: &[Range<Time>], mut begin: Time, length: Time) -> Time {
    for spell in &downtime[downtime.partition_point(|spell| spell.end <= begin)..] {
        if begin + length <= spell.start {
            break;
        }
        begin = spell.end;
    }
    begin
}

/// A schedule that grows at its end.
pub struct Timeline<'a> {
    problem: &'a Problem<'a>,
    /// When each resource is free of the operations so far.
    pub free: Vec<Time>,
    /// By machine, if there are set-ups.
    families: Vec<Family>,
    /// By job, if there are links: the operations that are still to come.
    remaining: Vec<usize>,
}

impl<'a> Timeline<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let machines = if problem.has_setups() { problem.machines as u32 } else { 0 };
        let jobs = problem.jobs().take(problem.predecessors.len());
        Self {
            problem,
            free: problem.free.clone(),
            families: (0..machines).map(|machine| problem.first_family(machine)).collect(),
            remaining: jobs.map(|ops| ops.len()).collect(),
        }
    }

    /// The set-up that an operation needs if it comes next on this machine.
    #[inline]
    pub fn setup(&self, op: usize, machine: u32) -> Time {
        let last = self.families.get(machine as usize);
        last.map_or(0, |&last| self.problem.setup(machine, last, self.problem.family(op)))
    }

    /// When an operation starts if it comes next.
    #[inline]
    pub fn start(&self, op: usize, choice: Choice) -> Time {
        let ready = self.free[self.problem.ops[op].resources[JOB] as usize];
        let (setup, free) = (self.setup(op, choice.machine), self.free[choice.machine as usize]);
        self.problem.earliest_start(choice, setup, ready, free)
    }

    /// The machine that ends an operation soonest, of those within reach and one that is known to be
    /// `idle`. Its own time counts a second time, since others could have used that.
    pub fn best_choice(&self, op: usize, idle: Option<Choice>) -> Choice {
        let cost = |&choice: &Choice| {
            self.start(op, choice) + 2 * choice.duration + self.setup(op, choice.machine)
        };
        self.problem
            .near_choices(op)
            .chain(idle)
            .min_by_key(cost)
            .unwrap_or(self.problem.quickest(op))
    }

    /// Adds an operation, and returns its start.
    #[inline]
    pub fn append(&mut self, op: usize, choice: Choice) -> Time {
        let (problem, start) = (self.problem, self.start(op, choice));
        let job = problem.job_of(op);
        let job_free = start + choice.duration + problem.wait(op);
        self.free[choice.machine as usize] = start + choice.duration;
        self.free[problem.machines + job] = job_free;
        if let Some(family) = self.families.get_mut(choice.machine as usize) {
            *family = problem.family(op);
        }
        if let Some(remaining) = self.remaining.get_mut(job) {
            *remaining -= 1;
            for &next in if *remaining == 0 { problem.successors(job) } else { &[] } {
                let free = &mut self.free[problem.machines + next as usize];
                *free = job_free.max(*free);
            }
        }
        start
    }

    /// The value and the makespan, once every operation is there.
    pub fn score(&self) -> (i64, Time) {
        self.problem.score(self.free[self.problem.machines..].iter().copied())
    }

    /// The plan, given what was appended.
    pub fn into_plan(self, order: Vec<u32>, choices: Vec<Choice>) -> Plan {
        let (value, makespan) = self.score();
        Plan { order, choices, value, makespan }
    }
}
