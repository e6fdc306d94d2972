//! Dense schedules: a machine never idles while a job that could use it does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::shop::Time;
use crate::solve::general::problem::{JOB, MACHINE, Plan, Problem};

/// A free job queues at several machines at once. This caps such visits over a whole schedule, so
/// that huge stages cost a fraction of a second; their schedules are then only nearly dense.
const MAX_VISITS: usize = 10_000_000;

/// The fewest machines that a job may queue at, however large the problem.
const MIN_REACH: usize = 8;

/// Visits and events between two looks at the stop signal: a millisecond or two.
const STOP_INTERVAL: usize = 1 << 14;

/// Each machine takes the job with the most work left elsewhere, the most loaded machine choosing
/// first. When told to stop, the jobs take turns for the rest.
pub fn dispatch(problem: &Problem, stop: impl Fn() -> bool) -> Plan {
    Dispatcher::new(problem, vec![0; problem.ops.len()]).run(stop)
}

/// As [`dispatch`], with a random bonus for each operation of up to `noise` times a mean job.
pub fn dispatch_randomly(
    problem: &Problem,
    noise: f64,
    rng: &mut Rng,
    stop: impl Fn() -> bool,
) -> Plan {
    let total: Time = problem.ops.iter().map(|op| op.duration).sum();
    let most = (noise * total as f64 / problem.jobs().len() as f64) as Time;
    Dispatcher::new(problem, problem.ops.iter().map(|_| rng.i64(0..=most + 1)).collect()).run(stop)
}

struct Dispatcher<'a> {
    problem: &'a Problem,
    bonuses: Vec<Time>,
    /// How many operations of its stage a job queues for.
    reach: usize,
    /// The operations, rearranged within stages so that those of a job that have not started
    /// stand in its range of `unstarted`. `slots` is the inverse.
    pending: Vec<u32>,
    slots: Vec<u32>,
    unstarted: Vec<std::ops::Range<u32>>,
    /// By resource.
    work_left: Vec<Time>,
    busy: Vec<bool>,
    /// By machine: priority and operation. A priority may be out of date, but never too low.
    queues: Vec<BinaryHeap<(Time, u32)>>,
    queued: Vec<bool>,
    /// Idle machines that may have something new to start.
    woken: Vec<u32>,
    running: BinaryHeap<Reverse<(Time, u32)>>,
    order: Vec<u32>,
    effort: usize,
}

impl<'a> Dispatcher<'a> {
    fn new(problem: &'a Problem, bonuses: Vec<Time>) -> Self {
        let count = problem.ops.len();
        let reach = (MAX_VISITS / count.max(1)).max(MIN_REACH);
        let mut pending: Vec<u32> = (0..count as u32).collect();
        let mut slots = pending.clone();
        // Jobs tend to list their machines alike, and would all reach for the same few.
        let mut rng = Rng::with_seed(0);
        for stage in problem.stages().filter(|stage| stage.len() > reach) {
            rng.shuffle(&mut pending[stage.clone()]);
            stage.for_each(|slot| slots[pending[slot] as usize] = slot as u32);
        }
        Self {
            problem,
            bonuses,
            reach,
            pending,
            slots,
            unstarted: problem.jobs().map(|job| job.start as u32..job.end as u32).collect(),
            work_left: problem.loads(),
            busy: vec![false; problem.resources()],
            queues: vec![BinaryHeap::new(); problem.machines],
            queued: vec![false; count],
            woken: Vec::new(),
            running: BinaryHeap::new(),
            order: Vec::with_capacity(count),
            effort: 0,
        }
    }

    fn run(mut self, stop: impl Fn() -> bool) -> Plan {
        let machines = self.problem.machines;
        (0..self.unstarted.len()).for_each(|job| self.enqueue(job));
        let mut now = 0;
        while self.effort < STOP_INTERVAL || !stop() {
            self.effort %= STOP_INTERVAL;
            self.woken.sort_unstable_by_key(|&machine| (self.work_left[machine as usize], machine));
            while let Some(machine) = self.woken.pop() {
                self.start_next(machine as usize, now);
            }
            let Some(&Reverse((next, _))) = self.running.peek() else { break };
            now = next;
            while let Some(&Reverse((end, op))) = self.running.peek()
                && end == now
            {
                self.running.pop();
                let [machine, job] = self.problem.ops[op as usize].resources;
                self.enqueue(job as usize - machines);
                (self.busy[machine as usize], self.busy[job as usize]) = (false, false);
                self.woken.push(machine);
            }
        }
        while !self.unstarted.is_empty() {
            self.unstarted.retain_mut(|slots| {
                self.order.extend(slots.next().map(|slot| self.pending[slot as usize]));
                slots.start < slots.end
            });
        }
        self.problem.plan(self.order)
    }

    fn priority(&self, op: u32) -> Time {
        let data = &self.problem.ops[op as usize];
        self.work_left[data.resources[JOB] as usize] - data.duration + self.bonuses[op as usize]
    }

    /// Queues a free job at the machines of its current stage.
    fn enqueue(&mut self, job: usize) {
        let Some(first) = self.unstarted[job].clone().next().map(|slot| slot as usize) else {
            return;
        };
        for slot in (first..self.problem.stage_of(first).end).take(self.reach) {
            self.effort += 1;
            let op = self.pending[slot];
            if !std::mem::replace(&mut self.queued[op as usize], true) {
                let machine = self.problem.ops[op as usize].resources[MACHINE] as usize;
                let priority = self.priority(op);
                // An idle machine with a queue has been woken already.
                if !self.busy[machine] && self.queues[machine].is_empty() {
                    self.woken.push(machine as u32);
                }
                self.queues[machine].push((priority, op));
            }
        }
    }

    /// Starts the best operation whose job is free. Busy jobs leave the queue until they are done.
    fn start_next(&mut self, machine: usize, now: Time) {
        while !self.busy[machine]
            && let Some((priority, op)) = self.queues[machine].pop()
        {
            self.effort += 1;
            if self.busy[self.problem.ops[op as usize].resources[JOB] as usize] {
                self.queued[op as usize] = false;
            } else if priority > self.priority(op) {
                let entry = (self.priority(op), op);
                self.queues[machine].push(entry);
            } else {
                self.start(op, now);
            }
        }
    }

    fn start(&mut self, op: u32, now: Time) {
        let data = self.problem.ops[op as usize];
        for resource in data.resources {
            self.busy[resource as usize] = true;
            self.work_left[resource as usize] -= data.duration;
        }
        let unstarted = &mut self.unstarted[data.resources[JOB] as usize - self.problem.machines];
        let (displaced, slot) = (self.pending[unstarted.start as usize], self.slots[op as usize]);
        (self.pending[slot as usize], self.slots[displaced as usize]) = (displaced, slot);
        unstarted.start += 1;
        self.running.push(Reverse((now + data.duration, op)));
        self.order.push(op);
    }
}
