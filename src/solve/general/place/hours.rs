//! The hours in which everything that an operation takes is in at once.
//!
//! They depend on calendars alone, so work that begins later never ends sooner.

use std::ops::Range;

use super::shared_hours::{SharedHours, Table};
use crate::shop::{Availabilities, Class, Time};

/// A machine and some resources, each with the capacity that is wanted of it.
#[derive(Clone)]
pub struct Team<'a> {
    all: &'a Availabilities,
    /// Those that are always in are left out.
    members: Vec<(Class, u32)>,
    table: Option<&'a Table>,
}

impl<'a> Team<'a> {
    pub fn new(all: &'a Availabilities) -> Self {
        Self { all, members: Vec::new(), table: None }
    }

    pub fn clear(&mut self) {
        self.members.clear();
        self.table = None;
    }

    /// False if it never has that much.
    #[inline]
    pub fn add(&mut self, class: Class, count: u64) -> bool {
        let hours = self.all.class(class);
        let is_enough = count <= u64::from(hours.most());
        let is_same =
            |&(other, wanted): &(Class, u32)| other == class && u64::from(wanted) >= count;
        if is_enough && !hours.is_constant() && !self.members.iter().any(is_same) {
            self.members.push((class, count as u32));
        }
        is_enough
    }

    /// Makes the look-ups quicker, once all have been added.
    #[inline]
    pub(super) fn tabulate(&mut self, tables: &'a SharedHours) {
        self.table = tables.of_team(self.all, &self.members);
    }

    /// A span around this time in which all are in, or else one in which some member is not.
    #[inline]
    pub(super) fn at(&self, time: Time) -> Result<Range<Time>, Range<Time>> {
        match self.table.and_then(|table| table.at(time)) {
            Some(span) => span,
            None if self.members.is_empty() => Ok(Time::MIN..Time::MAX),
            None => self.at_each(time),
        }
    }

    /// False only if all are in for less than `length` of a span.
    #[inline]
    pub(super) fn may_work(&self, span: Range<Time>, length: Time) -> bool {
        span.end - span.start >= length && self.table.is_none_or(|it| it.may_work(span, length))
    }

    #[inline(never)]
    fn at_each(&self, time: Time) -> Result<Range<Time>, Range<Time>> {
        let mut open = Time::MIN..Time::MAX;
        for &(class, count) in &self.members {
            let period = self.all.class(class).at(time);
            if period.capacity < count {
                return Err(period.start..period.end);
            }
            open = open.start.max(period.start)..open.end.min(period.end);
        }
        Ok(open)
    }

    /// The first moment from `origin` to `limit` that is followed by `length` without a pause.
    #[inline]
    pub fn first_stretch(&self, origin: Time, length: Time, limit: Time) -> Option<Time> {
        // No such stretch begins from `searched` until `start`.
        let (mut searched, mut start, mut time) = (origin, origin, origin);
        while start <= limit {
            match self.at(time) {
                Ok(open) if open.end - start >= length => return Some(start),
                Ok(open) => time = open.end,
                Err(closed) => {
                    time = closed.end;
                    let is_enough = |week: Time| time - searched >= week + length;
                    if time <= limit && self.all.week().is_some_and(is_enough) {
                        // Each week up to the exception is like the one that had none.
                        time = time.max(self.all.next_exception(searched, origin)? - length);
                        searched = time;
                    }
                    start = time;
                }
            }
        }
        None
    }

    /// Adds the stretches of work that begins as soon as it can from `time`, and returns its end
    /// unless that is after `limit`.
    #[inline]
    pub fn work(
        &self,
        mut time: Time,
        mut length: Time,
        limit: Time,
        stretches: &mut Vec<Range<Time>>,
    ) -> Option<Time> {
        let first = stretches.len();
        while length > 0 && length <= limit - time {
            let Ok(open) = self.at(time) else {
                time = self.first_stretch(time, 1, limit)?;
                continue;
            };
            let end = open.end.min(time + length);
            match stretches[first..].last_mut().filter(|last| last.end == time) {
                Some(last) => last.end = end,
                None => stretches.push(time..end),
            }
            (length, time) = (length - (end - time), end);
        }
        (length == 0).then_some(time)
    }

    /// The last moment from which work of this length is done by `time`, unless it is before `floor`.
    pub fn last_beginning(&self, mut time: Time, mut length: Time, floor: Time) -> Option<Time> {
        while length > 0 && time - length >= floor {
            match self.at(time - 1) {
                Ok(open) => {
                    let start = open.start.max(time - length);
                    (length, time) = (length - (time - start), start);
                }
                Err(closed) => time = closed.start.max(floor),
            }
        }
        (length == 0).then_some(time)
    }

    /// The parts of a span in which all are in.
    pub fn open_within(&self, span: Range<Time>) -> impl Iterator<Item = Range<Time>> {
        let mut time = span.start;
        std::iter::from_fn(move || {
            let start = self.first_stretch(time, 1, span.end - 1)?;
            time = self.at(start).ok()?.end.min(span.end);
            Some(start..time)
        })
    }
}
