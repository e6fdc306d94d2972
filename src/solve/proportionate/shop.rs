//! The paper's problem, recognised in an instance however it is written.

use std::cmp::Reverse;

use crate::shop::{Instance, Job, JobId, MachineId, Operation, Rule, Time};

/// The paper's problem has no rule beyond machines and orders.
fn handles(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        OtherObjective | EarliestStarts | Links | Waits | Pins | Choices | FamilySetups => false,
        Downtime | NoMachine | Needs | OwnSetups | Pauses | Unbroken | Locks | Deadlines => false,
        ReportedProgress | SetupsUnderWay => false,
    }
}

/// Three machines, jobs that take one time on each, and one route for all the flow jobs.
///
/// Jobs are numbered by rank: the flow jobs, largest first, then the open jobs, largest first.
pub struct Proportionate<'a> {
    pub instance: &'a Instance,
    /// M1, M2 and M3: the flow jobs' route.
    pub machines: [MachineId; 3],
    /// By rank, each job's duration and its position in the instance.
    pub durations: Vec<Time>,
    pub positions: Vec<u32>,
    pub flow_count: usize,
    pub flow_total: Time,
    pub open_total: Time,
}

/// The paper's three cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// No open job is larger than the largest flow job.
    FlowMax,
    /// There is one open job, larger than every flow job.
    OneOpen,
    /// There are two or more open jobs, one of them larger than every flow job.
    OpenMax,
}

impl<'a> Proportionate<'a> {
    /// The error says what keeps the instance from being one.
    pub fn recognise(instance: &'a Instance) -> Result<Self, String> {
        if let Some(rule) = instance.rules().beyond(handles) {
            return Err(format!("it has {}", rule.label()));
        }
        let mut routes = Routes::default();
        // Flow jobs fill it from the front, and open jobs from the back.
        let mut jobs: Vec<(Time, u32)> = Vec::new();
        let (mut flow_count, mut first_open) = (0, instance.jobs().len());
        for (position, job) in (0..).zip(instance.jobs()) {
            let (duration, is_flow) =
                routes.classify(job).map_err(|cause| format!("job {:?} {cause}", job.name()))?;
            jobs.resize(instance.jobs().len(), (0, 0));
            first_open -= usize::from(!is_flow);
            jobs[if is_flow { flow_count } else { first_open }] = (duration, position);
            flow_count += usize::from(is_flow);
        }
        let (flow, open) = jobs.split_at_mut(flow_count);
        let [flow_total, open_total] = [flow, open].map(|jobs| {
            jobs.sort_unstable_by_key(|&(duration, _)| Reverse(duration));
            jobs.iter().map(|&(duration, _)| duration).sum()
        });
        let machines = routes.route.or(routes.visited).ok_or("there are no jobs")?;
        let positions = jobs.iter().map(|&(_, position)| position).collect();
        // Collected apart, the durations reuse the pairs' memory.
        let durations = jobs.into_iter().map(|(duration, _)| duration).collect();
        Ok(Self { instance, machines, durations, positions, flow_count, flow_total, open_total })
    }

    /// The flow jobs' durations, largest first.
    pub fn flow(&self) -> &[Time] {
        &self.durations[..self.flow_count]
    }

    /// The open jobs' durations, largest first.
    pub fn open(&self) -> &[Time] {
        &self.durations[self.flow_count..]
    }

    /// The paper's p1, or 0.
    pub fn largest_flow(&self) -> Time {
        self.flow().first().copied().unwrap_or(0)
    }

    /// The paper's q(ℓ+1), or 0.
    pub fn largest_open(&self) -> Time {
        self.open().first().copied().unwrap_or(0)
    }

    pub fn case(&self) -> Case {
        match self.open().len() {
            _ if self.largest_flow() >= self.largest_open() => Case::FlowMax,
            1 => Case::OneOpen,
            _ => Case::OpenMax,
        }
    }

    /// A job's time on each machine.
    pub fn duration_of(&self, job: JobId) -> Time {
        self.instance.operations()[3 * job.index()].duration
    }

    /// Writes a job's starts on M1, M2 and M3 into a schedule.
    pub fn place(&self, job: JobId, on_machines: [Time; 3], starts: &mut [Time]) {
        // Every job has three operations.
        let range = 3 * job.index()..3 * job.index() + 3;
        let operations = &self.instance.operations()[range.clone()];
        for (start, op) in starts[range].iter_mut().zip(operations) {
            let [_, second, third] =
                self.machines.map(|machine| usize::from(machine == op.machine));
            *start = on_machines[second + 2 * third];
        }
    }

    /// The load, the largest open job, and the flow jobs on their own (Liu et al., Equation 1).
    pub fn paper_bound(&self) -> Time {
        let load = self.flow_total + self.open_total;
        load.max(3 * self.largest_open()).max(2 * self.largest_flow() + self.flow_total)
    }
}

/// What the jobs so far have in common.
#[derive(Default)]
struct Routes {
    visited: Option<[MachineId; 3]>,
    route: Option<[MachineId; 3]>,
    /// The machines and stages of the last open job and of the last flow job. Most jobs repeat one.
    last: [Option<[(MachineId, u32); 3]>; 2],
}

impl Routes {
    /// A job's duration and whether it is a flow job, or why it does not fit.
    fn classify(&mut self, job: Job<'_>) -> Result<(Time, bool), &'static str> {
        let mut operations = three_equal_operations(job)
            .ok_or("does not take one time on each of three machines")?;
        let written = Some(operations.map(|op| (op.machine, op.stage)));
        if let Some(kind) = self.last.iter().position(|last| *last == written) {
            return Ok((operations[0].duration, kind == 1));
        }
        let mut machines = operations.map(|op| op.machine);
        machines.sort_unstable();
        if *self.visited.get_or_insert(machines) != machines {
            return Err("visits other machines than the first job");
        }
        operations.sort_unstable_by_key(|op| op.stage);
        let ([first, second, third], order) = (operations, operations.map(|op| op.machine));
        let is_flow = first.stage != third.stage;
        if is_flow && (first.stage == second.stage || second.stage == third.stage) {
            return Err("is neither a flow job nor an open job");
        } else if is_flow && *self.route.get_or_insert(order) != order {
            return Err("takes another route than the first flow job");
        }
        self.last[usize::from(is_flow)] = written;
        Ok((first.duration, is_flow))
    }
}

fn three_equal_operations(job: Job<'_>) -> Option<[Operation; 3]> {
    let [a, b, c] = <[Operation; 3]>::try_from(job.operations()).ok()?;
    let equal = a.duration == b.duration && b.duration == c.duration;
    let distinct = a.machine != b.machine && b.machine != c.machine && a.machine != c.machine;
    (equal && distinct).then_some([a, b, c])
}
