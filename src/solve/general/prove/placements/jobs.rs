//! The jobs' constraints: their dates, their stages, their links and their costs.

use std::sync::Arc;

use aries_solver::prelude::{LinSum, Lit, Model, Var, leq, or};

use super::Placements;
use super::course::Course;
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Job, Objective, OperationId};

/// Well above any value that a result could hold, and far from overflowing.
pub const MAX_VALUE: i64 = 4 * MAX_TOTAL_TIME;

impl Placements<'_> {
    pub(super) fn post_jobs(&mut self, model: &mut Model) {
        let (instance, workload) = (self.instance, self.workload);
        let (mut ends, mut total) = (vec![Var::ZERO; instance.jobs().len()], LinSum::zero());
        for job in workload.jobs.iter().map(|&job| instance.job(job)) {
            let mut ready = model.new_variable(job.release(), instance.horizon());
            job.after()
                .iter()
                .for_each(|it| model.enforce_if(Lit::TRUE, leq(ends[it.index()], ready)));
            for stage in workload.stages_of(job.id()) {
                let end = model.new_variable(0, instance.horizon());
                self.post_stage(model, workload.ops_of(stage), ready, end);
                ready = end;
            }
            job.deadline().inspect(|&deadline| model.enforce(or([ready.leq(deadline)])));
            ends[job.id().index()] = ready;
            total += self.post_cost(model, job, ready);
        }
        model.enforce_if(Lit::TRUE, leq(total, self.value));
    }

    fn post_stage(&mut self, model: &mut Model, ops: &[OperationId], ready: Var, end: Var) {
        let (instance, mut pinned_until) = (self.instance, 0);
        let mut open: Vec<(Arc<Course>, i64)> = Vec::new();
        for &op in ops {
            let wait = instance.wait(op);
            if let Some(course) = &self.courses[op.index()] {
                model.enforce_if(Lit::TRUE, leq(ready, course.start));
                model.enforce_if(Lit::TRUE, leq(course.end + wait, end));
                open.push((Arc::clone(course), wait));
            } else {
                let run = self.incumbent.pins.placement(op).run;
                model.enforce(or([end.geq(run.end + wait)]));
                pinned_until = pinned_until.max(run.end + wait);
            }
        }
        // One of these holds if the operation takes no room in its job.
        let instants = |(course, wait): &(Arc<Course>, i64)| -> Vec<Lit> {
            course
                .modes
                .iter()
                .filter(|it| it.duration + wait == 0)
                .map(|it| it.is_chosen)
                .collect()
        };
        for (at, one) in open.iter().enumerate() {
            model.enforce(or([instants(one), vec![one.0.start.geq(pinned_until)]].concat()));
            for other in &open[..at] {
                let instants = [instants(one), instants(other)].concat();
                let before = self.decision(model);
                let after = if instants.is_empty() { !before } else { self.decision(model) };
                if !instants.is_empty() {
                    model.enforce(or([instants, vec![before, after]].concat()));
                }
                model.enforce_if(before, leq(one.0.end + one.1, other.0.start));
                model.enforce_if(after, leq(other.0.end + other.1, one.0.start));
            }
        }
    }

    /// Ties a job's end to the value, or returns its term of the sum that is.
    fn post_cost(&mut self, model: &mut Model, job: Job<'_>, end: Var) -> LinSum {
        let (objective, weight) = (self.instance.objective(), job.weight());
        let since = objective.costs_from(job.terms()).filter(|_| weight > 0 || !objective.is_sum());
        let Some(since) = since else { return LinSum::zero() };
        if !objective.is_sum() {
            model.enforce_if(Lit::TRUE, leq(end + -since, self.value));
            return LinSum::zero();
        }
        let cost = if objective == Objective::TardyJobs {
            let is_late = self.decision(model);
            model.enforce(or([is_late, end.leq(since)]));
            is_late.variable()
        } else {
            let lateness = model.new_variable(0, MAX_VALUE / weight);
            model.enforce_if(Lit::TRUE, leq(end + -since, lateness));
            lateness
        };
        (weight * cost).into()
    }
}
