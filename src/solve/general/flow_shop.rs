//! The special shape in which every job follows one route, perhaps skipping machines.

use super::problem::{MACHINE, Plan, Problem};
use crate::shop::Time;
use crate::shop::limits::MAX_MACHINES;

/// With more cells than this for each operation, the table of times is mostly skipped machines and
/// says little about the shop.
const MAX_CELLS_PER_OPERATION: usize = 2;

/// A job's way through consecutive machines of the route. A list of legs is a schedule, in which
/// every machine takes the legs in order. One job passes another by standing between its legs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    pub job: u32,
    pub from: u16,
    /// One past the last machine.
    pub to: u16,
}

const _: () = assert!(MAX_MACHINES <= u16::MAX as usize);

pub struct FlowShop {
    pub jobs: usize,
    pub machines: usize,
    /// A row for each job, along the route. Zero where the job skips a machine.
    times: Vec<Time>,
}

impl FlowShop {
    pub fn recognise(problem: &Problem) -> Option<Self> {
        let (jobs, machines, ops) = (problem.jobs().len(), problem.machines, &problem.ops);
        if !problem.is_classic()
            || !problem.has_flow_jobs_alone()
            || jobs * machines > MAX_CELLS_PER_OPERATION * ops.len()
        {
            return None;
        }
        let route = problem.jobs().find(|job| job.len() == machines)?;
        let mut steps = vec![None; machines];
        for (step, op) in ops[route].iter().enumerate() {
            steps[op.resources[MACHINE] as usize] = Some(step);
        }
        let mut times = vec![0; jobs * machines];
        for (job, row) in problem.jobs().zip(times.chunks_exact_mut(machines)) {
            let mut previous = None;
            for op in &ops[job] {
                let step = steps[op.resources[MACHINE] as usize];
                if step <= previous {
                    return None;
                }
                row[step?] = op.duration;
                previous = step;
            }
        }
        Some(Self { jobs, machines, times })
    }

    pub fn row(&self, job: u32) -> &[Time] {
        &self.times[job as usize * self.machines..][..self.machines]
    }

    pub fn whole(&self, job: u32) -> Leg {
        Leg { job, from: 0, to: self.machines as u16 }
    }

    pub fn plan(&self, problem: &Problem, legs: impl IntoIterator<Item = Leg>) -> Plan {
        let mut unlisted: Vec<_> = problem.jobs().map(|ops| ops.start as u32..).collect();
        let mut order = Vec::with_capacity(problem.ops.len());
        for Leg { job, from, to } in legs {
            let times = &self.row(job)[from.into()..to.into()];
            let visits = times.iter().filter(|&&time| time > 0).count();
            order.extend(unlisted[job as usize].by_ref().take(visits));
        }
        problem.plan(order, Vec::new())
    }

    /// The jobs in the order that is optimal on two machines with these times (Johnson, 1954).
    pub fn johnson_order(&self, times: impl Fn(&[Time]) -> (Time, Time)) -> Vec<u32> {
        let mut jobs: Vec<u32> = (0..self.jobs as u32).collect();
        jobs.sort_by_cached_key(|&job| match times(self.row(job)) {
            (first, second) if first < second => first,
            (_, second) => Time::MAX - second,
        });
        jobs
    }
}
