//! Local searches that start between the members of a population (after Peng, Lü and Cheng, 2015).

use fastrand::Rng;

use super::brief_run::BriefRun;
use super::elite::Elite;
use super::gaps;
use super::tabu;
use crate::solve::general::Work;
use crate::solve::general::epoch::Epoch;
use crate::solve::general::population::Population;
use crate::solve::general::problem::{Plan, Problem};

/// The population's size is the root of the epoch's iterations over this: about 27 members for
/// 30 jobs on 20 machines in 10 s on two threads. Size and patience both pay, and grow alike.
const SIZE_DIVISOR: f64 = 130.0;

/// Patience is cut so that an epoch has at most this many tabu searches for each member. From 120
/// to 500 the results differ less than two seeds do, and at 40 they are worse.
const GENERATIONS: f64 = 170.0;

/// The least distance between members at first, as a share of that between unrelated ones.
const FIRST_SPACING: f64 = 0.4;

/// How much longer an iteration takes when operations have a choice of machines, or under a sum.
const SLOWDOWN: f64 = 3.0;

/// Under a sum, and among identical machines, the order of the jobs matters most, and the tabu search
/// hardly changes it. There the searches are many and brief, and this share of them starts from one
/// member with a job moved.
const BRIEF_GENERATIONS: f64 = 2000.0;
const SHIFT_SHARE: f64 = 0.6;

/// Brief searches agree on the order of the jobs too soon, unless their members are more and further apart.
const BRIEF_SIZE_DIVISOR: f64 = 85.0;
const BRIEF_SPACING: f64 = 0.55;

/// The scale of an evolution that fits an epoch.
pub struct Budget {
    pub size: usize,
    pub spacing: f64,
    /// The plans that each search starts from.
    pub width: usize,
    /// The patience of each tabu search.
    pub patience: u32,
    /// The work of each run of annealing, where that takes the tabu search's place.
    pub annealing: Work,
    /// If the searches are brief, the share of them that start from one member.
    shift_share: Option<f64>,
    /// Filling gaps goes by no set-ups, waits or downtime, so it helps only where those are few.
    fills_gaps: bool,
}

impl Budget {
    /// For the tabu search, unless a brief `run` takes its place.
    pub fn new(problem: &Problem, run: Option<&BriefRun>, epoch: Epoch, threads: usize) -> Self {
        let (ops, is_sum) = (problem.ops.len(), problem.objective.is_sum());
        let has_groups_alone =
            problem.has_choices() && (0..ops).all(|op| problem.ways(op).len() == 1);
        let slowdown = if problem.has_choices() || is_sum { SLOWDOWN } else { 1.0 };
        let slowdown = if problem.is_plain() || run.is_some() {
            slowdown
        } else {
            slowdown.max(tabu::LAG_SLOWDOWN as f64)
        };
        let iteration = tabu::iteration_work(ops, ops / 8) as f64 * slowdown * 1e-9;
        let iterations = epoch.seconds * threads as f64 / iteration;
        let is_brief = is_sum || has_groups_alone || run.is_some();
        let (divisor, spacing) = match is_brief {
            true => (BRIEF_SIZE_DIVISOR, BRIEF_SPACING),
            false => (SIZE_DIVISOR, FIRST_SPACING),
        };
        let size = (iterations.sqrt() / divisor).clamp(3.0, 40.0);
        let patience = match is_brief {
            true => (iterations / size / BRIEF_GENERATIONS).clamp(10.0, 1e6),
            false => (iterations / size / GENERATIONS).clamp(200.0, 1e6),
        };
        let runs = size * run.map_or(1.0, BriefRun::generations);
        let width = run.map_or(1, BriefRun::width);
        let annealing = (iterations * iteration * 1e9 * width as f64 / runs) as Work + 1;
        let shifts_jobs = run.is_none_or(BriefRun::gains_from_shifts);
        let shift_share = is_brief.then_some(if shifts_jobs { SHIFT_SHARE } else { 0.0 });
        let (size, patience) = (size as usize, patience as u32);
        Self {
            size,
            spacing,
            width,
            patience,
            annealing,
            shift_share,
            fills_gaps: problem.is_plain() || run.is_none(),
        }
    }
}

/// Where to start a search, unless the population needs new members.
pub fn breed(
    population: &Population<Elite>,
    problem: &Problem,
    (epoch, budget): (Epoch, &Budget),
    rng: &mut Rng,
) -> Option<Plan> {
    let [from, to] = population.parents(epoch, rng)?;
    let Some(shift_share) = budget.shift_share else {
        return Some(from.relink(&to, problem, rng));
    };
    let child = match rng.f64() < shift_share {
        true => from.shift_jobs(problem, rng),
        false => from.relink(&to, problem, rng),
    };
    if !budget.fills_gaps {
        return Some(child);
    }
    let child = gaps::fill(problem, &child.order, child.choices);
    Some(if problem.is_reversible() { gaps::justify(problem, &child) } else { child })
}
