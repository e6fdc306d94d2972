//! Calendars, which map the time that a schedule counts to dates and back.

mod hours;
mod moment;
#[cfg(test)]
mod tests;
mod tick;
mod when;
mod zone;

use std::fmt;
use std::str::FromStr;

use jiff::civil::Date;

use super::Time;
use super::limits::MAX_CLOSED_DAYS;
pub(crate) use hours::Week;
pub(crate) use moment::DAY;
pub use moment::Moment;
use moment::{LAST_DAY, day_number};
pub use tick::Tick;
pub use when::{DateError, DateOrder, When};
use zone::Zone;

/// What an instance's times count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clock {
    /// The time within the calendar's hours. Nights and weekends do not count.
    Working,
    /// All the time since the calendar's start.
    Wall,
}

impl Clock {
    /// The clock's word in files and flags.
    pub fn as_str(self) -> &'static str {
        match self {
            Clock::Working => "working",
            Clock::Wall => "wall",
        }
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Clock {
    type Err = InvalidCalendar;

    fn from_str(word: &str) -> Result<Self, InvalidCalendar> {
        let found = [Clock::Working, Clock::Wall].into_iter().find(|it| it.as_str() == word);
        found.ok_or_else(|| InvalidCalendar {
            field: CalendarField::Clock,
            cause: format!("{} is not a clock; use working or wall", excerpt(word)),
        })
    }
}

/// A calendar as a user wrote it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CalendarSpec {
    /// When working time begins, such as `2027-01-04T08:00`. A date alone is the start of that day.
    pub start: String,
    /// The shifts of a week, such as `Mon-Fri 08:00-12:00,12:30-16:30; Sat 08:00-12:00`. When
    /// empty, the shop works around the clock.
    pub hours: String,
    /// Days on which no shift begins: `2027-01-06`, or `2027-12-24..2027-12-31`.
    pub closed: Vec<String>,
    /// By default it is the wall clock for an instance that has shifts, unbroken work or a zone,
    /// and the working clock for any other.
    pub clock: Option<Clock>,
    /// The time zone whose daylight saving the hours and dates follow, such as `Europe/Berlin`.
    pub zone: Option<String>,
}

impl CalendarSpec {
    /// A shop that works around the clock from `start`.
    pub fn new(start: impl Into<String>) -> Self {
        Self { start: start.into(), ..Self::default() }
    }
}

/// A field of a [`CalendarSpec`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CalendarField {
    /// Its start.
    Start,
    /// Its hours.
    Hours,
    /// One entry in its list of closed days.
    Closed(usize),
    /// Its clock.
    Clock,
    /// Its zone.
    Zone,
}

/// Why a calendar was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct InvalidCalendar {
    /// Where.
    pub field: CalendarField,
    /// What, and what would do.
    pub cause: String,
}

/// What a date without a time stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DayEdge {
    /// The midnight that begins it.
    Start,
    /// The midnight that ends it, as for a due date.
    End,
}

/// A shop's hours, and the dates of its times. It exists only once validated, by [`Calendar::new`].
///
/// Unless it has a zone, every day has 24 hours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Calendar {
    spec: CalendarSpec,
    start: Moment,
    week: Week,
    /// In order, without repeats.
    closed: Vec<ClosedDay>,
    clock: Clock,
    zone: Option<Zone>,
    /// The time on its clock from day 0 to `start`. All such times here are in microseconds.
    origin: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ClosedDay {
    day: i64,
    /// The working time that this day and the closed days before it take away.
    lost: i64,
}

impl Calendar {
    /// Validates a calendar.
    pub fn new(spec: &CalendarSpec) -> Result<Calendar, InvalidCalendar> {
        let at = |field| move |cause| InvalidCalendar { field, cause };
        let zone = spec.zone.as_deref().map(Zone::named).transpose();
        let zone = zone.map_err(at(CalendarField::Zone))?;
        let clock = spec.clock.unwrap_or(if zone.is_some() { Clock::Wall } else { Clock::Working });
        if clock == Clock::Working && zone.is_some() {
            let cause = "a zone needs the wall clock; drop the zone, or make the clock wall";
            return Err(at(CalendarField::Clock)(cause.to_owned()));
        }
        let start = start_of(&spec.start, zone.is_some()).map_err(at(CalendarField::Start))?;
        let week = Week::parse(&spec.hours).map_err(at(CalendarField::Hours))?;
        let mut days = Vec::new();
        for (index, entry) in spec.closed.iter().enumerate() {
            add_closed_days(entry, &mut days).map_err(at(CalendarField::Closed(index)))?;
        }
        days.sort_unstable();
        days.dedup();
        let closed = days.into_iter().scan(0, |lost, day| {
            *lost += week.before(day + 1) - week.before(day);
            Some(ClosedDay { day, lost: *lost })
        });
        let closed = closed.collect();
        let calendar = Calendar { spec: spec.clone(), start, week, closed, clock, zone, origin: 0 };
        // The hours go by the zone's own reading, whatever offset the start was written with.
        Ok(Calendar { start: calendar.shown(start), origin: calendar.micros_at(start), ..calendar })
    }

    /// What its times count.
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// Whether it follows a zone's daylight saving.
    pub fn has_zone(&self) -> bool {
        self.zone.is_some()
    }

    /// The texts that it was made from.
    pub fn spec(&self) -> &CalendarSpec {
        &self.spec
    }

    /// When working time begins to count. The shop may be closed then.
    pub fn start(&self) -> Moment {
        self.start
    }

    /// The moment that a user means. A clock time alone is on the calendar's first day.
    pub fn moment(&self, when: When, edge: DayEdge) -> Moment {
        match (when, edge) {
            (When::Moment(moment), _) => moment,
            (When::Date(date), DayEdge::Start) => Moment::on(day_number(date), 0),
            (When::Date(date), DayEdge::End) => Moment::on(day_number(date), DAY),
            (When::Clock(micros), _) => Moment::on(self.start.day(), micros),
        }
    }

    /// As [`Calendar::micros_at`], but 0 up to the start.
    pub fn working_micros(&self, moment: Moment) -> i64 {
        self.micros_at(moment).max(0)
    }

    /// The microseconds on the calendar's clock from its start to a moment. They are negative
    /// before the start, where the hours and closed days hold too.
    pub fn micros_at(&self, moment: Moment) -> i64 {
        if self.clock == Clock::Wall {
            return self.zone.as_ref().map_or(moment.since(0), |it| it.instant(moment))
                - self.origin;
        }
        // Yesterday's last shift may still be running.
        let yesterday = moment.day() - 1;
        let earlier = self.closed.partition_point(|closed| closed.day < yesterday);
        let is_open = |day: &i64| self.closed[earlier..].iter().take(2).all(|it| it.day != *day);
        let recent = [yesterday, yesterday + 1].into_iter().filter(is_open);
        let recent: i64 = recent.map(|day| self.week.worked(day, moment)).sum();
        self.week.before(yesterday) - self.lost(earlier) + recent - self.origin
    }

    /// When work that starts at `time` starts: the next opening, if the shop closes just then.
    /// `None` for a negative time, or past the year 9999.
    pub fn start_at(&self, time: Time, tick: Tick) -> Option<Moment> {
        self.after_working(time.checked_mul(tick.micros())?)
    }

    /// When work that ends at `time` ends: closing time, not the next morning.
    /// `None` for a negative time, or past the year 9999.
    pub fn end_at(&self, time: Time, tick: Tick) -> Option<Moment> {
        match time.checked_mul(tick.micros())? {
            ..0 => None,
            _ => self.due_at(time, tick),
        }
    }

    /// As [`Calendar::end_at`], for a time that may also lie before the start.
    pub fn due_at(&self, time: Time, tick: Tick) -> Option<Moment> {
        match time.checked_mul(tick.micros())? {
            micros if micros == 0 || self.clock == Clock::Wall => self.latest_at(micros),
            micros => self.latest_at(micros.checked_sub(1)?)?.later(1),
        }
    }

    /// A moment as results show it: with its offset, if there is a zone.
    pub(super) fn shown(&self, moment: Moment) -> Moment {
        let zoned = self.zone.as_ref().and_then(|zone| zone.moment(zone.instant(moment)));
        zoned.unwrap_or(moment.with_offset(None))
    }

    /// The latest moment at which the clock shows this time, which must not be negative.
    pub(crate) fn after_working(&self, micros: i64) -> Option<Moment> {
        self.latest_at(micros).filter(|_| micros >= 0)
    }

    fn latest_at(&self, micros: i64) -> Option<Moment> {
        let worked = self.origin.checked_add(micros).filter(|&worked| worked >= 0)?;
        match (&self.zone, self.clock) {
            (Some(zone), _) => return zone.moment(worked),
            (None, Clock::Wall) => return Moment::checked(0, worked),
            (None, Clock::Working) => {}
        }
        let passed =
            self.closed.partition_point(|it| self.week.before(it.day + 1) - it.lost <= worked);
        self.week.after(worked.checked_add(self.lost(passed))?)
    }

    /// The working time that the first `count` closed days take away.
    fn lost(&self, count: usize) -> i64 {
        self.closed[..count].last().map_or(0, |closed| closed.lost)
    }
}

/// What shifts on the wall clock need to know. Days are numbered from the first of the year 1.
impl Calendar {
    pub(super) fn week(&self) -> &Week {
        &self.week
    }

    pub(super) fn closed_days(&self) -> impl Iterator<Item = i64> {
        self.closed.iter().map(|closed| closed.day)
    }

    pub(super) fn is_closed(&self, day: i64) -> bool {
        self.closed.binary_search_by_key(&day, |closed| closed.day).is_ok()
    }

    /// The time at which the wall clock shows so many microseconds from a day's midnight.
    pub(super) fn micros_on(&self, day: i64, micros: i64) -> i64 {
        self.micros_at(Moment::on(day, micros))
    }

    /// The day of a time, give or take one.
    pub(super) fn day_near(&self, micros: i64) -> i64 {
        (self.origin.saturating_add(micros) / DAY).min(LAST_DAY)
    }

    /// The time at which the last day that has a date begins.
    pub(super) fn last_micros(&self) -> i64 {
        self.micros_on(LAST_DAY, 0)
    }

    /// The times after this one at which the clocks change, and by how much.
    pub(super) fn clock_changes(&self, micros: i64) -> impl Iterator<Item = (i64, i64)> {
        let changes = self.zone.iter().flat_map(move |zone| zone.changes(self.origin + micros));
        changes.map(|(instant, by)| (instant - self.origin, by))
    }
}

/// The number of the day that a text names.
pub(super) fn day_of(text: &str) -> Result<i64, String> {
    date_of(text).map(day_number)
}

fn start_of(text: &str, has_zone: bool) -> Result<Moment, String> {
    match if has_zone { When::parse_zoned(text, None) } else { When::parse(text, None) } {
        Ok(When::Moment(moment)) => Ok(moment),
        Ok(When::Date(date)) => Ok(Moment::on(day_number(date), 0)),
        Ok(When::Clock(_)) => {
            Err(format!("{} has no date; write it as 2027-01-04T08:00", excerpt(text)))
        }
        Err(error) => Err(format!("{} {error}", excerpt(text))),
    }
}

fn add_closed_days(entry: &str, days: &mut Vec<i64>) -> Result<(), String> {
    let (first, last) = entry.split_once("..").unwrap_or((entry, entry));
    let (first, last) = (day_of(first)?, day_of(last)?);
    if last < first {
        return Err(format!("{} ends before it begins", excerpt(entry)));
    }
    let count = days.len() + (last - first + 1) as usize;
    if count > MAX_CLOSED_DAYS {
        return Err(format!("{count} closed days, over the limit of {MAX_CLOSED_DAYS}"));
    }
    days.extend(first..=last);
    Ok(())
}

fn date_of(text: &str) -> Result<Date, String> {
    match When::parse(text, None) {
        Ok(When::Date(date)) => Ok(date),
        Ok(When::Moment(moment)) if moment.time_of_day() == 0 => Ok(moment.civil().date()),
        Ok(_) => Err(format!(
            "{} is not a whole day; write a date such as 2027-01-06, and give shorter stops as \
             downtime",
            excerpt(text)
        )),
        Err(error) => Err(format!("{} {error}", excerpt(text))),
    }
}

/// Enough of a text to find it by, quoted and escaped.
fn excerpt(text: &str) -> String {
    format!("{:?}", text.trim().chars().take(60).collect::<String>())
}
