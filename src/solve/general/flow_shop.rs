//! The special shape in which every job follows one route, perhaps skipping machines.

use super::problem::{MACHINE, Plan, Problem};
use crate::shop::Time;

/// With more cells than this for each operation, the table of times is mostly skipped machines and
/// says little about the shop.
const MAX_CELLS_PER_OPERATION: usize = 2;

pub struct FlowShop {
    pub jobs: usize,
    pub machines: usize,
    /// A row for each job, along the route. Zero where the job skips a machine.
    times: Vec<Time>,
}

impl FlowShop {
    pub fn recognise(problem: &Problem) -> Option<Self> {
        let (jobs, machines, ops) = (problem.jobs().len(), problem.machines, &problem.ops);
        if problem.stages().len() < ops.len()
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

/// The plan in which every machine takes the jobs in this order.
pub fn permutation_plan(problem: &Problem, jobs: &[u32]) -> Plan {
    let ranges: Vec<_> = problem.jobs().map(|job| job.start as u32..job.end as u32).collect();
    problem.plan(jobs.iter().flat_map(|&job| ranges[job as usize].clone()).collect())
}
