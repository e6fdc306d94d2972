//! Turns a plan's entries into a schedule, and applies the shop's own check.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::mem::take;

use super::entries::{Details, Entries, Entry, Stray, ticks};
use super::mode::{Mode, modes, with_modes};
use super::pairing::{at_position, describe, machine_of, named, pair_by_machine};
use super::times::shown;
use crate::formats::Verdict;
use crate::formats::extent::{has_irregular_ends, has_needs};
use crate::formats::read::quoting::quoted;
use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_TOTAL_TIME};
use crate::shop::{Instance, MachineId, OperationId, Schedule, Time, Timetable};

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
    for (origin, name) in &plan.unknown_resources {
        let advice = if name.contains(',') { "; put a semicolon between two names" } else { "" };
        found.add(format_args!("{origin}: the instance has no resource {}{advice}", quoted(name)));
    }
    for misdated in &plan.misdated {
        found.add(format_args!("{}: {}", misdated.origin, misdated.cause));
    }
    let (instance, schedule) = match plan.fitted_instance() {
        Ok(instance) => {
            let schedule = Judge::new(&instance, &plan, &mut found).run();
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
    plan: &'a Entries<'a>,
    /// By operation: the entry that placed it, its start and its machine.
    placed_by: Vec<Option<&'a Entry>>,
    starts: Vec<Time>,
    machines: Vec<MachineId>,
    /// For the operations that have needs, and those whose entries say when the set-up starts.
    modes: BTreeMap<OperationId, Mode>,
    setup_starts: Vec<(OperationId, Time)>,
    /// Whether the schedule is what the plan says, as far as starts and machines go.
    is_faithful: bool,
    found: &'a mut Found,
}

impl<'a> Judge<'a> {
    fn new(instance: &'a Instance, plan: &'a Entries<'a>, found: &'a mut Found) -> Self {
        let operations = instance.operations();
        Self {
            instance,
            plan,
            placed_by: vec![None; operations.len()],
            starts: vec![0; operations.len()],
            machines: operations.iter().map(|operation| operation.machine).collect(),
            modes: BTreeMap::new(),
            setup_starts: Vec::new(),
            is_faithful: true,
            found,
        }
    }

    /// Returns the schedule, if it can be drawn.
    fn run(mut self) -> Option<Schedule> {
        let (instance, entries) = (self.instance, &self.plan.known);
        let mut paired: Vec<_> = entries.iter().map(|entry| at_position(instance, entry)).collect();
        pair_by_machine(instance, entries, &mut paired, |entry| entry.position.is_none());
        for (at, (entry, operation)) in entries.iter().zip(paired).enumerate() {
            let details = self.plan.details(at);
            let placed = operation
                .ok_or_else(|| self.unpaired(entry))
                .and_then(|it| self.place(entry, details, it));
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
                format!(
                    "job {name:?} has no further operation on {}",
                    named(self.instance, machine)
                )
            }
            (position, _) => {
                let position = position.unwrap_or(0);
                format!("job {name:?} has no operation {position} (operations count from 0)")
            }
        }
    }

    fn place(
        &mut self,
        entry: &'a Entry,
        details: &Details,
        operation: OperationId,
    ) -> Result<(), String> {
        let (instance, scale, index) = (self.instance, self.instance.scale(), operation.index());
        let (start, end) = entry.ticks(scale)?;
        let name = describe(instance, operation);
        if let Some(earlier) = self.placed_by[index] {
            return Err(format!("{name} is placed twice; see {}", earlier.origin));
        }
        (self.placed_by[index], self.starts[index]) = (Some(entry), start);
        self.is_faithful &= start >= 0;
        let way = machine_of(instance, operation, entry)
            .and_then(|machine| Some((machine, instance.duration_on(operation, machine)?)));
        let Some((machine, mut duration)) = way else {
            self.is_faithful = false;
            return Err(match entry.machine.map(|machine| instance.machine_name(machine)) {
                Some(machine) => {
                    format!("{name} is placed on {machine:?} (operations count from 0)")
                }
                None => format!("{name} is given no machine; say which it runs on"),
            });
        };
        self.machines[index] = machine;
        if let Some(setup_start) = details.setup_start {
            self.setup_starts.push((operation, ticks(setup_start, scale)?));
        }
        let length = end.map(|end| end - start).filter(|_| !has_irregular_ends(instance));
        if has_needs(instance) {
            duration = self.choose(operation, details, length)?;
        }
        match end.filter(|_| length.is_some_and(|length| length != duration)) {
            Some(end) => {
                let [duration, start, end] = [duration, start, end].map(|it| scale.display(it));
                Err(format!("{name} takes {duration}, but runs from {start} to {end}"))
            }
            None => Ok(()),
        }
    }

    /// Settles the alternative and the resources of an operation that has its machine, and returns
    /// its duration.
    fn choose(
        &mut self,
        operation: OperationId,
        details: &Details,
        length: Option<Time>,
    ) -> Result<Time, String> {
        let (instance, machine) = (self.instance, self.machines[operation.index()]);
        let name = fmt::from_fn(|f| f.write_str(&instance.describe(operation)));
        let mut modes = modes(instance, operation, machine, details);
        if modes.iter().any(|mode| Some(mode.duration) == length) {
            modes.retain(|mode| Some(mode.duration) == length);
        }
        let (count, on) = (modes.len(), named(instance, machine));
        let mode = modes.into_iter().next().ok_or_else(|| format!("{name} cannot run on {on}"))?;
        let stated = details.alternative.filter(|_| mode.alternative.is_some());
        let spare = mode.spare.map(|resource| &instance.resource(resource).name);
        let outcome = match (stated.filter(|&it| mode.alternative != Some(it as usize)), spare) {
            (Some(stated), _) => Err(format!(
                "{name} has no alternative {stated} on {on} (alternatives count from 0); correct it, or leave it out"
            )),
            _ if count > 1 => Err(format!(
                "{name} has {count} alternatives on {on} that fit; say which it runs as"
            )),
            (None, Some(spare)) => Err(format!("{name} has no need that is left for {spare:?}")),
            (None, None) => Ok(mode.duration),
        };
        self.modes.insert(operation, mode);
        outcome
    }

    /// Holds the ends and the set-ups that the entries give to those that follow from the starts.
    fn compare_times(&mut self, timetable: &Timetable<'_>) {
        let instance = self.instance;
        let placed = self.placed_by.iter().enumerate().filter(|_| has_irregular_ends(instance));
        for (operation, entry) in placed.filter_map(|(at, it)| Some((OperationId::new(at), (*it)?)))
        {
            let (slot, name) = (timetable.slot(operation), describe(instance, operation));
            let given = entry.ticks(instance.scale()).ok().and_then(|(_, end)| end);
            if slot.end == Time::MAX {
                // The check says that its hours run out.
                self.is_faithful = false;
            } else if let Some(given) = given.filter(|&given| given != slot.end) {
                let [start, end, given] =
                    [slot.start, slot.end, given].map(|it| shown(instance, it));
                let cause =
                    format_args!("{name} starts at {start}, so it ends at {end}, not at {given}");
                self.found.add_about(&[operation], format_args!("{}: {cause}", entry.origin));
            }
        }
        for &(operation, given) in &self.setup_starts {
            let (slot, name) = (timetable.slot(operation), describe(instance, operation));
            let Some(entry) = self.placed_by[operation.index()] else { continue };
            let [start, begin] = [slot.start, slot.setup_start].map(|it| shown(instance, it));
            let cause = match slot.setup {
                _ if slot.setup_start == given => continue,
                0 => format!("{name} has no set-up there; leave its set-up's start out"),
                _ => format!(
                    "{name} starts at {start}, so its set-up starts at {begin}, not at {}",
                    shown(instance, given)
                ),
            };
            self.found.add_about(&[operation], format_args!("{}: {cause}", entry.origin));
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
        let (starts, machines) = (take(&mut self.starts), take(&mut self.machines));
        let schedule = match instance.has_choices() {
            true => Schedule::with_machines(starts, machines),
            false => Schedule::new(starts),
        };
        let schedule = with_modes(schedule, self.modes.iter().map(|(&at, mode)| (at, mode)));
        if is_complete && self.is_faithful {
            self.compare_times(&Timetable::new(instance, &schedule));
        }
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
