//! What a submission must keep to. This is the edge: nothing past it checks a request again.

use std::fmt::Display;
use std::time::Duration;

use super::error::{Error, Faults, Result};
use super::memory::Share;
use super::tokens::Owner;
use super::uploads::MAX_REQUEST_BYTES;
use super::work::LEAST_SHARE;
use crate::shop::limits::{
    MAX_CHOICES, MAX_CLOSED_DAYS, MAX_DOWNTIME, MAX_GROUP_MEMBERS, MAX_MACHINE_SETUPS,
    MAX_NAME_BYTES, MAX_SHIFTS,
};
use crate::shop::{Expansion, Instance, InstanceSpec, InvalidInstance};
use crate::solve::{Options, Solver};
use crate::store::{Labels, NewBatch, NewRun};

pub const MAX_LABELS: usize = 32;

const MAX_RUNS: usize = 100_000;

/// Operations in a whole batch. A request of ordinary jobs cannot reach it, but a few kilobytes of
/// proportionate jobs on thousands of machines could keep the daemon validating for minutes.
const MAX_BATCH_OPERATIONS: usize = 100_000_000;

/// The instances of a batch as they are stored, with the machines that they leave to be implied.
const MAX_STORED_BYTES: usize = 4 * MAX_REQUEST_BYTES;

/// What is counted once groups are spelt out, with the limit for one instance and for a batch. A few
/// bytes can name thousands of machines, so a small request could keep the daemon busy for hours.
const EXPANDED: [(&str, usize, usize); 6] = [
    ("members of groups in all", MAX_GROUP_MEMBERS, 10_000_000),
    ("choices among groups' members in all", MAX_CHOICES, MAX_CHOICES),
    ("set-ups in all, counting each member of a group", MAX_MACHINE_SETUPS, MAX_MACHINE_SETUPS),
    ("stops in all, counting each machine stopped", MAX_DOWNTIME, 100_000_000),
    ("closed days in all", MAX_CLOSED_DAYS, 100_000_000),
    ("shifts in all, counting each machine and person", MAX_SHIFTS, 100_000_000),
];

/// A submission takes this much without waiting for work memory, since few are validated at once.
const FREE_BYTES: usize = 1 << 20;

/// What is said of a batch as a whole.
pub struct Submission {
    pub owner: Owner,
    /// Empty if there is none.
    pub request_id: String,
    pub labels: Labels,
    pub priority: i32,
}

impl Submission {
    pub fn with_runs(self, runs: Vec<NewRun>) -> NewBatch {
        let request_id = Some(self.request_id).filter(|id| !id.is_empty());
        NewBatch::new(self.owner.0.to_string(), request_id, self.labels, self.priority, runs)
    }
}

/// Goes through one submission, an instance at a time, and keeps its faults and its totals.
pub struct Validator {
    pub faults: Faults,
    /// The field that holds the instances, which is at fault if they are too much together.
    pub list: &'static str,
    max_time_limit: Duration,
    share: Share,
    /// What it may take without asking its share for more.
    reserved: usize,
    /// Why it did not get the memory to go on.
    refusal: Option<Error>,
    expanded: [usize; EXPANDED.len()],
    stored_bytes: usize,
    /// Whether the batch as a whole has passed a limit, so that no more of it is expanded.
    is_too_large: bool,
    /// The pieces that the batch is being validated in, each with its share of the limits.
    pieces: usize,
}

impl Validator {
    pub(super) fn new(max_time_limit: Duration, share: Share) -> Self {
        Self {
            faults: Faults::default(),
            list: "instances",
            max_time_limit,
            share,
            reserved: FREE_BYTES,
            refusal: None,
            expanded: Default::default(),
            stored_bytes: 0,
            is_too_large: false,
            pieces: 1,
        }
    }

    /// A validator for one of so many pieces of the same batch.
    pub fn of_piece(&self, pieces: usize) -> Self {
        Self { pieces, ..Self::new(self.max_time_limit, self.share.another()) }
    }

    /// Whether nothing would be gained by looking at further instances.
    pub fn has_seen_enough(&self) -> bool {
        self.is_too_large || self.faults.are_enough() || self.refusal.is_some()
    }

    /// Fails if there has been any fault.
    pub fn verdict(&self) -> Result<()> {
        self.faults.clone().finish()?;
        self.refusal.clone().map_or(Ok(()), Err)
    }

    /// Waits for the memory to take `more` beside the bytes in use and the runs so far, and says
    /// whether it has it.
    pub fn reserve(&mut self, in_use: usize, more: usize) -> bool {
        let in_use = self.stored_bytes + in_use;
        if in_use + more > self.reserved {
            self.reserved = (in_use + more).next_multiple_of(LEAST_SHARE);
            self.refusal = self.share.blocking_reserve(in_use, self.reserved).err();
        }
        self.refusal.is_none()
    }

    pub fn check_submission(&mut self, submission: &Submission) {
        check_labels(&mut self.faults, &submission.labels);
        self.faults.check_text("request_id", &submission.request_id);
    }

    pub fn allows_runs(&mut self, count: usize) -> bool {
        self.faults.within(self.list, count, "runs in a batch", MAX_RUNS)
    }

    pub fn allows_operations(&mut self, count: usize) -> bool {
        self.faults.within(self.list, count, "operations in all", MAX_BATCH_OPERATIONS)
    }

    /// The options of a run that gives none.
    pub fn default_options(&self) -> Options {
        let defaults = Options::default();
        Options { time_limit: defaults.time_limit.min(self.max_time_limit), ..defaults }
    }

    pub fn allows_options(&mut self, path: &str, options: &Options) -> bool {
        let is_allowed = options.time_limit <= self.max_time_limit;
        if !is_allowed {
            let [asked, limit] =
                [options.time_limit, self.max_time_limit].map(humantime::format_duration);
            let cause = format_args!("{asked} is over this daemon's limit of {limit}");
            self.faults.add(format_args!("{path}.time_limit"), cause);
        }
        is_allowed
    }

    /// Whether the batch and the memory have room for this instance, which takes so many bytes so far.
    pub fn allows_expanding(&mut self, spec: &InstanceSpec, bytes: usize) -> bool {
        let expansion = Expansion::of(spec);
        let Expansion { members, choices, setups, stops, closed_days, shifts, .. } = expansion;
        let counts =
            [members, if members > 0 { choices } else { 0 }, setups, stops, closed_days, shifts];
        for (index, (noun, own_limit, limit)) in EXPANDED.into_iter().enumerate() {
            // An instance over its own limit is refused for that, and not expanded beyond it.
            self.expanded[index] += counts[index].min(own_limit);
            self.check_total(self.expanded[index], noun, limit);
        }
        !self.is_too_large && self.reserve(bytes, expansion.bytes())
    }

    /// A name that is too long is the model's to refuse.
    pub fn check_name(&mut self, path: impl Display, name: &str) {
        if name.len() <= MAX_NAME_BYTES {
            self.faults.check_text(format_args!("{path}.name"), name);
        }
    }

    pub fn instance(&mut self, path: impl Display, spec: InstanceSpec) -> Option<Instance> {
        let note = |invalid: InvalidInstance| {
            for fault in invalid.faults {
                self.faults.add(format_args!("{path}.{}", fault.place), fault.cause);
            }
            self.faults.count += invalid.unlisted;
        };
        Instance::new(spec).map_err(note).ok()
    }

    /// The run to store, unless there has been any fault.
    pub fn run(
        &mut self,
        path: impl Display,
        instance: &Instance,
        options: &Options,
    ) -> Option<NewRun> {
        if let Err(error) = Solver::new(instance, options).validate() {
            self.faults.add(path, format_args!("{:?}: {error}", instance.name()));
        }
        let run = (self.faults.count == 0).then(|| NewRun::new(instance, options))?;
        self.stored_bytes += run.stored_bytes();
        self.check_total(self.stored_bytes, "bytes to store", MAX_STORED_BYTES);
        Some(run)
    }

    /// All the checks, for instances that are in memory already.
    pub(super) fn batch_of(
        mut self,
        submission: Submission,
        instances: &[Instance],
        options: &Options,
    ) -> Result<NewBatch> {
        self.check_submission(&submission);
        self.allows_options("options", options);
        let (mut runs, operations) = (Vec::new(), instances.iter().map(|it| it.operations().len()));
        if self.allows_runs(instances.len()) && self.allows_operations(operations.sum()) {
            for (index, instance) in instances.iter().enumerate() {
                let path = format!("{}[{index}]", self.list);
                self.check_name(&path, instance.name());
                runs.extend(self.run(&path, instance, options));
                if self.has_seen_enough() {
                    break;
                }
            }
        }
        self.verdict().map(|()| submission.with_runs(runs))
    }

    fn check_total(&mut self, total: usize, noun: &str, limit: usize) {
        self.is_too_large |= !self.faults.within(self.list, total, noun, limit / self.pieces);
    }
}

pub fn check_labels(faults: &mut Faults, labels: &Labels) {
    if faults.within("labels", labels.len(), "labels", MAX_LABELS) {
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
