//! The shifts of a week, and the working time that they add up to when no day is closed.

use std::ops::Range;

use super::excerpt;
use super::moment::{DAY, Moment};
use super::when::{WEEKDAYS, clock_time, position_among};
use crate::shop::limits::MAX_HOURS_BYTES;

const EXAMPLE: &str = "Mon-Fri 08:00-12:00,12:30-16:30; Sat 08:00-12:00";

/// Times are in microseconds, and days are numbered from a Monday.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Week {
    /// The shifts that begin on each weekday, from its midnight. They are in order, and none
    /// overlaps another, of any day.
    shifts: [Vec<Range<i64>>; 7],
    /// The working time before each weekday's shifts, and then the week's, which is above 0.
    before: [i64; 8],
}

impl Week {
    pub fn parse(text: &str) -> Result<Week, String> {
        if text.len() > MAX_HOURS_BYTES {
            return Err(format!("{} bytes, over the limit of {MAX_HOURS_BYTES}", text.len()));
        }
        let mut shifts: [Vec<Range<i64>>; 7] = Default::default();
        let text = if text.trim().is_empty() { "00:00-24:00" } else { text };
        for clause in text.replace(['–', '—'], "-").split([';', '\n']) {
            add_clause(clause, &mut shifts)?;
        }
        shifts.iter_mut().for_each(merge);
        let mut before = [0; 8];
        for day in 0..7 {
            let next = (day + 1) % 7;
            if let (Some(last), Some(first)) = (shifts[day].last(), shifts[next].first())
                && last.end > DAY + first.start
            {
                let (day, next) = (WEEKDAYS[day], WEEKDAYS[next]);
                return Err(format!("{day}'s last shift runs into {next}'s first; shorten one"));
            }
            before[day + 1] = before[day] + shifts[day].iter().map(length).sum::<i64>();
        }
        if before[7] == 0 {
            return Err(format!("there is no shift; write hours such as {EXAMPLE}"));
        }
        Ok(Week { shifts, before })
    }

    /// The shifts that begin on a day, from its midnight.
    pub fn shifts(&self, day: i64) -> &[Range<i64>] {
        &self.shifts[day.rem_euclid(7) as usize]
    }

    /// The working time of a whole week.
    pub fn length(&self) -> i64 {
        self.before[7]
    }

    /// The working time in the shifts that begin before a day.
    pub fn before(&self, day: i64) -> i64 {
        day.div_euclid(7) * self.before[7] + self.before[day.rem_euclid(7) as usize]
    }

    /// The working time that one day's shifts have before a moment.
    pub fn worked(&self, day: i64, until: Moment) -> i64 {
        let shifts = self.shifts[day.rem_euclid(7) as usize].iter();
        shifts.map(|shift| (until.since(day) - shift.start).clamp(0, length(shift))).sum()
    }

    /// The latest moment with this much working time before it, from day 0.
    pub fn after(&self, worked: i64) -> Option<Moment> {
        let (weeks, rest) = (worked / self.before[7], worked % self.before[7]);
        let weekday = self.before.iter().rposition(|&before| before <= rest)?;
        let mut rest = rest - self.before[weekday];
        for shift in &self.shifts[weekday] {
            if rest < length(shift) {
                let day = weeks.checked_mul(7)?.checked_add(weekday as i64)?;
                return Moment::checked(day, shift.start + rest);
            }
            rest -= length(shift);
        }
        None
    }
}

fn length(shift: &Range<i64>) -> i64 {
    shift.end - shift.start
}

/// Reads `Mon,Wed-Fri 08:00-12:00,13:00-17:00`. Shifts that follow no days are every day's.
fn add_clause(clause: &str, shifts: &mut [Vec<Range<i64>>; 7]) -> Result<(), String> {
    let (mut days, mut has_shift): (Vec<usize>, bool) = ((0..7).collect(), true);
    for part in clause.split(',').map(str::trim).filter(|part| !part.is_empty()) {
        let (named, times) = part.split_at(part.find(char::is_numeric).unwrap_or(part.len()));
        let named = named.trim().trim_end_matches(':');
        if !named.is_empty() {
            if std::mem::take(&mut has_shift) {
                days.clear();
            }
            days.extend(weekdays(named).ok_or_else(|| {
                format!("{} names no days; write hours such as {EXAMPLE}", excerpt(named))
            })?);
        }
        if !times.is_empty() {
            let shift = shift(times).ok_or_else(|| {
                format!("{} is not a shift; write hours such as {EXAMPLE}", excerpt(times))
            })?;
            days.iter().for_each(|&day| shifts[day].push(shift.clone()));
            has_shift = true;
        }
    }
    if !has_shift {
        return Err(format!(
            "{} has days but no shift; write hours such as {EXAMPLE}",
            excerpt(clause)
        ));
    }
    Ok(())
}

/// `Sat`, `Mon-Fri`, or `Sun-Thu` around the week's end.
fn weekdays(text: &str) -> Option<impl Iterator<Item = usize>> {
    let text = if text.eq_ignore_ascii_case("daily") { "Mon-Sun" } else { text };
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let (first, last) = (position_among(first, &WEEKDAYS)?, position_among(last, &WEEKDAYS)?);
    Some((0..=(last + 7 - first) % 7).map(move |offset| (first + offset) % 7))
}

/// One that ends no later than it begins passes midnight.
fn shift(text: &str) -> Option<Range<i64>> {
    let (start, end) = text.split_once('-')?;
    let (start, end) = (clock_time(start).filter(|&start| start < DAY)?, clock_time(end)?);
    Some(start..if end > start { end } else { end + DAY })
}

/// Sorts a day's shifts, and joins those that overlap, as at a handover.
fn merge(shifts: &mut Vec<Range<i64>>) {
    shifts.sort_unstable_by_key(|shift| shift.start);
    shifts.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
}
