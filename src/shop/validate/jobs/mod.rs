//! Validates the jobs and their operations, and lays them out flat.

mod ways;

use std::fmt::Write;

use super::families::Families;
use super::faults::Faults;
use super::machines::Machines;
use super::resources::ResourceNames;
use super::{calendar, progress};
use crate::shop::instance::JobEntry;
use crate::shop::limits::{MAX_NAME_BYTES, MAX_TOTAL_TIME};
use crate::shop::stations::{Station, Way};
use crate::shop::{
    FamilyId, Field, Instance, InstanceSpec, JobKind, JobSpec, MachineId, NeedsId, Operation,
    OperationSpec, Place, Previous, Terms, Time, Work,
};

pub fn add<'a>(
    instance: &mut Instance,
    spec: &'a InstanceSpec,
    machines: &Machines<'a>,
    resources: &mut ResourceNames<'a>,
    families: &mut Families<'a>,
    faults: &mut Faults,
) {
    let (ways, named) = (Vec::new(), Vec::new());
    let mut jobs = Jobs { instance, machines, resources, families, faults, ways, named };
    for (index, job) in spec.jobs.iter().enumerate() {
        jobs.add(index, job);
    }
}

struct Jobs<'s, 'a> {
    instance: &'s mut Instance,
    machines: &'s Machines<'a>,
    resources: &'s mut ResourceNames<'a>,
    families: &'s mut Families<'a>,
    faults: &'s mut Faults,
    /// The ways of the operation at hand.
    ways: Vec<Way>,
    /// By machine, and last for none: the last operation whose alternatives named it, with which
    /// needs, and for how long.
    named: Vec<((usize, NeedsId), Time)>,
}

impl<'a> Jobs<'_, 'a> {
    fn add(&mut self, index: usize, job: &'a JobSpec) {
        let place = |field| Place::job(index, field);
        if self.faults.check_length(place(Field::Name), &job.name) && !job.name.is_empty() {
            self.instance.job_names.push_str(&job.name);
        } else {
            // Writing to a String cannot fail.
            let _ = write!(self.instance.job_names, "J{}", index + 1);
        }
        self.add_terms(index, job);
        let family = job.rules().family.as_deref();
        let family = self.families.id(family, place(Field::Family), self.faults);
        self.instance.job_families.set(index, family);
        match &job.work {
            Work::Proportionate(duration) => {
                self.faults.check_time(place(Field::Duration), *duration, "a duration");
                if job.kind == JobKind::Staged {
                    let cause =
                        "a staged job needs operations, each with a stage, not one duration";
                    self.faults.add(place(Field::Duration), format_args!("{cause}"));
                }
                for (position, &station) in self.machines.route().iter().enumerate() {
                    let way = Way { station, duration: *duration };
                    self.push(&[way], implied_stage(job.kind, position), family);
                }
            }
            Work::Operations(operations) => {
                if operations.is_empty() {
                    let cause = "the job has no operations; give at least one, or a duration";
                    self.faults.add(place(Field::Operations), format_args!("{cause}"));
                }
                for (position, operation) in operations.iter().enumerate() {
                    let place = |field| Place::operation(index, position, field);
                    let stage = self.stage(job.kind, operation, place(Field::Stage));
                    let stage = stage.unwrap_or(implied_stage(job.kind, position));
                    let whose = || match job.name.as_str() {
                        name if name.is_empty() || name.len() > MAX_NAME_BYTES => {
                            format!("operation {position} of \"J{}\"", index + 1)
                        }
                        name => format!("operation {position} of {name:?}"),
                    };
                    self.add_operation(operation, stage, family, place, whose);
                }
            }
        }
        // The limits on operations and names keep both under 2^32.
        self.instance.jobs.push(JobEntry {
            name_end: self.instance.job_names.len() as u32,
            operations_end: self.instance.operations.len() as u32,
            kind: job.kind,
        });
    }

    fn add_terms(&mut self, index: usize, job: &JobSpec) {
        let place = |field| Place::job(index, field);
        let rules = job.rules();
        let (release, due, weight) = (rules.release, rules.due, rules.weight);
        self.faults.check_time(place(Field::Release), release, "a release time");
        if let Some(due) = due {
            self.faults.check_magnitude(place(Field::Due), due);
        }
        if !(0..=MAX_TOTAL_TIME).contains(&weight) {
            let cause = format_args!("{weight} is no weight; give a whole number from 0 to 2^53");
            self.faults.add(place(Field::Weight), cause);
        }
        self.instance.terms.set(index, Terms { release, due, weight });
        rules.deadline.inspect(|&time| self.faults.check_magnitude(place(Field::Deadline), time));
        self.instance.deadlines.set(index, rules.deadline);
        if let (Some(calendar), Some(_)) = (&self.instance.calendar, &rules.dates.0) {
            self.instance.dates.set(index, calendar::dates_to_keep(rules, calendar));
        }
    }

    fn stage(&mut self, kind: JobKind, spec: &OperationSpec, place: Place) -> Option<u32> {
        if kind == JobKind::Staged && spec.stage.is_none() {
            self.faults.add(place, format_args!("every operation of a staged job needs a stage"));
        } else if kind != JobKind::Staged && spec.stage.is_some() {
            let cause = format_args!("{kind} jobs have no stages; drop it, or make the job staged");
            self.faults.add(place, cause);
        }
        spec.stage
    }

    fn add_operation(
        &mut self,
        spec: &'a OperationSpec,
        stage: u32,
        job_family: Option<FamilyId>,
        place: impl Fn(Field) -> Place + Copy,
        whose: impl Fn() -> String + Copy,
    ) {
        let (op, rules) = (self.instance.operations.len(), spec.rules());
        let mut ways = std::mem::take(&mut self.ways);
        self.find_ways(spec, &mut ways, place);
        self.add_needs(spec, place, whose);
        self.check_durations(&ways, place);
        let family = self.families.id(rules.family.as_deref(), place(Field::Family), self.faults);
        self.push(&ways, stage, family.or(job_family));
        self.ways = ways;

        self.faults.check_time(place(Field::Wait), rules.wait, "a wait");
        self.instance.waits.set(op, rules.wait);
        if rules.start.is_some() || rules.conditions.0.is_some() {
            self.faults.check_time(place(Field::Setup), spec.conditions().setup, "a set-up");
            self.instance.own_setups.set(op, spec.conditions().setup);
            self.instance.unbroken.set(op, spec.conditions().unbroken);
            progress::add(self.instance, spec, place, whose, self.faults);
        }
        if let Some(previous) = &rules.previous {
            self.faults.check_magnitude(place(Field::Previous), previous.start);
            let machine = match self.machines.find(&previous.machine) {
                Some(Station::Machine(machine)) => Some(machine),
                _ => None,
            };
            self.instance.previous.set(op, Some(Previous { machine, start: previous.start }));
        }
    }

    /// There is at least one way.
    fn push(&mut self, ways: &[Way], stage: u32, family: Option<FamilyId>) {
        let (op, Way { station, duration }) = (self.instance.operations.len(), ways[0]);
        let machine = station.members(&self.machines.groups).next().unwrap_or(MachineId::new(0));
        self.instance.operations.push(Operation { machine, duration, stage });
        if ways.len() > 1 || station != Station::Machine(machine) {
            self.instance.ways.set(op, ways);
        }
        self.instance.operation_families.set(op, family);
    }
}

fn implied_stage(kind: JobKind, position: usize) -> u32 {
    if kind == JobKind::Flow { position as u32 } else { 0 }
}
