//! What follows from a schedule: ends, set-ups, lateness and the objective's value.

use std::sync::OnceLock;

use super::course::Decided;
use super::{Course, Instance, Job, MachineId, Objective, OperationId, Rule, Schedule, Time};

/// A schedule read together with its instance. It judges nothing: that is for
/// [`Schedule::check`]. Its methods panic if the schedule lacks a start for some operation.
#[derive(Clone, Debug)]
pub struct Timetable<'a> {
    instance: &'a Instance,
    schedule: &'a Schedule,
    /// Found when first asked for, since it takes a sort.
    setups: OnceLock<Vec<Time>>,
    /// If an end can be other than the start plus the duration.
    ends: Option<OnceLock<Vec<Time>>>,
}

/// An operation's place in a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The machine chosen, or [`MachineId::NONE`] if the operation takes none.
    pub machine: MachineId,
    /// How long the machine is set up before `start`, pauses left out. A pinned operation has no
    /// set-up.
    pub setup: Time,
    /// When the set-up begins. With none, this is `start`.
    pub setup_start: Time,
    /// When the work starts.
    pub start: Time,
    /// When the work ends, pauses included, and the machine is free.
    pub end: Time,
    /// How long the job stays busy after `end`.
    pub wait: Time,
}

impl<'a> Timetable<'a> {
    /// Reads a schedule of this instance.
    pub fn new(instance: &'a Instance, schedule: &'a Schedule) -> Self {
        let rules = instance.rules();
        let ends = rules.contains(Rule::Pauses) || rules.contains(Rule::ReportedProgress);
        Self { instance, schedule, setups: OnceLock::new(), ends: ends.then(OnceLock::new) }
    }

    /// The instance.
    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// The schedule.
    pub fn schedule(&self) -> &'a Schedule {
        self.schedule
    }

    /// One operation's machine and times.
    pub fn slot(&self, operation: OperationId) -> Slot {
        let (setup, start) = (self.setup(operation), self.schedule.starts()[operation.index()]);
        let may_pause = setup > 0 && self.instance.rules().contains(Rule::Pauses);
        let stretches = may_pause.then(|| self.decided(operation, setup).setup()).flatten();
        Slot {
            machine: self.schedule.machine(self.instance, operation),
            setup,
            setup_start: stretches.map_or(start.saturating_sub(setup), |it| it[0].start),
            start,
            end: self.end(operation),
            wait: self.instance.wait(operation),
        }
    }

    /// When an operation runs and pauses, and what it takes of each resource.
    pub fn course(&self, operation: OperationId) -> Course {
        self.decided(operation, self.setup(operation)).course()
    }

    pub(super) fn setup(&self, operation: OperationId) -> Time {
        let setups = self.setups.get_or_init(|| self.find_setups());
        setups.get(operation.index()).copied().unwrap_or(0)
    }

    /// It leaves out a need that the schedule names no resource of the instance for.
    pub(super) fn decided(&self, op: OperationId, setup: Time) -> Decided<'a> {
        let (instance, schedule) = (self.instance, self.schedule);
        let start = schedule.starts()[op.index()];
        if instance.pin(op).is_some() {
            return Decided::pinned(instance, op, start);
        }
        let (machine, duration) = (schedule.machine(instance, op), schedule.duration(instance, op));
        let mut decided = Decided { instance, op, machine, duration, start, setup, takes: vec![] };
        let met = schedule.resources(op).iter().zip(schedule.needs(instance, op));
        let met = met.filter_map(|(&resource, &need)| Some((resource?, need)));
        let known = met.filter(|(resource, _)| resource.index() < instance.resources().len());
        decided.takes = known.filter(|&(_, need)| decided.uses(need)).collect();
        decided
    }

    /// When a job ends, its waits included.
    pub fn job_end(&self, job: Job<'_>) -> Time {
        job.operation_ids().map(|op| self.end_of_wait(op)).max().unwrap_or(0)
    }

    /// How far a job's end is past its due date, or 0.
    pub fn tardiness(&self, job: Job<'_>) -> Time {
        job.terms().tardiness(self.job_end(job))
    }

    /// The last job's end.
    pub fn makespan(&self) -> Time {
        let operations = (0..self.instance.operations().len()).map(OperationId::new);
        operations.map(|op| self.end_of_wait(op)).max().unwrap_or(0)
    }

    /// The value of the instance's objective.
    pub fn value(&self) -> i64 {
        self.value_of(self.instance.objective())
    }

    /// The value of any objective.
    pub fn value_of(&self, objective: Objective) -> i64 {
        objective.value(self.instance.jobs().map(|job| (job.terms(), self.job_end(job))))
    }

    /// The operations that take room on a machine, by machine and then by start.
    pub fn by_machine(&self) -> Vec<OperationId> {
        let starts = self.schedule.starts();
        let all = (0..self.instance.operations().len()).map(OperationId::new);
        let mut order: Vec<_> = all
            .filter(|&op| self.end(op) > starts[op.index()])
            .filter_map(|op| {
                Some((self.schedule.machine(self.instance, op).real()?, starts[op.index()], op))
            })
            .collect();
        order.sort_unstable();
        order.into_iter().map(|(_, _, op)| op).collect()
    }

    fn find_setups(&self) -> Vec<Time> {
        let instance = self.instance;
        let kinds = [Rule::FamilySetups, Rule::OwnSetups, Rule::SetupsUnderWay];
        if !kinds.into_iter().any(|rule| instance.rules().contains(rule)) {
            return Vec::new();
        }
        let machine = |op| self.schedule.machine(instance, op);
        let mut setups = vec![0; instance.operations().len()];
        for queue in self.by_machine().chunk_by(|&a, &b| machine(a) == machine(b)) {
            let mut family = None;
            for &op in queue {
                if instance.pin(op).is_none() {
                    setups[op.index()] = instance.setup_left(op).unwrap_or_else(|| {
                        let change = instance.setup(machine(op), family, instance.family(op));
                        instance.own_setup(op) + change
                    });
                }
                family = instance.family(op);
            }
        }
        setups
    }

    /// The largest time if the hours run out first.
    #[inline]
    pub(super) fn end(&self, operation: OperationId) -> Time {
        if let Some(ends) = &self.ends {
            return ends.get_or_init(|| self.find_ends())[operation.index()];
        }
        let start = self.schedule.starts()[operation.index()];
        start.saturating_add(self.schedule.duration(self.instance, operation))
    }

    fn find_ends(&self) -> Vec<Time> {
        let all = (0..self.instance.operations().len()).map(OperationId::new);
        all.map(|op| self.decided(op, 0).end().unwrap_or(Time::MAX)).collect()
    }

    #[inline]
    pub(super) fn end_of_wait(&self, operation: OperationId) -> Time {
        self.end(operation).saturating_add(self.instance.wait(operation))
    }
}
