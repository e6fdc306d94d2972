//! A schedule as the writers see it, whether a solver or a person made it.

use super::report::{Report, RunFacts};
use crate::formats::Verdict;
use crate::shop::{
    Instance, Job, JobId, MachineId, Moment, OperationId, ResourceId, Slot, Time, Timetable,
};
use crate::solve::Solution;

/// A schedule to write or draw.
pub struct Plan<'a> {
    pub instance: &'a Instance,
    pub timetable: Timetable<'a>,
    pub makespan: Time,
    /// Present when a solver made the schedule.
    pub solution: Option<&'a Solution>,
    pub run: Option<RunFacts<'a>>,
    /// Present when the schedule comes from a file. It may then break the rules.
    pub verdict: Option<&'a Verdict<'a>>,
}

/// An operation with its place in a plan.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub job: Job<'a>,
    pub id: OperationId,
    /// The position in the job's own list.
    pub position: usize,
    pub machine: MachineId,
    /// Its length, pauses left out.
    pub setup: Time,
    pub setup_start: Time,
    pub start: Time,
    pub end: Time,
    pub wait: Time,
}

/// A job with its place in a plan.
#[derive(Clone, Copy)]
pub struct Outcome<'a> {
    pub job: Job<'a>,
    pub start: Time,
    pub end: Time,
    pub tardiness: Time,
}

/// How a machine spends the plan.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub operations: usize,
    pub work: Time,
    pub setups: Time,
    /// The share that those two take of the time up to the makespan, downtime aside.
    pub share: f64,
}

impl<'a> Plan<'a> {
    /// A result's plan, if it has a schedule.
    pub fn of(report: &Report<'a>) -> Option<Self> {
        Some(Self::solved(report.instance, report.solution?, report.run))
    }

    pub fn solved(
        instance: &'a Instance,
        solution: &'a Solution,
        run: Option<RunFacts<'a>>,
    ) -> Self {
        let (timetable, makespan) =
            (Timetable::new(instance, solution.schedule()), solution.makespan());
        Self { instance, timetable, makespan, solution: Some(solution), run, verdict: None }
    }

    /// A checked plan, if it places every operation.
    pub fn checked(verdict: &'a Verdict<'a>) -> Option<Self> {
        let instance = &*verdict.instance;
        let timetable = Timetable::new(instance, verdict.schedule.as_ref()?);
        let (makespan, verdict) = (timetable.makespan(), Some(verdict));
        Some(Self { instance, timetable, makespan, solution: None, run: None, verdict })
    }

    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// The value of the instance's objective.
    pub fn value(&self) -> i64 {
        self.solution.map_or_else(|| self.timetable.value(), Solution::objective_value)
    }

    /// Every operation, job by job.
    pub fn tasks(&self) -> impl Iterator<Item = Task<'a>> {
        let jobs = self.instance.jobs();
        jobs.flat_map(move |job| job.operation_ids().map(move |id| self.task(job, id)))
    }

    /// One of a job's operations.
    pub fn task(&self, job: Job<'a>, id: OperationId) -> Task<'a> {
        let Slot { machine, setup, setup_start, start, end, wait, .. } = self.timetable.slot(id);
        let position = id.index() - job.operation_range().start;
        Task { job, id, position, machine, setup, setup_start, start, end, wait }
    }

    /// Who or what meets each of an operation's needs, if that need is used.
    pub fn resources(&self, id: OperationId) -> impl Iterator<Item = Option<ResourceId>> + use<'a> {
        let schedule = self.timetable.schedule();
        let (needs, chosen) = (schedule.needs(self.instance, id), schedule.resources(id));
        (0..needs.len()).map(|at| chosen.get(at).copied().flatten())
    }

    /// Every operation, by machine and then in order of time.
    pub fn operations_by_machine(&self) -> Vec<OperationId> {
        let schedule = self.timetable.schedule();
        let place = |id| (schedule.machine(self.instance, id), schedule.starts()[id.index()]);
        let tie = |id| (self.timetable.slot(id).end, id);
        let mut ids: Vec<_> = (0..self.instance.operations().len()).map(OperationId::new).collect();
        ids.sort_unstable_by(|&a, &b| place(a).cmp(&place(b)).then_with(|| tie(a).cmp(&tie(b))));
        ids
    }

    /// The same as tasks, which take some twenty times the memory.
    pub fn tasks_by_machine(&self) -> Vec<Task<'a>> {
        let ids = self.operations_by_machine().into_iter();
        ids.map(|id| self.task(self.instance.job_of(id), id)).collect()
    }

    /// Every job, in the instance's order.
    pub fn outcomes(&self) -> impl Iterator<Item = Outcome<'a>> {
        self.instance.jobs().map(|job| self.outcome(job))
    }

    pub fn outcome(&self, job: Job<'a>) -> Outcome<'a> {
        let starts = &self.timetable.schedule().starts()[job.operation_range()];
        let (start, end) = (starts.iter().copied().min(), self.timetable.job_end(job));
        Outcome { job, start: start.unwrap_or(0), end, tardiness: job.terms().tardiness(end) }
    }

    /// Every job: the late ones first, the latest leading, and then the others as they end.
    pub fn jobs_late_first(&self) -> Vec<JobId> {
        let mut ids: Vec<_> = self.instance.jobs().map(|job| job.id()).collect();
        ids.sort_by_cached_key(|&id| {
            let outcome = self.outcome(self.instance.job(id));
            (-outcome.tardiness, outcome.end)
        });
        ids
    }

    pub fn outcomes_late_first(&self) -> Vec<Outcome<'a>> {
        self.jobs_late_first().into_iter().map(|id| self.outcome(self.instance.job(id))).collect()
    }

    pub fn has_due_dates(&self) -> bool {
        self.instance.jobs().any(|job| job.due().is_some())
    }

    /// Each machine's load.
    pub fn loads(&self) -> Vec<Load> {
        let mut loads = vec![Load::default(); self.instance.machines().len()];
        for task in self.tasks() {
            let load = &mut loads[task.machine.index()];
            load.operations += 1;
            load.work += task.end - task.start;
            load.setups += task.setup;
        }
        for (machine, load) in loads.iter_mut().enumerate() {
            let stops = self.instance.downtime(MachineId::new(machine)).iter();
            let down: Time =
                stops.map(|stop| (stop.end.min(self.makespan) - stop.start).max(0)).sum();
            // Pinned work may lie in downtime.
            let busy = load.work + load.setups;
            load.share = busy as f64 / (self.makespan - down).max(busy).max(1) as f64;
        }
        loads
    }

    /// The dates of a stretch of work, if there is a calendar. One of no length has a single date,
    /// or it would start in the morning and end the night before.
    pub fn dates(&self, start: Time, end: Time) -> Option<(Moment, Moment)> {
        let end_at = self.instance.end_at(end)?;
        Some((if start == end { end_at } else { self.instance.start_at(start)? }, end_at))
    }
}
