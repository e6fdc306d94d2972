//! The brief runs of annealing that settle a schedule for a population, in the tabu search's place.

use fastrand::Rng;

use super::anneal::{Annealer, Cooling};
use super::resequencing::{LANES, Resequencing};
use crate::solve::general::Work;
use crate::solve::general::energy::Goal;
use crate::solve::general::problem::{Plan, Problem};

/// The annealer's temperature at the start and the end.
const HOT: f64 = 0.23;
const COLD: f64 = 0.02;

/// The runs for each member of a population in an epoch. Resequencing packs the jobs closer the longer
/// it runs, so it has fewer.
const ANNEALED_GENERATIONS: f64 = 120.0;
const RESEQUENCED_GENERATIONS: f64 = 50.0;

pub enum BriefRun<'a> {
    Annealing(Box<Annealer<'a>>, Cooling),
    Resequencing(Box<Resequencing<'a>>),
}

impl<'a> BriefRun<'a> {
    pub fn annealing(problem: &'a Problem<'a>, rng: Rng) -> Self {
        let annealer = Annealer::new(problem, Goal::Improve, Vec::new(), rng);
        Self::Annealing(annealer.into(), Cooling::default())
    }

    pub fn generations(&self) -> f64 {
        match self {
            Self::Annealing(..) => ANNEALED_GENERATIONS,
            Self::Resequencing(_) => RESEQUENCED_GENERATIONS,
        }
    }

    /// Whether a member with a job moved at random is worth a run. Few runs are better spent on crossings.
    pub fn gains_from_shifts(&self) -> bool {
        matches!(self, Self::Annealing(..))
    }

    /// How many plans a run takes.
    pub fn width(&self) -> usize {
        match self {
            Self::Annealing(..) => 1,
            Self::Resequencing(_) => LANES,
        }
    }

    pub fn start(&mut self, plans: Vec<Plan>, budget: Work) {
        match self {
            Self::Annealing(annealer, cooling) => {
                annealer.start(&plans[0]);
                *cooling = Cooling::new(HOT, COLD, budget);
            }
            Self::Resequencing(search) => search.start(plans, budget),
        }
    }

    pub fn is_finished(&self) -> bool {
        match self {
            Self::Annealing(_, cooling) => cooling.is_finished(),
            Self::Resequencing(search) => search.is_finished(),
        }
    }

    /// Does a slice of work, or less.
    pub fn step(&mut self) -> Work {
        match self {
            Self::Annealing(annealer, cooling) => cooling.step(annealer),
            Self::Resequencing(search) => search.step(),
        }
    }

    /// The best plan that each start has led to.
    pub fn results(&self) -> &[Plan] {
        match self {
            Self::Annealing(annealer, _) => std::slice::from_ref(&annealer.best),
            Self::Resequencing(search) => &search.plans,
        }
    }
}
