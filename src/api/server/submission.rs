//! Decodes a submission for the service's validator.
//!
//! It counts before it decodes, and expands one instance at a time, so that the memory it takes is
//! that of the request and of its largest instance.

mod requests;

use std::{fmt, thread};

use prost::DecodeError;

use super::census::Census;
use super::decode::decode;
use super::size::Size;
use crate::api::convert::override_options;
use crate::api::v1;
use crate::service::{DECODING_BYTES, Error, Owner, Reason, Result, Submission, Validator};
use crate::shop::limits::MAX_OPERATIONS;
use crate::solve::Options;
use crate::store::{NewBatch, NewRun};

/// Fewer runs than this are not worth a thread.
const MIN_PIECE_RUNS: usize = 1000;

/// Takes a `SubmitBatchRequest`.
pub fn batch(request: &[u8], owner: Owner, validator: &mut Validator) -> Result<NewBatch> {
    let mut decoder = Decoder { validator, is_strict: false, is_single: false };
    let batch = decoder.batch(request, owner);
    decoder.verdict(batch)
}

/// Takes a `SolveRequest`. Says too whether it asks for the timetable.
pub fn single(request: &[u8], owner: Owner, validator: &mut Validator) -> Result<(NewBatch, bool)> {
    validator.list = "instance";
    let mut decoder = Decoder { validator, is_strict: true, is_single: true };
    let batch = decoder.single(request, owner);
    decoder.verdict(batch)
}

struct Decoder<'a> {
    validator: &'a mut Validator,
    is_strict: bool,
    /// Whether the request has one `instance` in place of a list.
    is_single: bool,
}

type Encoded<'a> = (&'a [u8], Size);

/// `Ok(None)` when a fault has been noted.
type Checked<T> = Result<Option<T>, DecodeError>;

impl Decoder<'_> {
    fn new_batch(
        &mut self,
        submission: Submission,
        instances: &[Encoded<'_>],
        options: Option<v1::Options>,
    ) -> Checked<NewBatch> {
        self.validator.check_submission(&submission);
        let options = self.options("options", &self.validator.default_options(), options);
        let expanded = instances.iter().filter(|(_, size)| size.operations <= MAX_OPERATIONS);
        if !self.validator.allows_operations(expanded.map(|(_, size)| size.operations).sum()) {
            return Ok(None);
        }
        let runs = match self.runs_in_pieces(instances, &options) {
            Some(runs) => {
                self.validator.reserve(runs.iter().map(NewRun::stored_bytes).sum(), 0);
                runs
            }
            None => self.runs(0, instances, &options)?,
        };
        Ok(Some(submission.with_runs(runs)))
    }

    /// Validates a long batch on several threads, each with its share of the batch's limits. At any
    /// fault it gives up, so that faults are only ever reported by one pass, in order.
    fn runs_in_pieces(&self, instances: &[Encoded<'_>], options: &Options) -> Option<Vec<NewRun>> {
        let most = Some(instances.len() / MIN_PIECE_RUNS).filter(|&most| most > 1)?;
        let pieces = most.min(thread::available_parallelism().ok()?.get());
        let length = instances.len().div_ceil(pieces);
        let Self { is_strict, is_single, .. } = *self;
        let validate = |first, piece| {
            let mut own =
                Decoder { validator: &mut self.validator.of_piece(pieces), is_strict, is_single };
            own.runs(first, piece, options).ok().filter(|_| own.validator.verdict().is_ok())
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
        let mut runs = Vec::with_capacity(instances.len());
        for (index, &(instance, size)) in (first..).zip(instances) {
            runs.extend(self.run(index, instance, size, options)?);
            if self.validator.has_seen_enough() {
                break;
            }
        }
        Ok(runs)
    }

    fn verdict<T>(self, checked: Checked<T>) -> Result<T> {
        let checked = checked.map_err(|malformed| Reason::InvalidRequest.error(malformed))?;
        self.validator.verdict()?;
        checked.ok_or_else(|| Error::internal("a submission was refused without a fault"))
    }

    fn refuse_unknown(&mut self, path: &str, (message, number): (&str, u32)) {
        let cause = format_args!("this daemon is too old to know field {number} of {message}");
        self.validator.faults.add(path, cause);
    }

    /// The base options if those given are faulty, so that validation can go on.
    fn options(&mut self, path: &str, base: &Options, given: Option<v1::Options>) -> Options {
        match override_options(base, given.unwrap_or_default()) {
            Ok(options) if self.validator.allows_options(path, &options) => return options,
            Ok(_) => {}
            Err(faults) => faults.iter().for_each(|fault| {
                self.validator.faults.add(format_args!("{path}.{}", fault.option), &fault.cause);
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
            self.validator.faults.within(path(field), count, noun, limit);
            return Ok(None);
        }
        if let Some(unknown) = census.unknown.filter(|_| self.is_strict) {
            self.refuse_unknown(&root.to_string(), unknown);
            return Ok(None);
        }
        let entries = census.entries() + size.jobs + size.operations;
        let bytes = encoded.len() + entries * DECODING_BYTES;
        if !self.validator.reserve(0, bytes) {
            return Ok(None);
        }
        let (assembly, is_whole) = decode(encoded, size)?;
        let own = assembly.head.options;
        let options = own.map_or(*base, |own| self.options(&path("options"), base, Some(own)));
        let ((spec, faults), validator) = (assembly.finish(), &mut *self.validator);
        validator.check_name(&root, &spec.name);
        faults.iter().for_each(|(field, cause)| validator.faults.add(path(field), cause));
        if !validator.allows_expanding(&spec, bytes) || !is_whole {
            return Ok(None);
        }
        Ok(validator.instance(&root, spec).and_then(|it| validator.run(&root, &it, &options)))
    }
}
