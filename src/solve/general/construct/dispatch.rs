//! Dense schedules: a machine never idles while a job that could use it does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::problem::{JOB, MACHINE, Plan, Problem};

/// A free job queues at every machine of its stage. These cap such visits over a whole schedule,
/// so that huge stages cost a tenth of a second at first and a second or two later. Their
/// schedules are then only nearly dense.
const FIRST_VISITS: usize = 2_000_000;
const LATER_VISITS: usize = 40_000_000;

/// The fewest machines that a job may queue at, however large the problem.
const MIN_REACH: usize = 4;

/// An operation's priority falls by this many times its duration. Favouring short operations keeps
/// jobs moving: weights near 10 do best on large job and group shops.
const FIRST_HASTE: Time = 8;

/// A random haste is a power of two up to 32, beyond which most shops lose.
const MAX_HASTE_DOUBLINGS: u32 = 5;

/// Visits between two looks at the stop signal: a millisecond or two.
const STOP_INTERVAL: usize = 1 << 14;

/// Each machine takes the job with the most work left, the most loaded machine choosing first.
/// When told to stop, the jobs take turns for the rest.
pub fn dispatch(problem: &Problem, stop: impl Fn() -> bool) -> Plan {
    let bonuses = problem.ops.iter().map(|op| -FIRST_HASTE * op.duration).collect();
    let mut dispatcher = Dispatcher::new(problem, bonuses, FIRST_VISITS);
    if !dispatcher.run(stop) {
        dispatcher.take_turns();
    }
    problem.plan(dispatcher.order)
}

/// As [`dispatch`], with the haste drawn at random, and noise in each priority of up to `noise`
/// mean jobs. Also returns the work done. Gives up when told to stop.
pub fn dispatch_randomly(
    problem: &Problem,
    noise: f64,
    rng: &mut Rng,
    stop: impl Fn() -> bool,
) -> Option<(Plan, Work)> {
    let total: Time = problem.ops.iter().map(|op| op.duration).sum();
    let most = (noise * total as f64 / problem.jobs().len() as f64) as Time + 1;
    let haste = 1 << rng.u32(0..=MAX_HASTE_DOUBLINGS);
    let bonuses = problem.ops.iter().map(|op| rng.i64(0..=most) - haste * op.duration).collect();
    let mut dispatcher = Dispatcher::new(problem, bonuses, LATER_VISITS);
    let work = |visits: usize| (20 * visits + 50 * problem.ops.len()) as Work;
    dispatcher.run(stop).then(|| (problem.plan(dispatcher.order), work(dispatcher.visits)))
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
    visits: usize,
}

impl<'a> Dispatcher<'a> {
    fn new(problem: &'a Problem, bonuses: Vec<Time>, most_visits: usize) -> Self {
        let count = problem.ops.len();
        let reach = (most_visits / count.max(1)).max(MIN_REACH);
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
            visits: 0,
        }
    }

    /// False if it was stopped before every operation had started.
    fn run(&mut self, stop: impl Fn() -> bool) -> bool {
        let machines = self.problem.machines;
        let mut next_look = STOP_INTERVAL;
        let mut must_stop = |visits: usize| {
            visits >= next_look && {
                next_look = visits + STOP_INTERVAL;
                stop()
            }
        };
        for job in 0..self.unstarted.len() {
            self.enqueue(job);
            if must_stop(self.visits) {
                return false;
            }
        }
        let mut now = 0;
        while !must_stop(self.visits) {
            self.woken.sort_unstable_by_key(|&machine| (self.work_left[machine as usize], machine));
            while let Some(machine) = self.woken.pop() {
                self.start_next(machine as usize, now);
            }
            let Some(&Reverse((next, _))) = self.running.peek() else { return true };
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
        false
    }

    /// Lists what is left, one operation of each job at a time.
    fn take_turns(&mut self) {
        while !self.unstarted.is_empty() {
            self.unstarted.retain_mut(|slots| {
                self.order.extend(slots.next().map(|slot| self.pending[slot as usize]));
                slots.start < slots.end
            });
        }
    }

    fn priority(&self, op: u32) -> Time {
        let job = self.problem.ops[op as usize].resources[JOB];
        self.work_left[job as usize] + self.bonuses[op as usize]
    }

    /// Queues a free job at the machines of its current stage.
    fn enqueue(&mut self, job: usize) {
        let Some(first) = self.unstarted[job].clone().next().map(|slot| slot as usize) else {
            return;
        };
        for slot in (first..self.problem.stage_of(first).end).take(self.reach) {
            self.visits += 1;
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
            self.visits += 1;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::JobKind::{Flow, Open, Staged};
    use crate::solve::general::samples::{assert_feasible, awkward, shop};

    #[test]
    fn no_operation_waits_while_its_machine_and_its_job_are_both_free() {
        for seed in 0..300 {
            let instance = awkward(seed, 6);
            let problem = Problem::new(&instance);
            let plan = dispatch(&problem, || false);
            assert_feasible(&instance, &problem, &plan);
            let starts = problem.starts(&plan);
            let ops =
                || problem.ops.iter().zip(&starts).map(|(op, &at)| (op, at..at + op.duration));
            for (op, span) in ops() {
                let holds_up = |now: Time| {
                    ops().any(|(other, busy)| {
                        let same = [MACHINE, JOB].map(|at| other.resources[at] == op.resources[at]);
                        (same.contains(&true) && busy.contains(&now))
                            || (same[JOB] && other.stage < op.stage && now < busy.end)
                    })
                };
                let moments = ops().map(|(_, busy)| busy.end).chain([0]);
                assert!(moments.filter(|&now| now < span.start).all(holds_up), "{seed}");
            }
        }
    }

    #[test]
    fn a_short_reach_or_a_stop_still_gives_a_schedule() {
        let instance = shop(1, &[Flow, Open, Staged], 100, 100);
        let problem = Problem::new(&instance);
        assert_feasible(&instance, &problem, &dispatch(&problem, || true));
        let mut dispatcher = Dispatcher::new(&problem, vec![0; problem.ops.len()], 0);
        assert!(dispatcher.run(|| false));
        assert_feasible(&instance, &problem, &problem.plan(dispatcher.order));
    }
}
