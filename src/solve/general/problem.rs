//! The instance as the searches see it.
//!
//! Machines and jobs are alike here: each is a resource that runs one operation at a time.
//! Operations of zero duration constrain nothing and are left out, and times are divided by their
//! greatest common divisor.

use std::ops::Range;

use crate::shop::{Instance, Schedule, Time};

/// Which of an operation's two resources is meant.
pub type Side = usize;
pub const MACHINE: Side = 0;
pub const JOB: Side = 1;

#[derive(Clone, Copy, Debug)]
pub struct Op {
    /// Above zero.
    pub duration: Time,
    /// By [`Side`]. Machines are numbered first, then jobs.
    pub resources: [u32; 2],
    /// Numbered through the whole problem, so that no two jobs share a stage.
    pub stage: u32,
}

/// A schedule as a list of every operation, each job's stages in order. Each operation starts as
/// soon as those listed before it have left its machine and its job.
#[derive(Clone, Debug)]
pub struct Plan {
    pub order: Vec<u32>,
    pub makespan: Time,
}

pub struct Problem {
    /// Job by job, and stage by stage within a job.
    pub ops: Vec<Op>,
    pub machines: usize,
    /// The instance's ticks in one unit of time here.
    pub unit: Time,
    /// Where each job and each stage begins in `ops`, and where the last one ends.
    job_starts: Vec<u32>,
    stage_starts: Vec<u32>,
    /// The position of each of `ops` in the instance.
    sources: Vec<u32>,
    /// The position of each operation left out, and the stage that it follows, if any.
    zeros: Vec<(u32, Option<u32>)>,
}

impl Problem {
    pub fn new(instance: &Instance) -> Self {
        let operations = instance.operations();
        let unit = operations.iter().fold(0, |unit, op| gcd(op.duration, unit)).max(1);
        let mut numbers = vec![None; instance.machines().len()];
        let mut machines = 0;
        for op in operations.iter().filter(|op| op.duration > 0) {
            numbers[op.machine.index()].get_or_insert_with(|| {
                machines += 1;
                machines - 1
            });
        }
        let mut problem = Self {
            ops: Vec::with_capacity(operations.len()),
            machines: machines as usize,
            unit,
            job_starts: vec![0],
            stage_starts: vec![0],
            sources: Vec::with_capacity(operations.len()),
            zeros: Vec::new(),
        };
        let mut listed = Vec::new();
        for job in instance.jobs() {
            listed.clear();
            listed.extend(job.operation_range());
            listed.sort_by_key(|&source| operations[source].stage);
            let job = problem.resources() as u32;
            let mut previous = None;
            for group in listed.chunk_by(|&a, &b| operations[a].stage == operations[b].stage) {
                let stage = problem.stage_starts.len() as u32 - 1;
                for &source in group {
                    let op = operations[source];
                    if let Some(machine) = numbers[op.machine.index()].filter(|_| op.duration > 0) {
                        let duration = op.duration / unit;
                        problem.ops.push(Op { duration, resources: [machine, job], stage });
                        problem.sources.push(source as u32);
                    } else {
                        problem.zeros.push((source as u32, previous));
                    }
                }
                if problem.ops.last().is_some_and(|op| op.stage == stage) {
                    problem.stage_starts.push(problem.ops.len() as u32);
                    previous = Some(stage);
                }
            }
            if previous.is_some() {
                problem.job_starts.push(problem.ops.len() as u32);
            }
        }
        problem
    }

    pub fn resources(&self) -> usize {
        self.machines + self.jobs().len()
    }

    pub fn jobs(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        ranges(&self.job_starts)
    }

    pub fn stages(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        ranges(&self.stage_starts)
    }

    /// Whether every job may run in any order.
    pub fn is_open_shop(&self) -> bool {
        self.stages().len() == self.jobs().len()
    }

    /// The operations in the same stage as this one.
    pub fn stage_of(&self, op: usize) -> Range<usize> {
        let stage = self.ops[op].stage as usize;
        self.stage_starts[stage] as usize..self.stage_starts[stage + 1] as usize
    }

    /// The operations of each machine, in rising order.
    pub fn by_machine(&self) -> Vec<Vec<u32>> {
        let mut queues = vec![Vec::new(); self.machines];
        for (index, op) in (0..).zip(&self.ops) {
            queues[op.resources[MACHINE] as usize].push(index);
        }
        queues
    }

    /// The total duration on each resource.
    pub fn loads(&self) -> Vec<Time> {
        let mut loads = vec![0; self.resources()];
        for op in &self.ops {
            op.resources.iter().for_each(|&resource| loads[resource as usize] += op.duration);
        }
        loads
    }

    /// For each operation, its job's work in earlier stages and in later ones.
    pub fn margins(&self) -> Vec<(Time, Time)> {
        let work = |ops: &[Op]| ops.iter().map(|op| op.duration).sum::<Time>();
        let mut margins = Vec::with_capacity(self.ops.len());
        for job in self.jobs() {
            let (mut before, mut after) = (0, work(&self.ops[job.clone()]));
            for stage in self.ops[job].chunk_by(|a, b| a.stage == b.stage) {
                after -= work(stage);
                margins.extend(stage.iter().map(|_| (before, after)));
                before += work(stage);
            }
        }
        margins
    }

    /// Appends an operation to resources that are free at the given times, and returns its end.
    pub fn append(&self, op: u32, free: &mut [Time]) -> Time {
        let Op { duration, resources: [machine, job], .. } = self.ops[op as usize];
        let end = free[machine as usize].max(free[job as usize]) + duration;
        (free[machine as usize], free[job as usize]) = (end, end);
        end
    }

    pub fn plan(&self, order: Vec<u32>) -> Plan {
        debug_assert_eq!(order.len(), self.ops.len());
        let mut free = vec![0; self.resources()];
        let makespan = order.iter().map(|&op| self.append(op, &mut free)).max().unwrap_or(0);
        Plan { order, makespan }
    }

    /// The plan that lists the operations by a key, which must rise from stage to stage of a job.
    pub fn plan_by<K: Ord>(&self, mut key: impl FnMut(usize) -> K) -> Plan {
        let mut order: Vec<u32> = (0..self.ops.len() as u32).collect();
        order.sort_by_cached_key(|&op| key(op as usize));
        self.plan(order)
    }

    /// When each operation starts.
    pub fn starts(&self, plan: &Plan) -> Vec<Time> {
        let mut free = vec![0; self.resources()];
        let mut starts = vec![0; self.ops.len()];
        for &op in &plan.order {
            starts[op as usize] = self.append(op, &mut free) - self.ops[op as usize].duration;
        }
        starts
    }

    /// A plan that is no longer than this feasible schedule of the instance.
    pub fn import(&self, schedule: &Schedule) -> Plan {
        self.plan_by(|op| schedule.starts()[self.sources[op] as usize])
    }

    /// The plan as start times for the instance.
    pub fn export(&self, plan: &Plan) -> Vec<Time> {
        let mut free = vec![0; self.resources()];
        let mut starts = vec![0; self.sources.len() + self.zeros.len()];
        let mut stage_ends = vec![0; if self.zeros.is_empty() { 0 } else { self.stages().len() }];
        for &op in &plan.order {
            let Op { duration, stage, .. } = self.ops[op as usize];
            let end = self.append(op, &mut free);
            starts[self.sources[op as usize] as usize] = (end - duration) * self.unit;
            if let Some(stage_end) = stage_ends.get_mut(stage as usize) {
                *stage_end = end * self.unit;
            }
        }
        for &(source, previous) in &self.zeros {
            starts[source as usize] = previous.map_or(0, |stage| stage_ends[stage as usize]);
        }
        starts
    }
}

fn ranges(starts: &[u32]) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
    starts.windows(2).map(|pair| pair[0] as usize..pair[1] as usize)
}

fn gcd(a: Time, b: Time) -> Time {
    match b {
        0 => a,
        1 => 1,
        _ => gcd(b, a % b),
    }
}
