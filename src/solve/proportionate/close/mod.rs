//! Closes the gap that the two subset-sum bounds leave, which takes other large open jobs beside
//! the giant. Branch and bound raises the bound and sketches patterns; annealing fills them.

mod anneal;
mod cells;
mod fluid;
mod pieces;
mod pour;
mod rule;
mod simplex;
mod sketch;
mod tree;
mod whole;

use self::anneal::Annealer;
use self::fluid::FlowJobs;
use self::whole::{MAX_WHOLE, Whole};
use super::Proportionate;
use crate::shop::Time;
use crate::solve::search::Search;

/// The first round's nodes for each relaxation, a few milliseconds. Every round has three times
/// as many as the last, so starting afresh each time wastes a third of the work.
const FIRST_NODES: u64 = 1000;

/// The first round keeps up to this many open jobs whole, and each later round one more.
const FIRST_WHOLE: usize = 4;

/// A cooling takes about a millisecond, as long as this many nodes.
const STEPS: u32 = 8000;
const NODES_PER_COOLING: u64 = 500;

/// Searches until the gap is closed or it is time to stop. No schedule in which the giant does
/// not part the flow jobs, against the flow, is shorter than `around`.
pub fn close(shop: &Proportionate<'_>, search: &Search<'_>, around: Time) {
    let flow = FlowJobs::new(shop.flow());
    if flow.durations.len() < 2 || candidates(shop).len() < 2 {
        // The two bounds are exact here, unless their subset sums reached the memory cap.
        return;
    }
    search.in_parallel(|thread| {
        let seed = search.options.seed.wrapping_add(thread as u64);
        let mut annealer = Annealer::new(shop, search, seed);
        if thread == 0 {
            return alternate(shop, search, &flow, around, &mut annealer);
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
    around: Time,
    annealer: &mut Annealer<'_>,
) {
    let open = candidates(shop);
    let (mut nodes, mut fewest, mut most) = (FIRST_NODES, 2, FIRST_WHOLE);
    while !search.should_stop() {
        let mut sketches = Vec::new();
        for whole in (fewest..=most.min(open.len())).take_while(|_| !search.should_stop()) {
            let outcome = tree::explore(shop, search, flow, Whole(&open[..whole]), nodes);
            search.raise_bound(outcome.bound.min(around));
            // A relaxation that was searched to its end has no more to give.
            fewest += usize::from(whole == fewest && !outcome.cut_short && whole < open.len());
            sketches.extend(outcome.sketches);
        }
        let mut latest_first = sketches.iter().rev().cycle();
        for _ in (0..nodes / NODES_PER_COOLING).take_while(|_| !search.should_stop()) {
            match latest_first.next() {
                Some((length, sketch)) if *length < search.makespan() => {
                    annealer.fill(sketch, STEPS)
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

/// The open jobs that the relaxation may keep whole.
fn candidates<'s>(shop: &'s Proportionate<'_>) -> &'s [Time] {
    &shop.open()[..shop.open().partition_point(|&duration| duration > 0).min(MAX_WHOLE)]
}

/// The bound of each of the first relaxations.
#[cfg(test)]
pub fn bounds(shop: &Proportionate<'_>, search: &Search<'_>) -> Vec<Time> {
    let (flow, open) = (FlowJobs::new(shop.flow()), candidates(shop));
    let bound =
        |whole| tree::explore(shop, search, &flow, Whole(&open[..whole]), FIRST_NODES).bound;
    (2..=open.len().min(FIRST_WHOLE)).map(bound).collect()
}
