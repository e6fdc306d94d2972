//! What there is to say about one instance.

use crate::shop::{Instance, Job, MachineId, Time};
use crate::solve::Solution;

/// A result to print.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub instance: &'a Instance,
    /// A schedule of that instance. A run that failed, or never started, has none.
    pub solution: Option<&'a Solution>,
    /// Present when the result comes from a daemon.
    pub run: Option<RunFacts<'a>>,
}

/// What a daemon adds to a result.
#[derive(Clone, Copy)]
pub struct RunFacts<'a> {
    pub batch: &'a str,
    pub run: &'a str,
    pub state: &'a str,
    /// Why the run failed.
    pub error: Option<&'a str>,
}

/// An operation with its place in a schedule.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub job: Job<'a>,
    /// The position in the job's own list.
    pub operation: usize,
    pub machine: MachineId,
    pub start: Time,
    pub end: Time,
}

/// Every operation of a solution, job by job.
pub(super) fn slots<'a>(
    instance: &'a Instance,
    solution: &'a Solution,
) -> impl Iterator<Item = Slot<'a>> {
    instance.jobs().flat_map(|job| {
        let starts = &solution.schedule().starts()[job.operation_range()];
        job.operations().iter().zip(starts).enumerate().map(move |(operation, (op, &start))| Slot {
            job,
            operation,
            machine: op.machine,
            start,
            end: start + op.duration,
        })
    })
}
