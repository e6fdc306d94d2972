//! Simulated annealing over a list in which each operation has its machine and its people.
//!
//! A move pushes later work aside or lets it move up, and is judged by working out the times that
//! follow it. That takes nanoseconds an operation, since nothing is searched for.

mod crews;
mod list;
mod moves;
mod units;

use fastrand::Rng;

use self::list::AssignedList;
use self::moves::Moves;
use super::choices::Choices;
use super::{Incumbent, LocalSearch};
use crate::shop::{Job, Terms, Time};
use crate::solve::general::Work;
use crate::solve::general::energy::{Energy, Goal, Tally};
use crate::solve::general::place::{Plan, Score};

/// A trial is given up once it has lost this many times the temperature beyond what it may. Jobs
/// further on seldom make up for that.
const HOPELESS: f64 = 3.0;

/// What a delay of the operations so far is likely to cost the jobs that end after them.
const KNOCK_ON: f64 = 0.01;

/// Missing a lock or a deadline counts as much as so many jobs that are as late. The search may
/// pass through such plans, but soon leaves them.
const MISS_WEIGHT: f64 = 20.0;

/// The list is sorted after this much work for each operation, which takes a few percent of the time.
const SORT_INTERVAL: Work = 25_000;

/// The work of a move, beside the times that it changes.
const MOVE_WORK: Work = 500;

/// Operations are drawn this often at the most to find one of a costly job.
const DRAWS: usize = 256;

pub struct Annealer<'a> {
    list: AssignedList<'a>,
    moves: Moves,
    energy: Energy,
    violation: i128,
    /// Within its limit when the plan's value is lower than that of `best`.
    record: Tally,
    best: Plan,
    sorted_at: Work,
}

impl<'a> Annealer<'a> {
    pub fn new(incumbent: &'a Incumbent<'a>, choices: &'a Choices<'a>, rng: Rng) -> Self {
        Self {
            list: AssignedList::new(&incumbent.pins, choices, rng),
            moves: Moves::default(),
            energy: incumbent.energy(Goal::Improve),
            violation: 0,
            record: Tally::new(incumbent.workload.instance.objective(), 0, 0, std::iter::empty()),
            best: incumbent.pins.plan(),
            sorted_at: 0,
        }
    }

    fn jobs(&self) -> impl Iterator<Item = (Terms, Time)> {
        self.list.workload.instance.jobs().map(Job::terms).zip(self.list.job_ends.iter().copied())
    }

    fn score(&self) -> Score {
        Score::new(self.list.workload.instance.objective(), self.violation, self.jobs())
    }

    /// Counts the plan's score afresh, and keeps it if it is the best yet.
    fn review(&mut self) {
        self.violation = self.list.violation();
        let (score, objective) = (self.score(), self.list.workload.instance.objective());
        self.record = Tally::new(objective, score.min(self.best.score).value - 1, 0, self.jobs());
        let list = &mut self.list;
        if score < self.best.score {
            self.best.score = score;
            self.energy.aim_under(score.value);
            list.save(&mut self.best);
        }
        list.work += 10 * list.order.len() as Work;
    }

    /// An operation that misses its lock or its hours, or the last of a job that costs something.
    fn costly_operation(&mut self) -> u32 {
        let (list, mut last) = (&mut self.list, 0);
        for _ in 0..DRAWS {
            let op = list.order[list.rng.usize(..list.order.len())];
            let job = list.nodes[op as usize].job;
            let (end, deadline) =
                (list.job_ends[job.index()], list.workload.instance.job(job).deadline());
            (last, list.work) = (list.job(job).previous, list.work + 10);
            if list.times[op as usize].miss > 0 {
                return op;
            } else if deadline.is_some_and(|it| end > it)
                || (self.violation == 0 && self.energy.is_costly(job.index(), end))
            {
                break;
            }
        }
        last
    }

    /// Whether to keep the trial.
    fn judge(&mut self, temperature: f64) -> bool {
        let Self { list, energy, .. } = self;
        let allowed = -temperature * f64::from((1.0 - list.rng.f32()).ln());
        let (mut of_jobs, mut seen) = (0.0, 0);
        loop {
            let (goes_on, trial) = (list.sweep(), &list.trial);
            for &(job, before) in &trial.ends[std::mem::replace(&mut seen, trial.ends.len())..] {
                of_jobs += energy.change(job.index(), before, list.job_ends[job.index()]);
            }
            let in_means = |time: f64| time / energy.mean_duration();
            let change = of_jobs
                + energy.of_load(trial.load)
                + in_means(MISS_WEIGHT * trial.violation as f64);
            if !goes_on {
                return change <= allowed;
            } else if list.is_past_moves()
                && change + in_means(KNOCK_ON * trial.delay) > allowed + HOPELESS * temperature
            {
                return false;
            }
        }
    }

    fn accept(&mut self) {
        let list = &mut self.list;
        for &(job, before) in &list.trial.ends {
            self.record = self.record.after(
                list.workload.instance.job(job).terms(),
                before,
                list.job_ends[job.index()],
            );
        }
        self.violation += list.trial.violation;
        list.commit();
        let best = self.best.score.violation.into();
        if self.violation < best || (self.violation == best && self.record.is_within_limit()) {
            self.review();
        }
    }
}

impl LocalSearch for Annealer<'_> {
    fn start(&mut self, plan: &Plan, _: &dyn Fn() -> bool) {
        self.list.load(plan);
        (self.best.score, self.sorted_at) = (Score::WORST, self.list.work);
        self.review();
    }

    fn advance(&mut self, budget: Work, temperature: f64, _: &dyn Fn() -> bool) {
        self.energy.set_temperature(temperature);
        let (until, count) = (self.list.work + budget, self.list.order.len() as Work);
        while self.list.work < until {
            self.list.work += MOVE_WORK;
            if count == 0 {
                continue;
            }
            if self.moves.needs_path() {
                let op = self.costly_operation();
                self.moves.follow(&mut self.list, op);
            }
            self.moves.propose(&mut self.list);
            match self.list.begin_sweep() && self.judge(temperature) {
                true => self.accept(),
                false => self.list.undo(),
            }
            if self.list.work > self.sorted_at + SORT_INTERVAL * count {
                self.list.sort();
                self.sorted_at = self.list.work;
                self.review();
            }
        }
    }

    fn best(&self) -> &Plan {
        &self.best
    }

    #[cfg(test)]
    fn present(&mut self) -> Plan {
        let mut plan = Plan { score: self.score(), ..self.best.clone() };
        self.list.save(&mut plan);
        plan
    }

    fn work(&self) -> Work {
        self.list.work
    }
}
