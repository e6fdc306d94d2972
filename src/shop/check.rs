//! The schedule check. It knows the model's rules and nothing of the solvers.

use std::fmt;

use super::fault::write_lines;
use super::limits::MAX_LISTED_FAULTS;
use super::{Instance, Job, OperationId, Schedule, Time, screen};

/// One rule that a schedule breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{description}")]
#[non_exhaustive]
pub struct Conflict {
    /// The operations involved.
    pub operations: Vec<OperationId>,
    /// The conflict in the user's names and unit. Names in it are quoted and escaped.
    pub description: String,
}

/// Why a schedule is not feasible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidSchedule {
    /// The first conflicts found, at least one.
    pub conflicts: Vec<Conflict>,
    /// How many more there were.
    pub unlisted: usize,
}

impl fmt::Display for InvalidSchedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_lines(f, &self.conflicts, self.unlisted)
    }
}

impl std::error::Error for InvalidSchedule {}

impl Schedule {
    /// Verifies the schedule against an instance, and returns its makespan.
    ///
    /// # Errors
    /// Lists the conflicts.
    pub fn check(&self, instance: &Instance) -> Result<Time, InvalidSchedule> {
        let mut check = Check { instance, starts: self.starts(), invalid: Default::default() };
        let makespan = check.times();
        if check.invalid.conflicts.is_empty() {
            check.jobs();
            check.machines();
        }
        if check.invalid.conflicts.is_empty() { Ok(makespan) } else { Err(check.invalid) }
    }
}

struct Check<'a> {
    instance: &'a Instance,
    starts: &'a [Time],
    invalid: InvalidSchedule,
}

impl Check<'_> {
    /// Checks that every operation has a usable start, and returns the last end.
    fn times(&mut self) -> Time {
        let (given, wanted) = (self.starts.len(), self.instance.operations().len());
        if given != wanted {
            self.report(&[], || format!("{given} start times for {wanted} operations"));
            return 0;
        }
        let mut makespan = 0;
        for (index, (op, &start)) in self.instance.operations().iter().zip(self.starts).enumerate()
        {
            match start.checked_add(op.duration) {
                Some(end) if start >= 0 => makespan = makespan.max(end),
                Some(_) => self.report(&[index], || "an operation starts before 0".into()),
                None => self.report(&[index], || "an operation ends out of range".into()),
            }
        }
        makespan
    }

    fn jobs(&mut self) {
        let mut order = Vec::new();
        for job in self.instance.jobs() {
            let range = job.operation_range();
            if screen::job_is_clear(job.operations(), &self.starts[range.clone()]) {
                continue;
            }
            order.clear();
            order.extend(range);
            order.sort_unstable_by_key(|&op| (self.stage(op), self.starts[op]));
            self.stages(job, &order);
        }
    }

    /// Checks one job, given its operations by stage and start.
    fn stages(&mut self, job: Job<'_>, order: &[usize]) {
        let operations = self.instance.operations();
        let mut last_of_earlier: Option<usize> = None;
        for stage in order.chunk_by(|&a, &b| operations[a].stage == operations[b].stage) {
            if let Some(earlier) = last_of_earlier
                && self.end(earlier) > self.starts[stage[0]]
            {
                self.report(&[earlier, stage[0]], || {
                    format!("job {:?} is out of order", job.name())
                });
            }
            self.overlaps(stage, || format!("job {:?} runs two operations at once", job.name()));
            last_of_earlier = stage.iter().copied().max_by_key(|&op| self.end(op));
        }
    }

    fn machines(&mut self) {
        let instance = self.instance;
        if screen::machines_are_clear(instance, self.starts) {
            return;
        }
        let machine = |op: usize| instance.operations()[op].machine;
        let mut order: Vec<usize> = (0..self.starts.len()).collect();
        order.sort_unstable_by_key(|&op| (machine(op), self.starts[op]));
        for queue in order.chunk_by(|&a, &b| machine(a) == machine(b)) {
            let name = instance.machine_name(machine(queue[0]));
            self.overlaps(queue, || format!("machine {name:?} runs two operations at once"));
        }
    }

    /// Reports each operation that starts while an earlier one is running.
    fn overlaps(&mut self, by_start: &[usize], rule: impl Fn() -> String) {
        let (mut running, mut busy_until) = (0, 0);
        for &op in by_start {
            let (start, end) = (self.starts[op], self.end(op));
            if start == end {
                continue;
            }
            if start < busy_until {
                self.report(&[running, op], &rule);
            }
            if end > busy_until {
                (running, busy_until) = (op, end);
            }
        }
    }

    #[cold]
    fn report(&mut self, operations: &[usize], rule: impl Fn() -> String) {
        if self.invalid.conflicts.len() == MAX_LISTED_FAULTS {
            self.invalid.unlisted += 1;
            return;
        }
        let mut description = rule();
        for (&op, joint) in operations.iter().zip([": ", " and "]) {
            description += joint;
            description += &self.describe(op);
        }
        let operations = operations.iter().map(|&op| OperationId::new(op)).collect();
        self.invalid.conflicts.push(Conflict { operations, description });
    }

    fn describe(&self, op: usize) -> String {
        let (instance, scale) = (self.instance, self.instance.scale());
        let job = instance.job_of(OperationId::new(op));
        let operation = instance.operations()[op];
        format!(
            "operation {} of {:?} on {:?} from {} to {}",
            op - job.operation_range().start,
            job.name(),
            instance.machine_name(operation.machine),
            scale.display(self.starts[op]),
            scale.display(self.starts[op].saturating_add(operation.duration)),
        )
    }

    fn stage(&self, op: usize) -> u32 {
        self.instance.operations()[op].stage
    }

    fn end(&self, op: usize) -> Time {
        self.starts[op] + self.instance.operations()[op].duration
    }
}
