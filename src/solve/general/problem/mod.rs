//! The instance as the searches see it.
//!
//! Machines and jobs are alike here: each is a resource that runs one operation at a time. Pinned
//! operations reduce to the time at which each resource is first free, and to each machine's first
//! family. Operations that take no time constrain nothing and are left out, and times are divided
//! by their greatest common divisor. A rule that the instance does not use leaves its vector empty.

mod build;
mod export;
mod machines;
mod plan;
mod previous;
mod timeline;

use std::ops::Range;

use self::machines::Machine;
pub use self::plan::Plan;
pub use self::previous::Previous;
pub use self::timeline::Timeline;
use super::setup_table::SetupTable;
pub use super::setup_table::{Family, NO_FAMILY};
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Instance, Objective, OperationId, Rule, RuleSet, Terms, Time};

/// The rules that a problem states in full, so that every search, bound and proof on it keeps them.
pub fn handles(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        OtherObjective | EarliestStarts | Links | Waits | Pins | Choices | FamilySetups => true,
        Downtime | ReportedProgress => true,
        NoMachine | Needs | OwnSetups | Pauses | Unbroken | Locks | Deadlines => false,
        SetupsUnderWay => false,
    }
}

/// Whether there is a problem that states the instance or relaxes it: one in which every schedule's
/// machines and starts are allowed, and end no job later.
pub fn relaxes(instance: &Instance) -> bool {
    let is_stated_or_dropped = |rule| {
        use Rule::*;
        match rule {
            OtherObjective | EarliestStarts | Links | Waits | Pins | Choices | FamilySetups => true,
            Downtime | ReportedProgress => true,
            Needs | OwnSetups | Pauses | Unbroken | Locks | Deadlines => true,
            // What is left of a set-up may be less than the problem would ask.
            NoMachine | SetupsUnderWay => false,
        }
    };
    // Alternatives with needs of their own may give one machine several durations.
    let mut ops = (0..instance.operations().len()).map(OperationId::new);
    instance.rules().is_within(is_stated_or_dropped)
        && !(instance.rules().contains(Rule::Needs)
            && ops.any(|op| instance.has_alternative_needs(op)))
}

/// Whether a start still depends on nothing but the two ends before it, on the machine and in the job.
fn keeps_plain(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        OtherObjective | EarliestStarts | Pins | ReportedProgress | Choices => true,
        // A problem drops these.
        Needs | OwnSetups | Pauses | Unbroken | Locks | Deadlines => true,
        Links | Waits | FamilySetups | Downtime | NoMachine | SetupsUnderWay => false,
    }
}

/// A pass that cannot stop half way looks at about this many machines in all, which takes some tens
/// of milliseconds, but at no fewer than this for an operation.
const MAX_LOOKS: usize = 8_000_000;
const MIN_REACH: usize = 32;

/// Which of an operation's two resources is meant.
pub type Side = usize;
pub const MACHINE: Side = 0;
pub const JOB: Side = 1;

/// An operation, on its quickest machine.
#[derive(Clone, Copy, Debug)]
pub struct Op {
    /// Above zero, unless the shop has waits, links or set-ups.
    pub duration: Time,
    /// By [`Side`]. Machines are numbered first, then jobs.
    pub resources: [u32; 2],
    /// Numbered through the whole problem, so that no two jobs share a stage.
    pub stage: u32,
}

/// A machine that an operation can take. A duration of zero takes no room, so it comes with an
/// imaginary machine that no other operation uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub machine: u32,
    pub duration: Time,
}

/// Any machine of a pool, which is one machine or a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Way {
    pub pool: u32,
    pub duration: Time,
}

pub struct Problem<'a> {
    instance: &'a Instance,
    /// The instance's, without those that the work which is left does not meet.
    rules: RuleSet,
    pub objective: Objective,
    /// The instance's ticks in one unit of time here.
    pub unit: Time,
    /// Job by job, and stage by stage within a job. A job comes after those that it must follow.
    pub ops: Vec<Op>,
    pub machines: usize,
    /// When each resource is first free.
    pub free: Vec<Time>,
    /// The value and the last end of the jobs that have nothing left to schedule.
    pub settled: (i64, Time),
    /// Where an earlier plan had each operation, if it can still run there.
    pub previous: Vec<Option<Previous>>,
    machine_details: Vec<Machine>,
    /// By the instance's machines, the number of each that has work to do.
    numbers: Vec<Option<u32>>,
    pools: Vec<Vec<u32>>,
    setups: SetupTable<'a>,
    has_downtime: bool,
    /// Where each job and each stage begins in `ops`, and where the last one ends.
    job_starts: Vec<u32>,
    stage_starts: Vec<u32>,
    /// The ways of all operations, and where each operation's begin.
    ways: Vec<Way>,
    way_starts: Vec<u32>,
    /// By operation. `sources` has the positions in the instance.
    sources: Vec<u32>,
    waits: Vec<Time>,
    families: Vec<Family>,
    /// By job.
    terms: Vec<Terms>,
    predecessors: Vec<Vec<u32>>,
    successors: Vec<Vec<u32>>,
}

impl Problem<'_> {
    pub fn resources(&self) -> usize {
        self.machines + self.jobs().len()
    }

    pub fn jobs(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        ranges(&self.job_starts)
    }

    pub fn stages(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        ranges(&self.stage_starts)
    }

    /// The operations of one job.
    pub fn job(&self, job: usize) -> Range<usize> {
        self.job_starts[job] as usize..self.job_starts[job + 1] as usize
    }

    pub fn job_of(&self, op: usize) -> usize {
        self.ops[op].resources[JOB] as usize - self.machines
    }

    /// The operations in the same stage as this one.
    pub fn stage_of(&self, op: usize) -> Range<usize> {
        let stage = self.ops[op].stage as usize;
        self.stage_starts[stage] as usize..self.stage_starts[stage + 1] as usize
    }

    /// The stages of one job, in order.
    pub fn stages_of(&self, job: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let ops = self.job(job);
        let [first, last] = [ops.start, ops.end - 1].map(|op| self.ops[op].stage as usize);
        self.stage_starts[first..=last + 1].windows(2).map(|it| it[0] as usize..it[1] as usize)
    }

    /// The jobs that must have ended before this one starts.
    pub fn predecessors(&self, job: usize) -> &[u32] {
        self.predecessors.get(job).map_or(&[], Vec::as_slice)
    }

    pub fn successors(&self, job: usize) -> &[u32] {
        self.successors.get(job).map_or(&[], Vec::as_slice)
    }

    pub fn terms(&self, job: usize) -> Terms {
        self.terms.get(job).copied().unwrap_or_default()
    }

    /// What a job costs under the objective if it ends then.
    pub fn cost(&self, job: usize, end: Time) -> i64 {
        self.objective.cost(self.terms(job), end)
    }

    /// The value and the makespan when the jobs end at these times.
    pub fn score(&self, ends: impl IntoIterator<Item = Time>) -> (i64, Time) {
        ends.into_iter().enumerate().fold(self.settled, |(value, makespan), (job, end)| {
            (self.objective.combine(value, self.cost(job, end)), makespan.max(end))
        })
    }

    /// The instance's units in one unit of the objective's value here.
    pub fn value_unit(&self) -> i64 {
        if self.objective.is_time() { self.unit } else { 1 }
    }

    pub fn wait(&self, op: usize) -> Time {
        self.waits.get(op).copied().unwrap_or(0)
    }

    /// The least time that an operation keeps its job busy.
    pub fn span(&self, op: usize) -> Time {
        self.ops[op].duration + self.wait(op)
    }

    pub fn family(&self, op: usize) -> Family {
        self.families.get(op).copied().unwrap_or(NO_FAMILY)
    }

    /// The number of families, [`NO_FAMILY`] included.
    pub fn family_count(&self) -> usize {
        self.setups.family_count()
    }

    #[inline]
    pub fn setup(&self, machine: u32, from: Family, to: Family) -> Time {
        self.setups.get(machine as usize, from, to)
    }

    pub fn pools(&self) -> &[Vec<u32>] {
        &self.pools
    }

    /// The numbers of an operation's ways, which no two operations share.
    #[inline]
    pub fn way_numbers(&self, op: usize) -> Range<usize> {
        match self.has_choices() {
            true => self.way_starts[op] as usize..self.way_starts[op + 1] as usize,
            false => op..op + 1,
        }
    }

    #[inline]
    pub fn way(&self, number: usize) -> Way {
        self.ways.get(number).copied().unwrap_or_else(|| {
            // Without choices, each machine is the pool of the same number.
            let Choice { machine, duration } = self.quickest(number);
            Way { pool: machine, duration }
        })
    }

    pub fn ways(&self, op: usize) -> impl ExactSizeIterator<Item = Way> + Clone {
        self.way_numbers(op).map(|number| self.way(number))
    }

    /// At least one. A machine may come twice, with the same duration.
    pub fn choices(&self, op: usize) -> impl Iterator<Item = Choice> + Clone {
        self.ways(op).flat_map(|Way { pool, duration }| {
            self.pools[pool as usize].iter().map(move |&machine| Choice { machine, duration })
        })
    }

    /// How many of a pool's machines a pass over all operations may look at for each.
    pub fn reach(&self) -> usize {
        (MAX_LOOKS / self.ops.len().max(1)).max(MIN_REACH)
    }

    /// The choices within reach. Of a larger pool, the operations take the machines in turn.
    pub fn near_choices(&self, op: usize) -> impl Iterator<Item = Choice> {
        let reach = self.reach();
        self.ways(op).flat_map(move |Way { pool, duration }| {
            let machines = &self.pools[pool as usize];
            let first = if machines.len() > reach { op * reach % machines.len() } else { 0 };
            let near = machines[first..].iter().chain(&machines[..first]).take(reach);
            near.map(move |&machine| Choice { machine, duration })
        })
    }

    pub fn choice_on(&self, op: usize, machine: u32) -> Option<Choice> {
        let way = self.ways(op).find(|way| self.pools[way.pool as usize].contains(&machine))?;
        Some(Choice { machine, duration: way.duration })
    }

    pub fn has_choice(&self, op: usize) -> bool {
        self.choices(op).nth(1).is_some()
    }

    pub fn quickest(&self, op: usize) -> Choice {
        Choice { machine: self.ops[op].resources[MACHINE], duration: self.ops[op].duration }
    }

    /// An operation's choice among a plan's.
    pub fn chosen(&self, choices: &[Choice], op: usize) -> Choice {
        choices.get(op).copied().unwrap_or_else(|| self.quickest(op))
    }

    pub fn has_choices(&self) -> bool {
        !self.ways.is_empty()
    }

    pub fn has_setups(&self) -> bool {
        !self.families.is_empty()
    }

    pub fn has_downtime(&self) -> bool {
        self.has_downtime
    }

    pub fn has_links(&self) -> bool {
        !self.predecessors.is_empty()
    }

    /// Whether a start depends on nothing but the two ends before it, on the machine and in the job.
    pub fn is_plain(&self) -> bool {
        self.rules.is_within(keeps_plain)
    }

    /// Whether a schedule that is run backwards is an equally good one of the shop run backwards.
    pub fn is_reversible(&self) -> bool {
        self.objective == Objective::Makespan
            && self.is_plain()
            && self.free.iter().all(|&free| free == 0)
    }

    /// Whether, moreover, each operation has one machine.
    pub fn is_classic(&self) -> bool {
        !self.has_choices() && self.is_reversible()
    }

    /// Whether every job runs in a fixed order.
    pub fn has_flow_jobs_alone(&self) -> bool {
        self.stages().len() == self.ops.len()
    }

    /// Whether every job may run in any order.
    pub fn is_open_shop(&self) -> bool {
        self.stages().len() == self.jobs().len()
    }

    /// The total duration on each resource, with every operation on its quickest machine.
    pub fn loads(&self) -> Vec<Time> {
        let mut loads = vec![0; self.resources()];
        for op in &self.ops {
            op.resources.iter().for_each(|&resource| loads[resource as usize] += op.duration);
        }
        loads
    }

    /// No plan ends later: the last fixed time, and then all the work at its slowest.
    pub fn horizon(&self) -> Time {
        let setups = self.instance.setups().entries().iter();
        let setup = setups.map(|&(_, duration)| duration / self.unit).max().unwrap_or(0);
        let stops = self.machine_details.iter().map(|machine| machine.down.end);
        let last_fixed = stops.chain(self.free.iter().copied()).max().unwrap_or(0);
        let slowest = |op| self.ways(op).map(|way| way.duration).max().unwrap_or(0);
        let work =
            (0..self.ops.len()).map(|op| (slowest(op) + self.wait(op)).saturating_add(setup));
        // Validation has made the same sum with a closer look at the set-ups.
        work.fold(last_fixed, Time::saturating_add).min(MAX_TOTAL_TIME / self.unit)
    }

    /// The mean of the operations' least durations, and at least 1.
    pub fn mean_duration(&self) -> f64 {
        let total: Time = self.ops.iter().map(|op| op.duration).sum();
        (total as f64 / self.ops.len() as f64).max(1.0)
    }
}

fn ranges(starts: &[u32]) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
    starts.windows(2).map(|pair| pair[0] as usize..pair[1] as usize)
}
