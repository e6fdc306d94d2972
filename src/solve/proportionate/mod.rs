//! The three-machine proportionate mixed shop of Liu et al.: their algorithms, and exact ones.

mod against;
mod around;
mod blocks;
mod close;
mod five_blocks;
mod flow_max;
mod fptas;
mod incumbent;
mod leaders;
mod paper;
mod shop;
mod sides;
#[cfg(test)]
mod tests;

pub(super) use shop::Proportionate;

use self::blocks::{Order, Plan};
use self::incumbent::Incumbent;
use self::shop::Case;
use super::search::{Search, Verdict};
use super::subset_sum::scheme::Epsilon;
use super::{Algorithm, SolveError};
use crate::shop::Instance;

const FOUR_THIRDS: f64 = 4.0 / 3.0;

/// The instance as the paper's problem, if it is in the case that this algorithm covers.
pub(super) fn require(
    instance: &Instance,
    algorithm: Algorithm,
) -> Result<Proportionate<'_>, SolveError> {
    let reason = match Proportionate::recognise(instance) {
        Err(cause) => format!("this is no three-machine proportionate shop, as {cause}; use auto"),
        Ok(shop) => match (algorithm, shop.case()) {
            (Algorithm::Fptas, Case::OpenMax) => format!(
                "the largest job is one of {} open jobs; use auto or four-thirds",
                shop.open().len()
            ),
            (Algorithm::FourThirds, Case::FlowMax) => {
                "no open job is larger than every flow job; use auto or fptas".to_owned()
            }
            (Algorithm::TenNinths, _) => "it is not available; use auto".to_owned(),
            _ => return Ok(shop),
        },
    };
    Err(SolveError::NotApplicable { algorithm, reason })
}

/// Runs the algorithm that the options name, on a shop that it covers.
pub(super) fn solve(shop: &Proportionate<'_>, search: &Search<'_>) -> Verdict {
    search.raise_bound(shop.paper_bound());
    match search.options.algorithm {
        Algorithm::Auto | Algorithm::TenNinths => optimise(shop, search),
        Algorithm::Fptas => approximate(shop, search),
        Algorithm::FourThirds => {
            search.offer(paper::four_thirds(shop).starts(shop, Order::LongestFirst));
            Verdict { algorithm: "four-thirds", guarantee: Some(FOUR_THIRDS) }
        }
    }
}

fn approximate(shop: &Proportionate<'_>, search: &Search<'_>) -> Verdict {
    let epsilon = Epsilon::new(search.options.epsilon);
    let scheme = if shop.case() == Case::FlowMax { fptas::flow_max } else { fptas::one_open };
    let plan = scheme(shop, epsilon, &|| search.is_interrupted());
    let guarantee = plan.as_ref().map(|plan| {
        search.raise_bound(epsilon.implied_bound(plan.makespan()));
        1.0 + search.options.epsilon
    });
    search.offer(plan.unwrap_or_else(|| first_plan(shop)).starts(shop, Order::LongestFirst));
    Verdict { algorithm: "fptas", guarantee }
}

fn optimise(shop: &Proportionate<'_>, search: &Search<'_>) -> Verdict {
    let case = shop.case();
    let incumbent = Incumbent::new(shop, search, first_plan(shop));
    if incumbent.is_proved() {
        // The paper's schedule meets the paper's bound.
    } else if case == Case::FlowMax {
        incumbent.hurry_then_finish(flow_max::solve);
    } else {
        let around = incumbent.hurry_then_finish(|incumbent| {
            let around = around::solve(incumbent);
            search.raise_bound(around.min(against::solve(incumbent)));
            around
        });
        if case == Case::OpenMax && !incumbent.should_stop() {
            close::close(shop, search, around);
        }
    }
    incumbent.publish();
    Verdict {
        algorithm: if case == Case::OpenMax { "blocks" } else { "subset-sum" },
        guarantee: (case != Case::FlowMax && !incumbent.is_proved()).then_some(FOUR_THIRDS),
    }
}

/// The paper's schedule that needs no subset sum.
fn first_plan(shop: &Proportionate<'_>) -> Plan {
    match shop.case() {
        Case::FlowMax => fptas::greedy_halves(shop),
        Case::OneOpen | Case::OpenMax => paper::four_thirds(shop),
    }
}
