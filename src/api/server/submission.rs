//! Validates a submission. This is the edge: nothing past it checks a request again.
//!
//! It counts before it decodes, and expands one instance at a time, so that the memory it takes is
//! that of the request and of its largest instance.

mod requests;

use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{fmt, thread};

use prost::DecodeError;
use tonic::Status;

use super::census::Census;
use super::decode::decode;
use super::expansion::Expansion;
use super::size::Size;
use crate::api::MAX_REQUEST_BYTES;
use crate::api::convert::override_options;
use crate::api::error::{Faults, Reason};
use crate::api::v1;
use crate::shop::Instance;
use crate::shop::limits::{MAX_NAME_BYTES, MAX_OPERATIONS};
use crate::solve::{Options, Solver};
use crate::store::{Labels, NewBatch, NewRun};

const MAX_LABELS: usize = 32;

/// Fewer runs than this are not worth a thread.
const MIN_PIECE_RUNS: usize = 1000;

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
    let batch = validator.batch(request, owner);
    validator.verdict(batch)
}

/// The same for a `SolveRequest`. Says too whether it asks for the timetable.
pub fn validate_solve(
    request: &[u8],
    owner: &str,
    max_time_limit: Duration,
) -> Result<(NewBatch, bool), Status> {
    let mut validator =
        Validator { max_time_limit, is_strict: true, is_single: true, ..Validator::default() };
    let batch = validator.single(request, owner);
    validator.verdict(batch)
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
    /// Whether the request has one `instance` in place of a list.
    is_single: bool,
    expansion: Expansion,
    /// Whether the batch as a whole has passed a limit, so that no more of it is expanded.
    is_too_large: bool,
    /// Those of the same batch that are being validated beside this one.
    other_pieces: usize,
}

type Encoded<'a> = (&'a [u8], Size);

/// `Ok(None)` when a fault has been noted.
type Checked<T> = Result<Option<T>, DecodeError>;

impl Validator {
    fn new_batch(
        &mut self,
        instances: &[Encoded<'_>],
        rest: v1::SubmitBatchRequest,
        owner: &str,
    ) -> Checked<NewBatch> {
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
        let runs = match self.runs_in_pieces(instances, &options) {
            Some(runs) => runs,
            None => self.runs(0, instances, &options)?,
        };
        let request_id = Some(rest.request_id).filter(|id| !id.is_empty());
        Ok(Some(NewBatch::new(owner.to_owned(), request_id, rest.labels, rest.priority, runs)))
    }

    /// Validates a long batch on several threads, each with its share of the batch's limits. At any
    /// fault it gives up, so that faults are only ever reported by one pass, in order.
    fn runs_in_pieces(&self, instances: &[Encoded<'_>], options: &Options) -> Option<Vec<NewRun>> {
        let most = Some(instances.len() / MIN_PIECE_RUNS).filter(|&most| most > 1)?;
        let pieces = most.min(thread::available_parallelism().ok()?.get());
        let length = instances.len().div_ceil(pieces);
        let Self { max_time_limit, is_strict, .. } = *self;
        let validate = |first, piece| {
            let mut own =
                Self { max_time_limit, is_strict, other_pieces: pieces - 1, ..Self::default() };
            own.runs(first, piece, options).ok().filter(|_| own.faults.count == 0)
        };
        thread::scope(|scope| {
            let start = |(index, piece)| {
                thread::Builder::new().spawn_scoped(scope, move || validate(index * length, piece))
            };
            let mut runs = Vec::new();
            for started in instances.chunks(length).enumerate().map(start).collect::<Vec<_>>() {
                runs.extend(started.ok()?.join().ok()??);
            }
            Some(runs)
        })
    }

    /// The sound runs among these, the first of which is at position `first` in the batch.
    fn runs(
        &mut self,
        first: usize,
        instances: &[Encoded<'_>],
        options: &Options,
    ) -> Result<Vec<NewRun>, DecodeError> {
        let (mut runs, mut stored) = (Vec::with_capacity(instances.len()), 0);
        for (index, &(instance, size)) in (first..).zip(instances) {
            if let Some(run) = self.run(index, instance, size, options)? {
                stored += run.stored_bytes();
                runs.push(run);
            }
            self.check_total(stored, "bytes to store", MAX_STORED_BYTES);
            if self.is_too_large || self.faults.are_enough() {
                break;
            }
        }
        Ok(runs)
    }

    fn check_total(&mut self, total: usize, noun: &str, limit: usize) {
        let share = limit / (1 + self.other_pieces);
        let field = if self.is_single { "instance" } else { "instances" };
        self.is_too_large |= !within(&mut self.faults, field, total, noun, share);
    }

    fn verdict<T>(self, checked: Checked<T>) -> Result<T, Status> {
        let checked = checked.map_err(|malformed| Reason::InvalidRequest.status(malformed))?;
        checked.filter(|_| self.faults.count == 0).ok_or_else(|| self.faults.status())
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
        let is_single = self.is_single;
        let root = fmt::from_fn(|f| {
            if is_single { f.write_str("instance") } else { write!(f, "instances[{index}]") }
        });
        let path = |field: &str| format!("{root}.{field}");
        let census = Census::of(encoded)?;
        let lists = census.lists().chain([("jobs", size.operations, "operations", MAX_OPERATIONS)]);
        if let Some((field, count, noun, limit)) = lists.into_iter().find(|it| it.1 > it.3) {
            within(&mut self.faults, &path(field), count, noun, limit);
            return Ok(None);
        }
        if let Some(unknown) = census.unknown.filter(|_| self.is_strict) {
            self.refuse_unknown(&root.to_string(), unknown);
            return Ok(None);
        }
        let _alone = (size.operations > LARGE_INSTANCE || encoded.len() > LARGE_INSTANCE_BYTES)
            .then(|| EXPANDING.lock().unwrap_or_else(PoisonError::into_inner));
        let (assembly, is_whole) = decode(encoded, size)?;
        let own = assembly.head.options;
        let options = own.map_or(*base, |own| self.options(&path("options"), base, Some(own)));
        let (spec, faults) = assembly.finish();
        if spec.name.len() <= MAX_NAME_BYTES {
            self.faults.check_text(format_args!("{root}.name"), &spec.name);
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
                    self.faults.add(format_args!("{root}.{}", fault.place), fault.cause);
                }
                self.faults.count += invalid.unlisted;
                return Ok(None);
            }
        };
        if let Err(error) = Solver::new(&instance, &options).validate() {
            let cause = format_args!("{:?}: {error}", instance.name());
            self.faults.add(&root, cause);
        }
        Ok((self.faults.count == 0).then(|| NewRun::new(&instance, &options)))
    }
}
