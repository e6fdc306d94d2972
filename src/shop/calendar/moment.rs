//! A reading of the wall clock.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

/// Lengths in microseconds, which hold the finest tick of the finest unit.
pub(super) const SECOND: i64 = 1_000_000;
pub(super) const MINUTE: i64 = 60 * SECOND;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// Day 0. It is a Monday, so a day's number tells its weekday.
const FIRST_DAY: Date = date(1, 1, 1);
/// The number of 9999-12-31.
pub(super) const LAST_DAY: i64 = 3_652_058;

pub(super) fn day_number(date: Date) -> i64 {
    date.duration_since(FIRST_DAY).as_hours() / 24
}

/// A local date and time. It displays as `2027-01-08T09:00`, with seconds only if it has some, and
/// with an offset such as `+01:00` only if it comes from a calendar that has a zone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment {
    /// From the start of day 0.
    micros: i64,
    /// The seconds by which the local time is ahead of UTC.
    offset: Option<i32>,
}

impl Moment {
    /// `micros` after the start of a day, or the nearest moment of the years 1 to 9999.
    pub(super) fn on(day: i64, micros: i64) -> Moment {
        let micros = (day * DAY).saturating_add(micros).clamp(0, (LAST_DAY + 1) * DAY - 1);
        Moment { micros, offset: None }
    }

    /// `micros` after the start of a day, unless that is past the year 9999.
    pub(super) fn checked(day: i64, micros: i64) -> Option<Moment> {
        Moment { micros: day.checked_mul(DAY)?, offset: None }.later(micros)
    }

    /// So many microseconds later, unless that is past the year 9999.
    pub(crate) fn later(self, micros: i64) -> Option<Moment> {
        let micros = self.micros.checked_add(micros)?;
        (0..(LAST_DAY + 1) * DAY).contains(&micros).then_some(Moment { micros, ..self })
    }

    pub(super) fn with_offset(self, offset: Option<i32>) -> Moment {
        Moment { offset, ..self }
    }

    /// The seconds by which it is ahead of UTC, if that is known.
    pub fn offset(self) -> Option<i32> {
        self.offset
    }

    pub(super) fn day(self) -> i64 {
        self.micros / DAY
    }

    /// The microseconds since midnight.
    pub(crate) fn time_of_day(self) -> i64 {
        self.micros % DAY
    }

    /// The microseconds since the start of a day.
    pub(super) fn since(self, day: i64) -> i64 {
        self.micros - day * DAY
    }

    /// The same as jiff has it, to format or to compute with.
    pub fn civil(self) -> DateTime {
        FIRST_DAY.at(0, 0, 0, 0).saturating_add(SignedDuration::from_micros(self.micros))
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}T{}", self.civil().date(), clock(self.time_of_day()))?;
        let Some(offset) = self.offset else { return Ok(()) };
        write!(
            f,
            "{}{}",
            if offset < 0 { '-' } else { '+' },
            clock(i64::from(offset).abs() * SECOND)
        )
    }
}

impl fmt::Debug for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// `09:00`, `09:00:30` or `09:00:30.25`.
pub(super) fn clock(micros: i64) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        write!(f, "{:02}:{:02}", micros / HOUR, micros % HOUR / MINUTE)?;
        if micros % MINUTE != 0 {
            write!(f, ":{:02}", micros % MINUTE / SECOND)?;
        }
        if micros % SECOND != 0 {
            f.write_str(format!(".{:06}", micros % SECOND).trim_end_matches('0'))?;
        }
        Ok(())
    })
}
