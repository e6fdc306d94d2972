//! The jobs' constraints: their stages, their links and their costs.

use aries_solver::prelude::{LinSum, Lit, Model, Var, VarCst, leq, or};

use super::variables::{Meaning, Variables};
use crate::shop::{Objective, Time};
use crate::solve::general::problem::Problem;
use crate::solve::general::prove::edge_finding::{EdgeFinding, Task};

/// By job, the latest end in any plan whose value is at most `ceiling`.
pub fn deadlines(problem: &Problem, ceiling: i64) -> Vec<Time> {
    let horizon = problem.horizon();
    // A cost never falls as time goes on.
    let deadline = |job| {
        let (mut latest, mut too_late) = (0, horizon + 1);
        while latest + 1 < too_late {
            let middle = latest + (too_late - latest) / 2;
            *if problem.cost(job, middle) <= ceiling { &mut latest } else { &mut too_late } =
                middle;
        }
        latest
    };
    (0..problem.jobs().len()).map(deadline).collect()
}

impl Variables<'_> {
    pub(super) fn post_jobs(&mut self, model: &mut Model, deadlines: &[Time]) {
        let problem = self.problem;
        let (mut ends, mut total) = (Vec::<Var>::new(), LinSum::cst(problem.settled.0));
        for (job, &deadline) in deadlines.iter().enumerate() {
            let is_last =
                problem.objective == Objective::Makespan && problem.successors(job).is_empty();
            let end = if is_last { self.value } else { model.new_variable(0, deadline) };
            let mut next = end;
            for stage in problem.stages_of(job).rev() {
                for op in stage.clone() {
                    model.enforce_if(Lit::TRUE, leq(self.end_of_wait(op), next));
                }
                let is_first = stage.start == problem.job(job).start;
                if stage.len() == 1 {
                    next = self.times[stage.start].start;
                } else if !is_first || !problem.predecessors(job).is_empty() {
                    next = model.new_variable(0, deadline);
                    stage.for_each(|op| {
                        model.enforce_if(Lit::TRUE, leq(next, self.times[op].start))
                    });
                }
            }
            for &other in problem.predecessors(job) {
                model.enforce_if(Lit::TRUE, leq(ends[other as usize], next));
            }
            total += self.post_cost(model, job, end, deadline);
            ends.push(end);
        }
        model.enforce_if(Lit::TRUE, leq(total, self.value));
    }

    /// Ties a job's end to the value, or returns its term of the sum that is.
    fn post_cost(&mut self, model: &mut Model, job: usize, end: Var, deadline: Time) -> LinSum {
        let (objective, terms) = (self.problem.objective, self.problem.terms(job));
        let since = objective.costs_from(terms).filter(|_| end != self.value);
        let Some(since) = since else { return LinSum::zero() };
        if !objective.is_sum() {
            model.enforce_if(Lit::TRUE, leq(end + -since, self.value));
            return LinSum::zero();
        }
        let cost = if objective == Objective::TardyJobs {
            let is_late = self.decision(model, Meaning::IsLate(job as u32));
            model.enforce(or([is_late, end.leq(since)]));
            is_late.variable()
        } else {
            let lateness = model.new_variable(0, (deadline - since).max(0));
            model.enforce_if(Lit::TRUE, leq(end + -since, lateness));
            lateness
        };
        if terms.weight == 0 { LinSum::zero() } else { (terms.weight * cost).into() }
    }

    /// Orders an operation with those of its stage that are numbered after it.
    pub(super) fn post_stage(&mut self, model: &mut Model, a: usize) {
        for b in a + 1..self.problem.stage_of(a).end {
            let precedes = self.decision(model, Meaning::Precedes(a as u32, b as u32));
            model.enforce_if(precedes, leq(self.end_of_wait(a), self.times[b].start));
            model.enforce_if(!precedes, leq(self.end_of_wait(b), self.times[a].start));
        }
    }

    /// Edge finding within each stage.
    pub fn post_stage_loads(&self, model: &mut Model) {
        let task = |op: usize| {
            Task::new(self.times[op].start, self.problem.span(op), self.end_of_wait(op), Lit::TRUE)
        };
        self.problem.stages().for_each(|stage| EdgeFinding::post(model, stage.map(task)));
    }

    fn end_of_wait(&self, op: usize) -> VarCst {
        self.times[op].end + self.problem.wait(op)
    }
}
