//! How a file writes its times: its decimal mark, its unit, and clock times such as `1:30`.

use super::decimal::{Decimal, NumberError, parse_number};
use super::fraction::Fraction;
use super::options::DecimalMark;
use super::unit::{Unit, spelt_parts};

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

    /// The milliseconds in `h:mm` or `h:mm:ss.fff`, or in `m:ss` under a heading in seconds.
    fn clock_millis(self, heading: Option<&Unit>) -> Option<i128> {
        let (sign, text) = self.text.strip_prefix('-').map_or((1, self.text), |rest| (-1, rest));
        let (text, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
        let millis = format!("0.{fraction}").parse::<f64>().ok().filter(|it| *it < 1.0)? * 1e3;
        let (first, rest) = text.split_once(':')?;
        let number = |digits: &str| digits.parse::<u32>().ok().map(i128::from);
        let sixtieths = |digits: &str| number(digits).filter(|&it| it < 60 && digits.len() == 2);
        let first = number(first)?;
        let seconds = match rest.split_once(':') {
            Some((minutes, seconds)) => {
                first * 3600 + sixtieths(minutes)? * 60 + sixtieths(seconds)?
            }
            None if heading == Some(&Unit::Seconds) && !self.is_typed => {
                first * 60 + sixtieths(rest)?
            }
            None if fraction != "0" => return None,
            None => first * 3600 + sixtieths(rest)? * 60,
        };
        Some(sign * (seconds * 1000 + millis.round() as i128))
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
    /// The finest unit that a time such as `45 min` names for itself.
    pub spelt_unit: Option<Unit>,
    /// The same, of times such as `2 days`.
    pub days: Option<Unit>,
}

impl Survey {
    pub fn add(&mut self, time: Written<'_>, heading: Option<&Unit>) {
        if let Some(millis) = time.is_clock().then(|| time.clock_millis(heading)).flatten() {
            // Three seconds are 0.05 minutes; one is a recurring decimal.
            let unit = if millis % 3000 == 0 { Unit::Minutes } else { Unit::Seconds };
            self.clock_unit = Some(self.clock_unit.take().unwrap_or(Unit::Minutes).or_finer(unit));
        } else if let Some(parts) = spelt_parts(time.text) {
            for (number, unit) in parts {
                if unit.is_days() {
                    self.days = Some(unit);
                    continue;
                }
                self.add_mark(Written { text: number, ..time });
                self.spelt_unit =
                    self.spelt_unit.take().into_iter().chain([unit]).reduce(Unit::or_finer);
            }
        } else {
            // Nothing is nothing in every unit.
            self.has_numbers |=
                !time.is_clock() && time.text.contains(|it| matches!(it, '1'..='9'));
            self.add_mark(time);
        }
    }

    /// Takes only the decimal mark from a number.
    pub fn add_mark(&mut self, number: Written<'_>) {
        match Decimal::mark_shown_by(number.text).filter(|_| !number.is_typed) {
            Some(DecimalMark::Point) => self.has_point = true,
            Some(DecimalMark::Comma) => self.has_comma = true,
            None => {}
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
        let favours_point = favours_point && !self.has_comma;
        Notation { mark: given.or(shown), favours_point, unit, day: None }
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
    /// The seconds in a day, if days convert.
    pub day: Option<u32>,
}

impl Notation {
    /// For a format whose own decimal mark is the point.
    pub fn with_point(given: Option<DecimalMark>, unit: Option<Unit>) -> Self {
        Self { mark: given, favours_point: true, unit, day: None }
    }

    pub fn unit(&self) -> Option<&Unit> {
        self.unit.as_ref()
    }

    /// Reads a time. `heading` is the unit that it stands under, if that may be another.
    pub fn read(&self, time: Written<'_>, heading: Option<&Unit>) -> Result<Decimal, NumberError> {
        Decimal::exactly(self.measure(time, heading)?)
    }

    /// As [`Notation::read`], at any precision.
    pub fn measure(
        &self,
        time: Written<'_>,
        heading: Option<&Unit>,
    ) -> Result<Fraction, NumberError> {
        if time.is_clock() {
            let millis = time.clock_millis(heading).ok_or(NumberError::Malformed)?;
            let unit = self.unit.as_ref().unwrap_or(&Unit::Minutes);
            return self.converted(Fraction::new(millis, 1000), &Unit::Seconds, unit);
        }
        if let Some(parts) = spelt_parts(time.text) {
            let to = self.unit.as_ref().ok_or(NumberError::NoUnit)?;
            return parts.iter().try_fold(Fraction::from(0), |sum, &(text, ref from)| {
                let part = self.converted(self.number(Written { text, ..time })?, from, to)?;
                let part =
                    Some(part).filter(|it| !it.is_negative()).ok_or(NumberError::Negative)?;
                sum.plus(part).ok_or(NumberError::TooLarge)
            });
        }
        match (heading, &self.unit) {
            (Some(from), Some(to)) => self.converted(self.number(time)?, from, to),
            _ => self.number(time),
        }
    }

    /// Reads a plain number, such as a quantity.
    pub fn number(&self, number: Written<'_>) -> Result<Fraction, NumberError> {
        let is_plain = self.favours_point && self.mark.is_none() && !number.text.contains(',');
        let mark = if number.is_typed || is_plain { Some(DecimalMark::Point) } else { self.mark };
        parse_number(number.text, mark)
    }

    pub fn converted(
        &self,
        time: Fraction,
        from: &Unit,
        to: &Unit,
    ) -> Result<Fraction, NumberError> {
        if from == to {
            return Ok(time);
        }
        let from = from.seconds().or(self.day.filter(|_| from.is_days()));
        let (from, to) = from.zip(to.seconds()).ok_or(NumberError::OtherUnit)?;
        time.times(Fraction::new(from.into(), to.into())).ok_or(NumberError::TooLarge)
    }
}
