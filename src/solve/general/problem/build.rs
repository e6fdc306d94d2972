//! Turns an instance into a problem.

use super::machines::Numbering;
use super::{JOB, NO_FAMILY, Op, Problem, Way};
use crate::shop::{Instance, Job, Objective, OperationId, Rule, Terms, Time};
use crate::solve::general::links::linked_order;
use crate::solve::general::setup_table::SetupTable;

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        debug_assert!(super::relaxes(instance));
        let count = instance.operations().len();
        let problem = Self {
            instance,
            rules: instance.rules(),
            objective: instance.objective(),
            unit: common_divisor(instance),
            ops: Vec::with_capacity(count),
            machines: 0,
            free: Vec::new(),
            settled: (0, 0),
            previous: Vec::new(),
            machine_details: Vec::new(),
            numbers: Vec::new(),
            pools: Vec::new(),
            setups: SetupTable::new(instance),
            has_downtime: false,
            job_starts: vec![0],
            stage_starts: vec![0],
            ways: Vec::new(),
            way_starts: vec![0],
            sources: Vec::with_capacity(count),
            waits: Vec::new(),
            families: Vec::new(),
            terms: Vec::new(),
            predecessors: Vec::new(),
            successors: Vec::new(),
        };
        let mut builder = Builder {
            problem,
            numbering: Numbering::new(instance),
            has_choices: instance.has_choices(),
            outcomes: Vec::new(),
            listed: Vec::new(),
        };
        if let Some(jobs) = linked_order(instance) {
            builder.outcomes = vec![Outcome::EndsAt(0); jobs.len()];
            jobs.into_iter().for_each(|job| builder.add_job(instance.job(job)));
        } else {
            instance.jobs().for_each(|job| builder.add_job(job));
        }
        builder.finish()
    }
}

/// What became of one of the instance's jobs.
#[derive(Clone, Copy)]
enum Outcome {
    Numbered(u32),
    EndsAt(Time),
}

struct Builder<'a> {
    /// Until the end, its `free` holds the jobs alone, and jobs are numbered from 0.
    problem: Problem<'a>,
    numbering: Numbering<'a>,
    has_choices: bool,
    /// By the instance's jobs, if it has links.
    outcomes: Vec<Outcome>,
    listed: Vec<OperationId>,
}

impl<'a> Builder<'a> {
    fn add_job(&mut self, job: Job<'a>) {
        let (instance, unit) = (self.problem.instance, self.problem.unit);
        let (mut ready, mut predecessors) = (job.release() / unit, Vec::new());
        for other in job.after() {
            match self.outcomes[other.index()] {
                Outcome::Numbered(number) => predecessors.push(number),
                Outcome::EndsAt(end) => ready = ready.max(end),
            }
        }
        let mut listed = std::mem::take(&mut self.listed);
        listed.clear();
        for op in job.operation_ids() {
            let pinned_until = instance.pinned_end(op).map(|end| end + instance.wait(op));
            ready = ready.max(pinned_until.unwrap_or(instance.now()) / unit);
            listed.extend(pinned_until.is_none().then_some(op));
        }
        // A job of no length still ends only after those that it follows.
        if predecessors.is_empty() || listed.iter().any(|&op| self.takes_time(op)) {
            listed.retain(|&op| self.takes_time(op));
        }
        let Terms { release, due, weight } = job.terms();
        let terms = Terms { release: release / unit, due: due.map(|due| due / unit), weight };
        let outcome = if listed.is_empty() {
            let Problem { objective, settled: (value, makespan), .. } = self.problem;
            let value = objective.combine(value, objective.cost(terms, ready));
            self.problem.settled = (value, makespan.max(ready));
            Outcome::EndsAt(ready)
        } else {
            self.add_stages(&mut listed);
            let problem = &mut self.problem;
            problem.job_starts.push(problem.ops.len() as u32);
            problem.terms.extend((problem.objective != Objective::Makespan).then_some(terms));
            problem.predecessors.extend((!self.outcomes.is_empty()).then_some(predecessors));
            problem.free.push(ready);
            Outcome::Numbered(problem.free.len() as u32 - 1)
        };
        if let Some(entry) = self.outcomes.get_mut(job.id().index()) {
            *entry = outcome;
        }
        self.listed = listed;
    }

    fn takes_time(&self, op: OperationId) -> bool {
        let instance = self.problem.instance;
        instance.wait(op) > 0 || free_way(instance, op).is_none()
    }

    fn add_stages(&mut self, listed: &mut [OperationId]) {
        let instance = self.problem.instance;
        let stage = |op: &OperationId| instance.operations()[op.index()].stage;
        listed.sort_by_key(stage);
        for ops in listed.chunk_by(|a, b| stage(a) == stage(b)) {
            ops.iter().for_each(|&op| self.add_operation(op));
            self.problem.stage_starts.push(self.problem.ops.len() as u32);
        }
    }

    fn add_operation(&mut self, source: OperationId) {
        let (problem, numbering) = (&mut self.problem, &mut self.numbering);
        let instance = problem.instance;
        let only = free_way(instance, source);
        let mut quickest = Way { pool: 0, duration: Time::MAX };
        for way in only.into_iter().chain(instance.ways(source).filter(|_| only.is_none())) {
            let duration = way.duration / problem.unit;
            let way = Way { pool: numbering.pool(way.station, duration), duration };
            problem.ways.extend(self.has_choices.then_some(way));
            if duration < quickest.duration {
                quickest = way;
            }
        }
        problem.way_starts.extend(self.has_choices.then_some(problem.ways.len() as u32));
        if instance.wait(source) > 0 {
            problem.waits.resize(problem.ops.len(), 0);
            problem.waits.push(instance.wait(source) / problem.unit);
        }
        if instance.has_setups() {
            problem.families.push(problem.setups.family(instance.family(source)));
        }
        problem.ops.push(Op {
            duration: quickest.duration,
            resources: [numbering.pools[quickest.pool as usize][0], problem.free.len() as u32],
            stage: problem.stage_starts.len() as u32 - 1,
        });
        problem.sources.push(source.index() as u32);
    }

    fn finish(mut self) -> Problem<'a> {
        let machines_free = self.settle_machines();
        let Self { mut problem, numbering, .. } = self;
        problem.machines = numbering.machines.len();
        problem.ops.iter_mut().for_each(|op| op.resources[JOB] += problem.machines as u32);
        problem.free.splice(..0, machines_free);
        (problem.machine_details, problem.pools) = (numbering.machines, numbering.pools);
        problem.numbers = numbering.numbers;
        if problem.has_setups() {
            let machines = problem.machine_details.iter().map(|it| it.is_real.then_some(it.id));
            problem.setups.fill(machines.collect(), problem.unit);
        }
        if problem.predecessors.iter().all(Vec::is_empty) {
            problem.predecessors.clear();
        }
        problem.successors = vec![Vec::new(); problem.predecessors.len()];
        for (job, predecessors) in (0..).zip(&problem.predecessors) {
            predecessors.iter().for_each(|&other| problem.successors[other as usize].push(job));
        }
        problem.previous = problem.find_previous();
        let binding = [
            (Rule::Waits, !problem.waits.is_empty()),
            (Rule::FamilySetups, problem.has_setups()),
            (Rule::Downtime, problem.has_downtime),
            (Rule::Links, problem.has_links()),
        ];
        let idle = binding.into_iter().filter(|&(_, binds)| !binds);
        problem.rules = idle.fold(problem.rules, |rules, (rule, _)| rules.without(rule));
        problem
    }

    /// Gives each machine its first family and its downtime, and returns when each is first free.
    fn settle_machines(&mut self) -> Vec<Time> {
        let (problem, machines) = (&mut self.problem, &mut self.numbering.machines);
        let (instance, unit) = (problem.instance, problem.unit);
        let mut pinned_until = vec![0; machines.len()];
        for (op, operation) in instance.operations().iter().enumerate() {
            let op = OperationId::new(op);
            if let Some(end) = instance.pinned_end(op)
                && let Some(number) = self.numbering.numbers[operation.machine.index()]
                && Some(end) > instance.pin(op)
                && end > pinned_until[number as usize]
            {
                pinned_until[number as usize] = end;
                machines[number as usize].first_family = match instance.has_setups() {
                    true => problem.setups.family(instance.family(op)),
                    false => NO_FAMILY,
                };
            }
        }
        let mut free = Vec::with_capacity(machines.len());
        for (machine, pinned_until) in machines.iter_mut().zip(pinned_until) {
            let since = pinned_until.max(instance.now());
            let spells = instance.downtime(machine.id).iter();
            let spells = spells.take_while(|_| machine.is_real).filter(|spell| spell.end > since);
            machine.downtime = spells.map(|spell| spell.start / unit..spell.end / unit).collect();
            if let (Some(first), Some(last)) = (machine.downtime.first(), machine.downtime.last()) {
                (machine.down, problem.has_downtime) = (first.start..last.end, true);
            }
            free.push(since / unit);
        }
        free
    }
}

/// A way of no duration, if no other way can be better. With set-ups one can: an operation that
/// takes room may be the quickest way from one family to another.
fn free_way(instance: &Instance, op: OperationId) -> Option<crate::shop::Way> {
    let way = instance.ways(op).find(|way| way.duration == 0)?;
    (!instance.has_setups() || instance.ways(op).all(|way| way.duration == 0)).then_some(way)
}

/// The greatest common divisor of every time that bears on a schedule or on its value.
fn common_divisor(instance: &Instance) -> Time {
    let ops = (0..instance.operations().len()).map(OperationId::new);
    let of_ops = ops.flat_map(|op| {
        let durations = instance.ways(op).map(|way| way.duration);
        durations.chain([instance.wait(op), instance.pinned_end(op).unwrap_or(0)])
    });
    let due = |job: Job<'_>| job.due().filter(|_| instance.objective().needs_due_dates());
    let of_jobs = instance.jobs().flat_map(|job| [job.release(), due(job).unwrap_or(0).abs()]);
    let machines = (0..instance.machines().len()).map(crate::shop::MachineId::new);
    let downtime = machines.flat_map(|it| instance.downtime(it)).flat_map(|it| [it.start, it.end]);
    let setups = instance.setups().entries().iter().map(|&(_, duration)| duration);
    let mut times = of_ops.chain(of_jobs).chain(downtime).chain(setups);
    let divisor =
        times.try_fold(instance.now(), |it, time| Some(gcd(time, it)).filter(|&it| it != 1));
    divisor.unwrap_or(1).max(1)
}

fn gcd(a: Time, b: Time) -> Time {
    if b == 0 { a } else { gcd(b, a % b) }
}
