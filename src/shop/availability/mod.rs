//! When machines and people are in, and how much of each there is.

mod shifts;
mod team;

use std::ops::Range;
use std::sync::Arc;

pub(super) use self::shifts::{Hours, Shift, WallClock};
pub(super) use self::team::Team;
use super::column::Lists;
use super::{MachineId, ResourceId, Time};

/// A stretch of time in which a capacity does not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Period {
    /// When it begins.
    pub start: Time,
    /// When it ends.
    pub end: Time,
    /// 0 while a machine is off or people are away. A machine that is on has 1.
    pub capacity: u32,
}

/// The capacity of a machine or a resource over time, by its shifts and by the downtime that
/// pauses work. On the working clock there are no shifts, since closed hours do not count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Availability {
    /// `None` if it never closes.
    pub(super) hours: Option<Arc<Hours>>,
    /// The most that it ever has.
    pub(super) most: u32,
    /// In order, and apart from one another.
    pub(super) breaks: Vec<Range<Time>>,
}

/// Forty years, in which every arrangement of a year's weekdays comes round. So any night on which
/// a zone's rules change the clocks is like one of those.
const ZONE_WEEKS: Time = 40 * 53;

static ALWAYS: Availability = Availability { hours: None, most: 1, breaks: Vec::new() };

impl Availability {
    /// The periods that cover a span, in order and cut to it. Neighbours differ in capacity.
    pub fn periods(&self, span: Range<Time>) -> impl Iterator<Item = Period> {
        let mut start = span.start;
        std::iter::from_fn(move || {
            let mut period = Period { start, ..self.at(Some(start).filter(|&it| it < span.end)?) };
            while period.end < span.end && self.at(period.end).capacity == period.capacity {
                period.end = self.at(period.end).end;
            }
            start = period.end.min(span.end);
            Some(Period { end: start, ..period })
        })
    }

    /// The largest capacity that it ever has.
    pub fn most(&self) -> u32 {
        self.most
    }

    /// Whether its capacity never changes.
    pub fn is_constant(&self) -> bool {
        self.hours.is_none() && self.breaks.is_empty()
    }

    /// Whether it has some capacity under its largest, other than none.
    pub(crate) fn has_levels(&self) -> bool {
        self.hours.as_ref().is_some_and(|hours| hours.has_levels())
    }

    /// A period that holds this time. Its neighbours may have the same capacity.
    #[inline]
    pub(crate) fn at(&self, time: Time) -> Period {
        let always = Period { start: Time::MIN, end: Time::MAX, capacity: self.most };
        let next = self.breaks.partition_point(|spell| spell.end <= time);
        if let Some(spell) = self.breaks.get(next).filter(|spell| spell.start <= time) {
            return Period { start: spell.start, end: spell.end, capacity: 0 };
        }
        let period = self.hours.as_ref().map_or(always, |hours| hours.at(time));
        let start = next.checked_sub(1).map_or(Time::MIN, |last| self.breaks[last].end);
        let end = self.breaks.get(next).map_or(Time::MAX, |spell| spell.start);
        Period { start: period.start.max(start), end: period.end.min(end), ..period }
    }
}

/// A position in [`Availabilities::classes`]. Machines and resources with the same one are in at the
/// same times.
pub(crate) type Class = u32;

/// Who is in when, for a whole instance. It is empty if there are no resources and nothing pauses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Availabilities {
    /// The first is the shop's own.
    pub(super) classes: Vec<Availability>,
    pub(super) machines: Vec<Class>,
    pub(super) resources: Vec<Class>,
    /// The downtime that nothing may be under way across: by resource, and for every operation.
    pub(super) resource_downtime: Lists<Range<Time>>,
    pub(super) shop_downtime: Vec<Range<Time>>,
    /// If any hours repeat.
    pub(super) clock: Option<Arc<WallClock>>,
    /// In order. Between two of these, and after the last, every capacity repeats from week to
    /// week, unless the clocks change.
    pub(super) exceptions: Vec<Time>,
}

impl Availabilities {
    /// The shop's own hours, which an operation goes by if it has neither a machine nor people.
    pub const SHOP: Class = 0;

    pub fn class(&self, class: Class) -> &Availability {
        self.classes.get(class as usize).unwrap_or(&ALWAYS)
    }

    pub fn class_count(&self) -> usize {
        self.classes.len()
    }

    /// [`Availabilities::SHOP`] for [`MachineId::NONE`].
    pub fn of_machine(&self, machine: MachineId) -> Class {
        self.machines.get(machine.index()).copied().unwrap_or(Self::SHOP)
    }

    pub fn of_resource(&self, resource: ResourceId) -> Class {
        self.resources[resource.index()]
    }

    pub fn resource_downtime(&self, resource: ResourceId) -> &[Range<Time>] {
        self.resource_downtime.get(resource.index())
    }

    pub fn has_pauses(&self) -> bool {
        !self.classes.iter().all(Availability::is_constant)
    }

    /// A week in ticks, if any hours repeat.
    pub fn week(&self) -> Option<Time> {
        self.clock.as_ref().map(|clock| clock.week)
    }

    /// A search from `origin` that has found no hours by a week after this time will find none.
    pub fn last_exception(&self, origin: Time) -> Time {
        let last = self.exceptions.last().map_or(origin, |&last| last.max(origin));
        match &self.clock {
            Some(clock) if clock.calendar.has_zone() => last + ZONE_WEEKS * clock.week,
            _ => last,
        }
    }

    /// The first time after this one, in a search from `origin`, at which some week may differ from
    /// the week before.
    pub fn next_exception(&self, time: Time, origin: Time) -> Option<Time> {
        let listed = self.exceptions.get(self.exceptions.partition_point(|&it| it <= time));
        let change = self.clock.as_ref().and_then(|clock| clock.next_change(time));
        change
            .filter(|&it| it < self.last_exception(origin))
            .into_iter()
            .chain(listed.copied())
            .min()
    }
}
