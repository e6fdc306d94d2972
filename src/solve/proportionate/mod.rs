//! The three-machine proportionate mixed shop of Liu et al.
//!
//! `paper` has their algorithms, `theorems` what we prove beyond them, and `exact_search` the
//! branch and bound for the shops that no theorem settles. The other files serve all three.

mod blocks;
mod exact_search;
mod incumbent;
mod leaders;
mod paper;
mod parted_plans;
mod shop;
mod sides;
#[cfg(test)]
mod tests;
mod theorems;

pub(super) use shop::Proportionate;

use self::blocks::{Order, Plan};
use self::incumbent::Incumbent;
use self::shop::Case;
use self::theorems::{flow_max, flow_parted, flow_together, ten_ninths};
use super::search::{Search, Verdict};
use super::subset_sum::scheme::Epsilon;
use super::{Algorithm, SolveError};
use crate::shop::{Instance, Time};

const FOUR_THIRDS: f64 = 4.0 / 3.0;

/// The instance as the paper's problem, if it is in the case that this algorithm covers.
pub(super) fn require(
    instance: &Instance,
    algorithm: Algorithm,
) -> Result<Proportionate<'_>, SolveError> {
    let reason = match Proportionate::recognise(instance) {
        Err(cause) => format!("this is no three-machine proportionate shop, as {cause}; use auto"),
        Ok(shop) => match (algorithm, shop.case()) {
            (Algorithm::Fptas, Case::OpenMax) if !theorems::fptas::covers(&shop) => {
                "it has no scheme when the largest job is open, a second open job is over a \
                 third as long, and the load is near three times the largest job; use ten-ninths \
                 for the best ratio, or else use auto or four-thirds"
                    .to_owned()
            }
            (Algorithm::FourThirds, Case::FlowMax) => {
                "no open job is larger than every flow job; use auto or fptas".to_owned()
            }
            _ => return Ok(shop),
        },
    };
    Err(SolveError::NotApplicable { algorithm, reason })
}

/// Runs the algorithm that the options name, on a shop that it covers.
pub(super) fn solve(shop: &Proportionate<'_>, search: &Search<'_>) -> Verdict {
    search.raise_bound(shop.paper_bound());
    match search.options.algorithm {
        Algorithm::Auto => optimise(shop, search),
        Algorithm::Fptas => approximate(shop, search),
        Algorithm::FourThirds => {
            search.offer(paper::four_thirds(shop).starts(shop, Order::LongestFirst));
            Verdict { algorithm: "four-thirds", guarantee: Some(FOUR_THIRDS) }
        }
        Algorithm::TenNinths => {
            let plan = ten_ninths::plan(shop);
            search.raise_bound(ten_ninths::implied_bound(plan.makespan()));
            search.offer(plan.starts(shop, Order::AsGiven));
            Verdict { algorithm: "ten-ninths", guarantee: Some(ten_ninths::RATIO) }
        }
    }
}

fn approximate(shop: &Proportionate<'_>, search: &Search<'_>) -> Verdict {
    let (epsilon, stop) = (Epsilon::new(search.options.epsilon), || search.is_interrupted());
    let plan = match shop.case() {
        Case::FlowMax => paper::fptas::flow_max(shop, epsilon, &stop),
        Case::OneOpen => paper::fptas::one_open(shop, epsilon, &stop),
        Case::OpenMax => approximate_open_case(shop, search, epsilon),
    };
    let guarantee = plan.as_ref().map(|plan| {
        search.raise_bound(epsilon.implied_bound(plan.makespan()));
        1.0 + search.options.epsilon
    });
    search.offer(plan.unwrap_or_else(|| first_plan(shop)).starts(shop, Order::LongestFirst));
    Verdict { algorithm: "fptas", guarantee }
}

fn approximate_open_case(
    shop: &Proportionate<'_>,
    search: &Search<'_>,
    epsilon: Epsilon,
) -> Option<Plan> {
    // With many jobs the quick steps come close enough, where a small ε makes long lists.
    let incumbent = Incumbent::new(shop, search, first_plan(shop));
    hurry(&incumbent);
    if epsilon.implied_bound(incumbent.plan().makespan()) <= search.lower_bound() {
        return Some(incumbent.plan().clone());
    }
    incumbent.publish();
    theorems::fptas::plan(shop, epsilon, &|| search.is_interrupted())
}

/// Takes every step that needs no slow subset sum. These ignore the time limit, and leave a plan
/// within 10/9 of the optimum.
fn hurry(incumbent: &Incumbent<'_>) {
    if incumbent.is_proved() {
        return;
    }
    if incumbent.shop.case() == Case::FlowMax {
        incumbent.hurry(flow_max::solve);
    } else {
        incumbent.hurry(both_theorems);
    }
    if !incumbent.is_proved() {
        let plan = ten_ninths::plan(incumbent.shop);
        incumbent.search.raise_bound(ten_ninths::implied_bound(plan.makespan()));
        incumbent.propose(plan);
    }
}

fn optimise(shop: &Proportionate<'_>, search: &Search<'_>) -> Verdict {
    let case = shop.case();
    let incumbent = Incumbent::new(shop, search, first_plan(shop));
    // Quick steps come first, so that one hard subset sum cannot keep back the good plans after it.
    hurry(&incumbent);
    if incumbent.is_proved() || incumbent.should_stop() {
        // There is no need for the slow steps, or no time.
    } else if case == Case::FlowMax {
        flow_max::solve(&incumbent);
    } else {
        let together = both_theorems(&incumbent);
        if case == Case::OpenMax && !incumbent.should_stop() {
            exact_search::solve(shop, search, together);
        }
    }
    incumbent.publish();
    Verdict {
        algorithm: if case == Case::OpenMax { "blocks" } else { "subset-sum" },
        guarantee: (!incumbent.is_proved()).then_some(ten_ninths::RATIO),
    }
}

/// Proposes the plans of Theorems 1 and 2, raises the bound, and returns that of Theorem 1.
fn both_theorems(incumbent: &Incumbent<'_>) -> Time {
    let together = flow_together::solve(incumbent);
    incumbent.search.raise_bound(together.min(flow_parted::solve(incumbent)));
    together
}

/// The paper's schedule that needs no subset sum.
fn first_plan(shop: &Proportionate<'_>) -> Plan {
    match shop.case() {
        Case::FlowMax => paper::fptas::greedy_halves(shop),
        Case::OneOpen | Case::OpenMax => paper::four_thirds(shop),
    }
}
