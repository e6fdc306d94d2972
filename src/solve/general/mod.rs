//! Any mixed shop.

use super::search::{Search, Verdict};

/// A list schedule, job by job, with the load and job-length bounds.
pub(super) fn solve(search: &Search<'_>) -> Verdict {
    let instance = search.instance;
    let operations = instance.operations();
    let mut loads = vec![0; instance.machines().len()];
    let mut free = loads.clone();
    let mut starts = vec![0; operations.len()];
    let mut bound = 0;
    for job in instance.jobs() {
        let mut order: Vec<usize> = job.operation_range().collect();
        order.sort_by_key(|&op| operations[op].stage);
        let mut ready = 0;
        for op in order {
            let machine = operations[op].machine.index();
            starts[op] = free[machine].max(ready);
            ready = starts[op] + operations[op].duration;
            free[machine] = ready;
            loads[machine] += operations[op].duration;
        }
        bound = bound.max(job.operations().iter().map(|op| op.duration).sum());
    }
    search.raise_bound(loads.into_iter().fold(bound, Ord::max));
    search.offer(starts);
    Verdict { algorithm: "list", guarantee: None }
}
