//! A schedule, and how it was found.

use std::time::Duration;

use super::bytes::{Reader, Writer};
use crate::shop::{Instance, MachineId, Schedule, Time};
use crate::solve::{Progress, StopReason};
use crate::store::error::Result;

/// A value is stored as its position here, so this list only grows at the end.
const STOP_REASONS: [StopReason; 5] = [
    StopReason::Proved,
    StopReason::GapReached,
    StopReason::TimeLimit,
    StopReason::Cancelled,
    StopReason::Finished,
];

/// The part of a solution that has no column of its own, its schedule apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Details {
    pub algorithm: String,
    pub guarantee: Option<f64>,
    pub stop_reason: StopReason,
    pub history: Vec<Progress>,
}

/// Encoding 2 adds the objective's value and bound to each point of the history.
pub fn encode_details(details: &Details) -> Vec<u8> {
    let is_makespan =
        |it: &Progress| *it == Progress::of_makespan(it.elapsed, it.makespan, it.lower_bound);
    let has_objective = !details.history.iter().all(is_makespan);
    let mut out = Writer::new(if has_objective { 2 } else { 1 });
    out.text(&details.algorithm);
    // No ratio is zero.
    out.float(details.guarantee.unwrap_or(0.0));
    out.choice(&STOP_REASONS, details.stop_reason);
    out.list(&details.history, |out, progress| {
        out.duration(progress.elapsed);
        out.time(progress.makespan);
        out.time(progress.lower_bound);
        if has_objective {
            out.time(progress.objective_value);
            out.time(progress.objective_bound);
        }
    });
    out.finish()
}

pub fn decode_details(bytes: &[u8]) -> Result<Details> {
    let mut from = Reader::new(bytes)?;
    Ok(Details {
        algorithm: from.text()?,
        guarantee: Some(from.float()?).filter(|&ratio| ratio != 0.0),
        stop_reason: from.choice(&STOP_REASONS)?,
        history: from.list(|from| {
            let elapsed = Duration::from_nanos(from.number()?);
            let mut progress = Progress::of_makespan(elapsed, from.time()?, from.time()?);
            if from.version > 1 {
                (progress.objective_value, progress.objective_bound) = (from.time()?, from.time()?);
            }
            Ok(progress)
        })?,
    })
}

/// A schedule that can be read without its instance.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct StoredSchedule {
    pub starts: Vec<Time>,
    /// Each operation's position in `machine_names`. Both are empty if no machine was chosen.
    pub machines: Vec<u32>,
    pub machine_names: Vec<String>,
}

impl From<StoredSchedule> for Schedule {
    fn from(StoredSchedule { starts, machines, .. }: StoredSchedule) -> Self {
        if machines.is_empty() {
            return Schedule::new(starts);
        }
        let machines = machines.into_iter().map(|machine| MachineId::new(machine as usize));
        Schedule::with_machines(starts, machines.collect())
    }
}

/// Encoding 2 adds the machines chosen, and the names of all.
pub fn encode_schedule(instance: &Instance, schedule: &Schedule) -> Vec<u8> {
    let machines = schedule.machines().filter(|_| !instance.is_classic());
    let mut out = Writer::new(if machines.is_some() { 2 } else { 1 });
    out.list(schedule.starts(), |out, &start| out.time(start));
    if let Some(machines) = machines {
        out.list(machines, |out, machine| out.count(machine.index()));
        out.list(instance.machines(), |out, name| out.text(name));
    }
    out.finish()
}

pub fn decode_schedule(bytes: &[u8]) -> Result<StoredSchedule> {
    let mut from = Reader::new(bytes)?;
    let mut schedule = StoredSchedule { starts: from.list(Reader::time)?, ..Default::default() };
    if from.version > 1 {
        schedule.machines = from.list(|from| Ok(from.number()? as u32))?;
        schedule.machine_names = from.list(Reader::text)?;
    }
    Ok(schedule)
}
