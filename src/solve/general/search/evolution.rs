//! New plans from between the members of a population, placed by the engine.

use fastrand::Rng;

use super::incumbent::Incumbent;
use super::list::List;
use super::mirror::Mirror;
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::epoch::Epoch;
use crate::solve::general::place::{Engine, Plan, Preference, Workload};
use crate::solve::general::population::{Member, Midpoint, Population};

/// Above this many operations, too few plans are made in seconds for a population to settle.
pub const MAX_JUSTIFIED: usize = 2_000;

/// The population's size is the root of an epoch's children over this, within limits. Each child is
/// measured against every member, which at the upper limit takes a tenth of the time.
const SIZE_DIVISOR: f64 = 3.5;
const MIN_SIZE: f64 = 4.0;
const MAX_SIZE: f64 = 200.0;

/// The least distance between members at first, as a share of that between unrelated ones.
const FIRST_SPACING: f64 = 0.4;

/// The first members have each job moved by up to this share of the plan's length.
const SCATTER: f64 = 0.7;

/// The share of children that keep a stretch of one parent, with the rest in the other's order. A well
/// packed stretch is worth keeping whole (Debels and Vanhoucke, 2007).
const WINDOW_SHARE: f64 = 0.8;

/// A child has up to so many jobs moved, by up to this share of the plan's length, so that the
/// population never runs out of new orders.
const MAX_SHIFTED: usize = 2;
const MOST_SHIFT: f64 = 0.3;

/// The work of listing an operation.
const LISTING_WORK: Work = 150;

pub struct Elite {
    plan: Plan,
    /// By operation, as shares of the plan's length.
    starts: Vec<u16>,
}

impl Elite {
    pub fn new(plan: Plan) -> Self {
        let scale = f64::from(u16::MAX) / plan.score.makespan.max(1) as f64;
        Self {
            starts: plan.placements.iter().map(|it| (it.run.start as f64 * scale) as u16).collect(),
            plan,
        }
    }
}

impl Member for Elite {
    type Fitness = (Time, i64);

    fn fitness(&self) -> (Time, i64) {
        (self.plan.score.violation, self.plan.score.value)
    }

    fn distance(&self, other: &Self) -> u64 {
        self.starts
            .iter()
            .zip(&other.starts)
            .map(|(a, b)| u32::from(a.abs_diff(*b)))
            .sum::<u32>()
            .into()
    }
}

pub struct Evolution<'a> {
    incumbent: &'a Incumbent<'a>,
    population: &'a Population<Elite>,
    engine: Engine<'a>,
    mirror: Mirror<'a>,
    rng: Rng,
    children: u64,
}

impl<'a> Evolution<'a> {
    pub fn new(
        incumbent: &'a Incumbent<'a>,
        population: &'a Population<Elite>,
        mirror: &'a Workload<'a>,
        rng: Rng,
    ) -> Self {
        Self {
            incumbent,
            population,
            engine: Engine::blank(incumbent.workload),
            mirror: Mirror::new(mirror),
            rng,
            children: 0,
        }
    }

    fn work(&self) -> Work {
        self.engine.work + self.mirror.work()
    }

    /// Adds one plan to the population. `threads` is how many do so.
    pub fn step(&mut self, epoch: Epoch, threads: usize) -> Work {
        let before = self.work();
        if let Some(plan) = self.breed(epoch) {
            self.children += 1;
            let children =
                epoch.seconds * 1e9 * threads as f64 * self.children as f64 / self.work() as f64;
            let size = (children.sqrt() / SIZE_DIVISOR).clamp(MIN_SIZE, MAX_SIZE) as usize;
            self.population.admit(Elite::new(plan), (epoch.number, epoch), size, FIRST_SPACING);
        }
        self.work() - before
    }

    /// A child of two members, or while the population fills a plan far from the best. Nothing if the
    /// time is up.
    fn breed(&mut self, epoch: Epoch) -> Option<Plan> {
        let (incumbent, rng, stop) =
            (self.incumbent, &mut self.rng, || self.incumbent.search.should_stop());
        let list = match self.population.parents(epoch, rng) {
            Some([first, second]) => cross(incumbent.workload, [&first.plan, &second.plan], rng),
            None => scatter(incumbent.workload, &incumbent.best(), rng),
        };
        let place = |engine: &mut Engine<'a>, list: List| {
            engine.load(incumbent.pins.state());
            engine.work += LISTING_WORK * list.entries.len() as Work;
            list.place(engine, stop).then(|| incumbent.offer(engine))
        };
        let score = place(&mut self.engine, list)?;
        let (plan, list) = (self.engine.plan(), self.mirror.justify(&self.engine, stop)?);
        Some(if place(&mut self.engine, list)? <= score { self.engine.plan() } else { plan })
    }
}

/// The plan with each job moved in time.
fn scatter(workload: &Workload<'_>, plan: &Plan, rng: &mut Rng) -> List {
    let most = (plan.score.makespan - workload.instance.now()) as f64 * SCATTER;
    let shifts: Vec<Time> = workload.jobs.iter().map(|_| (rng.f64() * most) as Time).collect();
    List::of_all(workload, |op| {
        (
            plan.placements[op.index()].run.start + shifts[workload.job_of(op).index()],
            Preference::NONE,
        )
    })
}

/// A list between two plans.
fn cross(workload: &Workload<'_>, plans: [&Plan; 2], rng: &mut Rng) -> List {
    let (jobs, length) = (workload.jobs.len(), plans[0].score.makespan);
    let midpoint = Midpoint::draw(jobs, length, rng);
    let window = (rng.f64() < WINDOW_SHARE).then(|| {
        let width = (length as f64 * (0.25 + 0.5 * rng.f64())) as Time;
        let start = rng.i64(-width / 2..=length - width / 2);
        start..start + width
    });
    let mut shifts = vec![0; jobs];
    for _ in 0..rng.usize(..=MAX_SHIFTED) {
        shifts[rng.usize(..jobs)] =
            (length as f64 * MOST_SHIFT * (2.0 * rng.f64() - 1.0) * rng.f64()) as Time;
    }
    let keeps_crews = rng.bool();
    List::of_all(workload, |op| {
        let job = workload.job_of(op).index();
        let [from, to] = plans.map(|it| (it.placements[op.index()].run.start + shifts[job]).max(0));
        let (time, is_first) = match &window {
            Some(window) if window.contains(&from) => (from, true),
            Some(window) if from < window.start => (to - 4 * length, false),
            Some(_) => (to + 4 * length, false),
            None => (midpoint.time(job, [from, to]), midpoint.follows_first(job, from)),
        };
        let mut preference = plans[usize::from(!is_first)].preference(workload, op);
        if !keeps_crews || shifts[job] != 0 {
            preference.choices.resources = u64::MAX
        }
        (time, preference)
    })
}
