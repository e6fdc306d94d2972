//! When everything that an operation takes is in at once. This serves validation, the timetable
//! and the check. The solver has its own, so that a fault in either shows.

use std::cell::Cell;
use std::ops::Range;

use super::{Availabilities, Availability};
use crate::shop::limits::MAX_PAUSES;
use crate::shop::{Instance, MachineId, ResourceId, Time};

/// A machine and some resources, each with the capacity that is wanted of it.
pub struct Team<'a> {
    all: &'a Availabilities,
    members: Vec<(&'a Availability, u64)>,
    lookups: Cell<usize>,
}

impl<'a> Team<'a> {
    /// A resource may come several times, and its counts then add up.
    pub fn new(
        instance: &'a Instance,
        machine: MachineId,
        takes: impl IntoIterator<Item = (ResourceId, u32)>,
    ) -> Self {
        let mut takes: Vec<_> = takes.into_iter().collect();
        takes.sort_unstable();
        let total = |takes: &[(ResourceId, u32)]| {
            let count = takes.iter().map(|&(_, count)| u64::from(count)).sum();
            (instance.resource_availability(takes[0].0), count)
        };
        let mut members: Vec<_> = takes.chunk_by(|a, b| a.0 == b.0).map(total).collect();
        let has_people = takes.iter().any(|&(resource, _)| !instance.resource(resource).tool);
        if machine.real().is_some() || !has_people {
            members.push((instance.availability(machine), 1));
        }
        Self { all: &instance.availabilities, members, lookups: Cell::new(0) }
    }

    /// How often a member's hours have been looked up, which measures the time taken.
    pub fn lookups(&self) -> usize {
        self.lookups.get()
    }

    /// Whether all are in at this time, and a span around it in which that does not change.
    fn at(&self, time: Time) -> (bool, Range<Time>) {
        let (mut is_in, mut span) = (true, Time::MIN..Time::MAX);
        self.lookups.update(|count| count + self.members.len());
        for &(member, count) in &self.members {
            let period = member.at(time);
            is_in &= u64::from(period.capacity) >= count;
            span = span.start.max(period.start)..span.end.min(period.end);
        }
        (is_in, span)
    }

    pub fn is_in(&self, time: Time) -> bool {
        self.at(time).0
    }

    /// The first moment from `time` on that is followed by `length` without a pause.
    pub fn first_stretch(&self, origin: Time, length: Time) -> Option<Time> {
        // No stretch begins between `searched` and `start`.
        let (mut time, mut start, mut searched) = (origin, origin, origin);
        while time < Time::MAX {
            let (is_in, span) = self.at(time);
            time = span.end;
            if is_in && time.saturating_sub(start) >= length {
                return Some(start);
            } else if is_in {
                continue;
            }
            start = time;
            let is_enough =
                |week: Time| time.saturating_sub(searched) >= week.saturating_add(length);
            if time < Time::MAX && self.all.week().is_some_and(is_enough) {
                // Each week up to the exception is like the one that had no such stretch.
                time = time.max(self.all.next_exception(searched, origin)? - length);
                (start, searched) = (time, time);
            }
        }
        None
    }

    /// When work of this length runs if it begins as soon as it can from `time`. `None` if the
    /// hours run out first, or it would pause more often than the limit.
    pub fn stretches(&self, mut time: Time, mut length: Time) -> Option<Vec<Range<Time>>> {
        let mut stretches: Vec<Range<Time>> = Vec::new();
        while length > 0 && stretches.len() <= MAX_PAUSES {
            let start = self.first_stretch(time, 1)?;
            time = self.at(start).1.end.min(start.checked_add(length)?);
            length -= time - start;
            let start = stretches.pop_if(|last| last.end == start).map_or(start, |last| last.start);
            stretches.push(start..time);
        }
        (length == 0).then_some(stretches)
    }

    /// The moment from which work of this length is done by `time` at the latest. `None` if that
    /// would be before `floor`.
    pub fn last_beginning(&self, mut time: Time, mut length: Time, floor: Time) -> Option<Time> {
        while length > 0 && time > floor {
            let (is_in, span) = self.at(time - 1);
            let start = span.start.max(floor);
            let start = if is_in { start.max(time - length) } else { start };
            length -= if is_in { time - start } else { 0 };
            time = start;
        }
        (length == 0).then_some(time)
    }
}
