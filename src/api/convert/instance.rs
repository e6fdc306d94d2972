//! Instances, taken apart into a head and its jobs, and put together again.

use super::job::{job_spec, name_from, operation_message, split_job};
use super::resources::{resource_message, resource_spec, shift_message, shift_spec};
use super::run::{objective_from, objective_number};
use crate::api::v1;
use crate::shop::limits::MAX_ATTRIBUTES;
use crate::shop::{
    Attribute, CalendarSpec, Clock, DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobKind,
    JobSpec, Members, Objective, OperationSpec, Scale, SetupSpec, Work,
};

impl From<&Instance> for v1::Instance {
    fn from(instance: &Instance) -> Self {
        let (head, jobs) = split_instance(instance);
        let join = |(job, operations): SplitJob| v1::Job {
            operations: operations.into_iter().map(operation_message).collect(),
            ..job
        };
        Self { jobs: jobs.map(join).collect(), ..head }
    }
}

/// A job's message, and the operations that it lacks.
pub type SplitJob = (v1::Job, Vec<OperationSpec>);

/// An instance's message without its jobs, and those one at a time.
pub fn split_instance(instance: &Instance) -> (v1::Instance, impl Iterator<Item = SplitJob>) {
    split(instance.spec_without_jobs(), instance.jobs().map(|job| job.to_spec()))
}

/// The same for a spec.
pub fn split_spec(mut spec: InstanceSpec) -> (v1::Instance, impl Iterator<Item = SplitJob>) {
    let jobs = std::mem::take(&mut spec.jobs);
    split(spec, jobs.into_iter())
}

fn split(
    spec: InstanceSpec,
    jobs: impl Iterator<Item = JobSpec>,
) -> (v1::Instance, impl Iterator<Item = SplitJob>) {
    // Every field is named, so that a new one cannot be forgotten.
    let InstanceSpec {
        name,
        machines,
        jobs: _,
        scale,
        unit,
        objective,
        groups,
        setups,
        downtime,
        now,
        calendar,
        warnings,
        attributes,
        resources,
        shifts,
    } = spec;
    let group = |GroupSpec { name, members }| match members {
        Members::Count(count) => v1::Group { name, count, members: Vec::new() },
        Members::Named(members) => v1::Group { name, count: 0, members },
    };
    let setup = |SetupSpec { machine, from, to, duration }| {
        let [machine, from_family, to_family] = [machine, from, to].map(Option::unwrap_or_default);
        v1::Setup { machine, from_family, to_family, duration }
    };
    let stop = |DowntimeSpec { machine, start, end, resource, pause }| {
        let [machine, resource] = [machine, resource].map(Option::unwrap_or_default);
        v1::Downtime { machine, start, end, resource, pause }
    };
    let (attribute_names, mut columns): (_, Vec<_>) =
        attributes.into_iter().map(|it| (it.name, it.values.into_iter())).unzip();
    let head = v1::Instance {
        name,
        machines,
        jobs: Vec::new(),
        scale: scale.decimals(),
        unit,
        options: None,
        objective: if objective == Objective::default() { 0 } else { objective_number(objective) },
        groups: groups.into_iter().map(group).collect(),
        setups: setups.into_iter().map(setup).collect(),
        downtime: downtime.into_iter().map(stop).collect(),
        now,
        calendar: calendar.map(calendar_message),
        warnings,
        attribute_names,
        resources: resources.into_iter().map(resource_message).collect(),
        shifts: shifts.into_iter().map(shift_message).collect(),
    };
    let jobs = jobs.map(split_job).map(move |(job, operations)| {
        let attributes = columns.iter_mut().filter_map(Iterator::next).collect();
        (v1::Job { attributes, ..job }, operations)
    });
    (head, jobs)
}

fn calendar_message(calendar: CalendarSpec) -> v1::Calendar {
    let CalendarSpec { start, hours, closed, clock, zone } = calendar;
    let clock = match clock {
        None => v1::Clock::Unspecified,
        Some(Clock::Working) => v1::Clock::Working,
        Some(Clock::Wall) => v1::Clock::Wall,
    };
    v1::Calendar { start, hours, closed, clock: clock.into(), zone: zone.unwrap_or_default() }
}

/// Puts an instance together from its head and its jobs, and notes what the model has no place for.
#[derive(Default)]
pub struct Assembly {
    /// Its jobs are not looked at.
    pub head: v1::Instance,
    /// Each with its field's path.
    pub faults: Vec<(String, String)>,
    jobs: Vec<JobSpec>,
    attributes: Vec<Vec<String>>,
}

impl Assembly {
    pub fn with_capacity(jobs: usize) -> Self {
        Self { jobs: Vec::with_capacity(jobs), ..Self::default() }
    }

    pub fn add_job(&mut self, (mut job, operations): SplitJob) {
        // One too many is enough to be refused.
        for (column, text) in job.attributes.drain(..).take(MAX_ATTRIBUTES + 1).enumerate() {
            self.attributes.resize_with(self.attributes.len().max(column + 1), Vec::new);
            self.attributes[column].push(text);
        }
        let index = self.jobs.len();
        self.jobs.push(job_spec(job, operations).unwrap_or_else(|(field, cause)| {
            self.faults.push((format!("jobs[{index}].{field}"), cause.to_owned()));
            // A stand-in keeps the places of the later jobs' faults right.
            JobSpec::proportionate(format!("\0{index}"), JobKind::Flow, 0)
        }));
    }

    /// Adds more operations and links to the last job.
    pub fn continue_job(&mut self, (job, more): SplitJob) {
        let Some(last) = self.jobs.last_mut() else { return };
        if !job.after.is_empty() {
            last.rules_mut().after.extend(job.after);
        }
        if let Work::Operations(operations) = &mut last.work {
            operations.extend(more);
        }
    }

    /// The spec, with stand-ins for what is at fault, and the faults.
    pub fn finish(self) -> (InstanceSpec, Vec<(String, String)>) {
        let Self { head, mut faults, jobs, attributes: mut columns } = self;
        let mut fault = |field: &str, cause: String| faults.push((field.to_owned(), cause));
        let scale = Scale::new(head.scale).unwrap_or_else(|| {
            let (places, limit) = (head.scale, Scale::FINEST.decimals());
            fault("scale", format!("{places} places, over the limit of {limit}"));
            Scale::default()
        });
        let objective = objective_from(head.objective);
        if objective.is_none() && head.objective != 0 {
            fault("objective", format!("this daemon has no objective {}", head.objective));
        }
        let (names, texts) = (head.attribute_names.len(), columns.len());
        if texts > names {
            fault("attribute_names", format!("there are {names}, and a job has more attributes"));
        }
        columns.resize_with(names, Vec::new);
        let attributes = head.attribute_names.into_iter().zip(columns);
        let calendar = head.calendar.map(|v1::Calendar { start, hours, closed, clock, zone }| {
            let clock = match v1::Clock::try_from(clock) {
                Ok(v1::Clock::Unspecified) => None,
                Ok(v1::Clock::Working) => Some(Clock::Working),
                Ok(v1::Clock::Wall) => Some(Clock::Wall),
                Err(_) => {
                    fault("calendar.clock", format!("this daemon has no clock {clock}"));
                    None
                }
            };
            CalendarSpec { start, hours, closed, clock, zone: name_from(zone) }
        });
        let groups = head.groups.into_iter().enumerate().map(|(index, group)| {
            let v1::Group { name, count, members } = group;
            if count > 0 && !members.is_empty() {
                fault(
                    &format!("groups[{index}]"),
                    "give either a count or members, not both".into(),
                );
            }
            let members = if count > 0 { Members::Count(count) } else { Members::Named(members) };
            GroupSpec { name, members }
        });
        let setup = |v1::Setup { machine, from_family, to_family, duration }| {
            let [machine, from, to] = [machine, from_family, to_family].map(name_from);
            SetupSpec { machine, from, to, duration }
        };
        let stop = |v1::Downtime { machine, start, end, resource, pause }| {
            let [machine, resource] = [machine, resource].map(name_from);
            DowntimeSpec { machine, start, end, resource, pause }
        };
        let spec = InstanceSpec {
            name: head.name,
            machines: head.machines,
            jobs,
            scale,
            unit: head.unit,
            objective: objective.unwrap_or_default(),
            groups: groups.collect(),
            setups: head.setups.into_iter().map(setup).collect(),
            downtime: head.downtime.into_iter().map(stop).collect(),
            now: head.now,
            calendar,
            warnings: head.warnings,
            attributes: attributes.map(|(name, values)| Attribute { name, values }).collect(),
            resources: head.resources.into_iter().map(resource_spec).collect(),
            shifts: head.shifts.into_iter().map(shift_spec).collect(),
        };
        (spec, faults)
    }
}
