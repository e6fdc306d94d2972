//! A schedule as the writers see it, whether a solver or a person made it.

use std::ops::Range;

use super::report::{Report, RunFacts};
use crate::formats::Verdict;
use crate::shop::{
    Course, During, Instance, Job, JobId, MachineId, Moment, OperationId, ResourceId, Slot, Time,
    Timetable,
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

/// When an operation is set up, and when it is worked on. The gaps are its pauses.
pub struct Stretches {
    pub setup: Vec<Range<Time>>,
    pub work: Vec<Range<Time>>,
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

    pub fn task_of(&self, id: OperationId) -> Task<'a> {
        self.task(self.instance.job_of(id), id)
    }

    /// Who or what meets each of an operation's needs, if that need is used.
    pub fn resources(&self, task: &Task<'_>) -> impl Iterator<Item = Option<ResourceId>> + use<'a> {
        let (schedule, has_setup) = (self.timetable.schedule(), task.setup > 0);
        let has_work = task.end > task.start && self.instance.reported_end(task.id).is_none();
        let chosen = schedule.resources(task.id);
        schedule.needs(self.instance, task.id).iter().enumerate().map(move |(at, need)| {
            let is_used = has_work && (has_setup || need.during == During::Whole);
            chosen.get(at).copied().flatten().filter(|_| is_used)
        })
    }

    /// The names of the resources that an operation uses, in the order of its needs.
    pub fn resource_names(&self, task: &Task<'_>) -> impl Iterator<Item = &'a str> + use<'a> {
        let instance = self.instance;
        self.resources(task).flatten().map(|resource| &*instance.resource(resource).name)
    }

    /// An operation of no length has one empty stretch of work.
    pub fn stretches(&self, task: &Task<'_>) -> Stretches {
        if self.instance.has_pauses() && task.end > task.start {
            let Course { setup, work, .. } = self.timetable.course(task.id);
            return Stretches { setup, work };
        }
        let setup = (task.setup > 0).then_some(task.setup_start..task.start);
        Stretches { setup: Vec::from_iter(setup), work: Vec::from_iter(Some(task.start..task.end)) }
    }

    /// How long an operation is worked on, pauses left out.
    pub fn work(&self, task: &Task<'_>) -> Time {
        match self.instance.has_pauses() {
            true => self.stretches(task).work.iter().map(|it| it.end - it.start).sum(),
            false => task.end - task.start,
        }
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
        ids.map(|id| self.task_of(id)).collect()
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

    pub fn has_deadlines(&self) -> bool {
        self.instance.jobs().any(|job| job.deadline().is_some())
    }

    /// The dates of a stretch of work, if there is a calendar. One of no length has a single date,
    /// or it would start in the morning and end the night before.
    pub fn dates(&self, start: Time, end: Time) -> Option<(Moment, Moment)> {
        let end_at = self.instance.end_at(end)?;
        Some((if start == end { end_at } else { self.instance.start_at(start)? }, end_at))
    }
}
