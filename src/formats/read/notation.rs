//! How a file writes its times: its decimal mark, its unit, and clock times such as `1:30`.

use super::decimal::{Decimal, DecimalMark, NumberError};
use super::names::words;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unit {
    Seconds,
    Minutes,
    Hours,
    /// A label that is never converted: a planner's day may be 8 hours or 24.
    Other(String),
}

impl Unit {
    /// The unit with this label, unless that is blank.
    pub fn named(label: &str) -> Option<Unit> {
        let label = label.trim();
        (!label.is_empty()).then(|| Unit::known(label).unwrap_or(Unit::Other(label.to_owned())))
    }

    /// The unit, if this is a usual word for one.
    pub fn known(label: &str) -> Option<Unit> {
        let words = words(label);
        match words.strip_prefix("in ").unwrap_or(&words) {
            "s" | "sec" | "secs" | "second" | "seconds" | "m ss" | "mm ss" => Some(Unit::Seconds),
            "m" | "min" | "mins" | "minute" | "minutes" | "minuten" => Some(Unit::Minutes),
            "h mm" | "hh mm" | "h mm ss" | "hh mm ss" => Some(Unit::Minutes),
            "h" | "hr" | "hrs" | "hour" | "hours" | "std" => Some(Unit::Hours),
            "d" | "day" | "days" => Some(Unit::Other("days".into())),
            "wk" | "week" | "weeks" => Some(Unit::Other("weeks".into())),
            word @ ("ms" | "shifts") => Some(Unit::Other(word.into())),
            _ => None,
        }
    }

    pub fn symbol(&self) -> &str {
        match self {
            Unit::Seconds => "s",
            Unit::Minutes => "min",
            Unit::Hours => "h",
            Unit::Other(label) => label,
        }
    }

    pub fn seconds(&self) -> Option<u32> {
        match self {
            Unit::Seconds => Some(1),
            Unit::Minutes => Some(60),
            Unit::Hours => Some(3600),
            Unit::Other(_) => None,
        }
    }

    /// The finer of two units, or this one if they do not convert.
    pub fn or_finer(self, other: Unit) -> Unit {
        if other.seconds().is_some() && other.seconds() < self.seconds() { other } else { self }
    }
}

/// A time, or any other value, as a file has it.
#[derive(Clone, Copy, Default)]
pub struct Written<'a> {
    pub text: &'a str,
    /// The file stores it as a number or a time, so its text follows no local custom.
    pub is_typed: bool,
}

impl Written<'_> {
    pub fn is_clock(self) -> bool {
        self.text.contains(':')
    }

    /// The time without a repetition of its heading's unit, as in `40 min`.
    fn bare(self, heading: Option<&Unit>) -> Self {
        let number = self.text.trim_end_matches(char::is_alphabetic);
        let suffix = &self.text[number.len()..];
        let repeats =
            !suffix.is_empty() && heading.is_some() && Unit::known(suffix).as_ref() == heading;
        if repeats { Self { text: number.trim_end(), ..self } } else { self }
    }

    /// The seconds in `h:mm` or `h:mm:ss`, or in `m:ss` under a heading in seconds.
    fn clock_seconds(self, heading: Option<&Unit>) -> Option<i128> {
        let (sign, text) = self.text.strip_prefix('-').map_or((1, self.text), |rest| (-1, rest));
        let (first, rest) = text.split_once(':')?;
        let number = |digits: &str| digits.parse::<u32>().ok().map(i128::from);
        let sixtieths = |digits: &str| number(digits).filter(|&it| it < 60 && digits.len() == 2);
        let first = number(first)?;
        Some(
            sign * match rest.split_once(':') {
                Some((minutes, seconds)) => {
                    first * 3600 + sixtieths(minutes)? * 60 + sixtieths(seconds)?
                }
                None if heading == Some(&Unit::Seconds) && !self.is_typed => {
                    first * 60 + sixtieths(rest)?
                }
                None => first * 3600 + sixtieths(rest)? * 60,
            },
        )
    }
}

/// What a sheet's times, taken together, say about how to read each.
#[derive(Default)]
pub struct Survey {
    has_point: bool,
    has_comma: bool,
    /// Whether some time is a plain number.
    pub has_numbers: bool,
    /// The coarsest unit, up to minutes, in which every clock time is exact.
    pub clock_unit: Option<Unit>,
}

impl Survey {
    pub fn add(&mut self, time: Written<'_>, heading: Option<&Unit>) {
        self.has_numbers |= !time.is_clock() && time.text.contains(char::is_numeric);
        if let Some(seconds) = time.clock_seconds(heading) {
            // Three seconds are 0.05 minutes; one is a recurring decimal.
            let unit = if seconds % 3 == 0 { Unit::Minutes } else { Unit::Seconds };
            self.clock_unit = Some(self.clock_unit.take().unwrap_or(Unit::Minutes).or_finer(unit));
        } else if !time.is_typed {
            match Decimal::mark_shown_by(time.bare(heading).text) {
                Some(DecimalMark::Point) => self.has_point = true,
                Some(DecimalMark::Comma) => self.has_comma = true,
                None => {}
            }
        }
    }

    /// The notation that gives times in `unit`.
    pub fn notation(
        &self,
        given: Option<DecimalMark>,
        favours_point: bool,
        unit: Option<Unit>,
    ) -> Notation {
        let shown = match (self.has_point, self.has_comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        };
        Notation { mark: given.or(shown), favours_point: favours_point && !self.has_comma, unit }
    }
}

/// Reads a file's times.
#[derive(Clone, Default)]
pub struct Notation {
    mark: Option<DecimalMark>,
    /// Where commas part the values, as in JSON and plain CSV, `1.250` is beyond doubt.
    favours_point: bool,
    /// The unit of the times that it returns. Without one, a clock time is in minutes.
    unit: Option<Unit>,
}

impl Notation {
    /// For a format whose own decimal mark is the point.
    pub fn with_point(given: Option<DecimalMark>, unit: Option<Unit>) -> Self {
        Self { mark: given, favours_point: true, unit }
    }

    /// Reads a time. `heading` is the unit that it stands under, if that may be another.
    pub fn read(&self, time: Written<'_>, heading: Option<&Unit>) -> Result<Decimal, NumberError> {
        if time.is_clock() {
            let seconds = time.clock_seconds(heading);
            let seconds = Decimal::new(seconds.ok_or(NumberError::Malformed)?, 0)?;
            let unit = self.unit.as_ref().unwrap_or(&Unit::Minutes);
            return seconds.times(1, unit.seconds().ok_or(NumberError::OtherUnit)?);
        }
        let is_plain = self.favours_point && self.mark.is_none() && !time.text.contains(',');
        let mark = if time.is_typed || is_plain { Some(DecimalMark::Point) } else { self.mark };
        let number = Decimal::parse(time.bare(heading).text, mark)?;
        match (heading, &self.unit) {
            (Some(from), Some(to)) if from != to => {
                let (from, to) = from.seconds().zip(to.seconds()).ok_or(NumberError::OtherUnit)?;
                number.times(from, to)
            }
            _ => Ok(number),
        }
    }
}
