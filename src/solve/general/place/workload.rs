//! What all engines of one solve share: the instance's stages, and what follows from its rules.

use std::ops::Range;

use foldhash::HashMap;

use super::shared_hours::{SharedHours, Table};
use crate::shop::{
    Class, Instance, Job, JobId, MachineId, Need, OperationId, ResourceId, Rule, Time,
};
use crate::solve::general::links::linked_order;
use crate::solve::general::setup_table::{Family, NO_FAMILY, SetupTable};

/// Operations of one job that may run in any order.
pub struct Stage {
    pub job: JobId,
    /// Where they stand in [`Workload::ops`].
    ops: Range<u32>,
    /// The queue that keeps them apart, if there are several.
    pub(super) queue: Option<u32>,
}

impl Stage {
    pub fn len(&self) -> usize {
        self.ops.len()
    }
}

pub struct Workload<'a> {
    pub instance: &'a Instance,
    /// Each job after those that it must follow.
    pub jobs: Vec<JobId>,
    /// In the order of those jobs, and of their stages.
    stages: Vec<Stage>,
    ops: Vec<OperationId>,
    /// By job.
    job_stages: Vec<Range<u32>>,
    successors: Vec<Vec<JobId>>,
    /// By operation.
    stage_numbers: Vec<u32>,
    crew_starts: Vec<u32>,
    /// Empty if families bear on nothing.
    families: Vec<Family>,
    setups: SetupTable<'a>,
    pub(super) shared_hours: SharedHours,
    /// By resource.
    demand_ranks: Vec<u32>,
    queue_count: usize,
    /// Whether nothing ever pauses, or is down.
    pub(super) is_always_open: bool,
    /// The locked operations, the earliest first.
    pub locked: Vec<OperationId>,
    /// By machine, the operation whose set-up is under way.
    next_up: Vec<Option<OperationId>>,
    /// What an operation that finds no place adds to the violation, beside its duration. It is far
    /// more than a deadline is usually missed by.
    pub unplaced_penalty: Time,
}

impl<'a> Workload<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (operations, has_links) =
            (instance.operations(), instance.rules().contains(Rule::Links));
        let mut workload = Self {
            instance,
            jobs: linked_order(instance).unwrap_or_else(|| instance.jobs().map(Job::id).collect()),
            stages: Vec::new(),
            ops: Vec::with_capacity(operations.len()),
            job_stages: vec![0..0; instance.jobs().len()],
            successors: vec![Vec::new(); if has_links { instance.jobs().len() } else { 0 }],
            stage_numbers: vec![0; operations.len()],
            crew_starts: vec![0],
            families: Vec::new(),
            setups: SetupTable::new(instance),
            shared_hours: SharedHours::new(instance.availabilities(), instance.now()),
            queue_count: instance.machines().len(),
            is_always_open: !instance.has_pauses() && !instance.rules().contains(Rule::Downtime),
            demand_ranks: demand_ranks(instance),
            locked: Vec::new(),
            next_up: vec![None; instance.machines().len()],
            unplaced_penalty: operations.iter().map(|op| op.duration).sum::<Time>() + 1,
        };
        for at in 0..workload.jobs.len() {
            workload.add_job(instance.job(workload.jobs[at]));
        }
        let mut crews = 0;
        for op in (0..operations.len()).map(OperationId::new) {
            let alternatives = 0..instance.ways(op).count();
            crews += alternatives.map(|at| instance.needs(op, at).len()).fold(0, usize::max);
            workload.crew_starts.push(crews as u32);
            workload
                .families
                .extend(instance.has_setups().then(|| workload.setups.family(instance.family(op))));
            workload.locked.extend(instance.lock(op).map(|_| op));
            if instance.setup_left(op).is_some() {
                workload.next_up[operations[op.index()].machine.index()] = Some(op);
            }
        }
        if instance.has_setups() {
            workload.setups.fill(
                (0..instance.machines().len()).map(|it| Some(MachineId::new(it))).collect(),
                1,
            );
        }
        workload.locked.sort_by_key(|&op| instance.lock(op));
        workload
    }

    fn add_job(&mut self, job: Job<'_>) {
        let stage = |op: &OperationId| self.instance.operations()[op.index()].stage;
        let (mut start, first) = (self.ops.len(), self.stages.len() as u32);
        self.ops.extend(job.operation_ids());
        self.ops[start..].sort_by_key(stage);
        for ops in self.ops[start..].chunk_by(|a, b| stage(a) == stage(b)) {
            ops.iter().for_each(|op| self.stage_numbers[op.index()] = self.stages.len() as u32);
            let queue = (ops.len() > 1).then_some(self.queue_count as u32);
            self.queue_count += usize::from(queue.is_some());
            let range = start as u32..(start + ops.len()) as u32;
            self.stages.push(Stage { job: job.id(), ops: range, queue });
            start += ops.len();
        }
        self.job_stages[job.id().index()] = first..self.stages.len() as u32;
        job.after().iter().for_each(|other| self.successors[other.index()].push(job.id()));
    }

    /// Every operation, each after all that it must follow.
    pub fn ops(&self) -> &[OperationId] {
        &self.ops
    }

    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// The numbers of a job's stages, in order.
    pub fn stages_of(&self, job: JobId) -> Range<usize> {
        let stages = &self.job_stages[job.index()];
        stages.start as usize..stages.end as usize
    }

    pub fn stage_number(&self, op: OperationId) -> usize {
        self.stage_numbers[op.index()] as usize
    }

    pub fn ops_of(&self, stage: usize) -> &[OperationId] {
        let ops = &self.stages[stage].ops;
        &self.ops[ops.start as usize..ops.end as usize]
    }

    pub fn job_of(&self, op: OperationId) -> JobId {
        self.stages[self.stage_number(op)].job
    }

    /// The jobs that start only when this one has ended.
    pub fn successors(&self, job: JobId) -> &[JobId] {
        self.successors.get(job.index()).map_or(&[], Vec::as_slice)
    }

    /// The least time that an operation still keeps its job busy, if nothing pauses it.
    pub fn span(&self, op: OperationId) -> Time {
        let least = self.instance.ways(op).map(|way| way.duration).min().unwrap_or(0);
        if self.instance.pin(op).is_some() { 0 } else { least + self.instance.wait(op) }
    }

    /// About when work of some length starts and ends in the hours that two classes share.
    #[inline]
    pub fn estimate(&self, classes: [Class; 2], from: Time, length: Time) -> (Time, Time) {
        let table =
            self.shared_hours.of_team(self.instance.availabilities(), &classes.map(|it| (it, 1)));
        table.map_or((from, from + length), |table| table.estimate(from, length))
    }

    /// [`NO_FAMILY`] unless families bear on set-ups.
    pub fn family(&self, op: OperationId) -> Family {
        self.families.get(op.index()).copied().unwrap_or(NO_FAMILY)
    }

    /// The set-up that a change of family takes on a machine.
    #[inline]
    pub fn setup(&self, machine: usize, from: Family, to: Family) -> Time {
        self.setups.get(machine, from, to)
    }

    /// The table of a machine's own hours, if it has one.
    pub(super) fn machine_hours(&self, machine: MachineId) -> Option<&Table> {
        let all = self.instance.availabilities();
        self.shared_hours.of_class(all, all.of_machine(machine))
    }

    /// The operation that has to come next on a machine.
    pub fn next_up(&self, machine: MachineId) -> Option<OperationId> {
        self.next_up.get(machine.index()).copied().flatten()
    }

    /// Orders the people for a need. Those who are least in demand come first, which leaves the others
    /// free for what only they can do.
    pub(super) fn rank(&self, resource: ResourceId, shuffle: u32) -> u32 {
        if shuffle == 0 {
            return self.demand_ranks[resource.index()];
        }
        // Fibonacci hashing, twice, so that each shuffle gives an order of its own.
        let mixed = (resource.index() as u32 ^ shuffle).wrapping_mul(0x9e37_79b9);
        (mixed ^ mixed >> 15).wrapping_mul(0x9e37_79b9)
    }

    pub fn crew_range(&self, op: OperationId) -> Range<usize> {
        self.crew_starts[op.index()] as usize..self.crew_starts[op.index() + 1] as usize
    }

    pub(super) fn crew_count(&self) -> usize {
        self.crew_starts[self.crew_starts.len() - 1] as usize
    }

    pub(super) fn queue_count(&self) -> usize {
        self.queue_count
    }
}

/// By resource, its place in the order of how much work would fall to each, if all who can meet a need
/// shared it equally.
fn demand_ranks(instance: &Instance) -> Vec<u32> {
    let mut work = HashMap::<Need, i128>::default();
    for (op, operation) in (0..).map(OperationId::new).zip(instance.operations()) {
        for &need in instance.needs(op, 0).iter().filter(|_| instance.pin(op).is_none()) {
            *work.entry(need).or_default() +=
                i128::from(operation.duration) * i128::from(need.count);
        }
    }
    let mut demands = vec![0; instance.resources().len()];
    for (need, work) in work {
        let able = instance.able(need);
        able.iter().for_each(|it| demands[it.index()] += (work << 16) / able.len() as i128);
    }
    let mut sorted = demands.clone();
    sorted.sort_unstable();
    demands.iter().map(|demand| sorted.partition_point(|it| it < demand) as u32).collect()
}
