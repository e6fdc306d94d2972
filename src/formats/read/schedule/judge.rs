//! Pairs entries with operations, and then applies the shop's own check.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Display;

use super::timetable::{Entry, Origin};
use crate::formats::read::decimal::Decimal;
use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_TOTAL_TIME};
use crate::shop::{Instance, InstanceSpec, JobId, MachineId, OperationId, Scale, Schedule, Time};

/// Later than any entry can end.
const FAR_FUTURE: Time = 4 * MAX_TOTAL_TIME;

/// Whether a schedule is feasible.
pub enum Verdict {
    /// The scale is finer than the instance's if the schedule's times are.
    Feasible {
        makespan: Time,
        scale: Scale,
    },
    Infeasible {
        conflicts: Vec<String>,
        unlisted: usize,
    },
}

#[derive(Default)]
pub struct Conflicts {
    listed: Vec<String>,
    unlisted: usize,
}

impl Conflicts {
    pub fn add(&mut self, conflict: impl Display) {
        if self.listed.len() < MAX_LISTED_FAULTS {
            self.listed.push(conflict.to_string());
        } else {
            self.unlisted += 1;
        }
    }

    fn verdict(self) -> Verdict {
        Verdict::Infeasible { conflicts: self.listed, unlisted: self.unlisted }
    }
}

type Known = Entry<JobId, MachineId>;

pub fn judge(instance: &Instance, mut entries: Vec<Known>, mut conflicts: Conflicts) -> Verdict {
    let times = entries.iter().flat_map(|entry| [Some(entry.start), entry.end]).flatten();
    let scale = times.map(Decimal::scale).fold(instance.scale(), Scale::max);
    let Some(instance) = refined(instance, scale) else {
        conflicts.add("the times have more decimal places than an instance this long allows");
        return conflicts.verdict();
    };
    // An entry with no position stands for the job's next visit to its machine.
    let needs_pairing = entries.iter().any(|entry| entry.operation.is_none());
    if needs_pairing {
        let ticks = |time: Decimal| time.ticks_at(scale);
        entries.sort_by_key(|it| (it.operation.is_none(), ticks(it.start), it.end.map(ticks)));
    }
    let mut judge = Judge {
        instance: &instance,
        placed: vec![None; instance.operations().len()],
        has_ends: entries.iter().all(|entry| entry.end.is_some()),
        unpaired: BTreeSet::new(),
        conflicts,
    };
    if needs_pairing {
        judge.unpaired = (0..judge.placed.len()).map(|op| judge.pairing_key(op)).collect();
    }
    for entry in &entries {
        if let Err(cause) = judge.place(entry) {
            judge.conflicts.add(format_args!("{}: {cause}", entry.origin));
        }
    }
    judge.finish()
}

/// Job, machine, duration if the entries show it, stage, and the operation itself.
type PairingKey = (JobId, MachineId, Time, u32, usize);

struct Judge<'a> {
    instance: &'a Instance,
    /// Each operation's start, and the entry that gave it.
    placed: Vec<Option<(Time, Origin)>>,
    has_ends: bool,
    unpaired: BTreeSet<PairingKey>,
    conflicts: Conflicts,
}

impl Judge<'_> {
    fn place(&mut self, entry: &Known) -> Result<(), String> {
        let scale = self.instance.scale();
        let ticks = |time: Decimal| {
            let ticks = time.ticks_at(scale).filter(|ticks| ticks.abs() <= MAX_TOTAL_TIME);
            ticks.ok_or_else(|| {
                format!("a time is over the limit of {}", scale.display(MAX_TOTAL_TIME))
            })
        };
        let (start, end) = (ticks(entry.start)?, entry.end.map(ticks).transpose()?);
        let op = self.operation(entry, end.map(|end| end - start))?;
        if let Some((_, earlier)) = self.placed[op] {
            return Err(format!("{} is placed twice; see {earlier}", self.describe(op)));
        }
        self.placed[op] = Some((start, entry.origin));
        if !self.unpaired.is_empty() {
            self.unpaired.remove(&self.pairing_key(op));
        }
        let operation = self.instance.operations()[op];
        if let Some(machine) = entry.machine.filter(|&machine| machine != operation.machine) {
            let machine = self.instance.machine_name(machine);
            return Err(format!(
                "{} is placed on {machine:?} (operations count from 0)",
                self.describe(op)
            ));
        }
        match end.filter(|end| end - start != operation.duration) {
            Some(end) => {
                let [duration, start, end] =
                    [operation.duration, start, end].map(|it| scale.display(it));
                Err(format!(
                    "{} takes {duration}, but runs from {start} to {end}",
                    self.describe(op)
                ))
            }
            None => Ok(()),
        }
    }

    /// The operation that an entry means.
    fn operation(&self, entry: &Known, length: Option<Time>) -> Result<usize, String> {
        let job = self.instance.job(entry.job);
        let name = job.name();
        match (entry.operation, entry.machine) {
            (None, Some(machine)) => {
                let first_from = |duration| {
                    let found = self.unpaired.range((entry.job, machine, duration, 0, 0)..).next();
                    found.filter(|key| (key.0, key.1) == (entry.job, machine)).map(|key| key.4)
                };
                let op =
                    length.filter(|_| self.has_ends).and_then(first_from).or_else(|| first_from(0));
                let machine = self.instance.machine_name(machine);
                op.ok_or_else(|| format!("job {name:?} has no further operation on {machine:?}"))
            }
            (position, _) => {
                let position = position.unwrap_or(0);
                let op = job.operation_range().nth(position as usize);
                op.ok_or_else(|| {
                    format!("job {name:?} has no operation {position} (operations count from 0)")
                })
            }
        }
    }

    fn pairing_key(&self, op: usize) -> PairingKey {
        let operation = self.instance.operations()[op];
        let job = self.instance.job_of(OperationId::new(op)).id();
        let duration = if self.has_ends { operation.duration } else { 0 };
        (job, operation.machine, duration, operation.stage, op)
    }

    /// Missing operations are parked out of the way, so that the rest can still be checked.
    fn finish(mut self) -> Verdict {
        let (mut parked_until, mut is_complete) = (FAR_FUTURE, true);
        let mut starts = Vec::with_capacity(self.placed.len());
        for (op, operation) in self.instance.operations().iter().enumerate() {
            starts.push(self.placed[op].map_or(parked_until, |(start, _)| start));
            if self.placed[op].is_none() {
                (parked_until, is_complete) = (parked_until + operation.duration, false);
                self.conflicts.add(format_args!("{} is missing", describe(self.instance, op)));
            }
        }
        match Schedule::new(starts).check(self.instance) {
            Ok(makespan) if self.conflicts.listed.is_empty() => {
                return Verdict::Feasible { makespan, scale: self.instance.scale() };
            }
            Ok(_) => {}
            Err(invalid) => {
                for conflict in invalid.conflicts {
                    let origins = conflict
                        .operations
                        .iter()
                        .map(|op| Some(self.placed[op.index()]?.1.to_string()));
                    if let Some(origins) = origins.collect::<Option<Vec<_>>>() {
                        self.conflicts.add(format_args!("{}: {conflict}", origins.join(" and ")));
                    }
                }
                self.conflicts.unlisted += if is_complete { invalid.unlisted } else { 0 };
            }
        }
        self.conflicts.verdict()
    }

    fn describe(&self, op: usize) -> impl Display {
        describe(self.instance, op)
    }
}

fn describe(instance: &Instance, op: usize) -> impl Display {
    std::fmt::from_fn(move |f| {
        let job = instance.job_of(OperationId::new(op));
        let machine = instance.machine_name(instance.operations()[op].machine);
        write!(
            f,
            "operation {} of {:?} on {machine:?}",
            op - job.operation_range().start,
            job.name()
        )
    })
}

/// The same instance at a scale as fine or finer, unless that takes it over the limit.
fn refined(instance: &Instance, scale: Scale) -> Option<Cow<'_, Instance>> {
    if scale == instance.scale() {
        return Some(Cow::Borrowed(instance));
    }
    let factor = scale.ticks_per_unit() / instance.scale().ticks_per_unit();
    let mut spec = instance.to_spec();
    spec.for_each_time(|time| *time = time.saturating_mul(factor));
    Instance::new(InstanceSpec { scale, ..spec }).ok().map(Cow::Owned)
}
