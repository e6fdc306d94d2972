//! A plan within 10/9 of the optimum for every shop, in linear time once the jobs are sorted
//! (docs/open-case.md, Theorem 4).

use super::{flow_together, trimmed_split};
use crate::shop::Time;
use crate::solve::proportionate::blocks::Plan;
use crate::solve::proportionate::shop::Case;
use crate::solve::proportionate::{Proportionate, paper};

pub const RATIO: f64 = 10.0 / 9.0;

pub fn plan(shop: &Proportionate<'_>) -> Plan {
    if shop.case() == Case::FlowMax {
        return paper::proc(shop, &largest_first(0, shop.open()));
    }
    let (together, giant) = (greedy_together(shop), shop.largest_open());
    if shop.flow_total <= giant || shop.open_total >= 2 * giant {
        return together;
    }
    // The lists of sums have a few dozen entries, so nothing cuts this short.
    let parted = trimmed_split::parted(shop, giant / 6, &|| false);
    parted.into_iter().map(|split| split.plan(shop)).fold(together, Plan::shorter)
}

/// The least optimum of which this makespan is within 10/9.
pub fn implied_bound(makespan: Time) -> Time {
    makespan - makespan / 10
}

/// Theorem 1's plan for the greedy split (Lemma 3).
pub fn greedy_together(shop: &Proportionate<'_>) -> Plan {
    flow_together::plan(shop, &largest_first(shop.flow_total, &shop.open()[1..]))
}

/// Gives each job to the lighter of two sides, and marks those of the side that began with `head_start`.
fn largest_first(head_start: Time, jobs: &[Time]) -> Vec<bool> {
    let mut lead = head_start;
    let joins = |&duration: &Time| {
        let is_lighter = lead <= 0;
        lead += if is_lighter { duration } else { -duration };
        is_lighter
    };
    jobs.iter().map(joins).collect()
}
