//! Annealing of one step of a flow line at a time, where each step is a group of identical machines.
//!
//! The steps before it are packed early and those after it late, which leaves each job a head and a
//! tail. The step is then only a [`queue`] of jobs, so no move has to name a machine. The steps take
//! turns from the last to the first and back again. A run anneals one schedule in each of its [`lanes`].

mod cut;
mod lanes;
mod queue;

use fastrand::Rng;

pub use self::lanes::LANES;
use self::lanes::Lanes;
use self::queue::{Entry, MAX_MACHINES, Turn};
use super::gaps;
use super::job_order::FlowLine;
use crate::shop::Time;
use crate::solve::general::problem::{Plan, Problem};
use crate::solve::general::{SLICE, Work};

/// The softness of the energy at a run's start and end, in mean durations.
const FIRST_SOFTNESS: f64 = 0.22;
const LAST_SOFTNESS: f64 = 0.045;

/// The temperature at a run's start and end, in mean durations over the number of jobs.
const HOT: f64 = 0.11;
const COLD: f64 = 0.01;

/// Times are rounded until all durations add up to about this much at most. That can only mislead the
/// search, since its result is no more than an order.
const MAX_TOTAL: Time = 1 << 24;

/// The work of making a lane's schedule a plan, for each operation.
const PLAN_WORK: Work = 200;

pub struct Resequencing<'a> {
    problem: &'a Problem<'a>,
    line: &'a FlowLine,
    rng: Rng,
    /// The lanes' unit of time.
    unit: Time,
    /// By step, its jobs by rising end. Time runs in the pass's direction for the steps that have had
    /// their turn, and against it for the others.
    queues: Vec<Vec<Entry>>,
    /// The same ends by step and job, between two further steps that end at 0.
    ends: Vec<Vec<Lanes>>,
    /// The passes that have ended, and the steps that have had their turn in this one.
    passes: u64,
    turns: usize,
    makespans: Lanes,
    /// By lane, the shortest makespan of the run, and its starts unless they are the plan's.
    shortest: Lanes,
    starts: [Vec<i32>; LANES],
    /// By lane, the plan that the run started from, until it ends with a better one.
    pub plans: Vec<Plan>,
    done: Work,
    budget: Work,
}

impl<'a> Resequencing<'a> {
    /// Nothing unless the line can be run backwards, and each step is one group or machine.
    pub fn new(problem: &'a Problem<'a>, line: &'a FlowLine, rng: Rng) -> Option<Self> {
        let takes_any = |op: usize| {
            let machines = line.machines[op % line.steps].len();
            problem.ways(op).len() == 1
                && problem.choices(op).count() == machines
                && machines <= MAX_MACHINES
        };
        let suits = problem.is_reversible() && problem.has_choices();
        let (jobs, durations) = (problem.jobs().len(), problem.ops.iter().map(|op| op.duration));
        (suits && (0..problem.ops.len()).all(takes_any)).then(|| Self {
            problem,
            line,
            rng,
            unit: 1 + durations.sum::<Time>() / MAX_TOTAL,
            queues: vec![vec![Entry::default(); jobs]; line.steps],
            ends: vec![vec![Lanes::default(); jobs]; line.steps + 2],
            passes: 0,
            turns: 0,
            makespans: Lanes::default(),
            shortest: Lanes::default(),
            starts: Default::default(),
            plans: Vec::new(),
            done: 0,
            budget: 0,
        })
    }

    /// Starts a run from a plan for each lane.
    pub fn start(&mut self, plans: Vec<Plan>, budget: Work) {
        self.plans = plans;
        (0..LANES).for_each(|lane| self.load(lane));
        (self.shortest, self.starts) = (self.makespans, Default::default());
        (self.passes, self.turns, self.done, self.budget) = (0, 0, 0, budget);
    }

    pub fn is_finished(&self) -> bool {
        self.done >= self.budget && self.starts.iter().all(Vec::is_empty)
    }

    /// Does a slice of work, or less.
    pub fn step(&mut self) -> Work {
        let before = self.done;
        while !self.is_finished() && self.done - before < SLICE {
            self.done += if self.done < self.budget { self.take_turn() } else { self.unload() };
        }
        self.done - before
    }

    /// A time in the lanes' unit, rounded up.
    fn rounded(&self, time: Time) -> i32 {
        ((time + self.unit - 1) / self.unit) as i32
    }

    /// Lays out a lane's plan for a pass backwards.
    fn load(&mut self, lane: usize) {
        let (problem, steps, plan) = (self.problem, self.line.steps, &self.plans[lane]);
        let starts = problem.starts(plan);
        self.makespans[lane] = self.rounded(plan.makespan);
        for step in 0..steps {
            let entry = |job: usize| {
                let (start, duration) =
                    (starts[job * steps + step], problem.ops[job * steps + step].duration);
                (self.rounded(start + duration), self.rounded(duration), job)
            };
            let mut entries: Vec<_> = (0..problem.jobs().len()).map(entry).collect();
            entries.sort_unstable();
            for (entry, (end, duration, job)) in self.queues[step].iter_mut().zip(entries) {
                (entry.job[lane], entry.duration[lane], entry.end[lane]) =
                    (job as i32, duration, end);
                self.ends[step + 1][job][lane] = end;
            }
        }
    }

    /// Makes one more lane's shortest schedule its plan.
    fn unload(&mut self) -> Work {
        let Some(lane) = self.starts.iter().position(|starts| !starts.is_empty()) else { return 0 };
        let starts = std::mem::take(&mut self.starts[lane]);
        let order = self.problem.order_by(|op| starts[op]);
        self.plans[lane] = gaps::fill(self.problem, &order, self.problem.quickest_choices());
        PLAN_WORK * starts.len() as Work
    }

    fn is_backwards(&self) -> bool {
        self.passes.is_multiple_of(2)
    }

    /// The step that has this turn in the pass, and likewise the turn of a step.
    fn step_at(&self, turn: usize) -> usize {
        if self.is_backwards() { self.line.steps - 1 - turn } else { turn }
    }

    fn take_turn(&mut self) -> Work {
        let mean = (self.problem.mean_duration() / self.unit as f64).max(1.0);
        let progress = self.done as f64 / self.budget as f64;
        let (step, jobs) = (self.step_at(self.turns), self.problem.jobs().len());
        let (before, after) = if self.is_backwards() { (step + 2, step) } else { (step, step + 2) };
        let turn = Turn {
            machines: self.line.machines[step].len(),
            queue: &mut self.queues[step],
            heads: &self.ends[before],
            tails: &self.ends[after],
            makespans: self.makespans,
            softness: mean * FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS).powf(progress),
            temperature: mean * HOT * (COLD / HOT).powf(progress) / jobs as f64,
        };
        let (makespans, work) = turn.take(&mut self.rng);
        let ends = &mut self.ends[step + 1][..];
        for entry in &self.queues[step] {
            (0..LANES).for_each(|lane| ends[entry.job[lane] as usize][lane] = entry.end[lane]);
        }
        self.makespans = makespans;
        for (lane, makespan) in makespans.into_iter().enumerate() {
            // Until every step has had a turn, rounded operations may overlap.
            if self.passes > 0 && makespan < self.shortest[lane] {
                (self.shortest[lane], self.starts[lane]) = (makespan, self.starts_in(lane));
            }
        }
        self.turns = (self.turns + 1) % self.line.steps;
        self.passes += u64::from(self.turns == 0);
        work
    }

    /// By operation, the starts of the schedule that the turn in hand has left in a lane.
    fn starts_in(&self, lane: usize) -> Vec<i32> {
        let (steps, mut starts) = (self.line.steps, vec![0; self.problem.ops.len()]);
        for (step, queue) in self.queues.iter().enumerate() {
            let is_mirrored = (self.step_at(step) <= self.turns) == self.is_backwards();
            for Entry { job, duration, end } in queue {
                starts[job[lane] as usize * steps + step] = match is_mirrored {
                    true => self.makespans[lane] - end[lane],
                    false => end[lane] - duration[lane],
                };
            }
        }
        starts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::{GroupSpec, Instance, InstanceSpec, JobKind, JobSpec, OperationSpec};
    use crate::solve::general::construct::dispatch_randomly;
    use crate::solve::general::samples::{assert_feasible, rules, serial_plan};

    fn line(rng: &mut Rng, jobs: usize, sizes: &[u32]) -> InstanceSpec {
        line_of(jobs, sizes, || rng.i64(1..30))
    }

    fn line_of(jobs: usize, sizes: &[u32], mut duration: impl FnMut() -> i64) -> InstanceSpec {
        let names = (0..sizes.len()).map(|step| format!("S{step}"));
        let job = |_| {
            let operations = names.clone().map(|name| OperationSpec::new(name, duration()));
            JobSpec::new("", JobKind::Flow, operations.collect())
        };
        let mut spec =
            InstanceSpec::new("", (0..jobs).map(job).collect()).with_machines(names.clone());
        spec.groups =
            names.zip(sizes).map(|(name, &size)| GroupSpec::counted(name, size)).collect();
        spec
    }

    /// By lane, the makespan of the feasible plan that a run ends with, and the makespan that the run
    /// reckoned with, in the instance's units. The first lane starts from a serial plan.
    fn run(spec: &InstanceSpec, mut rng: Rng) -> Vec<(i64, i64)> {
        let instance = Instance::new(spec.clone()).unwrap();
        let problem = Problem::new(&instance);
        let line = FlowLine::recognise(&problem).unwrap();
        let mut search = Resequencing::new(&problem, &line, rng.fork()).unwrap();
        let mut plans = vec![serial_plan(&problem)];
        plans
            .resize_with(LANES, || dispatch_randomly(&problem, 1.0, &mut rng, || false).unwrap().0);
        search.start(plans, 150_000);
        while !search.is_finished() {
            search.step();
        }
        let lane = |(plan, reckoned): (&Plan, i32)| {
            assert_feasible(&instance, &problem, plan);
            (plan.makespan * problem.unit, i64::from(reckoned) * search.unit * problem.unit)
        };
        search.plans.iter().zip(search.shortest).map(lane).collect()
    }

    #[test]
    fn every_lane_ends_with_a_plan_as_short_as_it_reckoned_on_groups_of_any_size() {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let sizes = [rng.u32(2..=16), rng.u32(1..=6), rng.u32(1..=3)];
            let spec = line(&mut rng, 1 + seed as usize, &sizes[..2 + seed as usize % 2]);
            for (makespan, reckoned) in run(&spec, rng) {
                assert!(makespan <= reckoned, "{seed}");
            }
        }
    }

    #[test]
    fn times_that_are_rounded_still_give_the_plans_that_were_reckoned() {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let spec = line_of(9, &[2, 3, 2], || 1 + (rng.i64(0..1 << 38) >> (rng.u8(..2) * 36)));
            for (makespan, reckoned) in run(&spec, rng) {
                assert!(makespan <= reckoned + reckoned / 10_000, "{seed}");
            }
        }
    }

    #[test]
    fn a_run_mostly_finds_the_optimum_of_a_tiny_line() {
        let is_optimal = |&seed: &u64| {
            let mut rng = Rng::with_seed(seed);
            let spec = line(&mut rng, 3, &[2, 2]);
            run(&spec, rng)[0].0 == rules::optimum(&spec)
        };
        assert!((0..20).filter(is_optimal).count() >= 18);
    }
}
