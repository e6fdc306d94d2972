//! Schedules built in one pass.

mod dispatch;
mod priorities;

pub use dispatch::{dispatch, dispatch_randomly};

use super::flow_shop::FlowShop;
use super::problem::{Plan, Problem};
use crate::shop::Time;

/// Johnson's rule on two imagined machines, weighted towards the start and the end of the route
/// (after Dannenbring, 1977). Optimal for two machines, and good for many jobs on few.
pub fn johnson(problem: &Problem, shop: &FlowShop) -> Plan {
    let steps = shop.machines.saturating_sub(1).max(1) as i128;
    let jobs = shop.johnson_order(|row| {
        let weighted: i128 = (0..).zip(row).map(|(step, &time)| step * i128::from(time)).sum();
        let late = (weighted / steps) as Time;
        (row.iter().sum::<Time>() - late, late)
    });
    shop.plan(problem, jobs.into_iter().map(|job| shop.whole(job)))
}
