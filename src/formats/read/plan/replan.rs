//! Re-planning: pins what an earlier plan has begun, and notes where it had the rest.

use std::ops::Range;

use super::entries::{Entries, Entry, Origin, Stray};
use super::pairing::{at_position, describe, pair_by_machine};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::faults::{Faults, quoted};
use crate::shop::limits::{MAX_TEXT_BYTES, MAX_WARNINGS};
use crate::shop::{
    Instance, InstanceSpec, MachineId, OperationId, OperationSpec, PreviousSpec, Time, Work,
};

/// Enough of the jobs that are gone to see whether they were meant to go.
const MAX_NAMED_JOBS: usize = 5;

/// The instance to solve, unless the plan and the instance contradict each other.
pub fn replan(mut plan: Entries<'_>, faults: &mut Faults) -> Option<Instance> {
    // An entry on a machine that is gone is known by its position alone.
    let (mut gone_jobs, mut gone_machines) = (Vec::new(), vec![None; plan.known.len()]);
    for stray in std::mem::take(&mut plan.strays) {
        match stray {
            Stray::Job(_, name) => gone_jobs.push(name),
            Stray::Machine(entry, name) => {
                plan.known.push(entry);
                gone_machines.push(Some(name));
            }
        }
    }
    let instance = plan.spend_on_copy().and_then(|()| plan.fitted_instance());
    let instance = instance.map_err(|cause| faults.add("", cause)).ok()?;
    let before = faults.count();
    // The date of work still to come only guides the search. One fault says it for all the rest.
    let has_begun =
        |start: Decimal| start.ticks_at(instance.scale()).is_some_and(|it| it < instance.now());
    if let Some(misdated) = plan.misdated.iter().find(|it| it.start.is_none_or(has_begun)) {
        faults.add(&misdated.origin, &misdated.cause);
        return None;
    }
    if plan.known.is_empty() {
        faults.add("", format_args!("it has none of the jobs of {:?}", instance.name()));
    }

    let mut replan = Replan::new(&instance);
    replan.notes.extend(gone_jobs_note(gone_jobs));
    let paired = pair(&instance, &plan.known, &gone_machines);
    for ((entry, operation), gone_machine) in plan.known.iter().zip(paired).zip(&gone_machines) {
        if let Err(cause) = replan.add(entry, operation, gone_machine.as_deref()) {
            faults.add(&entry.origin, cause);
        }
    }
    if faults.count() > before {
        return None;
    }
    replan.finish(faults)
}

/// Goes by position where the machine bears that out, and else by machine, since a job may have
/// gained or lost a step. What is left keeps its position, if that is free.
fn pair(
    instance: &Instance,
    entries: &[Entry],
    gone_machines: &[Option<String>],
) -> Vec<Option<OperationId>> {
    let fitting = |(entry, gone): (&Entry, &Option<String>)| {
        let fits = |it: &OperationId| {
            entry.machine.is_none_or(|on| instance.duration_on(*it, on).is_some())
        };
        at_position(instance, entry).filter(fits).filter(|_| gone.is_none())
    };
    let mut paired: Vec<_> = entries.iter().zip(gone_machines).map(fitting).collect();
    pair_by_machine(instance, entries, &mut paired, |_| true);
    let mut is_taken = vec![false; instance.operations().len()];
    paired.iter().flatten().for_each(|operation| is_taken[operation.index()] = true);
    for (entry, paired) in entries.iter().zip(&mut paired).filter(|(_, paired)| paired.is_none()) {
        let take = |it: &OperationId| !std::mem::replace(&mut is_taken[it.index()], true);
        *paired = at_position(instance, entry).filter(take);
    }
    paired
}

fn gone_jobs_note(mut names: Vec<String>) -> Option<String> {
    names.sort_unstable();
    names.dedup();
    let named: Vec<_> =
        names.iter().take(MAX_NAMED_JOBS).map(|name| quoted(name).to_string()).collect();
    let more = names.len().checked_sub(MAX_NAMED_JOBS).filter(|&more| more > 0);
    let more = more.map_or(String::new(), |more| format!(" and {more} more"));
    (!names.is_empty()).then(|| {
        format!(
            "jobs of the earlier plan that the shop no longer has are left out: {}{more}",
            named.join(", ")
        )
    })
}

struct Replan<'a> {
    instance: &'a Instance,
    /// Every operation, job by job, and the entry that is about it.
    operations: Vec<OperationSpec>,
    origins: Vec<Option<&'a Origin>>,
    notes: Vec<String>,
}

impl<'a> Replan<'a> {
    fn new(instance: &'a Instance) -> Self {
        let mut operations: Vec<_> =
            instance.jobs().flat_map(|job| job.operation_specs()).collect();
        if instance.has_previous() {
            operations.iter_mut().for_each(|operation| operation.rules_mut().previous = None);
        }
        Self { instance, origins: vec![None; operations.len()], operations, notes: Vec::new() }
    }

    fn add(
        &mut self,
        entry: &'a Entry,
        operation: Option<OperationId>,
        gone_machine: Option<&str>,
    ) -> Result<(), String> {
        let (instance, scale) = (self.instance, self.instance.scale());
        let (start, end) = entry.ticks(scale)?;
        if start < 0 {
            return Err("the operation starts before 0".to_owned());
        }
        let only_machine = operation.and_then(|it| {
            let first = instance.operations()[it.index()].machine;
            instance.choices(it).all(|choice| choice.machine == first).then_some(first)
        });
        let machine = entry.machine.or(only_machine).filter(|_| gone_machine.is_none());
        let name = gone_machine.or(machine.map(|it| instance.machine_name(it))).unwrap_or_default();
        if let Some(operation) = operation {
            if let Some(earlier) = self.origins[operation.index()].replace(&entry.origin) {
                return Err(format!(
                    "{} is placed twice; see {earlier}",
                    describe(instance, operation)
                ));
            }
            self.operations[operation.index()].rules_mut().previous =
                Some(PreviousSpec::new(name, start));
        }
        if start >= instance.now() {
            return Ok(());
        }

        let job = instance.job(entry.job).name();
        let begun = format!("job {job:?} began on {} at {}", quoted(name), self.moment(start));
        let shop = format!("in the instance {:?}", instance.name());
        let Some(operation) = operation else {
            return Err(format!(
                "{begun}, but {shop} it has no such operation; keep the operations that have begun"
            ));
        };
        let Some((machine, duration)) =
            machine.and_then(|it| Some((it, instance.duration_on(operation, it)?)))
        else {
            return Err(match name {
                "" => format!("{} has begun; say on which machine", describe(instance, operation)),
                _ => format!(
                    "{begun}, but {shop} that is {}; keep the machine, and give it downtime if it has broken",
                    describe(instance, operation)
                ),
            });
        };
        match instance.pin(operation) {
            Some(pin) if pin == start => Ok(()),
            Some(pin) => Err(format!(
                "{begun}, but {shop} {} is pinned at {}",
                describe(instance, operation),
                self.moment(pin)
            )),
            None => match end.filter(|end| end - start != duration) {
                Some(end) if end <= instance.now() => Err(format!(
                    "{begun} and took {}, but {shop} {} takes {}; correct one of the two",
                    scale.display(end - start),
                    describe(instance, operation),
                    scale.display(duration)
                )),
                planned_end => {
                    self.notes.extend(planned_end.map(|end| {
                        let (old, new) = (scale.display(end - start), scale.display(duration));
                        format!("{begun}, and now takes {new} in place of {old}")
                    }));
                    self.pin(operation, machine, start..start + duration, &begun);
                    Ok(())
                }
            },
        }
    }

    /// Pins an operation that has begun, unless the rest of it would run into downtime.
    fn pin(&mut self, operation: OperationId, machine: MachineId, times: Range<Time>, begun: &str) {
        let (instance, now) = (self.instance, self.instance.now());
        let stops = instance.downtime(machine);
        let next = stops.get(stops.partition_point(|stop| stop.end <= now));
        if let Some(stop) = next.filter(|stop| times.end > now && stop.start < times.end) {
            let since = self.moment(stop.start);
            return self.notes.push(format!(
                "{begun}, but would run into the downtime from {since}, and is done again"
            ));
        }
        let spec = &mut self.operations[operation.index()];
        (spec.machine, spec.duration) =
            (instance.machine_name(machine).to_owned(), times.end - times.start);
        spec.rules_mut().alternatives.clear();
        spec.rules_mut().start = Some(times.start);
    }

    fn finish(self, faults: &mut Faults) -> Option<Instance> {
        let instance = self.instance;
        let mut operations = self.operations.into_iter();
        let jobs = instance.jobs().map(|job| {
            let mut spec = job.to_spec();
            spec.work =
                Work::Operations(operations.by_ref().take(job.operations().len()).collect());
            spec
        });
        let mut spec = InstanceSpec { jobs: jobs.collect(), ..instance.spec_without_jobs() };
        for mut note in self.notes {
            faults.note("", &note);
            note.truncate(note.floor_char_boundary(MAX_TEXT_BYTES));
            spec.warnings.push(note);
        }
        if spec.warnings.len() > MAX_WARNINGS {
            let more = spec.warnings.split_off(MAX_WARNINGS - 1).len();
            spec.warnings.push(format!("and {more} more warnings"));
        }
        let invalid = match Instance::new(spec) {
            Ok(replanned) => return Some(replanned),
            Err(invalid) => invalid,
        };
        for fault in invalid.faults {
            let job = fault.place.job.and_then(|job| instance.jobs().nth(job));
            let index =
                job.zip(fault.place.operation).map(|(job, at)| job.operation_range().start + at);
            let origin = index.and_then(|index| self.origins[index]).map(Origin::to_string);
            let cause = format_args!(
                "this contradicts the instance {:?}: {}",
                instance.name(),
                fault.cause
            );
            faults.add(origin.unwrap_or_default(), cause);
        }
        faults.add_unlisted(invalid.unlisted);
        None
    }

    fn moment(&self, time: Time) -> String {
        let number = || self.instance.scale().display(time).to_string();
        self.instance.start_at(time).map_or_else(number, |date| date.to_string())
    }
}
