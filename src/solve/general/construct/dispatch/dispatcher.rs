//! Plays a shop forward in time, and starts an operation whenever one can start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::shop::Time;
use crate::solve::general::construct::priorities::Rule;
use crate::solve::general::problem::{Choice, JOB, Plan, Problem, Timeline};

/// The fewest operations that a job may queue for, however large the problem.
const MIN_REACH: usize = 4;

/// Where a machine can lose time to set-ups, downtime or a task that suits another better, it
/// weighs this many of the first in its queue.
const CANDIDATES: usize = 16;

/// Looking at this many of a pool's machines takes as long as a visit.
const LOOKS_PER_VISIT: usize = 16;

/// Visits between two looks at the stop signal: a millisecond or two.
const STOP_INTERVAL: usize = 1 << 14;

/// An operation in a pool's queue: its priority, which may be out of date but is never too low,
/// its number, and that of its way.
type Entry = (Time, u32, u32);

pub struct Dispatcher<'a> {
    problem: &'a Problem<'a>,
    rule: Rule,
    timeline: Timeline<'a>,
    now: Time,
    /// How many operations of its stage a job queues for.
    reach: usize,
    /// The operations, rearranged within stages so that those of a job that have not started
    /// stand in its range of `unstarted`. `slots` is the inverse.
    pending: Vec<u32>,
    slots: Vec<u32>,
    unstarted: Vec<std::ops::Range<u32>>,
    /// By job, how many of those that it follows have operations to start.
    blockers: Vec<u32>,
    /// By resource.
    work_left: Vec<Time>,
    /// By pool, and by way.
    queues: Vec<BinaryHeap<Entry>>,
    queued: Vec<bool>,
    /// The pools of each machine.
    memberships: Vec<Vec<u32>>,
    /// Pools that may have something new to start.
    woken: Vec<u32>,
    is_woken: Vec<bool>,
    /// When a resource, or two, will be free.
    events: BinaryHeap<Reverse<(Time, [u32; 2])>>,
    candidates: Vec<Entry>,
    order: Vec<u32>,
    choices: Vec<Choice>,
    pub visits: usize,
}

impl<'a> Dispatcher<'a> {
    pub fn new(problem: &'a Problem, rule: Rule, most_visits: usize) -> Self {
        let (count, pools) = (problem.ops.len(), problem.pools());
        let reach = (most_visits / count.max(1)).max(MIN_REACH);
        let mut pending: Vec<u32> = (0..count as u32).collect();
        let mut slots = pending.clone();
        // Jobs tend to list their machines alike, and would all reach for the same few.
        let mut rng = Rng::with_seed(0);
        for stage in problem.stages().filter(|stage| stage.len() > reach) {
            rng.shuffle(&mut pending[stage.clone()]);
            stage.for_each(|slot| slots[pending[slot] as usize] = slot as u32);
        }
        let mut memberships = vec![Vec::new(); problem.machines];
        for (pool, machines) in (0..).zip(pools) {
            machines.iter().for_each(|&machine| memberships[machine as usize].push(pool));
        }
        let jobs = 0..problem.jobs().len();
        Self {
            problem,
            rule,
            timeline: Timeline::new(problem),
            now: 0,
            reach,
            pending,
            slots,
            unstarted: problem.jobs().map(|job| job.start as u32..job.end as u32).collect(),
            blockers: jobs.map(|job| problem.predecessors(job).len() as u32).collect(),
            work_left: problem.loads(),
            queues: vec![BinaryHeap::new(); pools.len()],
            queued: vec![false; count.checked_sub(1).map_or(0, |op| problem.way_numbers(op).end)],
            memberships,
            woken: Vec::new(),
            is_woken: vec![false; pools.len()],
            events: BinaryHeap::new(),
            candidates: Vec::new(),
            order: Vec::with_capacity(count),
            choices: problem.quickest_choices(),
            visits: 0,
        }
    }

    #[cfg(test)]
    pub fn started(&self) -> usize {
        self.order.len()
    }

    pub fn into_plan(self) -> Plan {
        self.timeline.into_plan(self.order, self.choices)
    }

    /// False if it was stopped before every operation had started.
    pub fn run(&mut self, stop: impl Fn() -> bool) -> bool {
        let mut next_look = STOP_INTERVAL;
        let mut must_stop = |visits: usize| {
            visits >= next_look && {
                next_look = visits + STOP_INTERVAL;
                stop()
            }
        };
        for resource in 0..self.problem.resources() as u32 {
            match self.timeline.free[resource as usize] {
                0 => self.free(resource),
                time => self.events.push(Reverse((time, [resource; 2]))),
            }
            if must_stop(self.visits) {
                return false;
            }
        }
        while !must_stop(self.visits) {
            let load = |pool: u32| self.work_left[self.problem.pools()[pool as usize][0] as usize];
            self.woken.sort_unstable_by_key(|&pool| (load(pool), pool));
            while let Some(pool) = self.woken.pop() {
                self.is_woken[pool as usize] = false;
                let mut busy = 0;
                while self.start_next(pool as usize, &mut busy) {
                    if must_stop(self.visits) {
                        return false;
                    }
                }
            }
            let Some(&Reverse((next, _))) = self.events.peek() else { return true };
            self.now = next;
            while let Some(&Reverse((time, [one, other]))) = self.events.peek()
                && time == self.now
            {
                self.events.pop();
                self.free(one);
                if other != one {
                    self.free(other);
                }
            }
        }
        false
    }

    /// Lists what is left, one operation of each job at a time, or job by job if there are links.
    pub fn take_turns(&mut self) {
        let at_once = if self.problem.has_links() { usize::MAX } else { 1 };
        let mut unstarted = std::mem::take(&mut self.unstarted);
        while !unstarted.is_empty() {
            unstarted.retain_mut(|slots| {
                for slot in slots.by_ref().take(at_once) {
                    self.append(self.pending[slot as usize] as usize, None);
                }
                slots.start < slots.end
            });
        }
    }

    fn is_busy(&self, resource: u32) -> bool {
        self.timeline.free[resource as usize] > self.now
    }

    fn priority(&self, op: u32) -> Time {
        let job = self.problem.ops[op as usize].resources[JOB];
        self.work_left[job as usize] + self.rule.bonuses[op as usize]
    }

    /// Wakes the pools of a free machine, or queues a free job for its current stage.
    fn free(&mut self, resource: u32) {
        let Some(job) = (resource as usize).checked_sub(self.problem.machines) else {
            for at in 0..self.memberships[resource as usize].len() {
                self.wake(self.memberships[resource as usize][at]);
            }
            return;
        };
        let next = self.unstarted[job].clone().next().filter(|_| self.blockers[job] == 0);
        let Some(first) = next.map(|slot| slot as usize) else { return };
        for slot in (first..self.problem.stage_of(first).end).take(self.reach) {
            let op = self.pending[slot];
            for way in self.problem.way_numbers(op as usize) {
                self.visits += 1;
                if !std::mem::replace(&mut self.queued[way], true) {
                    let (pool, priority) = (self.problem.way(way).pool, self.priority(op));
                    self.queues[pool as usize].push((priority, op, way as u32));
                    self.wake(pool);
                }
            }
        }
    }

    fn wake(&mut self, pool: u32) {
        let is_busy = matches!(self.problem.pools()[pool as usize][..], [one] if self.is_busy(one));
        if !is_busy
            && !self.queues[pool as usize].is_empty()
            && !std::mem::replace(&mut self.is_woken[pool as usize], true)
        {
            self.woken.push(pool);
        }
    }

    /// Starts the best operation that waits for an idle machine of the pool. False if no other can
    /// start there now. The pool's first so many machines are known to be `busy`.
    fn start_next(&mut self, pool: usize, busy: &mut usize) -> bool {
        let problem = self.problem;
        let members = &problem.pools()[pool];
        let passed = members[*busy..].iter().take_while(|&&it| self.is_busy(it)).count();
        *busy += passed;
        self.visits += (passed + members.len().min(problem.reach())) / LOOKS_PER_VISIT;
        let Some(&machine) = members.get(*busy) else { return false };
        if !(problem.has_setups() || problem.has_downtime() || problem.has_choices()) {
            self.pop(pool).into_iter().for_each(|(_, op, _)| self.start(op as usize, None));
            return false;
        }
        while self.candidates.len() < CANDIDATES.min(self.reach)
            && let Some(entry) = self.pop(pool)
        {
            self.candidates.push(entry);
        }
        let merit = |&(priority, op, way): &Entry| {
            let choice = Choice { machine, duration: problem.way(way as usize).duration };
            let end = self.timeline.start(op as usize, choice) + choice.duration;
            (priority - self.rule.thrift * (end - self.now - problem.ops[op as usize].duration), op)
        };
        let Some(best) = self.candidates.iter().copied().max_by_key(merit) else { return false };
        self.queues[pool].extend(self.candidates.drain(..).filter(|&entry| entry != best));
        let duration = problem.way(best.2 as usize).duration;
        self.start(best.1 as usize, Some(Choice { machine, duration }));
        true
    }

    /// The first in a queue whose job is free. Busy jobs leave the queue until they are done.
    fn pop(&mut self, pool: usize) -> Option<Entry> {
        loop {
            let (priority, op, way) = self.queues[pool].pop()?;
            self.visits += 1;
            let job = self.problem.ops[op as usize].resources[JOB];
            let unstarted = &self.unstarted[job as usize - self.problem.machines];
            if self.is_busy(job) || self.slots[op as usize] < unstarted.start {
                self.queued[way as usize] = false;
            } else if priority > self.priority(op) {
                let entry = (self.priority(op), op, way);
                self.queues[pool].push(entry);
            } else {
                return Some((priority, op, way));
            }
        }
    }

    fn start(&mut self, op: usize, idle: Option<Choice>) {
        let (problem, machine) = (self.problem, self.append(op, idle));
        let (data, job) = (problem.ops[op], problem.job_of(op));
        data.resources.iter().for_each(|&it| self.work_left[it as usize] -= data.duration);
        let unstarted = &mut self.unstarted[job];
        let (displaced, slot) = (self.pending[unstarted.start as usize], self.slots[op]);
        (self.pending[slot as usize], self.slots[displaced as usize]) = (displaced, slot);
        self.slots[op] = unstarted.start;
        unstarted.start += 1;
        let successors =
            if unstarted.start == unstarted.end { problem.successors(job) } else { &[] };
        let mut expect = |resources: [u32; 2]| {
            self.events.push(Reverse((self.timeline.free[resources[0] as usize], resources)));
        };
        if problem.wait(op) == 0 {
            expect([data.resources[JOB], machine]);
        } else {
            expect([machine; 2]);
            expect([data.resources[JOB]; 2]);
        }
        for &next in successors {
            self.blockers[next as usize] -= 1;
            if self.blockers[next as usize] == 0 {
                expect([problem.machines as u32 + next; 2]);
            }
        }
    }

    /// Puts an operation on the machine that suits it, even a busy one, and returns that machine.
    fn append(&mut self, op: usize, idle: Option<Choice>) -> u32 {
        if let Some(choice) = self.choices.get_mut(op) {
            *choice = self.timeline.best_choice(op, idle);
        }
        let choice = self.problem.chosen(&self.choices, op);
        self.timeline.append(op, choice);
        self.order.push(op as u32);
        choice.machine
    }
}
