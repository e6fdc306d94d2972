//! Validates a submission. This is the edge: nothing past it checks a request again.
//!
//! It counts before it decodes, and expands one instance at a time, so that the memory it takes is
//! that of the request and of its largest instance.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use prost::{DecodeError, Message};
use tonic::Status;

use super::census::Census;
use super::expansion::Expansion;
use super::size::Size;
use crate::api::MAX_REQUEST_BYTES;
use crate::api::convert::{Assembly, SplitJob, operation_spec, override_options};
use crate::api::error::{Faults, Reason};
use crate::api::v1;
use crate::api::wire::number::{
    INSTANCE_JOBS, INSTANCES, JOB_OPERATIONS, LABELS, STRICT_INSTANCES,
};
use crate::api::wire::{count, fields};
use crate::shop::Instance;
use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_NAME_BYTES, MAX_OPERATIONS};
use crate::solve::{Options, Solver};
use crate::store::{Labels, NewBatch, NewRun};

const MAX_RUNS: usize = 100_000;
const MAX_LABELS: usize = 32;

/// Operations in a whole batch. A request of ordinary jobs cannot reach it, but a few kilobytes of
/// proportionate jobs on thousands of machines could keep the daemon validating for minutes.
const MAX_BATCH_OPERATIONS: usize = 100_000_000;

/// The instances of a batch as they are stored, with the machines that they leave to be implied.
const MAX_STORED_BYTES: usize = 4 * MAX_REQUEST_BYTES;

/// Instances with more operations or bytes than these are expanded one at a time in the whole process.
const LARGE_INSTANCE: usize = 100_000;
const LARGE_INSTANCE_BYTES: usize = 4 << 20;
static EXPANDING: Mutex<()> = Mutex::new(());

pub fn validate(request: &[u8], owner: &str, max_time_limit: Duration) -> Result<NewBatch, Status> {
    let mut validator = Validator { max_time_limit, ..Validator::default() };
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

#[derive(Default)]
struct Validator {
    faults: Faults,
    max_time_limit: Duration,
    is_strict: bool,
    expansion: Expansion,
    /// Whether the batch as a whole has passed a limit, so that no more of it is expanded.
    is_too_large: bool,
}

/// `Ok(None)` when a fault has been noted.
type Checked<T> = Result<Option<T>, DecodeError>;

impl Validator {
    fn batch(&mut self, request: &[u8], owner: &str) -> Checked<NewBatch> {
        let (plain, strict) = (count(request, INSTANCES)?, count(request, STRICT_INSTANCES)?);
        let (runs, labels) = (plain + strict, count(request, LABELS)?);
        self.is_strict = strict > 0;
        if plain > 0 && strict > 0 {
            self.faults.add("strict_instances", "give either these or instances, not both");
        }
        if !within(&mut self.faults, "instances", runs, "runs in a batch", MAX_RUNS)
            || !within(&mut self.faults, "labels", labels, "labels", MAX_LABELS)
        {
            return Ok(None);
        }
        let (mut rest, mut instances) = (v1::SubmitBatchRequest::default(), Vec::new());
        for field in fields(request) {
            let field = field?;
            match (field.number, field.contents) {
                (INSTANCES | STRICT_INSTANCES, Some(instance)) => {
                    instances.push((instance, Size::of(instance)?))
                }
                (number, _) if number > STRICT_INSTANCES && self.is_strict => {
                    self.refuse_unknown("strict_instances", ("SubmitBatchRequest", number));
                    return Ok(None);
                }
                _ => rest.merge(field.encoded)?,
            }
        }
        // Clients know a daemon that does not see `strict_instances` by these words.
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
        let (mut runs, mut stored) = (Vec::with_capacity(runs), 0);
        for (index, (instance, size)) in instances.into_iter().enumerate() {
            if let Some(run) = self.run(index, instance, size, &options)? {
                stored += run.stored_bytes();
                runs.push(run);
            }
            self.check_total(stored, "bytes to store", MAX_STORED_BYTES);
            if self.is_too_large || self.faults.are_enough() {
                return Ok(None);
            }
        }
        let request_id = Some(rest.request_id).filter(|id| !id.is_empty());
        Ok(Some(NewBatch::new(owner.to_owned(), request_id, rest.labels, rest.priority, runs)))
    }

    fn check_total(&mut self, total: usize, noun: &str, limit: usize) {
        self.is_too_large |= !within(&mut self.faults, "instances", total, noun, limit);
    }

    fn refuse_unknown(&mut self, path: &str, (message, number): (&str, u32)) {
        let cause = format_args!("this daemon is too old to know field {number} of {message}");
        self.faults.add(path, cause);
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
        let census = Census::of(encoded)?;
        let lists = census.lists().chain([("jobs", size.operations, "operations", MAX_OPERATIONS)]);
        if let Some((field, count, noun, limit)) = lists.into_iter().find(|it| it.1 > it.3) {
            within(&mut self.faults, &path(field), count, noun, limit);
            return Ok(None);
        }
        if let Some(unknown) = census.unknown.filter(|_| self.is_strict) {
            self.refuse_unknown(&format!("instances[{index}]"), unknown);
            return Ok(None);
        }
        let _alone = (size.operations > LARGE_INSTANCE || encoded.len() > LARGE_INSTANCE_BYTES)
            .then(|| EXPANDING.lock().unwrap_or_else(PoisonError::into_inner));
        let (assembly, is_whole) = decode(encoded, size)?;
        let own = assembly.head.options;
        let options = own.map_or(*base, |own| self.options(&path("options"), base, Some(own)));
        let (spec, faults) = assembly.finish();
        if spec.name.len() <= MAX_NAME_BYTES {
            self.faults.check_text(format_args!("instances[{index}].name"), &spec.name);
        }
        faults.iter().for_each(|(field, cause)| self.faults.add(path(field), cause));
        for (total, noun, limit) in self.expansion.add(&spec, size.machines) {
            self.check_total(total, noun, limit);
        }
        if !is_whole || self.is_too_large {
            return Ok(None);
        }
        let instance = match Instance::new(spec) {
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
}

/// Converts each job as soon as it is decoded. Says too whether it went on to the end, which it does
/// not once more jobs are faulty than can be listed.
fn decode(instance: &[u8], size: Size) -> Result<(Assembly, bool), DecodeError> {
    let mut assembly = Assembly::with_capacity(size.jobs);
    for field in fields(instance) {
        let field = field?;
        match (field.number, field.contents) {
            (INSTANCE_JOBS, Some(job)) => assembly.add_job(decode_job(job)?),
            _ => assembly.head.merge(field.encoded)?,
        }
        if assembly.faults.len() > MAX_LISTED_FAULTS {
            return Ok((assembly, false));
        }
    }
    Ok((assembly, true))
}

fn decode_job(job: &[u8]) -> Result<SplitJob, DecodeError> {
    let (mut head, mut operations) = (v1::Job::default(), Vec::new());
    for field in fields(job) {
        let field = field?;
        match (field.number, field.contents) {
            (JOB_OPERATIONS, Some(it)) => operations.push(operation_spec(Message::decode(it)?)),
            _ => head.merge(field.encoded)?,
        }
    }
    Ok((head, operations))
}
