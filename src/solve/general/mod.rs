//! Any mixed shop, under every rule and objective.
//!
//! [`every_rule`] solves any instance, on the placement engine in [`place`]. An instance whose rules a
//! [`problem`] states in full has searches that are quicker for knowing less, in [`machines_alone`].
//! Those also serve one whose further rules hardly bind, as its [`relaxation`]. Either way, first plans
//! and bounds answer at once, and while a gap is left the [`portfolio`] shares out the threads.

mod bound;
mod construct;
mod energy;
mod epoch;
mod every_rule;
mod flow_shop;
mod improve;
mod incumbent;
mod just_in_time;
mod links;
mod machines_alone;
mod place;
mod population;
mod portfolio;
mod problem;
mod prove;
mod relaxation;
#[cfg(test)]
mod samples;
mod search;
mod setup_table;
#[cfg(test)]
mod tests;
mod ties;

use bound::Bounds;
use every_rule::OnEngine;
use flow_shop::FlowShop;
use incumbent::Incumbent;
use machines_alone::OnMachines;
use place::Workload;
use problem::Problem;
use relaxation::Relaxation;

use super::search::{Search, Verdict};
use crate::shop::{Instance, Schedule};

/// Effort, counted in steps and weighted to be about a nanosecond each. Duties take turns by work
/// and not by the clock, so that a run on one thread is repeatable.
type Work = u64;

/// The work that a duty does before its thread looks at the stop signal and the other duties.
const SLICE: Work = 500_000;

/// Solves the search's instance, starting from a feasible schedule if one is given.
pub(super) fn solve(search: &Search<'_>, resumed: Option<&Schedule>) -> Verdict {
    match search.instance.rules().is_within(problem::handles) {
        true => solve_on_machines(search, resumed),
        false => solve_on_engine(search, resumed),
    }
    Verdict { algorithm: "general", guarantee: None }
}

/// A feasible schedule with every operation as early as its machines and orders allow.
pub(super) fn without_waiting(instance: &Instance, schedule: &Schedule) -> Schedule {
    let problem = Problem::new(instance);
    problem.export(&problem.import(schedule))
}

fn solve_on_machines(search: &Search<'_>, resumed: Option<&Schedule>) {
    let problem = Problem::new(search.instance);
    let (shop, bounds) = (FlowShop::recognise(&problem), Bounds::new(&problem));
    search.raise_makespan_bound(bounds.quick.1 * problem.unit);
    search.raise_bound(bounds.quick.0 * problem.value_unit());
    let first = machines_alone::first_plan(&problem, resumed, || search.should_stop());
    let incumbent = Incumbent::new(search, &problem, first);
    machines_alone::begin(&incumbent, &bounds, shop.as_ref(), resumed.is_some());
    ties::extend_previous(&incumbent);
    if !search.should_stop() {
        let shared = improve::Shared::new(&problem, shop.as_ref());
        portfolio::run(search, |thread| OnMachines::duties(&incumbent, &shared, thread));
    }
    ties::break_ties(&incumbent);
}

fn solve_on_engine(search: &Search<'_>, resumed: Option<&Schedule>) {
    let workload = Workload::new(search.instance);
    let incumbent = search::Incumbent::new(search, &workload);
    every_rule::begin(&incumbent, resumed);
    if !search.should_stop() {
        let mirror = search::Mirror::instance(&workload);
        let mirror = mirror.as_ref().map(Workload::new);
        let shared = search::Shared::new(&workload, mirror.as_ref());
        let on_engine = |thread| OnEngine::duties(&incumbent, &shared, thread);
        match problem::relaxes(search.instance) && !every_rule::is_tiny(search.instance) {
            true => solve_relaxed(&Relaxation::new(&incumbent), resumed, on_engine),
            false => portfolio::run(search, on_engine),
        }
    }
    search::break_ties(&incumbent);
}

/// A relaxation always gives bounds. It is searched if it is close, for as long as it has a gap.
fn solve_relaxed<'a>(
    relaxation: &Relaxation<'_>,
    resumed: Option<&Schedule>,
    on_engine: impl Fn(usize) -> Option<Box<dyn portfolio::Duties + 'a>> + Sync,
) {
    let search = relaxation.incumbent.search;
    let problem = Problem::new(search.instance);
    let (shop, bounds) = (FlowShop::recognise(&problem), Bounds::new(&problem));
    let first = machines_alone::first_plan(&problem, resumed, || search.should_stop());
    let is_close =
        relaxation.is_close(&problem, &first) && improve::is_specialised(&problem, &first);
    let incumbent = Incumbent::relaxed(relaxation, &problem, first);
    incumbent.raise_bounds(bounds.quick);
    machines_alone::begin(&incumbent, &bounds, shop.as_ref(), resumed.is_some());
    let shared = improve::Shared::new(&problem, shop.as_ref());
    portfolio::run(search, |thread| match is_close && incumbent.value() > incumbent.bound() {
        true => OnMachines::duties(&incumbent, &shared, thread),
        false => on_engine(thread).map(|duties| duties as Box<dyn portfolio::Duties>),
    });
}
