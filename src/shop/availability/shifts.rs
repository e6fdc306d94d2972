//! Shifts that repeat for ever, spelt out a page at a time and only where someone asks.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

use super::Period;
use crate::shop::calendar::{DAY, Week};
use crate::shop::{Calendar, Tick, Time};

/// Pages that lie before `now` are kept too, for work that has begun.
const PAGES_BEFORE_NOW: i64 = 8;

/// The pages that one set of hours keeps, which last 40 years or more, and those that all of an
/// instance's keep together. Any other page is spelt out afresh each time.
const MAX_PAGES: usize = 2048;
const MAX_PAGES_IN_ALL: usize = 1 << 19;

/// A calendar on the wall clock, in an instance's ticks.
#[derive(Debug, PartialEq, Eq)]
pub struct WallClock {
    pub calendar: Calendar,
    tick: Tick,
    /// Everything is closed from then on, since there are no more dates.
    pub end: Time,
    pub week: Time,
    /// A page is this power of two long, which is one to two weeks.
    page_bits: u32,
    first_page: i64,
}

impl WallClock {
    pub fn new(calendar: Calendar, tick: Tick, now: Time) -> Self {
        let page_bits = (7 * DAY / tick.micros()).ilog2() + 1;
        let (end, first_page) =
            (calendar.last_micros() / tick.micros(), (now >> page_bits) - PAGES_BEFORE_NOW);
        Self { calendar, tick, end, week: 7 * DAY / tick.micros(), page_bits, first_page }
    }

    /// The times between which the shifts that begin on a day may be running.
    pub fn reach_of(&self, day: i64) -> [Time; 2] {
        [day - 1, day + 3].map(|day| self.ticks(self.calendar.micros_on(day, 0)))
    }

    /// The first time after this one at which the days around a change of the clocks begin or end.
    pub fn next_change(&self, time: Time) -> Option<Time> {
        let changes = self.calendar.clock_changes(self.micros(time) - 3 * DAY);
        let edges = changes.flat_map(|(micros, _)| [micros - 2 * DAY, micros + 2 * DAY]);
        edges.map(|micros| self.ticks(micros)).find(|&edge| edge > time).filter(|_| time < self.end)
    }

    /// The nearest tick. Only the finest scale lets a shift begin or end between two.
    fn ticks(&self, micros: i64) -> Time {
        (micros + self.tick.micros() / 2).div_euclid(self.tick.micros())
    }

    fn micros(&self, time: Time) -> i64 {
        time.clamp(-self.end.max(1), self.end.max(1)) * self.tick.micros()
    }
}

/// One entry of shifts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shift {
    pub week: Arc<Week>,
    /// The days on which its shifts begin. Without, all that are not closed.
    pub days: Option<RangeInclusive<i64>>,
    pub capacity: u32,
}

/// The periods of one page: when each ends, and its capacity.
type Page = Box<[(Time, u32)]>;

/// All the entries that hold for one machine or resource.
pub struct Hours {
    clock: Arc<WallClock>,
    shifts: Vec<Shift>,
    kept_pages: usize,
    /// In runs that double in length, so that a short plan takes little room.
    pages: [OnceLock<Box<[OnceLock<Page>]>>; MAX_PAGES.ilog2() as usize + 1],
}

impl Hours {
    /// `sets` is how many different ones the instance has.
    pub fn new(clock: Arc<WallClock>, shifts: Vec<Shift>, sets: usize) -> Self {
        let kept_pages = (MAX_PAGES_IN_ALL / sets).min(MAX_PAGES);
        Self { clock, shifts, kept_pages, pages: Default::default() }
    }

    pub fn has_levels(&self) -> bool {
        self.shifts.iter().any(|shift| shift.capacity != self.shifts[0].capacity)
    }

    #[inline]
    pub fn at(&self, time: Time) -> Period {
        let clock = &*self.clock;
        if time >= clock.end {
            return Period { start: clock.end, end: Time::MAX, capacity: 0 };
        }
        let number = time >> clock.page_bits;
        let start = number << clock.page_bits;
        let spell_out = || self.spell_out(start..(start + (1 << clock.page_bits)).min(clock.end));
        let find = |page: &Page| {
            let at = page.partition_point(|&(end, _)| end <= time);
            let start = at.checked_sub(1).map_or(start, |last| page[last].0);
            Period { start, end: page[at].0, capacity: page[at].1 }
        };
        let kept =
            usize::try_from(number - clock.first_page).ok().filter(|&it| it < self.kept_pages);
        let Some(position) = kept.map(|it| it + 1) else { return find(&spell_out()) };
        let (run, length) = (position.ilog2() as usize, 1 << position.ilog2());
        let pages = self.pages[run].get_or_init(|| vec![OnceLock::new(); length].into());
        find(pages[position - length].get_or_init(spell_out))
    }

    #[cold]
    fn spell_out(&self, span: Range<Time>) -> Page {
        let (clock, calendar) = (&*self.clock, &self.clock.calendar);
        let day = |time| calendar.day_near(clock.micros(time));
        // Yesterday's last shift may still be running.
        let (first, last) = ((day(span.start) - 2).max(0), day(span.end) + 1);
        let mut edges = Vec::new();
        for shift in &self.shifts {
            let days = shift.days.clone().unwrap_or(first..=last);
            let days = first.max(*days.start())..=last.min(*days.end());
            for day in days.filter(|&day| shift.days.is_some() || !calendar.is_closed(day)) {
                for hours in shift.week.shifts(day) {
                    let [start, end] = [hours.start, hours.end].map(|micros| {
                        clock.ticks(calendar.micros_on(day, micros)).clamp(span.start, span.end)
                    });
                    if start < end {
                        edges.extend([(start, shift.capacity, 1), (end, shift.capacity, -1)]);
                    }
                }
            }
        }
        edges.push((span.end, 0, 0));
        edges.sort_unstable();
        // By capacity, how many shifts are running.
        let (mut running, mut page) = (BTreeMap::<u32, i32>::new(), Vec::<(Time, u32)>::new());
        for edges in edges.chunk_by(|a, b| a.0 == b.0) {
            let (time, capacity) = (edges[0].0, running.keys().next_back().copied().unwrap_or(0));
            page.pop_if(|last| last.1 == capacity);
            page.extend((time > span.start).then_some((time, capacity)));
            edges.iter().for_each(|&(_, capacity, by)| *running.entry(capacity).or_default() += by);
            running.retain(|_, count| *count > 0);
        }
        page.into()
    }
}

impl PartialEq for Hours {
    fn eq(&self, other: &Self) -> bool {
        self.clock == other.clock && self.shifts == other.shifts
    }
}

impl Eq for Hours {}

impl fmt::Debug for Hours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.shifts).finish()
    }
}
