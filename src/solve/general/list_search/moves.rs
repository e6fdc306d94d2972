//! Small changes to a plan, which keep each operation after all that it must follow.

use std::ops::Range;

use fastrand::Rng;

use super::plan::Plan;
use crate::shop::OperationId;
use crate::solve::general::place::{Mode, Preference, Workload};

/// Of ten moves, so many change a preference where there is a choice, and so many of the rest move
/// a whole job.
const PREFERENCE_MOVES: u32 = 2;
const JOB_MOVES: u32 = 4;

/// A mode is drawn from an operation's first so many.
const MAX_MODES: usize = 1_000;

pub struct Moves<'a> {
    workload: &'a Workload<'a>,
    /// By job: its operations beyond this stage have to come along, where the stages are counted
    /// against the direction of the move.
    limits: Vec<i64>,
    touched: Vec<usize>,
    moving: Vec<OperationId>,
    staying: Vec<OperationId>,
}

impl<'a> Moves<'a> {
    pub fn new(workload: &'a Workload<'a>) -> Self {
        let limits = vec![i64::MIN; workload.jobs.len()];
        Self { workload, limits, touched: Vec::new(), moving: Vec::new(), staying: Vec::new() }
    }

    /// Changes something from a position within `window` on, and nothing before the window. False if
    /// the plan is the same after all.
    pub fn apply(&mut self, plan: &mut Plan, window: Range<usize>, rng: &mut Rng) -> bool {
        let (first, count) = (rng.usize(window.clone()), plan.order.len());
        let op = plan.order[first];
        // The places of locks are reserved ahead of the list.
        let is_free = window.start == 0 || self.workload.instance.lock(op).is_none();
        if is_free
            && rng.u32(..10) < PREFERENCE_MOVES
            && self.prefer(op, &mut plan.preferences[op.index()], rng)
        {
            return true;
        }
        // Every order of magnitude is as likely a distance as any other.
        let distance = ((count - first) as f64).powf(rng.f64()).round() as usize;
        let (mut last, is_whole_job) =
            ((first + distance).min(count - 1), rng.u32(..10) < JOB_MOVES);
        let is_earlier = rng.bool();
        let (pivot, workload) = (plan.order[if is_earlier { last } else { first }], self.workload);
        let is_moved = |op: OperationId| {
            op == pivot || (is_whole_job && workload.job_of(op) == workload.job_of(pivot))
        };
        if is_earlier {
            last += plan.order[last + 1..].iter().take_while(|&&op| is_moved(op)).count();
        }
        self.shift(&mut plan.order[first..=last], is_earlier, is_moved)
    }

    fn prefer(&self, op: OperationId, preference: &mut Preference, rng: &mut Rng) -> bool {
        let (instance, before) = (self.workload.instance, *preference);
        let modes = Mode::all(instance, op).take(MAX_MODES).count();
        let has_people = instance.needs(op, 0).iter().any(|&need| instance.able(need).len() > 1);
        if has_people && (modes == 1 || rng.bool()) {
            preference.shuffle =
                if preference.shuffle != 0 && rng.bool() { 0 } else { rng.u32(1..) };
        } else if modes > 1 {
            let drawn = Mode::all(instance, op).nth(rng.usize(..modes)).map(|(mode, _)| mode);
            preference.mode = drawn.filter(|_| preference.mode.is_none() || rng.bool());
        }
        *preference != before
    }

    /// Moves some operations to the front of a part of the list, or to its back, along with those
    /// that have to stay before them, or after them.
    fn shift(
        &mut self,
        part: &mut [OperationId],
        is_earlier: bool,
        is_moved: impl Fn(OperationId) -> bool,
    ) -> bool {
        let (workload, mut is_changed) = (self.workload, false);
        self.moving.clear();
        self.staying.clear();
        for step in 0..part.len() {
            let op = part[if is_earlier { part.len() - 1 - step } else { step }];
            let (job, stage) = (workload.job_of(op), workload.stage_number(op) as i64);
            let stage = if is_earlier { stage } else { -stage };
            if !is_moved(op) && stage >= self.limits[job.index()] {
                self.staying.push(op);
                is_changed |= !self.moving.is_empty();
                continue;
            }
            self.moving.push(op);
            let linked = if is_earlier {
                workload.instance.job(job).after()
            } else {
                workload.successors(job)
            };
            for (job, limit) in linked.iter().map(|&it| (it, i64::MAX)).chain([(job, stage)]) {
                self.touched.push(job.index());
                self.limits[job.index()] = self.limits[job.index()].max(limit);
            }
        }
        self.touched.drain(..).for_each(|job| self.limits[job] = i64::MIN);
        self.staying.append(&mut self.moving);
        if is_earlier {
            self.staying.reverse();
        }
        part.copy_from_slice(&self.staying);
        is_changed
    }
}
