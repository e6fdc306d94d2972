//! Closes the gap that the theorems leave, which takes other large open jobs beside the giant.
//!
//! Branch and bound on a linear relaxation raises the bound. Its nodes become schedules by subset
//! sums, and give patterns of blocks for annealing to fill.

mod annealing;
mod assignment;
mod branch_and_bound;
mod bundles;
mod flow_sums;
mod kept_jobs;
mod layout;
mod partial_plan;
mod placed_jobs;
mod programme;
mod rule;
mod schedules;
mod simplex;
mod unplaced_jobs;

use self::annealing::Annealer;
use self::kept_jobs::{Kept, MAX_KEPT};
use self::schedules::Schedules;
use self::unplaced_jobs::FlowJobs;
use super::Proportionate;
use crate::shop::Time;
use crate::solve::search::Search;

/// The first round's nodes for each relaxation, a few milliseconds. Every round has three times
/// as many as the last, so starting afresh each time wastes a third of the work.
const FIRST_NODES: u64 = 1000;

/// The first round keeps up to this many open jobs, and each later round one more.
const FIRST_KEPT: usize = 4;

/// A cooling takes about a millisecond, as long as this many nodes.
const STEPS: u32 = 8000;
const NODES_PER_COOLING: u64 = 500;

/// A round's slow subset sums may ask once for this many nodes whether to stop. They then take
/// about as long as the rest of the round.
const NODES_PER_POLL: u64 = 8;

/// Searches until the gap is closed or it is time to stop. No schedule in which the giant does
/// not part the flow jobs, against the flow, is shorter than `together`.
pub fn solve(shop: &Proportionate<'_>, search: &Search<'_>, together: Time) {
    let flow = FlowJobs::new(shop.flow());
    if flow.durations.len() < 2 || candidates(shop).len() < 2 {
        // The two bounds are exact here, unless their subset sums reached the memory cap.
        return;
    }
    search.in_parallel(|thread| {
        let seed = search.options.seed.wrapping_add(thread as u64);
        let mut annealer = Annealer::new(shop, search, seed);
        if thread == 0 {
            return alternate(shop, search, &flow, together, &mut annealer);
        }
        while search.proceed(thread) {
            annealer.start_afresh(4 * STEPS);
        }
    });
}

/// Gives the tree and the annealer ever longer turns. Turns are counted in nodes and steps, so
/// that a run on one thread is repeatable.
fn alternate(
    shop: &Proportionate<'_>,
    search: &Search<'_>,
    flow: &FlowJobs<'_>,
    together: Time,
    annealer: &mut Annealer<'_>,
) {
    let (open, mut schedules) = (candidates(shop), Schedules::new(shop, search, flow.durations));
    let (mut nodes, mut fewest, mut most) = (FIRST_NODES, 2, FIRST_KEPT);
    while !search.should_stop() {
        let mut layouts = Vec::new();
        schedules.sums.polls = nodes / NODES_PER_POLL;
        for kept in (fewest..=most.min(open.len())).take_while(|_| !search.should_stop()) {
            let outcome = branch_and_bound::explore(
                shop,
                search,
                flow,
                &mut schedules,
                Kept(&open[..kept]),
                nodes,
            );
            search.raise_bound(outcome.bound.min(together));
            // A relaxation that was searched to its end has no more to give.
            fewest += usize::from(kept == fewest && !outcome.cut_short && kept < open.len());
            layouts.extend(outcome.layouts);
        }
        let mut latest_first = layouts.iter().rev().cycle();
        for _ in (0..nodes / NODES_PER_COOLING).take_while(|_| !search.should_stop()) {
            match latest_first.next() {
                Some((length, layout)) if *length < search.makespan() => {
                    annealer.fill(layout, STEPS)
                }
                _ => {}
            }
            if !search.is_awake(1) {
                annealer.start_afresh(STEPS);
            }
        }
        (nodes, most) = (nodes.saturating_mul(3), most + 1);
    }
}

/// The open jobs that the relaxation may keep.
fn candidates<'s>(shop: &'s Proportionate<'_>) -> &'s [Time] {
    &shop.open()[..shop.open().partition_point(|&duration| duration > 0).min(MAX_KEPT)]
}

/// The bound of each of the first relaxations.
#[cfg(test)]
pub fn bounds(shop: &Proportionate<'_>, search: &Search<'_>) -> Vec<Time> {
    let (flow, open) = (FlowJobs::new(shop.flow()), candidates(shop));
    let mut schedules = Schedules::new(shop, search, flow.durations);
    schedules.sums.polls = u64::from(u32::MAX);
    let bound = |kept| {
        branch_and_bound::explore(
            shop,
            search,
            &flow,
            &mut schedules,
            Kept(&open[..kept]),
            FIRST_NODES,
        )
        .bound
    };
    (2..=open.len().min(FIRST_KEPT)).map(bound).collect()
}
