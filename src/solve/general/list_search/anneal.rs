//! Simulated annealing over the list.
//!
//! A window rolls along the list. All before it is placed once, and each move places only the rest.

use fastrand::Rng;

use super::incumbent::Incumbent;
use super::moves::Moves;
use super::plan::Plan;
use crate::shop::{Objective, Time};
use crate::solve::general::Work;
use crate::solve::general::place::Engine;

/// A list has about this many windows, none shorter than this, and each gets this many moves.
const WINDOWS: usize = 12;
const MIN_WINDOW: usize = 16;
const MOVES_PER_WINDOW: u32 = 24;

/// The first cooling takes this much work, and each is this many times as long as the one before.
const FIRST_COOLING: Work = 4_000_000;
const COOLING_GROWTH: Work = 3;

/// No cooling is shorter than placing the whole list this many times.
const MIN_PLANS: Work = 10;

/// A cooling begins at this share of what a move that does harm usually costs.
const HEAT: f64 = 0.12;

/// The weight of one move in that running mean.
const MEMORY: f64 = 0.02;

/// While there is no schedule, one move in so many is taken though it misses more.
const SETBACK_ODDS: u32 = 30;

/// What a job's mean end counts for beside the worst job's cost, and beside a sum of times. It gives
/// the search a slope where the value has none.
const MEAN_END_BESIDE_LARGEST: f64 = 0.3;
const MEAN_END_BESIDE_SUM: f64 = 0.05;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Improve,
    /// A shorter plan of the incumbent's value.
    Shorten,
}

pub struct Annealer<'a> {
    incumbent: &'a Incumbent<'a>,
    goal: Goal,
    rng: Rng,
    moves: Moves<'a>,
    plan: Plan,
    trial: Plan,
    /// The plan's violation and energy.
    current: (Time, f64),
    /// It holds the list up to `position`, which is where the window begins.
    base: Engine<'a>,
    engine: Engine<'a>,
    position: usize,
    moves_left: u32,
    /// The work at which this cooling began, and how long it takes.
    cooling: (Work, Work),
    /// The mean of the logarithms of what harmful moves have cost.
    harm: Option<f64>,
    /// What a job's mean end counts for.
    slope: f64,
}

impl<'a> Annealer<'a> {
    pub fn new(incumbent: &'a Incumbent<'a>, goal: Goal, thread: usize) -> Self {
        let workload = incumbent.workload;
        let slope = match workload.instance.objective() {
            _ if goal == Goal::Shorten => MEAN_END_BESIDE_LARGEST,
            // Under one job's weight in all.
            Objective::TardyJobs => 1.0 / incumbent.best().0.makespan.max(1) as f64,
            objective if objective.is_sum() => MEAN_END_BESIDE_SUM,
            _ => MEAN_END_BESIDE_LARGEST,
        };
        Self {
            incumbent,
            goal,
            rng: Rng::with_seed(incumbent.search.options.seed.wrapping_add(thread as u64)),
            moves: Moves::new(workload),
            plan: Plan::default(),
            trial: Plan::default(),
            current: (0, 0.0),
            base: Engine::blank(workload),
            engine: Engine::blank(workload),
            position: 0,
            moves_left: 0,
            cooling: (0, 0),
            harm: None,
            slope: slope / workload.jobs.len() as f64,
        }
    }

    /// All the work that it has done.
    pub fn work(&self) -> Work {
        self.base.work + self.engine.work
    }

    /// Tries one move. `time_left` is about the work that the solve has time for.
    pub fn step(&mut self, time_left: Work, stop: impl Fn() -> bool) {
        self.engine.work += 100;
        if self.work() >= self.cooling.0 + self.cooling.1 {
            return self.reheat(time_left, stop);
        }
        let (count, window) =
            (self.plan.order.len(), (self.plan.order.len() / WINDOWS).max(MIN_WINDOW));
        if self.moves_left == 0 {
            self.moves_left = MOVES_PER_WINDOW;
            if self.position + window < count {
                self.plan.place(&mut self.base, self.position..self.position + window, |_| !stop());
                self.position += window;
            } else {
                self.rewind();
            }
            return;
        }
        self.moves_left -= 1;
        self.trial.order.clone_from(&self.plan.order);
        self.trial.preferences.clone_from(&self.plan.preferences);
        let window = self.position..(self.position + window).min(count);
        if !window.is_empty() && self.moves.apply(&mut self.trial, window, &mut self.rng) {
            self.judge(stop);
        }
    }

    /// Begins a cooling from the best plan. One that would leave too little for the next takes it all.
    fn reheat(&mut self, time_left: Work, stop: impl Fn() -> bool) {
        let length = (COOLING_GROWTH * self.cooling.1).max(FIRST_COOLING);
        let is_last = time_left < COOLING_GROWTH * length;
        let before = self.work();
        self.plan.clone_from(&self.incumbent.best().1);
        self.rewind();
        self.engine.copy_from(&self.base);
        self.plan.place(&mut self.engine, 0..self.plan.order.len(), |_| !stop());
        self.current = (self.engine.score().violation, energy(&self.engine, self.goal, self.slope));
        let least = FIRST_COOLING.max(MIN_PLANS * (self.work() - before));
        self.cooling = (self.work(), if is_last { time_left } else { length }.max(least));
    }

    fn rewind(&mut self) {
        self.base.copy_from(&self.incumbent.pins);
        (self.position, self.moves_left) = (0, MOVES_PER_WINDOW);
    }

    fn judge(&mut self, stop: impl Fn() -> bool) {
        let left = 1.0 - (self.work() - self.cooling.0) as f64 / self.cooling.1 as f64;
        let temperature = self.harm.map_or(0.0, f64::exp) * HEAT * left * left;
        let threshold = self.current.1 - temperature * (1.0 - self.rng.f64()).ln();
        let (violation, goal, slope) = (self.current.0, self.goal, self.slope);
        let takes_setback = violation > 0 && self.rng.u32(..SETBACK_ODDS) == 0;
        let ceiling = if goal == Goal::Shorten { self.incumbent.search.value() } else { i64::MAX };
        self.engine.copy_from(&self.base);
        let is_promising =
            |it: &Engine<'_>| (takes_setback || it.score().violation <= violation) && !stop();
        if !self.trial.place(&mut self.engine, self.position..self.trial.order.len(), is_promising)
        {
            return;
        }
        let (score, energy) = (self.engine.score(), energy(&self.engine, goal, slope));
        if energy > self.current.1 {
            let harm = (energy - self.current.1).ln();
            self.harm = Some(self.harm.map_or(harm, |mean| mean + MEMORY * (harm - mean)));
        }
        self.incumbent.offer(&self.engine, &self.trial);
        if score.violation != violation || (energy <= threshold && score.value <= ceiling) {
            std::mem::swap(&mut self.plan, &mut self.trial);
            self.current = (score.violation, energy);
        }
    }
}

fn energy(engine: &Engine<'_>, goal: Goal, slope: f64) -> f64 {
    let score = engine.score();
    (if goal == Goal::Shorten { score.makespan } else { score.value }) as f64
        + slope * engine.total_end()
}
