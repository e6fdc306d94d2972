//! Validates the jobs and their operations, and lays them out flat.

use std::fmt::Write;

use super::families::Families;
use super::faults::Faults;
use super::machines::Machines;
use crate::shop::instance::JobEntry;
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::stations::{Station, Way};
use crate::shop::{
    FamilyId, Field, Instance, InstanceSpec, JobKind, JobSpec, MachineId, Operation, OperationSpec,
    Place, Previous, Terms, Time, Work,
};

pub fn add<'a>(
    instance: &mut Instance,
    spec: &'a InstanceSpec,
    machines: &Machines<'a>,
    families: &mut Families<'a>,
    faults: &mut Faults,
) {
    let mut jobs =
        Jobs { instance, machines, families, faults, ways: Vec::new(), named: Vec::new() };
    for (index, job) in spec.jobs.iter().enumerate() {
        jobs.add(index, job);
    }
}

struct Jobs<'s, 'a> {
    instance: &'s mut Instance,
    machines: &'s Machines<'a>,
    families: &'s mut Families<'a>,
    faults: &'s mut Faults,
    /// The ways of the operation at hand.
    ways: Vec<Way>,
    /// By machine, the last operation whose alternatives named it, and for how long.
    named: Vec<(usize, Time)>,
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
                    self.add_operation(operation, stage, family, place);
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
    ) {
        let (op, rules) = (self.instance.operations.len(), spec.rules());
        let mut ways = std::mem::take(&mut self.ways);
        self.find_ways(spec, &mut ways, place);
        let family = self.families.id(rules.family.as_deref(), place(Field::Family), self.faults);
        self.push(&ways, stage, family.or(job_family));
        self.ways = ways;

        self.faults.check_time(place(Field::Wait), rules.wait, "a wait");
        self.instance.waits.set(op, rules.wait);
        self.faults.check_time(place(Field::Start), rules.start.unwrap_or(0), "a start");
        self.instance.pins.set(op, rules.start);
        if let Some(previous) = &rules.previous {
            self.faults.check_magnitude(place(Field::Previous), previous.start);
            let machine = match self.machines.find(&previous.machine) {
                Some(Station::Machine(machine)) => Some(machine),
                _ => None,
            };
            self.instance.previous.set(op, Some(Previous { machine, start: previous.start }));
        }
    }

    fn find_ways(
        &mut self,
        spec: &OperationSpec,
        ways: &mut Vec<Way>,
        place: impl Fn(Field) -> Place,
    ) {
        let alternatives = spec.rules().alternatives.len();
        if alternatives > 0 && !(spec.machine.is_empty() && spec.duration == 0) {
            let cause = "they stand in place of a machine and duration; give one or the other";
            self.faults.add(place(Field::Alternatives), format_args!("{cause}"));
        }
        ways.clear();
        for (field, name, duration) in spec.named_ways() {
            let station = self.machines.require(name, place(field), self.faults);
            let timed = if alternatives > 0 { field } else { Field::Duration };
            self.faults.check_time(place(timed), duration, "a duration");
            ways.push(Way {
                station: station.unwrap_or(Station::Machine(MachineId::new(0))),
                duration,
            });
            if let (Some(station), 2..) = (station, alternatives) {
                self.check_one_duration(Way { station, duration }, place(field));
            }
        }
    }

    /// A schedule names only the machine, so that has to settle the duration.
    fn check_one_duration(&mut self, way: Way, place: Place) {
        let op = self.instance.operations.len();
        self.named.resize(self.machines.len(), (usize::MAX, 0));
        for machine in way.station.members(&self.machines.groups) {
            let (last, other) =
                std::mem::replace(&mut self.named[machine.index()], (op, way.duration));
            if last == op && other != way.duration {
                let (name, scale) = (self.machines.name(machine), self.instance.scale);
                let (one, other) = (scale.display(way.duration), scale.display(other));
                let cause = format_args!(
                    "{name:?} takes {one} here, but {other} in an earlier alternative; give each \
                     machine one duration"
                );
                return self.faults.add(place, cause);
            }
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
