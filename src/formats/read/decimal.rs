//! Exact decimal numbers, as people and programs write them.

use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Scale, Time};

/// What stands between the whole part and the fraction. The other mark groups thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1,250.5
    Point,
    /// 1.250,5
    Comma,
}

/// Why a text is no time. Each message follows the quoted value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("is not a time; write a number such as 5 or 7.5")]
    Malformed,
    #[error(
        "is ambiguous: the mark may group thousands or begin a fraction; \
         say which is the decimal mark with --decimal point or --decimal comma"
    )]
    Ambiguous,
    #[error("does not have the decimal mark that --decimal names")]
    OtherMark,
    #[error("has more than six decimal places; round it")]
    TooFine,
    #[error("is over the limit of {MAX_TOTAL_TIME} (under 2^53 ticks); use a coarser unit")]
    TooLarge,
    #[error("is not exact to six decimal places in the instance's unit; use a finer unit")]
    InexactInUnit,
    #[error("is not in the instance's unit, and cannot be converted to it")]
    OtherUnit,
    #[error("is negative; a duration is 0 or more")]
    Negative,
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
        if let Ok(whole) = text.parse::<i64>() {
            return Decimal::new(whole.into(), 0);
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

    /// This number times `numerator / denominator`, if that is exact in six places.
    pub fn times(self, numerator: u32, denominator: u32) -> Result<Decimal, NumberError> {
        if numerator == denominator {
            return Ok(self);
        }
        let finer = Scale::FINEST.ticks_per_unit() / self.scale.ticks_per_unit();
        let product = i128::from(self.ticks) * i128::from(finer) * i128::from(numerator);
        if product % i128::from(denominator) != 0 {
            return Err(NumberError::InexactInUnit);
        }
        Decimal::new(product / i128::from(denominator), -(Scale::FINEST.decimals() as i32))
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

/// `None` if the text is not a number with this mark.
fn parse(text: &str, mark: DecimalMark) -> Option<Result<Decimal, NumberError>> {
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
    let digits = (whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit))
        .try_fold(0_i128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()));
    Some(match (digits, i16::try_from(fraction.len())) {
        (Some(digits), Ok(places)) => Decimal::new(sign * digits, exponent - i32::from(places)),
        _ if fraction.len() > Scale::FINEST.decimals() as usize => Err(NumberError::TooFine),
        _ => Err(NumberError::TooLarge),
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
