//! What follows from a schedule: ends, set-ups, lateness and the objective's value.

use std::sync::OnceLock;

use super::{Instance, Job, MachineId, Objective, OperationId, Schedule, Time};

/// A schedule read together with its instance. It judges nothing: that is for
/// [`Schedule::check`]. Its methods panic if the schedule lacks a start for some operation.
#[derive(Clone, Debug)]
pub struct Timetable<'a> {
    instance: &'a Instance,
    schedule: &'a Schedule,
    /// Found when first asked for, since it takes a sort.
    setups: OnceLock<Vec<Time>>,
}

/// An operation's place in a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The machine chosen.
    pub machine: MachineId,
    /// How long the machine is set up, right before `start`. A pinned operation has no set-up.
    pub setup: Time,
    /// When the work starts.
    pub start: Time,
    /// When the work ends, and the machine is free.
    pub end: Time,
    /// How long the job stays busy after `end`.
    pub wait: Time,
}

impl<'a> Timetable<'a> {
    /// Reads a schedule of this instance.
    pub fn new(instance: &'a Instance, schedule: &'a Schedule) -> Self {
        Self { instance, schedule, setups: OnceLock::new() }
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
        let setups = self.setups.get_or_init(|| self.find_setups());
        Slot {
            machine: self.schedule.machine(self.instance, operation),
            setup: setups.get(operation.index()).copied().unwrap_or(0),
            start: self.schedule.starts()[operation.index()],
            end: self.end(operation),
            wait: self.instance.wait(operation),
        }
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
            .filter(|&op| self.schedule.duration(self.instance, op) > 0)
            .map(|op| (self.schedule.machine(self.instance, op), starts[op.index()], op))
            .collect();
        order.sort_unstable();
        order.into_iter().map(|(_, _, op)| op).collect()
    }

    fn find_setups(&self) -> Vec<Time> {
        let instance = self.instance;
        if !instance.has_setups() {
            return Vec::new();
        }
        let machine = |op| self.schedule.machine(instance, op);
        let mut setups = vec![0; instance.operations().len()];
        for queue in self.by_machine().chunk_by(|&a, &b| machine(a) == machine(b)) {
            let mut family = None;
            for &op in queue {
                if instance.pin(op).is_none() {
                    setups[op.index()] = instance.setup(machine(op), family, instance.family(op));
                }
                family = instance.family(op);
            }
        }
        setups
    }

    pub(super) fn end(&self, operation: OperationId) -> Time {
        let start = self.schedule.starts()[operation.index()];
        start.saturating_add(self.schedule.duration(self.instance, operation))
    }

    pub(super) fn end_of_wait(&self, operation: OperationId) -> Time {
        self.end(operation).saturating_add(self.instance.wait(operation))
    }
}
