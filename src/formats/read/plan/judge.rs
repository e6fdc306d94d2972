//! Turns a plan's entries into a schedule, and applies the shop's own check.

use std::borrow::Cow;
use std::fmt::Display;

use super::entries::{Entries, Entry, Stray};
use super::pairing::{at_position, describe, pair_by_machine};
use crate::formats::Verdict;
use crate::formats::read::faults::quoted;
use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_TOTAL_TIME};
use crate::shop::{Instance, MachineId, OperationId, Schedule, Time};

/// Later than any entry can end.
const FAR_FUTURE: Time = 4 * MAX_TOTAL_TIME;

pub fn judge(plan: Entries<'_>) -> Verdict<'_> {
    let mut found = Found::default();
    for stray in &plan.strays {
        let (origin, what, name) = match stray {
            Stray::Job(origin, name) => (origin, "job", name),
            Stray::Machine(entry, name) => (&entry.origin, "machine", name),
        };
        found.add(format_args!("{origin}: the instance has no {what} {}", quoted(name)));
    }
    for misdated in &plan.misdated {
        found.add(format_args!("{}: {}", misdated.origin, misdated.cause));
    }
    let (instance, schedule) = match plan.fitted_instance() {
        Ok(instance) => {
            let schedule = Judge::new(&instance, &plan.known, &mut found).run();
            (instance, schedule)
        }
        Err(cause) => {
            found.add(cause);
            (Cow::Borrowed(plan.instance), None)
        }
    };
    let Found { conflicts, unlisted, culprits } = found;
    Verdict { instance, schedule, conflicts, unlisted, culprits }
}

#[derive(Default)]
struct Found {
    conflicts: Vec<String>,
    unlisted: usize,
    culprits: Vec<OperationId>,
}

impl Found {
    fn add(&mut self, conflict: impl Display) {
        self.add_about(&[], conflict);
    }

    fn add_about(&mut self, operations: &[OperationId], conflict: impl Display) {
        if self.conflicts.len() < MAX_LISTED_FAULTS {
            self.conflicts.push(conflict.to_string());
            self.culprits.extend(operations);
        } else {
            self.unlisted += 1;
        }
    }
}

struct Judge<'a> {
    instance: &'a Instance,
    entries: &'a [Entry],
    /// By operation: the entry that placed it, its start and its machine.
    placed_by: Vec<Option<&'a Entry>>,
    starts: Vec<Time>,
    machines: Vec<MachineId>,
    /// Whether the schedule is what the plan says, as far as starts and machines go.
    is_faithful: bool,
    found: &'a mut Found,
}

impl<'a> Judge<'a> {
    fn new(instance: &'a Instance, entries: &'a [Entry], found: &'a mut Found) -> Self {
        let operations = instance.operations();
        Self {
            instance,
            entries,
            placed_by: vec![None; operations.len()],
            starts: vec![0; operations.len()],
            machines: operations.iter().map(|operation| operation.machine).collect(),
            is_faithful: true,
            found,
        }
    }

    /// Returns the schedule, if it can be drawn.
    fn run(mut self) -> Option<Schedule> {
        let (instance, entries) = (self.instance, self.entries);
        let mut paired: Vec<_> = entries.iter().map(|entry| at_position(instance, entry)).collect();
        pair_by_machine(instance, entries, &mut paired, |entry| entry.position.is_none());
        for (entry, operation) in entries.iter().zip(paired) {
            let placed =
                operation.ok_or_else(|| self.unpaired(entry)).and_then(|it| self.place(entry, it));
            if let Err(cause) = placed {
                self.found
                    .add_about(operation.as_slice(), format_args!("{}: {cause}", entry.origin));
            }
        }
        self.finish()
    }

    fn unpaired(&self, entry: &Entry) -> String {
        let name = self.instance.job(entry.job).name();
        match (entry.position, entry.machine) {
            (None, Some(machine)) => {
                let machine = self.instance.machine_name(machine);
                format!("job {name:?} has no further operation on {machine:?}")
            }
            (position, _) => {
                let position = position.unwrap_or(0);
                format!("job {name:?} has no operation {position} (operations count from 0)")
            }
        }
    }

    fn place(&mut self, entry: &'a Entry, operation: OperationId) -> Result<(), String> {
        let (instance, scale, index) = (self.instance, self.instance.scale(), operation.index());
        let (start, end) = entry.ticks(scale)?;
        let name = describe(instance, operation);
        if let Some(earlier) = self.placed_by[index] {
            return Err(format!("{name} is placed twice; see {}", earlier.origin));
        }
        let first = self.machines[index];
        let has_choice = || instance.choices(operation).any(|choice| choice.machine != first);
        let machine = entry.machine.unwrap_or(first);
        let duration = instance.duration_on(operation, machine);
        (self.placed_by[index], self.starts[index]) = (Some(entry), start);
        self.is_faithful &= start >= 0;
        let Some(duration) = duration.filter(|_| entry.machine.is_some() || !has_choice()) else {
            self.is_faithful = false;
            return Err(match entry.machine.map(|machine| instance.machine_name(machine)) {
                Some(machine) => {
                    format!("{name} is placed on {machine:?} (operations count from 0)")
                }
                None => format!("{name} is given no machine; say which it runs on"),
            });
        };
        self.machines[index] = machine;
        match end.filter(|end| end - start != duration) {
            Some(end) => {
                let [duration, start, end] = [duration, start, end].map(|it| scale.display(it));
                Err(format!("{name} takes {duration}, but runs from {start} to {end}"))
            }
            None => Ok(()),
        }
    }

    /// Missing operations are parked out of the way, so that the rest can still be checked.
    fn finish(mut self) -> Option<Schedule> {
        let (instance, mut parked_until) = (self.instance, FAR_FUTURE);
        for (index, operation) in instance.operations().iter().enumerate() {
            if self.placed_by[index].is_none() {
                self.starts[index] = parked_until;
                parked_until += operation.duration;
                self.found.add(format_args!(
                    "{} is missing",
                    describe(instance, OperationId::new(index))
                ));
            }
        }
        let is_complete = self.placed_by.iter().all(Option::is_some);
        let schedule = match instance.has_choices() {
            true => Schedule::with_machines(self.starts, self.machines),
            false => Schedule::new(self.starts),
        };
        if let Err(invalid) = schedule.check(instance) {
            for conflict in invalid.conflicts {
                let origins = conflict
                    .operations
                    .iter()
                    .map(|it| Some(self.placed_by[it.index()]?.origin.to_string()));
                if let Some(origins) = origins.collect::<Option<Vec<_>>>() {
                    self.found.add_about(
                        &conflict.operations,
                        format_args!("{}: {conflict}", origins.join(" and ")),
                    );
                }
            }
            self.found.unlisted += if is_complete { invalid.unlisted } else { 0 };
        }
        (is_complete && self.is_faithful).then_some(schedule)
    }
}
