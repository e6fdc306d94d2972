//! Reads dates and clock times as people write them.

use std::fmt;

use jiff::civil::Date;

use super::moment::{DAY, HOUR, MINUTE, Moment, SECOND, clock, day_number};

pub(super) const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];

/// No date is longer, with its weekday and month in full.
const MAX_BYTES: usize = 64;

/// A date, a date with a time, or a clock time. It displays in ISO 8601's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    /// A day.
    Date(Date),
    /// A day and a time.
    Moment(Moment),
    /// The microseconds since midnight, up to 24:00.
    Clock(i64),
}

/// Settles a date such as 05/01/2027.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 5 January.
    DayFirst,
    /// 1 May.
    MonthFirst,
}

/// Why a text is no date or clock time. Each message follows the quoted text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DateError {
    /// It has the form of none.
    #[error("is not a date or a clock time; write it as 2027-01-04, 2027-01-04T08:00 or 08:00")]
    Malformed,
    /// It is one date with the day first, and another with the month first.
    #[error(
        "may have the day or the month first; write it as 2027-01-05, or say which with \
         --dates dmy or --dates mdy"
    )]
    Ambiguous,
    /// Such as 30 February.
    #[error("is a day that does not exist")]
    NoSuchDate,
    /// It exists only in the other order than the one given.
    #[error("does not have its day and month in the order of the other dates, or of --dates")]
    OtherOrder,
    /// It ends in `Z` or an offset.
    #[error("has a time zone; write the shop's local time, without one")]
    Zoned,
}

impl When {
    /// Reads `2027-01-05`, `5.1.2027`, `05/01/2027`, `5 Jan 2027` or `Jan 5, 2027`, or a time such
    /// as `14:30`, `14:30:15` or `2:30 pm`, or one after the other. With no `order` given, the text
    /// itself has to settle it.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Result<When, DateError> {
        if text.len() > MAX_BYTES {
            return Err(DateError::Malformed);
        }
        let text = text.trim();
        let (day, time) = text.split_at(start_of_clock(text));
        let day = day.trim_end_matches(['T', 't', ',', ' ', '\u{a0}']);
        if time.is_empty() {
            return date(text, order).map(When::Date);
        }
        let Some(micros) = clock_time(time) else {
            let local = time.split_once(['Z', 'z', '+', '-']).and_then(|it| clock_time(it.0));
            let is_zoned = local.is_some() && !day.is_empty();
            return Err(if is_zoned { DateError::Zoned } else { DateError::Malformed });
        };
        if day.is_empty() {
            return Ok(When::Clock(micros));
        }
        Ok(When::Moment(Moment::on(day_number(date(day, order)?), micros)))
    }

    /// As [`When::parse`], for a calendar that has a zone: a date with a time may also end in `Z`
    /// or in an offset such as `+01:00`.
    pub fn parse_zoned(text: &str, order: Option<DateOrder>) -> Result<When, DateError> {
        let local = When::parse(text, order);
        if local != Err(DateError::Zoned) {
            return local;
        }
        let text = text.trim();
        let (local, offset) = text.split_at(text.rfind(['Z', 'z', '+', '-']).unwrap_or(0));
        let seconds = match offset.split_at_checked(1) {
            Some(("Z" | "z", "")) => Some(0),
            Some(("+", time)) => clock_time(time).map(|micros| micros / SECOND),
            Some(("-", time)) => clock_time(time).map(|micros| -micros / SECOND),
            _ => None,
        };
        match (When::parse(local, order)?, seconds) {
            (When::Moment(moment), Some(seconds)) => {
                Ok(When::Moment(moment.with_offset(Some(seconds as i32))))
            }
            _ => Err(DateError::Malformed),
        }
    }
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            When::Date(date) => date.fmt(f),
            When::Moment(moment) => moment.fmt(f),
            When::Clock(micros) => clock(micros).fmt(f),
        }
    }
}

impl DateOrder {
    /// The order that this text can only have been written in, if there is one.
    pub fn shown_by(text: &str) -> Option<DateOrder> {
        let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
        match orders.map(|order| When::parse(text, Some(order)).is_ok()) {
            [true, false] => Some(DateOrder::DayFirst),
            [false, true] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

/// Where the digits before the first colon, or before a closing am or pm, begin.
fn start_of_clock(text: &str) -> usize {
    let hours = match (text.split_once(':'), half_of_day(text)) {
        (Some((hours, _)), _) | (None, (hours, Some(_))) => hours,
        (None, (_, None)) => return text.len(),
    };
    hours.trim_end_matches(|char: char| char.is_ascii_digit()).len()
}

/// The text before a closing am or pm, and the hours that this adds.
fn half_of_day(text: &str) -> (&str, Option<i64>) {
    let stripped = [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)].iter().find_map(|half| {
        let (before, suffix) = text.split_at_checked(text.len().checked_sub(half.0.len())?)?;
        suffix.eq_ignore_ascii_case(half.0).then_some((before.trim_end(), Some(half.1)))
    });
    stripped.unwrap_or((text, None))
}

/// The microseconds since midnight in `8:30`, `08:30:15.5`, `24:00` or `8 pm`.
pub(super) fn clock_time(text: &str) -> Option<i64> {
    let (text, half) = half_of_day(text.trim());
    let sixtieths = |digits: &str| number(digits, 2).filter(|&it| it < 60 && digits.len() == 2);
    let (hours, rest) = text.split_once(':').or(half.map(|_| (text, "00")))?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    let fraction = number(fraction, 9)? * 10_i64.pow(9 - fraction.len() as u32) / 1_000;
    let hours = match (number(hours, 2)?, half) {
        (hours, None) => hours,
        (hours @ 1..=12, Some(half)) => hours % 12 + half,
        _ => return None,
    };
    let micros = hours * HOUR + sixtieths(minutes)? * MINUTE + sixtieths(seconds)? * SECOND;
    Some(micros + fraction).filter(|&micros| micros <= DAY)
}

fn date(text: &str, order: Option<DateOrder>) -> Result<Date, DateError> {
    let parts = text.split(|char: char| char.is_whitespace() || "-/.,".contains(char));
    let mut parts: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    if parts.len() == 4 && position_among(parts[0], &WEEKDAYS).is_some() {
        parts.remove(0);
    }
    let [first, second, third] = parts[..] else { return Err(DateError::Malformed) };
    let is_named = |part| position_among(part, &MONTHS).is_some();
    if first.len() == 4 && !is_named(first) {
        return year_month_day(first, second, third);
    } else if is_named(first) {
        return year_month_day(third, first, second);
    } else if is_named(second) {
        return year_month_day(third, second, first);
    }
    // 1.250.000 and 1,2,30 are numbers.
    let has_points = text.matches('.').count() >= 2;
    if !has_points && text.matches(['/', '-']).count() != 2 {
        return Err(DateError::Malformed);
    }
    let (day_first, month_first) =
        (year_month_day(third, second, first), year_month_day(third, first, second));
    // Those who write points put the day first.
    match (order.or(has_points.then_some(DateOrder::DayFirst)), day_first, month_first) {
        (Some(DateOrder::DayFirst), Ok(date), _) | (Some(DateOrder::MonthFirst), _, Ok(date)) => {
            Ok(date)
        }
        (_, Err(error), Err(_)) => Err(error),
        (Some(_), _, _) => Err(DateError::OtherOrder),
        (None, Ok(one), Ok(other)) if one != other => Err(DateError::Ambiguous),
        (None, Ok(date), _) | (None, _, Ok(date)) => Ok(date),
    }
}

fn year_month_day(year: &str, month: &str, day: &str) -> Result<Date, DateError> {
    let year = match year.len() {
        2 => number(year, 2).map(|year| 2000 + year),
        4 => number(year, 4).filter(|&year| year > 0),
        _ => None,
    };
    let month = number(month, 2).or(position_among(month, &MONTHS).map(|at| at as i64 + 1));
    let day = ["st", "nd", "rd", "th"].iter().find_map(|it| day.strip_suffix(it)).unwrap_or(day);
    let ((year, month), day) = year.zip(month).zip(number(day, 2)).ok_or(DateError::Malformed)?;
    Date::new(year as i16, month as i8, day as i8).map_err(|_| DateError::NoSuchDate)
}

fn number(digits: &str, most: usize) -> Option<i64> {
    let is_plain = digits.len() <= most && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().ok().filter(|_| is_plain)
}

/// The one name that a word of two letters or more begins.
pub(super) fn position_among(word: &str, names: &[&str]) -> Option<usize> {
    let word = word.trim().trim_end_matches('.');
    let begins =
        |name: &&str| name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    let first = names.iter().position(begins).filter(|_| word.len() >= 2)?;
    (names.iter().rposition(begins) == Some(first)).then_some(first)
}
