//! The schedule check. It knows the model's rules and nothing of the solvers.

mod hours;
mod jobs;
mod machines;
mod resources;
mod screen;

use std::fmt;

use super::fault::write_lines;
use super::limits::MAX_LISTED_FAULTS;
use super::{Instance, OperationId, Rule, Schedule, Time, Timetable};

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
    /// Verifies the schedule against every rule of an instance, and returns its makespan.
    ///
    /// # Errors
    /// Lists the conflicts.
    pub fn check(&self, instance: &Instance) -> Result<Time, InvalidSchedule> {
        let mut check = Check {
            instance,
            starts: self.starts(),
            timetable: Timetable::new(instance, self),
            is_classic: instance.rules().is_within(screen::handles),
            invalid: Default::default(),
        };
        check.choices();
        let makespan = if check.passes() { check.times() } else { 0 };
        if check.passes() {
            check.dates();
            check.jobs();
            check.machines();
            if !instance.rules().is_within(needs_no_courses) {
                check.courses();
            }
        }
        if check.passes() { Ok(makespan) } else { Err(check.invalid) }
    }
}

/// Whether the checks of jobs and of machines see to a rule by themselves.
fn needs_no_courses(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        OtherObjective | EarliestStarts | Links | Waits | Pins | Choices | FamilySetups => true,
        Downtime | OwnSetups | Locks | Deadlines | ReportedProgress | SetupsUnderWay => true,
        NoMachine | Needs | Pauses | Unbroken => false,
    }
}

struct Check<'a> {
    instance: &'a Instance,
    starts: &'a [Time],
    timetable: Timetable<'a>,
    /// Whether only overlaps and orders can be wrong, so that the quick screens apply.
    is_classic: bool,
    invalid: InvalidSchedule,
}

impl Check<'_> {
    fn passes(&self) -> bool {
        self.invalid.conflicts.is_empty()
    }

    /// Checks that every operation has a start, and a machine that it can run on.
    fn choices(&mut self) {
        let instance = self.instance;
        let (given, wanted) = (self.starts.len(), instance.operations().len());
        if given != wanted {
            return self.report(&[], || format!("{given} start times for {wanted} operations"));
        }
        let schedule = self.timetable.schedule();
        match schedule.machines().map(<[_]>::len) {
            None if instance.has_choices() => {
                return self
                    .report(&[], || "the schedule does not say which machines it chose".into());
            }
            None if !instance.rules().contains(Rule::Needs) => return,
            Some(given) if given != wanted => {
                return self.report(&[], || format!("{given} machines for {wanted} operations"));
            }
            _ => {}
        }
        for (op, id) in (0..wanted).map(|op| (op, OperationId::new(op))) {
            if instance.has_alternative_needs(id) && schedule.alternative(id).is_none() {
                self.report(&[op], || {
                    "the schedule does not say which alternative it chose".into()
                });
            } else if schedule.chosen_duration(instance, id).is_none() {
                self.report(&[op], || "an operation is on a machine that cannot run it".into());
            }
        }
    }

    /// Checks that every start is usable, and returns the last end.
    fn times(&mut self) -> Time {
        let (mut makespan, has_pauses) = (0, self.instance.has_pauses());
        for (op, &start) in self.starts.iter().enumerate() {
            match self.end_of_wait(op) {
                _ if start < 0 => self.report(&[op], || "an operation starts before 0".into()),
                Time::MAX if has_pauses => self.report(&[op], || {
                    "its machine and resources are not in together for long enough".into()
                }),
                Time::MAX => self.report(&[op], || "an operation ends out of range".into()),
                end => makespan = makespan.max(end),
            }
        }
        makespan
    }

    /// Reports each operation that starts while an earlier one has not reached its `end`.
    fn overlaps(
        &mut self,
        by_start: &[usize],
        end: fn(&Self, usize) -> Time,
        rule: impl Fn() -> String,
    ) {
        let (mut running, mut busy_until) = (0, 0);
        for &op in by_start {
            let (start, end) = (self.starts[op], end(self, op));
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
        let (instance, scale, id) = (self.instance, self.instance.scale(), OperationId::new(op));
        let job = instance.job_of(id);
        let machine = self.timetable.schedule().machine(instance, id);
        let wait = match instance.wait(id) {
            0 => String::new(),
            wait => format!(" with a wait of {}", scale.display(wait)),
        };
        let on = machine.real().map_or_else(String::new, |machine| {
            let name = instance.machines().get(machine.index());
            format!(" on {:?}", name.map_or("an unknown machine", String::as_str))
        });
        let until = match self.end(op) {
            Time::MAX if instance.has_pauses() => String::new(),
            end => format!(" to {}", scale.display(end)),
        };
        let (position, start) = (op - job.operation_range().start, scale.display(self.starts[op]));
        format!("operation {position} of {:?}{on} from {start}{until}{wait}", job.name())
    }

    fn end(&self, op: usize) -> Time {
        self.timetable.end(OperationId::new(op))
    }

    fn end_of_wait(&self, op: usize) -> Time {
        self.timetable.end_of_wait(OperationId::new(op))
    }
}
