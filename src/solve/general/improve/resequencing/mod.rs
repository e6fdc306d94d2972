//! Annealing of one step of a flow line at a time, where each step is a group of identical machines.
//!
//! The steps before it are packed early and those after it late, which leaves each job a head and a
//! tail. The step is then only a [`queue`] of jobs, so no move has to name a machine. The steps take
//! turns from the last to the first and back again.

mod queue;

use fastrand::Rng;

use self::queue::{Heat, MAX_MACHINES, Time, Visit};
use super::gaps;
use super::job_order::FlowLine;
use crate::solve::general::problem::{Plan, Problem};
use crate::solve::general::{SLICE, Work};

/// The softness of the energy at a run's start and end, in mean durations.
const FIRST_SOFTNESS: f64 = 0.2;
const LAST_SOFTNESS: f64 = 0.06;

/// The temperature at a run's start and end, in mean durations over the number of jobs.
const HOT: f64 = 0.22;
const COLD: f64 = 0.02;

/// A job is drawn towards its place at the run's start: by this many temperatures for passing one job
/// on each machine that was a mean duration behind it. Heat alone would undo the order of the jobs.
const PULL: f64 = 1.0;

pub struct Resequencing<'a> {
    problem: &'a Problem<'a>,
    line: &'a FlowLine,
    rng: Rng,
    /// By operation, its end. Time runs in the pass's direction for the steps that have had their
    /// turn, and against it for the others.
    ends: Vec<Time>,
    /// By operation, its middle at the run's start, in mean durations.
    middles: Vec<f32>,
    is_backwards: bool,
    /// The steps that have had their turn in this pass.
    turns: usize,
    makespan: Time,
    /// The shortest schedule of the run, and its starts. It becomes `best` when the run ends.
    shortest: (Time, Vec<Time>),
    pub best: Plan,
    done: Work,
    budget: Work,
}

impl<'a> Resequencing<'a> {
    /// Nothing unless the line can be run backwards, each step is one group or machine, and no duration
    /// is lost in the rounding of a time.
    pub fn new(problem: &'a Problem<'a>, line: &'a FlowLine, rng: Rng) -> Option<Self> {
        let takes_any = |op: usize| {
            let machines = line.machines[op % line.steps].len();
            problem.ways(op).len() == 1
                && problem.choices(op).count() == machines
                && machines <= MAX_MACHINES
        };
        let durations = problem.ops.iter().map(|op| op.duration as Time);
        let rounding = durations.clone().sum::<Time>() * Time::EPSILON / 2.0;
        let suits = problem.is_reversible()
            && problem.has_choices()
            && durations.clone().all(|duration| duration >= rounding);
        (suits && (0..problem.ops.len()).all(takes_any)).then_some(Self {
            problem,
            line,
            rng,
            ends: Vec::new(),
            middles: Vec::new(),
            is_backwards: true,
            turns: 0,
            makespan: 0.0,
            shortest: (0.0, Vec::new()),
            best: Plan::NONE,
            done: 0,
            budget: 0,
        })
    }

    pub fn start(&mut self, plan: &Plan, budget: Work) {
        let starts: Vec<_> = self.problem.starts(plan).into_iter().map(|it| it as Time).collect();
        self.ends = starts.iter().enumerate().map(|(op, it)| it + self.duration(op)).collect();
        let twice_mean = 2.0 * self.problem.mean_duration();
        let middle = |(start, end): (&Time, &Time)| ((start + end) as f64 / twice_mean) as f32;
        self.middles = starts.iter().zip(&self.ends).map(middle).collect();
        (self.makespan, self.shortest) = (plan.makespan as Time, (plan.makespan as Time, starts));
        (self.is_backwards, self.turns, self.done, self.budget) = (true, 0, 0, budget);
        self.best.clone_from(plan);
    }

    pub fn is_finished(&self) -> bool {
        self.done >= self.budget
    }

    /// Does a slice of work, or less.
    pub fn step(&mut self) -> Work {
        let before = self.done;
        while !self.is_finished() && self.done - before < SLICE {
            self.done += self.take_turn();
        }
        if self.is_finished() && self.shortest.0 < self.best.makespan as Time {
            let mut starts: Vec<i64> = self.shortest.1.iter().map(|&it| it as i64).collect();
            // Rounding must not put a job's steps out of their order.
            for job in starts.chunks_mut(self.line.steps) {
                (1..job.len()).for_each(|step| job[step] = job[step].max(job[step - 1]));
            }
            let order = self.problem.order_by(|op| starts[op]);
            self.best = gaps::fill(self.problem, &order, self.problem.quickest_choices());
        }
        self.done - before
    }

    fn duration(&self, op: usize) -> Time {
        self.problem.ops[op].duration as Time
    }

    /// The step that has this turn in the pass, and likewise the turn of a step.
    fn step_at(&self, turn: usize) -> usize {
        if self.is_backwards { self.line.steps - 1 - turn } else { turn }
    }

    fn take_turn(&mut self) -> Work {
        let (steps, turn, step) = (self.line.steps, self.turns, self.step_at(self.turns));
        let end = |job: usize, turn: usize| self.ends[job * steps + self.step_at(turn)];
        let machines = self.line.machines[step].len();
        let pull = (if self.is_backwards { -PULL } else { PULL } / machines as f64) as f32;
        let visit = |job: usize| Visit {
            op: (job * steps + step) as u32,
            pull: pull * self.middles[job * steps + step],
            head: if turn > 0 { end(job, turn - 1) } else { 0.0 },
            duration: self.duration(job * steps + step),
            tail: if turn + 1 < steps { end(job, turn + 1) } else { 0.0 },
        };
        // What ends last in the other direction starts first in this one.
        // Floats that are not negative sort as their bits do.
        let key = |job: usize| u64::from(!end(job, turn).to_bits()) << 32 | job as u64;
        let mut keys: Vec<u64> = (0..self.problem.jobs().len()).map(key).collect();
        keys.sort_unstable();
        let mut visits: Vec<Visit> = keys.iter().map(|&key| visit(key as u32 as usize)).collect();

        let (mean, progress) =
            (self.problem.mean_duration(), self.done as f64 / self.budget as f64);
        let heat = Heat {
            softness: mean * FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS).powf(progress),
            temperature: mean * HOT * (COLD / HOT).powf(progress) / visits.len() as f64,
            makespan: self.makespan,
        };
        let work = queue::anneal(&mut visits, machines, heat, &mut self.rng, &mut self.ends);
        self.makespan =
            visits.iter().map(|it| self.ends[it.op as usize] + it.tail).fold(0.0, Time::max);
        if self.makespan < self.shortest.0 {
            self.shortest =
                (self.makespan, (0..self.ends.len()).map(|op| self.start_of(op)).collect());
        }
        self.turns = (turn + 1) % steps;
        self.is_backwards ^= self.turns == 0;
        work
    }

    /// An operation's start in the schedule that the turn in hand has left.
    fn start_of(&self, op: usize) -> Time {
        let has_had_turn = self.step_at(op % self.line.steps) <= self.turns;
        match has_had_turn == self.is_backwards {
            true => self.makespan - self.ends[op],
            false => self.ends[op] - self.duration(op),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::{GroupSpec, Instance, InstanceSpec, JobKind, JobSpec, OperationSpec};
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

    /// The makespan of the feasible plan that a run from a serial one ends with, and the makespan that
    /// the run reckoned with, in the instance's units.
    fn run(spec: &InstanceSpec, rng: Rng) -> (i64, i64) {
        let instance = Instance::new(spec.clone()).unwrap();
        let problem = Problem::new(&instance);
        let line = FlowLine::recognise(&problem).unwrap();
        let mut search = Resequencing::new(&problem, &line, rng).unwrap();
        search.start(&serial_plan(&problem), 200_000);
        while !search.is_finished() {
            search.step();
        }
        assert_feasible(&instance, &problem, &search.best);
        (search.best.makespan * problem.unit, search.shortest.0 as i64 * problem.unit)
    }

    #[test]
    fn a_run_ends_with_a_plan_as_short_as_it_reckoned_on_groups_of_any_size() {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let sizes = [rng.u32(2..=16), rng.u32(1..=6), rng.u32(1..=3)];
            let spec = line(&mut rng, 1 + seed as usize, &sizes[..2 + seed as usize % 2]);
            let (makespan, reckoned) = run(&spec, rng);
            assert!(makespan <= reckoned, "{seed}");
        }
    }

    #[test]
    fn times_that_a_float_rounds_still_give_the_plan_that_was_reckoned() {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let spec = line_of(9, &[2, 3, 2], || rng.i64(1 << 30..1 << 38));
            let (makespan, reckoned) = run(&spec, rng);
            assert!(makespan <= reckoned + reckoned / 10_000, "{seed}");
        }
    }

    #[test]
    fn a_line_whose_short_durations_a_float_would_lose_is_left_to_another_search() {
        let mut durations = [1, 1 << 30].into_iter().cycle();
        let instance = Instance::new(line_of(9, &[2, 3, 2], || durations.next().unwrap())).unwrap();
        let problem = Problem::new(&instance);
        let line = FlowLine::recognise(&problem).unwrap();
        assert!(Resequencing::new(&problem, &line, Rng::with_seed(0)).is_none());
    }

    #[test]
    fn a_run_mostly_finds_the_optimum_of_a_tiny_line() {
        let is_optimal = |&seed: &u64| {
            let mut rng = Rng::with_seed(seed);
            let spec = line(&mut rng, 3, &[2, 2]);
            run(&spec, rng).0 == rules::optimum(&spec)
        };
        assert!((0..20).filter(is_optimal).count() >= 18);
    }
}
