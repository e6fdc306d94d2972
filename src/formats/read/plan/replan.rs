//! Re-planning: pins what an earlier plan has begun, and notes where it had the rest.

use foldhash::HashMap;

use super::begun::{Begun, find_ends, narrow, setup_left};
use super::delays::{Delays, is_reported};
use super::entries::{Details, Entries, Entry, Origin, Stray, ticks};
use super::mode::modes;
use super::pairing::{at_position, describe, machine_of, pair_by_machine};
use super::times::shown;
use crate::formats::extent::is_of_machines_alone;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::faults::Faults;
use crate::formats::read::quoting::quoted;
use crate::shop::limits::{MAX_TEXT_BYTES, MAX_WARNINGS};
use crate::shop::{
    During, Instance, InstanceSpec, MachineId, OperationId, OperationSpec, PreviousSpec, Time, Work,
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
        faults.add(misdated.origin.to_string(), &misdated.cause);
        return None;
    }
    if plan.known.is_empty() {
        faults.add("", format_args!("it has none of the jobs of {:?}", instance.name()));
    }

    let mut replan = Replan::new(&instance);
    replan.notes.extend(gone_jobs_note(gone_jobs));
    let paired = pair(&instance, &plan.known, &gone_machines);
    for (at, (entry, operation)) in plan.known.iter().zip(paired).enumerate() {
        let added = replan.add(entry, plan.details(at), operation, gone_machines[at].as_deref());
        added.unwrap_or_else(|cause| faults.add(entry.origin.to_string(), cause));
    }
    replan.settle_waiting(faults);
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
    /// What has begun, where its end and its fate depend on the rest of the plan.
    waiting: Vec<Begun<'a>>,
    /// When and where the plan had begun the operations that the instance reports on.
    overridden: HashMap<OperationId, (Time, MachineId)>,
    notes: Vec<String>,
}

impl<'a> Replan<'a> {
    fn new(instance: &'a Instance) -> Self {
        let mut operations: Vec<_> =
            instance.jobs().flat_map(|job| job.operation_specs()).collect();
        if instance.has_previous() {
            operations.iter_mut().for_each(|operation| operation.rules_mut().previous = None);
        }
        Self {
            instance,
            origins: vec![None; operations.len()],
            operations,
            waiting: Vec::new(),
            overridden: HashMap::default(),
            notes: Vec::new(),
        }
    }

    fn add(
        &mut self,
        entry: &'a Entry,
        details: &Details,
        operation: Option<OperationId>,
        gone_machine: Option<&str>,
    ) -> Result<(), String> {
        let (instance, scale) = (self.instance, self.instance.scale());
        let (start, end) = entry.ticks(scale)?;
        if start < 0 {
            return Err("the operation starts before 0".to_owned());
        }
        let machine = operation.map_or(entry.machine, |it| machine_of(instance, it, entry));
        let machine = machine.filter(|_| gone_machine.is_none());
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
            let setup_start = details.setup_start.map(|it| ticks(it, scale)).transpose()?;
            if let (Some(operation), Some(machine)) = (operation, machine)
                && setup_start.is_some_and(|it| it < instance.now())
                && instance.lock(operation) == Some(start)
            {
                self.keep_setup(operation, machine, details, start);
            }
            return Ok(());
        }

        let begun = || began(instance, entry, machine, name, start);
        let shop = || format!("in the instance {:?}", instance.name());
        let Some(operation) = operation else {
            return Err(format!(
                "{}, but {} it has no such operation; keep the operations that have begun",
                begun(),
                shop()
            ));
        };
        if is_reported(instance, operation) {
            self.overridden.insert(operation, (start, machine.unwrap_or(MachineId::NONE)));
            return Ok(());
        }
        let what = describe(instance, operation);
        let mut others = machine.map_or(Vec::new(), |it| modes(instance, operation, it, details));
        if others.is_empty() {
            return Err(match name {
                "" => format!("{what} has begun; say on which machine"),
                _ => format!(
                    "{}, but {} that is {what}; keep the machine, and give it downtime if it has broken",
                    begun(),
                    shop()
                ),
            });
        }
        match instance.pin(operation) {
            Some(pin) if pin == start => return Ok(()),
            Some(pin) => {
                let pin = shown(instance, pin);
                return Err(format!("{}, but {} {what} is pinned at {pin}", begun(), shop()));
            }
            None => {}
        }
        let (mode, planned_end) = (others.remove(0), end);
        let end = start + mode.duration;
        let begun = Begun { entry, operation, start, planned_end, end, mode, others };
        if is_of_machines_alone(instance) {
            return self.pin(&begun);
        }
        self.waiting.push(begun);
        Ok(())
    }

    /// A set-up that is under way is planned again in full, but a lock would leave no time for that.
    fn keep_setup(
        &mut self,
        operation: OperationId,
        machine: MachineId,
        details: &Details,
        start: Time,
    ) {
        let instance = self.instance;
        if let [mode] = &modes(instance, operation, machine, details)[..]
            && instance.setup_left(operation).is_none()
            && machine.real().is_some()
        {
            let spec = &mut self.operations[operation.index()];
            narrow(spec, instance, operation, mode);
            spec.conditions_mut().setup_left = Some(setup_left(instance, operation, mode, start));
        }
    }

    /// Pins what has begun, in order of time, unless it lies behind a reported delay.
    fn settle_waiting(&mut self, faults: &mut Faults) {
        let (instance, mut waiting) = (self.instance, std::mem::take(&mut self.waiting));
        if waiting.is_empty() {
            return;
        }
        find_ends(instance, &mut waiting);
        waiting.sort_by_key(|it| (it.start, it.end));
        let operations = (0..instance.operations().len()).map(OperationId::new);
        let reports = operations.filter(|&it| is_reported(instance, it)).filter_map(|operation| {
            let (planned, machine) = self.overridden.get(&operation).copied().unzip();
            let since = planned.into_iter().chain(instance.pin(operation)).min()?;
            Some((since, operation, machine.unwrap_or(MachineId::NONE)))
        });
        let mut reports: Vec<_> = reports.collect();
        reports.sort_unstable();
        let (mut reports, mut delays) = (reports.into_iter().peekable(), Delays::new(instance));
        for begun in waiting {
            while let Some((_, operation, machine)) = reports.next_if(|it| it.0 <= begun.start) {
                delays.report(operation, machine);
            }
            let Begun { operation, start, end, .. } = begun;
            match delays.holding_up(operation, begun.mode.machine, start..end, &begun.takes(instance)) {
                Some(blamed) => self.notes.push(format!(
                    "{} was to begin at {}, but lies behind {}, which is late, and is planned again; if it has begun, give it its start",
                    instance.describe(operation),
                    shown(instance, start),
                    instance.describe(blamed),
                )),
                None => self.pin(&begun).unwrap_or_else(|cause| faults.add(begun.entry.origin.to_string(), cause)),
            }
        }
    }

    /// Pins an operation that has begun, unless the rest of it would run into downtime.
    fn pin(&mut self, begun: &Begun<'_>) -> Result<(), String> {
        let &Begun { entry, operation, start, planned_end, end, ref mode, .. } = begun;
        let (instance, scale, now) = (self.instance, self.instance.scale(), self.instance.now());
        let name = instance.machine_name(mode.machine);
        let began = || began(instance, entry, Some(mode.machine), name, start);
        if !begun.others.is_empty() {
            return Err(format!(
                "{}, where it has several alternatives; say which it runs as",
                began()
            ));
        }
        let over_at = Some(planned_end.unwrap_or(end)).filter(|&end| end <= now);
        let mut staffing = mode.staffing(instance, operation).filter(|_| mode.duration > 0);
        let unmet = staffing.find(|&(need, resource)| {
            need.during == During::Whole
                && resource.is_none_or(|it| !instance.able(need).contains(&it))
        });
        let mut reported_end = over_at.filter(|_| unmet.is_some());
        if let (Some((need, _)), None) = (unmet, over_at) {
            let need = instance.need_name(need);
            return Err(format!(
                "{}, but no one that the plan names can meet its need for {need:?}; say who does",
                began()
            ));
        }
        match planned_end.filter(|&planned| planned != end) {
            None => {}
            Some(planned) if planned < start => {
                return Err("the operation ends before it starts".to_owned());
            }
            // It may be the hours that differ, and finished work is done whatever they say.
            Some(planned) if instance.has_pauses() && planned <= now => {
                let over = shown(instance, planned);
                self.notes.push(format!("{}, and is taken to have ended at {over}, though its duration and hours say otherwise", began()));
                reported_end = Some(planned);
            }
            Some(planned) if instance.has_pauses() => {
                let [old, new] = [planned, end].map(|it| shown(instance, it));
                self.notes.push(format!("{}, and now ends at {new} in place of {old}", began()));
            }
            Some(planned) => {
                let (old, new) = (scale.display(planned - start), scale.display(mode.duration));
                if planned <= now {
                    return Err(format!(
                        "{} and took {old}, but in the instance {:?} {} takes {new}; correct one of the two",
                        began(),
                        instance.name(),
                        describe(instance, operation),
                    ));
                }
                self.notes.push(format!("{}, and now takes {new} in place of {old}", began()));
            }
        }
        if let Some(stop) = begun.next_stop(instance).filter(|_| reported_end.is_none()) {
            let since = shown(instance, stop.start);
            self.notes.push(format!(
                "{}, but would run into the downtime from {since}, and is done again",
                began()
            ));
            return Ok(());
        }
        let spec = &mut self.operations[operation.index()];
        narrow(spec, instance, operation, mode);
        spec.rules_mut().start = Some(start);
        if spec.conditions().locked || reported_end.is_some() {
            let conditions = spec.conditions_mut();
            (conditions.locked, conditions.end) = (false, reported_end);
        }
        Ok(())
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
            faults.add("", Code::Convention.note(&note));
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
}

/// `job "A" began on "Saw" at 0`. The machine has a name even if the shop no longer has it.
fn began(
    instance: &Instance,
    entry: &Entry,
    machine: Option<MachineId>,
    name: &str,
    start: Time,
) -> String {
    let on = if machine == Some(MachineId::NONE) {
        "a step".to_owned()
    } else {
        format!("on {}", quoted(name))
    };
    format!("job {:?} began {on} at {}", instance.job(entry.job).name(), shown(instance, start))
}
