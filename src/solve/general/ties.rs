//! The choice among plans of equal value: one that keeps an earlier plan, and then the shorter.
//!
//! Neither is proved. Each gets a short annealing, whose length is counted in work and so does not
//! depend on the clock, unless the time runs out.

use fastrand::Rng;

use super::Work;
use super::energy::Goal;
use super::improve::{Annealer, Cooling};
use super::incumbent::Incumbent;
use super::problem::Plan;
use crate::shop::Objective;

/// The work for each pair of an operation that may move and any other, and the most in all.
const WORK_PER_PAIR: Work = 10_000;
const MAX_WORK: Work = 200_000_000;

/// On more operations than this, that much work would shorten nothing.
const MAX_SHORTENED: usize = 10_000;

/// The share of the time that is left which an earlier plan gets at the most.
const PREVIOUS_SHARE: f64 = 0.25;

/// The temperature at the start and the end, in mean durations of a job of mean weight.
const HOT: f64 = 0.5;
const COLD: f64 = 0.02;

/// Fits the new work into the earlier plan, whose machines and orders stay as they are.
pub fn extend_previous(incumbent: &Incumbent<'_>) {
    let (problem, search) = (incumbent.problem, incumbent.search);
    if problem.previous.is_empty() {
        return;
    }
    let [early, late] = [false, true].map(|is_new_last| problem.previous_plan(is_new_last));
    let rank = |plan: &Plan| (!problem.keeps_previous(plan), plan.score());
    let plan = if rank(&early) < rank(&late) { early } else { late };
    incumbent.offer(&plan);
    let movable = new_operations(incumbent);
    if !movable.is_empty() {
        let seconds = PREVIOUS_SHARE * search.remaining().as_secs_f64();
        anneal(incumbent, Goal::Improve, movable, &plan, (seconds * 1e9) as Work);
    }
}

/// Once the value is settled, looks for a plan that is preferred at that value.
pub fn break_ties(incumbent: &Incumbent<'_>) {
    let (problem, search) = (incumbent.problem, incumbent.search);
    if problem.ops.is_empty() || search.is_interrupted() {
        return;
    }
    if !problem.keeps_previous(&incumbent.best()) {
        extend_previous(incumbent);
    }
    let best = incumbent.best();
    let is_kept = !problem.previous.is_empty() && problem.keeps_previous(&best);
    let movable = if is_kept { new_operations(incumbent) } else { Vec::new() };
    let can_shorten = problem.ops.len() <= MAX_SHORTENED && !(is_kept && movable.is_empty());
    if problem.objective != Objective::Makespan && can_shorten {
        anneal(
            incumbent,
            Goal::Shorten,
            movable,
            &best,
            search.remaining().as_nanos().min(MAX_WORK.into()) as Work,
        );
    }
}

fn new_operations(incumbent: &Incumbent<'_>) -> Vec<u32> {
    let previous = (0..).zip(&incumbent.problem.previous);
    previous.filter(|(_, previous)| previous.is_none()).map(|(op, _)| op).collect()
}

fn anneal(incumbent: &Incumbent<'_>, goal: Goal, movable: Vec<u32>, plan: &Plan, most: Work) {
    let (problem, search) = (incumbent.problem, incumbent.search);
    let count = problem.ops.len() as Work;
    let moving = if movable.is_empty() { count } else { movable.len() as Work };
    let budget = (WORK_PER_PAIR * moving * count).min(MAX_WORK).min(most);
    let is_done = |best: &Plan| match goal {
        Goal::Improve => best.value <= incumbent.bound(),
        Goal::Shorten => best.makespan * problem.unit <= search.least_makespan(),
    };
    if is_done(plan) || search.is_interrupted() {
        return;
    }
    let mut annealer = Annealer::new(problem, goal, movable, Rng::with_seed(search.options.seed));
    annealer.start(plan);
    let mut cooling = Cooling::new(HOT, COLD, budget);
    while !cooling.is_finished() && !is_done(&annealer.best) && !search.is_interrupted() {
        cooling.step(&mut annealer);
    }
    incumbent.offer(&annealer.best);
}
