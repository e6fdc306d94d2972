//! Dense schedules: a machine never idles while a job that could use it does.

mod dispatcher;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use self::dispatcher::Dispatcher;
use super::priorities::Rule;
use crate::solve::general::Work;
use crate::solve::general::problem::{Plan, Problem};

/// A free job queues at every machine of its stage. These cap such visits over a whole schedule,
/// so that huge stages cost a tenth of a second at first and a second or two later. Their
/// schedules are then only nearly dense.
const FIRST_VISITS: usize = 2_000_000;
const LATER_VISITS: usize = 40_000_000;

/// Each machine takes the most urgent job, the most loaded machine choosing first. When told to
/// stop, the jobs take turns for the rest.
pub fn dispatch(problem: &Problem, stop: impl Fn() -> bool) -> Plan {
    let rule = Rule::first(problem);
    let mut dispatcher = Dispatcher::new(problem, rule, FIRST_VISITS);
    if !dispatcher.run(stop) {
        dispatcher.take_turns();
    }
    dispatcher.into_plan()
}

/// As [`dispatch`], by a rule drawn at random, with noise in each priority of up to `noise` mean
/// jobs. Also returns the work done. Gives up when told to stop.
pub fn dispatch_randomly(
    problem: &Problem,
    noise: f64,
    rng: &mut Rng,
    stop: impl Fn() -> bool,
) -> Option<(Plan, Work)> {
    let mut dispatcher = Dispatcher::new(problem, Rule::random(problem, noise, rng), LATER_VISITS);
    dispatcher.run(stop).then(|| {
        let work = (20 * dispatcher.visits + 50 * problem.ops.len()) as Work;
        (dispatcher.into_plan(), work)
    })
}
