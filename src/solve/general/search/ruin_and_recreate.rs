//! Ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, 2000), under annealing.
//!
//! A move takes a few operations out, with all that must follow them, and has the engine put them
//! back in another order. The rest of the plan stays where it is. So where shifts end, a small
//! change does not push a whole day's work into the night.

use fastrand::Rng;

use super::choices::Choices;
use super::list::{Entry, List};
use super::ruin::Ruin;
use super::{Incumbent, LocalSearch};
use crate::shop::{JobId, OperationId, Time};
use crate::solve::general::Work;
use crate::solve::general::energy::{Energy, Goal};
use crate::solve::general::place::{Effort, Engine, Placement, Plan, Preference, Score, Subset};

/// The share of moves that start from where a costly job waits, and the draws to find one.
const COSTLY_SHARE: f64 = 0.8;
const DRAWS: usize = 128;

/// The most operations that are picked beside the first. Each order of magnitude is as likely.
const MAX_PICKED: f64 = 8.0;

/// The shares of moves that pick any operations, and only those on the first one's machine or with its
/// people. The others pick those that have anything which it could take.
const ANY_SHARE: f64 = 0.1;
const OWN_SHARE: f64 = 0.3;

/// Jobs go back in the order of their old times, each shifted by up to between these many mean durations.
const LEAST_SHIFT: f64 = 0.5;
const MOST_SHIFT: f64 = 100.0;

/// The shares of moves in which the first operation's job goes back first, and in which jobs with time
/// to spare go back last.
const LEAD_SHARE: f64 = 0.9;
const SLACK_SHARE: f64 = 0.6;

/// The share of moves that try every machine and person for every operation. The others are several
/// times quicker, since they try those that the move has freed and a random few.
const THOROUGH_SHARE: f64 = 0.3;

/// The share of picked operations that forget what they had, and of first ones that get a random mode.
const FRESH_SHARE: f64 = 0.1;

/// A trial is given up once it has lost this many times the temperature beyond what it may.
const HOPELESS: f64 = 3.0;

/// The work for each operation between two looks for a better plan, and between two sorts. Each then
/// takes a few percent of the time.
const REVIEW_INTERVAL: Work = 60;
const SORT_INTERVAL: Work = 2_000;

/// The work of a move, and of each operation in it, beside the engine's.
const MOVE_WORK: Work = 500;
const ENTRY_WORK: Work = 100;

pub struct RuinAndRecreate<'a> {
    incumbent: &'a Incumbent<'a>,
    choices: &'a Choices<'a>,
    goal: Goal,
    engine: Engine<'a>,
    rng: Rng,
    energy: Energy,
    ruin: Ruin,
    picked: Vec<OperationId>,
    list: List,
    best: Plan,
    reviewed_at: Work,
    sorted_at: Work,
}

impl<'a> RuinAndRecreate<'a> {
    pub fn new(
        incumbent: &'a Incumbent<'a>,
        choices: &'a Choices<'a>,
        goal: Goal,
        rng: Rng,
    ) -> Self {
        Self {
            incumbent,
            choices,
            goal,
            engine: Engine::blank(incumbent.workload),
            rng,
            energy: incumbent.energy(goal),
            ruin: Ruin::new(incumbent.workload),
            picked: Vec::new(),
            list: List::default(),
            best: Plan::default(),
            reviewed_at: 0,
            sorted_at: 0,
        }
    }

    fn chance(&mut self, share: f64) -> bool {
        self.rng.f64() < share
    }

    /// Keeps the plan if it is the best yet.
    fn review(&mut self) {
        let score = self.engine.score();
        if score < self.best.score {
            self.best = self.engine.plan();
            self.energy.aim_under(if self.goal == Goal::Shorten {
                score.makespan
            } else {
                score.value
            });
        }
        self.reviewed_at = self.engine.work;
    }

    fn is_costly(&self, op: OperationId) -> bool {
        let (engine, job) = (&self.engine, self.engine.workload.job_of(op));
        let (end, deadline) = (engine.job_end(job), engine.workload.instance.job(job).deadline());
        match engine.violation() {
            0 => self.energy.is_costly(job.index(), end),
            _ => engine.placement(op).miss > 0 || deadline.is_some_and(|it| end > it),
        }
    }

    /// Mostly an operation of a costly job, or of one that it waits for. A longer wait is likelier.
    fn draw_first(&mut self) -> Option<OperationId> {
        let mut op = self.ruin.any(&mut self.rng)?;
        if !self.chance(COSTLY_SHARE) {
            return Some(op);
        }
        for _ in 0..DRAWS {
            if self.is_costly(op) {
                break;
            }
            (op, self.engine.work) = (self.ruin.any(&mut self.rng)?, self.engine.work + 20);
        }
        let (engine, instance, mut total) = (&self.engine, self.engine.workload.instance, 0.0);
        let awaited = |&job: &JobId| {
            let last =
                instance.job(job).after().iter().copied().max_by_key(|&it| engine.job_end(it));
            last.filter(|&it| engine.job_end(it) > instance.job(job).release())
        };
        let jobs = std::iter::successors(Some(engine.workload.job_of(op)), awaited);
        for other in jobs
            .flat_map(|job| instance.job(job).operation_ids())
            .filter(|&it| instance.pin(it).is_none())
        {
            let Placement { run, duration, miss, .. } = *engine.placement(other);
            let weight = ((run.end - duration - engine.was_ready(other)).max(miss) as f64).sqrt();
            total += weight;
            op = if self.rng.f64() * total < weight { other } else { op };
        }
        Some(op)
    }

    /// Takes out the first operation, and some that are in its way. Returns where those are in time.
    fn ruin(&mut self, first: OperationId) -> Time {
        let (ready, start) = (self.engine.was_ready(first), self.engine.placement(first).run.start);
        let time = self.rng.i64(ready.min(start)..=start);
        let wanted = match self.rng.f64() {
            draw if draw < ANY_SHARE => Subset::ALL,
            draw if draw < ANY_SHARE + OWN_SHARE => self.engine.taken(first),
            _ => self.choices.subset(first),
        };
        let count = MAX_PICKED.powf(self.rng.f64()).round() as usize;
        self.picked.clear();
        self.picked.push(first);
        self.ruin.pick(&mut self.engine, (wanted, time), count, &mut self.rng, &mut self.picked);
        self.picked.iter().for_each(|&op| self.engine.lift(op));
        time
    }

    /// Lists what is out. Jobs that lead into one move together.
    fn list(&mut self, first: OperationId, time: Time) {
        let (workload, salt) = (self.engine.workload, self.rng.u64(..));
        let most = self.energy.mean_duration()
            * LEAST_SHIFT
            * (MOST_SHIFT / LEAST_SHIFT).powf(self.rng.f64());
        let (is_leading, is_by_slack) = (self.chance(LEAD_SHARE), self.chance(SLACK_SHARE));
        let order_of = |op| {
            workload.successors(workload.job_of(op)).first().copied().unwrap_or(workload.job_of(op))
        };
        let lead = self.engine.placement(first).run.start - time + most as Time;
        let entries = self.engine.lifted().iter().map(|&op| {
            let job = order_of(op);
            let mut shift = (Rng::with_seed(salt ^ job.index() as u64).f64() * most) as Time;
            shift -= if is_leading && job == order_of(first) { lead } else { 0 };
            shift += if is_by_slack {
                self.energy.slack(job.index(), self.engine.job_end_before(job))
            } else {
                0
            };
            Entry {
                op,
                time: self.engine.placement(op).run.start + shift,
                preference: Preference::NONE,
            }
        });
        self.list.entries.clear();
        self.list.entries.extend(entries);
        self.list.sort(workload);
        self.engine.work += ENTRY_WORK * self.list.entries.len() as Work;
    }

    /// How to place an operation without trying everything. The move has `freed` some things from some
    /// time on, and elsewhere there is little to find.
    fn narrow(&mut self, op: OperationId, (freed, from): (Subset, Time)) -> Preference {
        let mut half = || Subset { machines: self.rng.u64(..), resources: self.rng.u64(..) };
        let ([half, other_half], engine) = ([half(), half()], &mut self.engine);
        let (Placement { mode, run, .. }, taken) = (*engine.placement(op), engine.taken(op));
        let shuffle = if self.rng.bool() { self.rng.u32(..) } else { 0 };
        let own = Preference { mode: Some(mode), choices: taken, shuffle, from: 0 };
        if !self.picked.contains(&op) {
            let stays =
                (engine.ready_before(op).unwrap_or(0)..=run.start).contains(&engine.ready(op));
            return if stays {
                Preference { from: run.start, ..own }
            } else {
                Preference { choices: taken | half, ..own }
            };
        }
        match self.chance(FRESH_SHARE) {
            true => Preference { mode: None, choices: half, from, ..own },
            false => Preference { choices: taken | freed | (half & other_half), from, ..own },
        }
    }

    /// Puts back what is out, and says whether to keep the result.
    fn recreate(
        &mut self,
        (first, time): (OperationId, Time),
        violation: i128,
        temperature: f64,
    ) -> bool {
        let (workload, is_thorough) = (self.engine.workload, self.chance(THOROUGH_SHARE));
        let freed =
            self.picked.iter().fold(Subset::default(), |all, &op| all | self.engine.taken(op));
        let from =
            self.picked.iter().map(|&op| self.engine.placement(op).run.begin).fold(time, Time::min);
        let from = from - self.energy.mean_duration() as Time;
        let (allowed, mut change) = (-temperature * (1.0 - self.rng.f64()).ln(), 0.0);
        self.list.reserve_locks(&mut self.engine);
        for at in 0..self.list.entries.len() {
            let (op, job) = (self.list.entries[at].op, workload.job_of(self.list.entries[at].op));
            let is_amiss = self.engine.placement(op).miss > 0;
            let mut preference = if is_thorough || is_amiss {
                Preference::NONE
            } else {
                self.narrow(op, (freed, from))
            };
            if op == first && self.chance(FRESH_SHARE) {
                let drawn = self.choices.mode(op, self.rng.usize(..self.choices.mode_count(op)));
                (preference.mode, preference.choices.machines) = (drawn.map(|it| it.0), 0);
            }
            self.engine.place(op, preference);
            if self.engine.is_complete(job) {
                change += self.energy.change(
                    job.index(),
                    self.engine.job_end_before(job),
                    self.engine.job_end(job),
                );
            }
            if self.engine.violation() > violation
                || (violation == 0 && change > allowed + HOPELESS * temperature)
            {
                return false;
            }
        }
        self.engine.mend_setups()
            && (self.engine.violation() < violation
                || change + self.energy.of_load(self.engine.added_load()) <= allowed)
            && (self.goal == Goal::Improve || self.engine.score().value <= self.best.score.value)
    }
}

impl LocalSearch for RuinAndRecreate<'_> {
    fn start(&mut self, plan: &Plan, stop: &dyn Fn() -> bool) {
        let (workload, engine) = (self.engine.workload, &mut self.engine);
        engine.load(self.incumbent.pins.state());
        engine.effort = Effort::REPAIR;
        let mut list = List::of_plan(workload, plan);
        list.entries
            .iter_mut()
            .for_each(|it| it.preference.from = plan.placements[it.op.index()].run.start);
        self.best.score = Score::WORST;
        if list.place(engine, stop) {
            engine.begin_trials();
            self.ruin.sort(engine);
            self.review();
        }
    }

    fn advance(&mut self, budget: Work, temperature: f64, stop: &dyn Fn() -> bool) {
        self.energy.set_temperature(temperature);
        let (until, count) = (self.work() + budget, self.engine.workload.ops().len() as Work);
        while self.work() < until && !stop() {
            self.engine.work += MOVE_WORK;
            let Some(first) = self.draw_first() else { continue };
            let (violation, time) = (self.engine.violation(), self.ruin(first));
            self.list(first, time);
            let is_kept = self.recreate((first, time), violation, temperature);
            self.engine.end_trial(is_kept);
            if is_kept && self.work() > self.reviewed_at + REVIEW_INTERVAL * count {
                self.review();
            }
            if self.work() > self.sorted_at + SORT_INTERVAL * count {
                self.ruin.sort(&mut self.engine);
                self.sorted_at = self.work();
            }
        }
    }

    fn best(&self) -> &Plan {
        &self.best
    }

    #[cfg(test)]
    fn present(&mut self) -> Plan {
        self.engine.plan()
    }

    fn work(&self) -> Work {
        self.engine.work
    }
}
