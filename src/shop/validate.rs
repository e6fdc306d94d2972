//! Turns an [`InstanceSpec`] into an [`Instance`], or lists its faults.

use std::collections::hash_map::Entry;
use std::fmt::{self, Write};

use foldhash::{HashMap, HashMapExt};

use super::instance::JobEntry;
use super::limits::{
    MAX_MACHINES, MAX_NAME_BYTES, MAX_OPERATIONS, MAX_PROPORTIONATE_JOBS, MAX_TOTAL_TIME,
};
use super::{
    Field, Instance, InstanceSpec, InvalidInstance, JobKind, JobSpec, MachineId, Operation,
    OperationSpec, Place, Scale, Time, Work,
};

const DEFAULT_MACHINES: [&str; 3] = ["M1", "M2", "M3"];

impl Instance {
    /// Validates an instance.
    ///
    /// # Errors
    /// Lists the faults with their places. An instance over a size [limit](super::limits) is
    /// refused before anything is expanded.
    pub fn new(spec: InstanceSpec) -> Result<Instance, InvalidInstance> {
        let mut validator = Validator {
            invalid: InvalidInstance::default(),
            machines: Vec::new(),
            machine_ids: HashMap::new(),
            scale: spec.scale,
        };
        validator.check_length(Place::instance(Field::Name), &spec.name);
        validator.check_length(Place::instance(Field::Unit), &spec.unit);
        let count = validator.find_machines(&spec).and_then(|()| validator.count(&spec.jobs));
        let Some(count) = count else { return Err(validator.invalid) };

        let mut instance = Instance {
            name: spec.name.clone(),
            scale: spec.scale,
            unit: spec.unit.clone(),
            machines: validator.machines.iter().map(|&name| name.to_owned()).collect(),
            jobs: Vec::with_capacity(spec.jobs.len()),
            job_names: String::new(),
            operations: Vec::with_capacity(count),
        };
        for (index, job) in spec.jobs.iter().enumerate() {
            validator.add_job(&mut instance, index, job);
        }
        validator.check_job_names(&instance);
        validator.check_total(&instance);
        if validator.invalid.faults.is_empty() { Ok(instance) } else { Err(validator.invalid) }
    }
}

struct Validator<'a> {
    invalid: InvalidInstance,
    machines: Vec<&'a str>,
    machine_ids: HashMap<&'a str, MachineId>,
    scale: Scale,
}

impl<'a> Validator<'a> {
    /// Settles the machines. `None` if there are too many to go on.
    fn find_machines(&mut self, spec: &'a InstanceSpec) -> Option<()> {
        if spec.machines.len() > MAX_MACHINES {
            return self.too_many_machines(format_args!("{}", spec.machines.len()));
        }
        for (index, name) in spec.machines.iter().enumerate() {
            let place = Place::instance(Field::MachineAt(index));
            self.check_machine_name(place, name);
            if !self.add_machine(name) && name.len() <= MAX_NAME_BYTES {
                self.invalid.add(place, format_args!("machine {name:?} is listed twice"));
            }
        }
        if !self.machines.is_empty() {
            return Some(());
        }
        for (job_index, job) in spec.jobs.iter().enumerate() {
            let Work::Operations(operations) = &job.work else { continue };
            for (position, operation) in operations.iter().enumerate() {
                if self.add_machine(&operation.machine) {
                    let place = Place::operation(job_index, position, Field::Machine);
                    self.check_machine_name(place, &operation.machine);
                }
                if self.machines.len() > MAX_MACHINES {
                    return self.too_many_machines(format_args!("{} or more", MAX_MACHINES + 1));
                }
            }
        }
        if self.machines.is_empty() {
            for name in DEFAULT_MACHINES {
                self.add_machine(name);
            }
        }
        Some(())
    }

    /// Whether the machine is new.
    fn add_machine(&mut self, name: &'a str) -> bool {
        let Entry::Vacant(entry) = self.machine_ids.entry(name) else { return false };
        entry.insert(MachineId::new(self.machines.len()));
        self.machines.push(name);
        true
    }

    fn too_many_machines(&mut self, count: fmt::Arguments<'_>) -> Option<()> {
        let cause = format_args!("{count} machines, over the limit of {MAX_MACHINES}");
        self.invalid.add(Place::instance(Field::Machines), cause);
        None
    }

    /// The number of operations, unless it is zero or over the limit.
    fn count(&mut self, jobs: &[JobSpec]) -> Option<usize> {
        let count = jobs.iter().fold(0_usize, |count, job| {
            count.saturating_add(match &job.work {
                Work::Proportionate(_) => self.machines.len(),
                // An empty job is a fault, but its entry takes room until that is reported.
                Work::Operations(operations) => operations.len().max(1),
            })
        });
        let is_proportionate = |job: &JobSpec| matches!(job.work, Work::Proportionate(_));
        let is_allowed = count <= MAX_OPERATIONS
            || self.machines.len() == 3
                && jobs.len() <= MAX_PROPORTIONATE_JOBS
                && jobs.iter().all(is_proportionate);
        let place = Place::instance(Field::Jobs);
        if count == 0 {
            self.invalid.add(place, format_args!("there are no jobs; give at least one"));
        } else if !is_allowed {
            let cause = format_args!("{count} operations, over the limit of {MAX_OPERATIONS}");
            self.invalid.add(place, cause);
        }
        (count > 0 && is_allowed).then_some(count)
    }

    fn add_job(&mut self, instance: &mut Instance, index: usize, job: &JobSpec) {
        if self.check_length(Place::job(index, Field::Name), &job.name) && !job.name.is_empty() {
            instance.job_names.push_str(&job.name);
        } else {
            // Writing to a String cannot fail.
            let _ = write!(instance.job_names, "J{}", index + 1);
        }
        match &job.work {
            Work::Proportionate(duration) => {
                let place = Place::job(index, Field::Duration);
                self.check_duration(place, *duration);
                if job.kind == JobKind::Staged {
                    let cause =
                        "a staged job needs operations, each with a stage, not one duration";
                    self.invalid.add(place, format_args!("{cause}"));
                }
                instance.operations.extend((0..self.machines.len()).map(|position| Operation {
                    machine: MachineId::new(position),
                    duration: *duration,
                    stage: implied_stage(job.kind, position),
                }));
            }
            Work::Operations(operations) => {
                if operations.is_empty() {
                    let cause = "the job has no operations; give at least one, or a duration";
                    self.invalid.add(Place::job(index, Field::Operations), format_args!("{cause}"));
                }
                let numbered = operations.iter().enumerate();
                instance.operations.extend(
                    numbered
                        .map(|(position, spec)| self.operation(index, job.kind, position, spec)),
                );
            }
        }
        // The limits on operations and names keep both under 2^32.
        instance.jobs.push(JobEntry {
            name_end: instance.job_names.len() as u32,
            operations_end: instance.operations.len() as u32,
            kind: job.kind,
        });
    }

    fn operation(
        &mut self,
        job: usize,
        kind: JobKind,
        position: usize,
        spec: &OperationSpec,
    ) -> Operation {
        let place = |field| Place::operation(job, position, field);
        let machine = self.machine_ids.get(spec.machine.as_str()).copied();
        if machine.is_none() && self.check_length(place(Field::Machine), &spec.machine) {
            let cause = format_args!("{:?} is not one of the instance's machines", spec.machine);
            self.invalid.add(place(Field::Machine), cause);
        }
        self.check_duration(place(Field::Duration), spec.duration);
        if kind == JobKind::Staged && spec.stage.is_none() {
            let cause = format_args!("every operation of a staged job needs a stage");
            self.invalid.add(place(Field::Stage), cause);
        } else if kind != JobKind::Staged && spec.stage.is_some() {
            let cause = format_args!("{kind} jobs have no stages; drop it, or make the job staged");
            self.invalid.add(place(Field::Stage), cause);
        }
        Operation {
            machine: machine.unwrap_or(MachineId::new(0)),
            duration: spec.duration,
            stage: spec.stage.unwrap_or(implied_stage(kind, position)),
        }
    }

    fn check_job_names(&mut self, instance: &Instance) {
        let mut seen = foldhash::HashSet::default();
        seen.reserve(instance.jobs.len());
        for job in instance.jobs() {
            if !seen.insert(job.name()) {
                let name = job.name();
                let cause = format_args!("job {name:?} appears twice; give each job its own name");
                self.invalid.add(Place::job(job.id().index(), Field::Name), cause);
            }
        }
    }

    fn check_total(&mut self, instance: &Instance) {
        let total: i128 = instance.operations.iter().map(|op| i128::from(op.duration.max(0))).sum();
        if total > i128::from(MAX_TOTAL_TIME) {
            let total = total / i128::from(self.scale.ticks_per_unit());
            let limit = self.scale.display(MAX_TOTAL_TIME);
            let cause = format_args!(
                "the durations add up to {total}, over the limit of {limit} (under 2^53 ticks); \
                 use a coarser unit"
            );
            self.invalid.add(Place::instance(Field::Jobs), cause);
        }
    }

    fn check_duration(&mut self, place: Place, duration: Time) {
        if duration < 0 {
            let duration = self.scale.display(duration);
            self.invalid
                .add(place, format_args!("{duration} is negative; a duration is 0 or more"));
        }
    }

    fn check_machine_name(&mut self, place: Place, name: &str) {
        if name.is_empty() {
            self.invalid.add(place, format_args!("a machine needs a name"));
        }
        self.check_length(place, name);
    }

    /// Whether the text is within the limit.
    fn check_length(&mut self, place: Place, text: &str) -> bool {
        let bytes = text.len();
        if bytes > MAX_NAME_BYTES {
            self.invalid
                .add(place, format_args!("{bytes} bytes, over the limit of {MAX_NAME_BYTES}"));
        }
        bytes <= MAX_NAME_BYTES
    }
}

fn implied_stage(kind: JobKind, position: usize) -> u32 {
    if kind == JobKind::Flow { position as u32 } else { 0 }
}
