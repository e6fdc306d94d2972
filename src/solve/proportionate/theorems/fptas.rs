//! An approximation scheme for the shops with a giant whose optimum is the smaller of the values of
//! Theorems 1 and 2 (docs/open-case.md, Theorems 3 and 5).

use super::{ten_ninths, trimmed_split};
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::Plan;
use crate::solve::subset_sum::ShouldStop;
use crate::solve::subset_sum::scheme::Epsilon;

/// Whether one of Theorem 3's conditions holds.
pub fn covers(shop: &Proportionate<'_>) -> bool {
    let [giant, second, third] = [0, 1, 2].map(|rank| shop.open().get(rank).copied().unwrap_or(0));
    (shop.flow_total + shop.open_total - 3 * giant).abs() >= second
        || (shop.flow_total - giant).abs() >= second
        || 2 * second + third <= giant
        || 2 * second <= giant && shop.flow_total <= giant
}

/// A plan within 1 + ε of the optimum, for a shop that it covers. `None` if the stop signal or the
/// memory cap comes first.
pub fn plan(shop: &Proportionate<'_>, epsilon: Epsilon, stop: ShouldStop<'_>) -> Option<Plan> {
    let greedy = ten_ninths::greedy_together(shop);
    if greedy.makespan() == shop.paper_bound() {
        return Some(greedy);
    }
    // A split is off by two tolerances at most, and no schedule is shorter than three giants.
    let tolerance = epsilon.of(3 * shop.largest_open()) / 2;
    let together = greedy.shorter(trimmed_split::together(shop, tolerance, stop)?);
    Some(together.shorter(trimmed_split::parted(shop, tolerance, stop)?.plan(shop)))
}
