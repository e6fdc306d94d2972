//! Any mixed shop.
//!
//! [`construct`] and [`bound`] answer at once. While a gap is left, the [`portfolio`] shares the
//! threads between [`improve`] and [`prove`], around one [`incumbent`].

mod bound;
mod construct;
mod flow_shop;
mod improve;
mod incumbent;
mod portfolio;
mod problem;
mod prove;
#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;

use flow_shop::FlowShop;
use incumbent::Incumbent;
use problem::Problem;

use super::search::{Search, Verdict};

/// Effort, counted in steps and weighted to be about a nanosecond each. Duties take turns by work
/// and not by the clock, so that a run on one thread is repeatable.
type Work = u64;

/// The work that a duty does before its thread looks at the stop signal and the other duties.
const SLICE: Work = 500_000;

pub(super) fn solve(search: &Search<'_>) -> Verdict {
    let problem = Problem::new(search.instance);
    let shop = FlowShop::recognise(&problem);
    let incumbent = begin(search, &problem, shop.as_ref());
    if !search.should_stop() {
        portfolio::run(&incumbent, shop.as_ref());
    }
    Verdict { algorithm: "general", guarantee: None }
}

/// Constructions and bounds, cheapest first. The first of each runs even when the time is up.
fn begin<'a>(
    search: &'a Search<'a>,
    problem: &'a Problem,
    shop: Option<&FlowShop>,
) -> Incumbent<'a> {
    let stop = || search.should_stop();
    let resumed = search.best();
    search.raise_bound(bound::load(problem) * problem.unit);
    let incumbent = Incumbent::new(search, problem, construct::dispatch(problem, stop));
    if let Some((schedule, _)) = resumed.filter(|_| !stop()) {
        incumbent.offer(&problem.import(&schedule));
    }
    if !stop()
        && let Some(shop) = shop
    {
        incumbent.offer(&construct::johnson(problem, shop));
        incumbent.raise_bound(bound::two_machines(shop, stop));
    }
    if !stop() {
        incumbent.raise_bound(bound::preemptive(problem, stop));
    }
    incumbent
}
