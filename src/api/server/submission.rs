//! Validates a submission. This is the edge: nothing past it checks a request again.
//!
//! It counts before it decodes, and expands one instance at a time, so that the memory it takes is
//! that of the request and of its largest instance.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use prost::{DecodeError, Message};
use tonic::Status;

use super::size::{INSTANCE_JOBS, Size};
use crate::api::convert::{job_spec, override_options};
use crate::api::error::{Faults, Reason};
use crate::api::v1;
use crate::api::wire::{count, fields};
use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_MACHINES, MAX_NAME_BYTES, MAX_OPERATIONS};
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, Scale};
use crate::solve::{Options, Solver};
use crate::store::{Labels, NewBatch, NewRun};

const MAX_RUNS: usize = 100_000;
const MAX_LABELS: usize = 32;

/// Operations in a whole batch. A request of ordinary jobs cannot reach it, but a few kilobytes of
/// proportionate jobs on thousands of machines could keep the daemon validating for minutes.
const MAX_BATCH_OPERATIONS: usize = 100_000_000;

/// Instances with more operations than this are expanded one at a time in the whole process.
const LARGE_INSTANCE: usize = 100_000;
static EXPANDING: Mutex<()> = Mutex::new(());

// The numbers of the repeated fields, as in `proto/`.
const REQUEST_INSTANCES: u32 = 1;
const REQUEST_LABELS: u32 = 3;

pub fn validate(request: &[u8], owner: &str, max_time_limit: Duration) -> Result<NewBatch, Status> {
    let mut validator = Validator { faults: Faults::default(), max_time_limit };
    let malformed = |error| Reason::InvalidRequest.status(error);
    let batch = validator.batch(request, owner).map_err(malformed)?;
    batch.filter(|_| validator.faults.count == 0).ok_or_else(|| validator.faults.status())
}

pub fn check_labels(faults: &mut Faults, labels: &Labels) {
    if within(faults, "labels", labels.len(), "labels", MAX_LABELS) {
        for (key, value) in labels {
            let field = format!("labels[{:?}]", &key[..key.floor_char_boundary(32)]);
            if key.is_empty() {
                faults.add(&field, "a label needs a key");
            }
            faults.check_text(&field, key);
            faults.check_text(&field, value);
        }
    }
}

fn within(faults: &mut Faults, field: &str, count: usize, noun: &str, limit: usize) -> bool {
    if count > limit {
        faults.add(field, format_args!("{count} {noun}, over the limit of {limit}"));
    }
    count <= limit
}

struct Validator {
    faults: Faults,
    max_time_limit: Duration,
}

/// `Ok(None)` when a fault has been noted.
type Checked<T> = Result<Option<T>, DecodeError>;

impl Validator {
    fn batch(&mut self, request: &[u8], owner: &str) -> Checked<NewBatch> {
        let (runs, labels) = (count(request, REQUEST_INSTANCES)?, count(request, REQUEST_LABELS)?);
        if !within(&mut self.faults, "instances", runs, "runs in a batch", MAX_RUNS)
            || !within(&mut self.faults, "labels", labels, "labels", MAX_LABELS)
        {
            return Ok(None);
        }
        let (mut rest, mut instances) = (v1::SubmitBatchRequest::default(), Vec::new());
        for field in fields(request) {
            let field = field?;
            match (field.number, field.contents) {
                (REQUEST_INSTANCES, Some(instance)) => {
                    instances.push((instance, Size::of(instance)?))
                }
                _ => rest.merge(field.encoded)?,
            }
        }
        if instances.is_empty() {
            self.faults.add("instances", "there are none; give at least one");
        }
        check_labels(&mut self.faults, &rest.labels);
        self.faults.check_text("request_id", &rest.request_id);
        let mut defaults = Options::default();
        defaults.time_limit = defaults.time_limit.min(self.max_time_limit);
        let options = self.options("options", &defaults, rest.options);

        let expanded = instances.iter().filter(|(_, size)| size.operations <= MAX_OPERATIONS);
        let total = expanded.map(|(_, size)| size.operations).sum();
        if !within(&mut self.faults, "instances", total, "operations in all", MAX_BATCH_OPERATIONS)
        {
            return Ok(None);
        }
        let mut runs = Vec::with_capacity(runs);
        for (index, (instance, size)) in instances.into_iter().enumerate() {
            runs.extend(self.run(index, instance, size, &options)?);
        }
        Ok(Some(NewBatch {
            owner: owner.to_owned(),
            request_id: Some(rest.request_id).filter(|id| !id.is_empty()),
            labels: rest.labels,
            priority: rest.priority,
            runs,
        }))
    }

    /// The base options if those given are faulty, so that validation can go on.
    fn options(&mut self, path: &str, base: &Options, given: Option<v1::Options>) -> Options {
        match override_options(base, given.unwrap_or_default()) {
            Ok(options) if options.time_limit <= self.max_time_limit => return options,
            Ok(options) => {
                let [asked, limit] =
                    [options.time_limit, self.max_time_limit].map(humantime::format_duration);
                let cause = format_args!("{asked} is over this daemon's limit of {limit}");
                self.faults.add(format_args!("{path}.time_limit"), cause);
            }
            Err(faults) => faults.iter().for_each(|fault| {
                self.faults.add(format_args!("{path}.{}", fault.option), &fault.cause);
            }),
        }
        *base
    }

    fn run(&mut self, index: usize, encoded: &[u8], size: Size, base: &Options) -> Checked<NewRun> {
        let path = |field: &str| format!("instances[{index}].{field}");
        if size.machines > MAX_MACHINES || size.operations > MAX_OPERATIONS {
            let faults = &mut self.faults;
            within(faults, &path("machines"), size.machines, "machines", MAX_MACHINES);
            within(faults, &path("jobs"), size.operations, "operations", MAX_OPERATIONS);
            return Ok(None);
        }
        let _alone = (size.operations > LARGE_INSTANCE)
            .then(|| EXPANDING.lock().unwrap_or_else(PoisonError::into_inner));
        let Some((rest, jobs)) = self.decode(index, encoded, size)? else { return Ok(None) };

        let v1::Instance { name, machines, unit, scale, options, .. } = rest;
        let options = options.map_or(*base, |own| self.options(&path("options"), base, Some(own)));
        if name.len() <= MAX_NAME_BYTES {
            self.faults.check_text(format_args!("instances[{index}].name"), &name);
        }
        let scale = Scale::new(scale).unwrap_or_else(|| {
            let limit = Scale::FINEST.decimals();
            within(&mut self.faults, &path("scale"), scale as usize, "places", limit as usize);
            Scale::default()
        });
        let instance = match Instance::new(InstanceSpec {
            name,
            machines,
            jobs,
            scale,
            unit,
            ..InstanceSpec::default()
        }) {
            Ok(instance) => instance,
            Err(invalid) => {
                for fault in invalid.faults {
                    self.faults
                        .add(format_args!("instances[{index}].{}", fault.place), fault.cause);
                }
                self.faults.count += invalid.unlisted;
                return Ok(None);
            }
        };
        if let Err(error) = Solver::new(&instance, &options).validate() {
            let cause = format_args!("{:?}: {error}", instance.name());
            self.faults.add(format_args!("instances[{index}]"), cause);
        }
        Ok((self.faults.count == 0).then(|| NewRun::new(&instance, &options)))
    }

    /// An instance's jobs, each converted as soon as it is decoded, and the rest of it.
    fn decode(&mut self, index: usize, encoded: &[u8], size: Size) -> Checked<Decoded> {
        let (mut rest, mut jobs) = (v1::Instance::default(), Vec::with_capacity(size.jobs));
        let mut faulty = 0;
        for field in fields(encoded) {
            let field = field?;
            let (INSTANCE_JOBS, Some(job)) = (field.number, field.contents) else {
                rest.merge(field.encoded)?;
                continue;
            };
            jobs.push(job_spec(v1::Job::decode(job)?).unwrap_or_else(|(field, cause)| {
                faulty += 1;
                self.faults
                    .add(format_args!("instances[{index}].jobs[{}].{field}", jobs.len()), cause);
                // A stand-in keeps the places of the later jobs' faults right.
                JobSpec::proportionate(format!("\0{faulty}"), JobKind::Flow, 0)
            }));
            if faulty > MAX_LISTED_FAULTS {
                return Ok(None);
            }
        }
        Ok(Some((rest, jobs)))
    }
}

type Decoded = (v1::Instance, Vec<JobSpec>);
