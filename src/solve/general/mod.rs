//! Any mixed shop, under every rule and objective.
//!
//! [`every_rule`] solves any instance, on the placement engine in [`place`]. An instance whose rules a
//! [`problem`] states in full has searches that are quicker for knowing less: [`construct`] and
//! [`bound`] answer at once. While a gap is left, the [`portfolio`] shares the
//! threads between [`improve`] and [`prove`], around one [`incumbent`]. [`ties`] has the last word.

mod bound;
mod construct;
mod every_rule;
mod flow_shop;
mod improve;
mod incumbent;
mod just_in_time;
mod links;
mod list_search;
mod place;
mod portfolio;
mod problem;
mod prove;
#[cfg(test)]
mod samples;
#[cfg(test)]
mod tests;
mod ties;

use bound::Bounds;
use flow_shop::FlowShop;
use incumbent::Incumbent;
use problem::Problem;

use super::search::{Search, Verdict};
use crate::shop::{Instance, Schedule};

/// Effort, counted in steps and weighted to be about a nanosecond each. Duties take turns by work
/// and not by the clock, so that a run on one thread is repeatable.
type Work = u64;

/// The work that a duty does before its thread looks at the stop signal and the other duties.
const SLICE: Work = 500_000;

/// Solves the search's instance, starting from a feasible schedule if one is given.
pub(super) fn solve(search: &Search<'_>, resumed: Option<&Schedule>) -> Verdict {
    let verdict = Verdict { algorithm: "general", guarantee: None };
    if !search.instance.rules().is_within(problem::handles) {
        every_rule::solve(search, resumed);
        return verdict;
    }
    let problem = Problem::new(search.instance);
    let shop = FlowShop::recognise(&problem);
    let incumbent = begin(search, &problem, shop.as_ref(), resumed);
    if !search.should_stop() {
        portfolio::run(&incumbent, shop.as_ref());
    }
    ties::break_ties(&incumbent);
    verdict
}

/// A feasible schedule with every operation as early as its machines and orders allow.
pub(super) fn without_waiting(instance: &Instance, schedule: &Schedule) -> Schedule {
    let problem = Problem::new(instance);
    problem.export(&problem.import(schedule))
}

/// Constructions and bounds, cheapest first. The first of each runs even when the time is up.
fn begin<'a>(
    search: &'a Search<'a>,
    problem: &'a Problem<'a>,
    shop: Option<&FlowShop>,
    resumed: Option<&Schedule>,
) -> Incumbent<'a> {
    let stop = || search.should_stop();
    let raise = |(value, makespan): (i64, i64)| {
        search.raise_makespan_bound(makespan * problem.unit);
        search.raise_bound(value * problem.value_unit());
    };
    let bounds = Bounds::new(problem);
    raise(bounds.quick);
    let first = resumed.map(|schedule| problem.import(schedule));
    let first = first.unwrap_or_else(|| construct::dispatch(problem, stop));
    let incumbent = Incumbent::new(search, problem, first);
    if resumed.is_some() && !stop() {
        incumbent.offer(&construct::dispatch(problem, stop));
    }
    if !stop()
        && let Some(shop) = shop
    {
        incumbent.offer(&construct::johnson(problem, shop));
        incumbent.raise_bound(bound::two_machines(shop, stop));
    }
    if !stop() {
        raise(bounds.thorough(stop));
    }
    ties::extend_previous(&incumbent);
    incumbent
}
