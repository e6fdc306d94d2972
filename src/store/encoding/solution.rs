//! A schedule, and how it was found.

use std::time::Duration;

use super::bytes::{Reader, Writer};
use super::supplement;
use crate::shop::{Assignments, Instance, MachineId, OperationId, ResourceId, Schedule};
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
#[derive(Debug, PartialEq, Eq)]
pub struct StoredSchedule {
    pub schedule: Schedule,
    /// Empty if no machine was chosen.
    pub machine_names: Vec<String>,
    /// Empty if it has no assignments.
    pub resource_names: Vec<String>,
}

impl From<StoredSchedule> for Schedule {
    fn from(stored: StoredSchedule) -> Self {
        stored.schedule
    }
}

/// Encoding 2 adds the machines chosen, and the names of all. Encoding 3 adds the assignments, and
/// is that of every schedule whose instance has it: a start may not tell the end there.
pub fn encode_schedule(instance: &Instance, schedule: &Schedule) -> Vec<u8> {
    let machines = schedule.machines().filter(|_| !instance.is_classic());
    let version =
        if supplement::is_binding(instance) { 3 } else { 1 + u8::from(machines.is_some()) };
    let mut out = Writer::new(version);
    out.list(schedule.starts(), |out, &start| out.time(start));
    if version > 1 {
        out.list(machines.unwrap_or_default(), |out, machine| match version {
            2 => out.count(machine.index()),
            _ => encode_position(out, machine.real().map(MachineId::index)),
        });
        out.list(machines.map_or(&[][..], |_| instance.machines()), |out, name| out.text(name));
    }
    if version > 2 {
        let (operations, resources) = match schedule.has_assignments() {
            true => (schedule.starts().len(), instance.resources()),
            false => (0, &[][..]),
        };
        out.list((0..operations).map(OperationId::new), |out, operation| {
            encode_position(out, schedule.alternative(operation));
            out.list(schedule.resources(operation), |out, resource| {
                encode_position(out, resource.map(ResourceId::index));
            });
        });
        out.list(resources, |out, resource| out.text(&resource.name));
    }
    out.finish()
}

pub fn decode_schedule(bytes: &[u8]) -> Result<StoredSchedule> {
    let mut from = Reader::new(bytes)?;
    let starts = from.list(Reader::time)?;
    let (mut machines, mut machine_names, mut resource_names) = Default::default();
    if from.version > 1 {
        machines = from.list(|from| match from.version {
            2 => Ok(MachineId::new(from.number()? as u32 as usize)),
            _ => Ok(decode_position(from)?.map_or(MachineId::NONE, MachineId::new)),
        })?;
        machine_names = from.list(Reader::text)?;
    }
    let mut assignments = Assignments::new();
    if from.version > 2 {
        for _ in 0..from.count()? {
            let alternative = decode_position(&mut from)?;
            let resources = from.list(|from| Ok(decode_position(from)?.map(ResourceId::new)))?;
            assignments.push(alternative, &resources);
        }
        resource_names = from.list(Reader::text)?;
    }
    let schedule = match Vec::is_empty(&machines) {
        true => Schedule::new(starts),
        false => Schedule::with_machines(starts, machines),
    };
    let schedule = schedule.with_assignments(assignments);
    Ok(StoredSchedule { schedule, machine_names, resource_names })
}

/// A position from 1, or 0 for none.
fn encode_position(out: &mut Writer, position: Option<usize>) {
    out.count(position.map_or(0, |position| position + 1));
}

fn decode_position(from: &mut Reader<'_>) -> Result<Option<usize>> {
    Ok((from.number()? as u32 as usize).checked_sub(1))
}
