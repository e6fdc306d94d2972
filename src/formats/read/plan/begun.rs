//! Work that an earlier plan has begun: when it ends, and how it is written into the instance.

use std::ops::Range;

use super::entries::Entry;
use super::mode::{Mode, with_modes};
use crate::shop::limits::MAX_PAUSES;
use crate::shop::{
    During, Instance, NeedSpec, OperationId, OperationSpec, ResourceId, Schedule, Time, Timetable,
};

/// Each round of telling alternatives apart by their ends reads the whole plan.
const MAX_ROUNDS: usize = 8;

pub struct Begun<'a> {
    pub entry: &'a Entry,
    pub operation: OperationId,
    pub start: Time,
    /// As the plan has it.
    pub planned_end: Option<Time>,
    /// As it follows from the start and the mode.
    pub end: Time,
    pub mode: Mode,
    /// The further modes that the entry may mean.
    pub others: Vec<Mode>,
}

impl Begun<'_> {
    /// What its work takes of each resource that is known.
    pub fn takes(&self, instance: &Instance) -> Vec<(ResourceId, u32)> {
        let staffing = self.mode.staffing(instance, self.operation);
        let used =
            staffing.filter(|(need, _)| need.during == During::Whole && self.end > self.start);
        used.filter_map(|(need, resource)| Some((resource?, need.count))).collect()
    }

    /// The first downtime of its machine or its resources that the rest of it would run into.
    pub fn next_stop<'i>(&self, instance: &'i Instance) -> Option<&'i Range<Time>> {
        let own = self.takes(instance).into_iter().map(|it| instance.resource_downtime(it.0));
        let next = own.chain([instance.downtime(self.mode.machine)]).filter_map(|stops| {
            stops.get(stops.partition_point(|stop| stop.end <= instance.now()))
        });
        next.filter(|stop| self.end > instance.now() && stop.start < self.end)
            .min_by_key(|it| it.start)
    }
}

/// Works out the ends, pauses included. Where an entry may mean several modes, it means the one that
/// ends as planned, and keeps `others` only if none does.
pub fn find_ends(instance: &Instance, begun: &mut [Begun<'_>]) {
    begun.sort_by_key(|it| it.operation);
    for round in 1..=MAX_ROUNDS {
        let mut starts = vec![instance.now(); instance.operations().len()];
        let mut machines: Vec<_> = instance.operations().iter().map(|it| it.machine).collect();
        for it in begun.iter() {
            (starts[it.operation.index()], machines[it.operation.index()]) =
                (it.start, it.mode.machine);
        }
        let modes = begun.iter().map(|it| (it.operation, &it.mode));
        let schedule = with_modes(Schedule::with_machines(starts, machines), modes);
        let (timetable, mut is_settled) = (Timetable::new(instance, &schedule), true);
        for it in begun.iter_mut() {
            it.end = timetable.slot(it.operation).end;
            if it.planned_end == Some(it.end) {
                it.others.clear();
            } else if round < MAX_ROUNDS && it.planned_end.is_some() && !it.others.is_empty() {
                let tried = std::mem::replace(&mut it.mode, it.others.remove(0));
                it.others.push(tried);
                is_settled = false;
            }
        }
        if is_settled {
            return;
        }
    }
}

/// Leaves an operation no choice but this mode.
pub fn narrow(spec: &mut OperationSpec, instance: &Instance, operation: OperationId, mode: &Mode) {
    (spec.machine, spec.duration) = (instance.machine_name(mode.machine).to_owned(), mode.duration);
    spec.rules_mut().alternatives.clear();
    let needs = mode.staffing(instance, operation).map(|(need, resource)| {
        let name = resource.map_or(instance.need_name(need), |it| &instance.resource(it).name);
        NeedSpec { resource: name.to_owned(), count: need.count, during: need.during }
    });
    let needs: Vec<NeedSpec> = needs.collect();
    if needs != spec.conditions().needs {
        spec.conditions_mut().needs = needs;
    }
    if mode.machine.real().is_none() {
        let conditions = spec.conditions_mut();
        (conditions.no_machine, conditions.setup) = (true, 0);
    }
}

/// What is left at `now` of a set-up that is done by `start`: the time between the two in which its
/// machine and all who set it up are in.
pub fn setup_left(instance: &Instance, operation: OperationId, mode: &Mode, start: Time) -> Time {
    let staffing = || mode.staffing(instance, operation);
    let people = mode.resources.iter().flatten().map(|&resource| {
        let own = staffing().filter(|it| it.1 == Some(resource)).map(|it| u64::from(it.0.count));
        (instance.resource_availability(resource), own.sum())
    });
    let mut spans: Box<dyn Iterator<Item = Range<Time>>> =
        Box::new(std::iter::once(instance.now()..start));
    for (hours, count) in people.chain([(instance.availability(mode.machine), 1)]) {
        let periods = spans.flat_map(|span| hours.periods(span));
        let enough = periods.filter(move |period| u64::from(period.capacity) >= count);
        spans = Box::new(enough.map(|period| period.start..period.end));
    }
    spans.take(MAX_PAUSES).map(|span| span.end - span.start).sum()
}
