//! An order of the jobs that keeps to their links.

use crate::shop::{Instance, JobId};

/// The jobs, each after those that it must follow. `None` if there are no links.
pub fn linked_order(instance: &Instance) -> Option<Vec<JobId>> {
    instance.jobs().find(|job| !job.after().is_empty())?;
    let mut seen = vec![false; instance.jobs().len()];
    let (mut order, mut path) = (Vec::with_capacity(seen.len()), Vec::new());
    for root in instance.jobs() {
        if !std::mem::replace(&mut seen[root.id().index()], true) {
            path.push((root.id(), root.after().iter()));
        }
        while let Some((job, links)) = path.last_mut() {
            match links.find(|other| !std::mem::replace(&mut seen[other.index()], true)) {
                Some(&other) => path.push((other, instance.job(other).after().iter())),
                None => {
                    order.push(*job);
                    path.pop();
                }
            }
        }
    }
    Some(order)
}
