//! Exact decimal numbers, as people and programs write them.

use super::diagnostic::{Code, Diagnostic};
use super::fraction::Fraction;
use super::options::{DecimalMark, Setting};
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Scale, Time};

/// More places than a program's doubles have. Further ones only count as being there.
const MAX_PLACES: usize = 18;

/// Why a text is no time. Each message follows the quoted value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("is not a time; write a number such as 5 or 7.5")]
    Malformed,
    #[error("is ambiguous: the mark may group thousands or begin a fraction")]
    Ambiguous,
    #[error("does not have the decimal mark that was named")]
    OtherMark,
    #[error("has more than six decimal places; round it")]
    TooFine,
    #[error("is over the limit of {MAX_TOTAL_TIME} (under 2^53 ticks); use a coarser unit")]
    TooLarge,
    #[error("is not exact to six decimal places in the instance's unit; use a finer unit")]
    InexactInUnit,
    #[error("is not in the instance's unit, and cannot be converted to it")]
    OtherUnit,
    #[error("has a unit, but the instance has none")]
    NoUnit,
    #[error("is negative; a duration is 0 or more")]
    Negative,
}

impl From<NumberError> for Diagnostic {
    fn from(error: NumberError) -> Self {
        let marks = ["point", "comma"].map(|mark| Setting::Decimal.to(mark));
        match error {
            NumberError::Ambiguous => Code::Ambiguous.error(error).or("to say which", marks),
            NumberError::NoUnit => {
                Code::MissingSetting.error(error).or("", [Setting::Unit.to("min")])
            }
            _ => Code::Invalid.error(error),
        }
    }
}

/// A number of ticks at the coarsest scale that holds it, within the limit on times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    ticks: Time,
    scale: Scale,
}

impl Decimal {
    /// `digits` times ten to the power of `exponent`.
    pub fn new(mut digits: i128, mut exponent: i32) -> Result<Decimal, NumberError> {
        if digits == 0 {
            return Ok(Decimal::default());
        }
        while exponent < 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        let scale = Scale::new(exponent.min(0).unsigned_abs()).ok_or(NumberError::TooFine)?;
        let ticks = 10_i128
            .checked_pow(exponent.max(0).unsigned_abs())
            .and_then(|power| digits.checked_mul(power))
            .filter(|ticks| ticks.unsigned_abs() <= MAX_TOTAL_TIME as u128)
            .ok_or(NumberError::TooLarge)?;
        Ok(Decimal { ticks: ticks as Time, scale })
    }

    /// Reads a number. With no `mark` given, the text itself has to settle it.
    pub fn parse(text: &str, mark: Option<DecimalMark>) -> Result<Decimal, NumberError> {
        Decimal::exactly(parse_number(text, mark)?)
    }

    /// The number, if it is exact in six places.
    pub fn exactly(number: Fraction) -> Result<Decimal, NumberError> {
        match Decimal::nearest(number) {
            Ok((decimal, true)) => Ok(decimal),
            Err(NumberError::TooLarge) => Err(NumberError::TooLarge),
            _ if number.recurs() => Err(NumberError::InexactInUnit),
            _ => Err(NumberError::TooFine),
        }
    }

    /// The number rounded to six places, and whether that is exact. It is never rounded to nothing.
    pub fn nearest(number: Fraction) -> Result<(Decimal, bool), NumberError> {
        if let Some(whole) = number.whole() {
            return Ok((Decimal::new(whole, 0)?, true));
        }
        match number.millionths().ok_or(NumberError::TooLarge)? {
            (0, _) => Err(NumberError::TooFine),
            (millionths, is_exact) => Ok((Decimal::new(millionths, -6)?, is_exact)),
        }
    }

    /// The mark that this text can only have been written with, if there is one.
    pub fn mark_shown_by(text: &str) -> Option<DecimalMark> {
        if is_digits(text) {
            return None;
        }
        match (parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    pub fn millionths(self) -> i128 {
        i128::from(self.ticks) * 1_000_000 / i128::from(self.scale.ticks_per_unit())
    }

    /// The larger of two numbers.
    pub fn max(self, other: Decimal) -> Decimal {
        if other.millionths() > self.millionths() { other } else { self }
    }

    pub fn scale(self) -> Scale {
        self.scale
    }

    pub fn is_negative(self) -> bool {
        self.ticks < 0
    }

    /// The ticks at another scale, unless that is too coarse or they overflow.
    pub fn ticks_at(self, scale: Scale) -> Option<Time> {
        let finer = scale.decimals().checked_sub(self.scale.decimals())?;
        self.ticks.checked_mul(Time::pow(10, finer))
    }
}

/// Reads a number of any precision. With no `mark` given, the text itself has to settle it.
pub fn parse_number(text: &str, mark: Option<DecimalMark>) -> Result<Fraction, NumberError> {
    if let Ok(whole) = text.parse::<i64>() {
        return Ok(whole.into());
    }
    use NumberError::{Ambiguous, Malformed, OtherMark};
    match (mark, parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)) {
        (Some(DecimalMark::Point), Some(number), _) => number,
        (Some(DecimalMark::Comma), _, Some(number)) => number,
        (_, None, None) => Err(Malformed),
        (Some(_), _, _) => Err(OtherMark),
        (None, Some(one), Some(other)) if one != other => Err(Ambiguous),
        (None, Some(number), _) | (None, _, Some(number)) => number,
    }
}

/// `None` if the text is not a number with this mark.
fn parse(text: &str, mark: DecimalMark) -> Option<Result<Fraction, NumberError>> {
    let (point, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (sign, text) = match text.strip_prefix(['-', '−']) {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    let (text, exponent) = match text.split_once(['e', 'E']) {
        Some((text, _)) if text.contains(group) => return None,
        Some((text, exponent)) => (text, i32::from(exponent.parse::<i16>().ok()?)),
        None => (text, 0),
    };
    let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));
    let well_formed = (is_digits(whole) || is_grouped(whole, group)) && is_digits(fraction);
    if !well_formed || (whole.is_empty() && fraction.is_empty()) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let (kept, further) = fraction.split_at(fraction.len().min(MAX_PLACES));
    let further = (!further.is_empty()).then_some(b'1');
    let exponent = exponent - kept.len() as i32 - i32::from(further.is_some());
    let digits = (whole.bytes().chain(kept.bytes()).chain(further).filter(u8::is_ascii_digit))
        .try_fold(0_i128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()));
    Some(match (digits, 10_i128.checked_pow(exponent.unsigned_abs())) {
        (Some(0), _) => Ok(0.into()),
        (Some(digits), Some(power)) if exponent < 0 => Ok(Fraction::new(sign * digits, power)),
        (Some(_), None) if exponent < 0 => Err(NumberError::TooFine),
        (digits, power) => (digits.zip(power))
            .and_then(|(digits, power)| digits.checked_mul(power))
            .map(|whole| Fraction::new(sign * whole, 1))
            .ok_or(NumberError::TooLarge),
    })
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether this is digits in groups of three, parted by `group`, a space or an apostrophe.
fn is_grouped(text: &str, group: char) -> bool {
    let mut groups = text.split([group, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group))
}
