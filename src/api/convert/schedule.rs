//! Schedules in their compact form.

use std::ops::Range;

use foldhash::HashMap;

use crate::api::v1;
use crate::shop::{Assignments, Instance, MachineId, OperationId, ResourceId, Schedule};

/// Stands for no machine, and for a need that is not used. No list has this position.
const NONE: u32 = u32::MAX;

/// These operations' part of a schedule, without the names that its positions refer to.
pub fn schedule_message(schedule: &Schedule, operations: Range<usize>) -> v1::ReadScheduleResponse {
    let position = |index: Option<usize>| index.map_or(NONE, |index| index as u32);
    let machines = schedule.machines().and_then(|all| all.get(operations.clone()));
    let machines = machines.into_iter().flatten().map(|it| it.real().map(MachineId::index));
    let assignment = |operation| {
        let resources = schedule.resources(operation).iter().map(|it| it.map(ResourceId::index));
        v1::Assignment {
            alternative: schedule.alternative(operation).map(|index| index as u32),
            resources: resources.map(position).collect(),
        }
    };
    let assigned = if schedule.has_assignments() { operations.clone() } else { 0..0 };
    v1::ReadScheduleResponse {
        starts: schedule.starts()[operations].to_vec(),
        machines: machines.map(position).collect(),
        assignments: assigned.map(OperationId::new).map(assignment).collect(),
        machine_names: Vec::new(),
        resource_names: Vec::new(),
    }
}

/// A schedule that a daemon has sent, unless it names a machine or resource that the instance lacks.
pub fn schedule_from(instance: &Instance, message: v1::ReadScheduleResponse) -> Option<Schedule> {
    let v1::ReadScheduleResponse { starts, machines, machine_names, assignments, resource_names } =
        message;
    let schedule = if machines.is_empty() {
        Schedule::new(starts)
    } else {
        let own = positions(&machine_names, instance.machines().iter())?;
        let machine = |position| match position {
            NONE => Some(MachineId::NONE),
            _ => own.get(position as usize).copied().map(MachineId::new),
        };
        Schedule::with_machines(starts, machines.into_iter().map(machine).collect::<Option<_>>()?)
    };
    let own = positions(&resource_names, instance.resources().iter().map(|it| &it.name))?;
    let resource = |position| match position {
        NONE => Some(None),
        _ => own.get(position as usize).map(|&index| Some(ResourceId::new(index))),
    };
    let mut all = Assignments::new();
    for v1::Assignment { alternative, resources } in assignments {
        let resources: Vec<_> = resources.into_iter().map(resource).collect::<Option<_>>()?;
        all.push(alternative.map(|index| index as usize), &resources);
    }
    Some(schedule.with_assignments(all))
}

/// Where each name that was sent stands among the instance's own.
fn positions<'a>(sent: &[String], own: impl Iterator<Item = &'a String>) -> Option<Vec<usize>> {
    let known: HashMap<&String, usize> = own.zip(0..).collect();
    sent.iter().map(|name| known.get(name).copied()).collect()
}
