//! Calendars, which map the working time that a schedule counts to the wall clock and back.

mod hours;
mod moment;
#[cfg(test)]
mod tests;
mod tick;
mod when;

use jiff::civil::Date;

use super::Time;
use super::limits::MAX_CLOSED_DAYS;
use hours::Week;
pub use moment::Moment;
use moment::{DAY, day_number};
pub use tick::Tick;
pub use when::{DateError, DateOrder, When};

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

/// When all of a shop's machines work. It exists only once validated, by [`Calendar::new`].
///
/// Times are local and have no zone, so every day has 24 hours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Calendar {
    spec: CalendarSpec,
    start: Moment,
    week: Week,
    /// In order, without repeats.
    closed: Vec<ClosedDay>,
    /// The working time from day 0 to `start`. All such times here are in microseconds.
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
        let start = start_of(&spec.start).map_err(at(CalendarField::Start))?;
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
        let calendar = Calendar { spec: spec.clone(), start, week, closed, origin: 0 };
        Ok(Calendar { origin: calendar.working_micros(start), ..calendar })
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

    /// The microseconds of working time before a moment, which is 0 up to the start.
    pub fn working_micros(&self, moment: Moment) -> i64 {
        // Yesterday's last shift may still be running.
        let yesterday = moment.day() - 1;
        let earlier = self.closed.partition_point(|closed| closed.day < yesterday);
        let is_open = |day: &i64| self.closed[earlier..].iter().take(2).all(|it| it.day != *day);
        let recent = [yesterday, yesterday + 1].into_iter().filter(is_open);
        let recent: i64 = recent.map(|day| self.week.worked(day, moment)).sum();
        (self.week.before(yesterday) - self.lost(earlier) + recent - self.origin).max(0)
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
            0 => self.after_working(0),
            micros => self.after_working(micros - 1)?.later(1),
        }
    }

    /// The latest moment with this much working time before it.
    pub(crate) fn after_working(&self, micros: i64) -> Option<Moment> {
        let worked = self.origin.checked_add(micros).filter(|_| micros >= 0)?;
        let passed =
            self.closed.partition_point(|it| self.week.before(it.day + 1) - it.lost <= worked);
        self.week.after(worked.checked_add(self.lost(passed))?)
    }

    /// The working time that the first `count` closed days take away.
    fn lost(&self, count: usize) -> i64 {
        self.closed[..count].last().map_or(0, |closed| closed.lost)
    }
}

fn start_of(text: &str) -> Result<Moment, String> {
    match When::parse(text, None) {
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
    let (first, last) = (day_number(date_of(first)?), day_number(date_of(last)?));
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
