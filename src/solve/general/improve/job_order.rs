//! Annealing over the order in which jobs enter a flow line.
//!
//! In a flow line every job takes the same steps, and each step has machines of its own. The first
//! step takes the jobs in the given order, and each later one as they arrive, on the machine that
//! ends them soonest. So one move changes a job's place on every machine at once.

use fastrand::Rng;

use crate::shop::{Objective, Time};
use crate::solve::general::epoch::Epoch;
use crate::solve::general::incumbent::Incumbent;
use crate::solve::general::problem::{Choice, Family, Plan, Problem};
use crate::solve::general::{SLICE, Work};

/// Every move schedules the whole line. Beyond this many choices in all, too few moves are made.
const MAX_CHOICES: usize = 40_000;

/// The temperature at an epoch's start and end, in mean durations.
const HOT: f64 = 0.4;
const COLD: f64 = 0.08;

/// The mean end of the last step's machines counts this much beside the makespan.
const BALANCE: f64 = 0.5;

/// The share of moves that take a job only a few places.
const NEAR_SHARE: f64 = 0.4;

/// The work of trying one choice.
const CHOICE_WORK: Work = 4;

/// The shape of a flow line.
pub struct FlowLine {
    pub steps: usize,
    /// The operations' choices, and where each operation's begin.
    choices: Vec<Choice>,
    starts: Vec<u32>,
    /// By step.
    pub machines: Vec<Vec<u32>>,
}

impl FlowLine {
    pub fn recognise(problem: &Problem) -> Option<Self> {
        let (count, steps) = (problem.ops.len(), problem.jobs().next()?.len());
        if problem.has_links()
            || steps < 2
            || !problem.has_flow_jobs_alone()
            || problem.jobs().any(|job| job.len() != steps)
        {
            return None;
        }
        let machines = vec![Vec::new(); steps];
        let mut line = Self { steps, choices: Vec::new(), starts: vec![0], machines };
        let mut step_of = vec![None; problem.machines];
        for op in 0..count {
            for choice in problem.choices(op) {
                let step = *step_of[choice.machine as usize].get_or_insert_with(|| {
                    line.machines[op % steps].push(choice.machine);
                    op % steps
                });
                if step != op % steps || line.choices.len() == MAX_CHOICES {
                    return None;
                }
                line.choices.push(choice);
            }
            line.starts.push(line.choices.len() as u32);
        }
        Some(line)
    }
}

pub struct JobOrder<'a> {
    problem: &'a Problem<'a>,
    line: &'a FlowLine,
    rng: Rng,
    order: Vec<u32>,
    energy: f64,
    trial: Vec<u32>,
    /// When each job is ready for the step at hand, in that order.
    arrivals: Vec<(Time, u32)>,
    /// By machine: when it is free, and for which family.
    machines: Vec<(Time, Family)>,
    degree: f64,
}

impl<'a> JobOrder<'a> {
    /// Starts from the order in which a plan's jobs enter the line.
    pub fn new(problem: &'a Problem<'a>, line: &'a FlowLine, plan: &Plan, rng: Rng) -> Self {
        let (jobs, starts) = (0..problem.jobs().len(), problem.starts(plan));
        let mut order: Vec<u32> = (0..jobs.len() as u32).collect();
        order.sort_by_key(|&job| starts[job as usize * line.steps]);
        let weights: f64 = jobs.clone().map(|job| problem.terms(job).weight as f64).sum();
        let degree = match problem.objective {
            Objective::TardyJobs => weights / jobs.len() as f64,
            sum if sum.is_sum() => problem.mean_duration() * weights / (jobs.len() as f64).sqrt(),
            _ => problem.mean_duration(),
        };
        Self {
            problem,
            line,
            rng,
            order,
            energy: f64::INFINITY,
            trial: Vec::new(),
            arrivals: Vec::new(),
            machines: Vec::new(),
            degree,
        }
    }

    /// Does a slice of work.
    pub fn step(&mut self, incumbent: &Incumbent<'_>, epoch: Epoch) -> Work {
        self.run(incumbent, HOT * (COLD / HOT).powf(epoch.progress))
    }

    /// A good schedule some way from the last, and the work that it took.
    pub fn next_start(&mut self, incumbent: &Incumbent<'_>) -> (Plan, Work) {
        let work = self.run(incumbent, COLD);
        self.trial.clone_from(&self.order);
        (self.plan(), work)
    }

    fn run(&mut self, incumbent: &Incumbent<'_>, temperature: f64) -> Work {
        let cost = CHOICE_WORK * (self.line.choices.len() + self.problem.ops.len()) as Work;
        let rounds = SLICE.div_ceil(cost);
        for _ in 0..rounds {
            self.propose();
            let (value, energy) = self.schedule(|_, _| {});
            if value < incumbent.value() {
                incumbent.offer(&self.plan());
            }
            if energy <= self.energy - self.degree * temperature * self.rng.f64().ln() {
                std::mem::swap(&mut self.order, &mut self.trial);
                self.energy = energy;
            }
        }
        rounds * cost
    }

    fn propose(&mut self) {
        let Self { rng, trial, order, .. } = self;
        trial.clone_from(order);
        let (count, from) = (trial.len(), rng.usize(..trial.len()));
        let range = if rng.f64() < NEAR_SHARE {
            from.saturating_sub(5)..count.min(from + 6)
        } else {
            0..count
        };
        let to = rng.usize(range);
        let stretch = &mut trial[from.min(to)..=from.max(to)];
        let block = if rng.u8(..4) == 0 { rng.usize(1..=stretch.len().min(4)) } else { 1 };
        match rng.u8(..3) {
            0 => stretch.swap(0, stretch.len() - 1),
            1 => stretch.rotate_left(block),
            _ => stretch.rotate_right(block),
        }
    }

    fn plan(&mut self) -> Plan {
        let (mut order, mut choices) = (Vec::new(), self.problem.quickest_choices());
        self.schedule(|op, choice| {
            order.push(op as u32);
            choices.get_mut(op).into_iter().for_each(|it| *it = choice);
        });
        self.problem.plan(order, choices)
    }

    /// Schedules the trial order, and returns its value and a smoother measure of it.
    fn schedule(&mut self, mut note: impl FnMut(usize, Choice)) -> (i64, f64) {
        let Self { problem, line, arrivals, machines, .. } = self;
        machines.clear();
        machines.extend(
            (0..problem.machines).map(|it| (problem.free[it], problem.first_family(it as u32))),
        );
        arrivals.clear();
        arrivals.extend(
            self.trial.iter().map(|&job| (problem.free[problem.machines + job as usize], job)),
        );
        for step in 0..line.steps {
            for at in 0..arrivals.len() {
                let (ready, job) = arrivals[at];
                let op = job as usize * line.steps + step;
                let family = problem.family(op);
                let choices = &line.choices[line.starts[op] as usize..line.starts[op + 1] as usize];
                let (mut end, mut best) = (Time::MAX, 0);
                for (index, &choice) in choices.iter().enumerate() {
                    let (free, last) = machines[choice.machine as usize];
                    let setup = if problem.has_setups() {
                        problem.setup(choice.machine, last, family)
                    } else {
                        0
                    };
                    let here = problem.earliest_start(choice, setup, ready, free) + choice.duration;
                    (end, best) =
                        std::hint::select_unpredictable(here < end, (here, index), (end, best));
                }
                machines[choices[best].machine as usize] = (end, family);
                note(op, choices[best]);
                // The jobs so far are kept in the order in which the next step gets them.
                let (arrival, mut place) = (end + problem.wait(op), at);
                while place > 0 && arrivals[place - 1].0 > arrival {
                    arrivals[place] = arrivals[place - 1];
                    place -= 1;
                }
                arrivals[place] = (arrival, job);
            }
        }
        let costs = arrivals.iter().map(|&(end, job)| problem.cost(job as usize, end));
        let value = costs.fold(problem.settled.0, |value, it| problem.objective.combine(value, it));
        let last = &line.machines[line.steps - 1];
        let ends = last.iter().map(|&it| machines[it as usize].0 as f64).sum::<f64>();
        let balance =
            if problem.objective.is_sum() { 0.0 } else { BALANCE * ends / last.len() as f64 };
        (value, value as f64 + balance)
    }
}
