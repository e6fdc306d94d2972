//! What annealing steers by, and how it knows a better plan when it passes one.
//!
//! A largest cost and a count of late jobs are flat nearly everywhere. So every objective is
//! steered by a sum over the jobs that falls as they come closer to being in time.

use crate::shop::{Objective, Terms, Time};

/// Every job's end counts this much beside its lateness, which keeps slack where it is free.
const PULL: f64 = 0.02;

/// What a unit of duration or set-up costs in itself, even where it holds up no job yet.
const LOAD: f64 = 0.15;

/// Both fade below this temperature, so that in the end only the objective counts.
const FADING: f64 = 0.2;

/// Under a largest cost, jobs count from this many mean durations below the best value found.
const MARGIN: f64 = 0.5;

/// Where work pauses, a largest cost falls only in steps of a night. The pull, the load and the margin
/// are then this many times as large, so that the whole plan is drawn together.
const STEEPER: f64 = 12.0;

/// Under a count, a job that is only just late costs this share of its weight, and half of the
/// rest once it is late by this many mean durations.
const STEP: f64 = 0.3;
const HALF_LATE: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// A lower value.
    Improve,
    /// A shorter plan whose value is no higher.
    Shorten,
}

impl Goal {
    /// What is steered by, in a shop with this objective.
    pub fn objective(self, own: Objective) -> Objective {
        if self == Goal::Improve { own } else { Objective::Makespan }
    }
}

/// The jobs' costs, held against a limit on the value.
#[derive(Clone, Copy)]
pub struct Tally {
    objective: Objective,
    limit: i64,
    /// The value if that is a sum, or else the number of costs over the limit.
    total: i128,
}

impl Tally {
    /// `settled` is the value of any jobs beside those that have these terms and ends.
    pub fn new(
        objective: Objective,
        limit: i64,
        settled: i64,
        jobs: impl Iterator<Item = (Terms, Time)>,
    ) -> Self {
        let mut tally = Self { objective, limit, total: 0 };
        let costs = jobs.map(|(terms, end)| objective.cost(terms, end)).chain([settled]);
        tally.total = costs.map(|cost| tally.count(cost)).sum();
        tally
    }

    fn count(&self, cost: i64) -> i128 {
        if self.objective.is_sum() { cost.into() } else { (cost > self.limit).into() }
    }

    /// The tally once a job has gone from one end to another.
    #[must_use]
    pub fn after(self, terms: Terms, old: Time, new: Time) -> Self {
        let [was, is] = [old, new].map(|end| self.count(self.objective.cost(terms, end)));
        Self { total: self.total + is - was, ..self }
    }

    pub fn is_within_limit(&self) -> bool {
        if self.objective.is_sum() { self.total <= self.limit.into() } else { self.total == 0 }
    }
}

/// Each job's share of the energy, in mean durations of a job of mean weight.
pub struct Energy {
    objective: Objective,
    /// By job, the time from which it costs, and what each unit of time then costs.
    terms: Vec<(Time, f64)>,
    /// How much later every job may be: under a largest cost, nearly the best value.
    allowance: Time,
    mean_duration: f64,
    mean_weight: f64,
    steepness: f64,
    pull: f64,
    load: f64,
}

impl Energy {
    pub fn new(
        objective: Objective,
        jobs: impl ExactSizeIterator<Item = Terms> + Clone,
        mean_duration: f64,
    ) -> Self {
        let weight = |terms: Terms| if objective.is_sum() { terms.weight as f64 } else { 1.0 };
        let mean_weight = (jobs.clone().map(weight).sum::<f64>() / jobs.len() as f64).max(1e-9);
        let term = |terms: Terms| {
            let since = if objective.needs_due_dates() { terms.due } else { Some(0) };
            since.map_or((0, 0.0), |since| (since, weight(terms) / mean_weight / mean_duration))
        };
        let terms = jobs.map(term).collect();
        Self {
            objective,
            terms,
            allowance: 0,
            mean_duration,
            mean_weight,
            steepness: 1.0,
            pull: 0.0,
            load: 0.0,
        }
    }

    /// The same for a shop in which work pauses.
    #[must_use]
    pub fn with_pauses(self) -> Self {
        Self { steepness: if self.objective.is_sum() { 1.0 } else { STEEPER }, ..self }
    }

    pub fn set_temperature(&mut self, temperature: f64) {
        let strength = self.steepness * (temperature / FADING).min(1.0) / self.mean_duration;
        (self.pull, self.load) = (PULL * strength, LOAD * strength);
    }

    /// Aims under this value.
    pub fn aim_under(&mut self, value: i64) {
        if !self.objective.is_sum() {
            self.allowance = value - 1 - (self.steepness * MARGIN * self.mean_duration) as Time;
        }
    }

    pub fn is_costly(&self, job: usize, end: Time) -> bool {
        let (since, rate) = self.terms[job];
        end - since > self.allowance && rate > 0.0
    }

    /// How much later a job could end at no cost.
    pub fn slack(&self, job: usize, end: Time) -> Time {
        let (since, rate) = self.terms[job];
        if rate > 0.0 { (since + self.allowance - end).max(0) } else { 0 }
    }

    pub fn mean_duration(&self) -> f64 {
        self.mean_duration
    }

    /// The change when a job goes from one end to another.
    #[inline]
    pub fn change(&self, job: usize, old: Time, new: Time) -> f64 {
        let (since, rate) = self.terms[job];
        let [was, is] = [old, new].map(|end| (end - since - self.allowance).max(0));
        let cost = match self.objective {
            Objective::TardyJobs => self.counted(is) - self.counted(was),
            _ => (is - was) as f64,
        };
        rate * cost + self.pull * (new - old) as f64
    }

    /// A late job's cost under a count, as a time.
    fn counted(&self, late: Time) -> f64 {
        let (late, half) = (late as f64, HALF_LATE * self.mean_duration);
        if late == 0.0 { 0.0 } else { 2.0 * half * (STEP + (1.0 - STEP) * late / (late + half)) }
    }

    pub fn of_value(&self, value: i64) -> f64 {
        let unit =
            if self.objective.is_time() { 1.0 / self.mean_duration } else { 2.0 * HALF_LATE };
        value as f64 * unit / self.mean_weight
    }

    /// The energy of this much more work on the machines.
    pub fn of_load(&self, load: Time) -> f64 {
        self.load * load as f64
    }
}
