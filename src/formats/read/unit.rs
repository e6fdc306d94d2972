//! Units of time, and durations that are spelt with them, such as `45 min` and `1h30`.

use super::names::words;

/// No duration has more than hours, minutes and seconds.
const MAX_PARTS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unit {
    Seconds,
    Minutes,
    Hours,
    /// A planner's day may be 8 hours or 24, so only a sheet's reader converts these two.
    Days,
    WorkingDays,
    /// A label that is never converted.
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
            "sek" | "sekunden" | "secondes" | "segundos" | "秒" => Some(Unit::Seconds),
            "minutos" | "minuti" | "minuty" | "menit" | "мин" | "分钟" => Some(Unit::Minutes),
            "stunden" | "heures" | "horas" | "godz" | "小时" => Some(Unit::Hours),
            "h mm" | "hh mm" | "h mm ss" | "hh mm ss" => Some(Unit::Minutes),
            "h" | "hr" | "hrs" | "hour" | "hours" | "std" => Some(Unit::Hours),
            "d" | "day" | "days" | "calendar days" | "tage" | "jours" => Some(Unit::Days),
            "working day" | "working days" | "work days" | "workday" | "workdays" | "wd"
            | "business days" | "arbeitstage" => Some(Unit::WorkingDays),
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
            Unit::Days => "days",
            Unit::WorkingDays => "working days",
            Unit::Other(label) => label,
        }
    }

    /// Its name in a sentence.
    pub fn word(&self) -> &str {
        match self {
            Unit::Seconds => "seconds",
            Unit::Minutes => "minutes",
            Unit::Hours => "hours",
            other => other.symbol(),
        }
    }

    pub fn seconds(&self) -> Option<u32> {
        match self {
            Unit::Seconds => Some(1),
            Unit::Minutes => Some(60),
            Unit::Hours => Some(3600),
            Unit::Days | Unit::WorkingDays | Unit::Other(_) => None,
        }
    }

    pub fn is_days(&self) -> bool {
        matches!(self, Unit::Days | Unit::WorkingDays)
    }

    /// The finer of two units, or this one if they do not convert.
    pub fn or_finer(self, other: Unit) -> Unit {
        if other.seconds().is_some() && other.seconds() < self.seconds() { other } else { self }
    }
}

/// The numbers and units of `45 min`, `1 h 30 min`, `1h30` or `PT1H30M`, from the coarsest.
pub fn spelt_parts(text: &str) -> Option<Vec<(&str, Unit)>> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mut rest = text.strip_prefix("PT").unwrap_or(text);
    let mut parts: Vec<(&str, Unit)> = Vec::new();
    while !rest.is_empty() && parts.len() < MAX_PARTS {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let (label, after) = after.split_at(after.find(char::is_numeric).unwrap_or(after.len()));
        let coarser = parts.last().map(|(_, unit)| unit.seconds());
        let unit = match (label, coarser) {
            ("", Some(Some(3600))) if number.len() == 2 => Unit::Minutes,
            ("", Some(Some(60))) if number.len() == 2 => Unit::Seconds,
            ("", _) => return None,
            _ if !number.contains(char::is_numeric) => return None,
            _ => Unit::known(label)?,
        };
        let is_finer = coarser.is_none_or(|it| unit.seconds().is_some() && unit.seconds() < it);
        if !is_finer {
            return None;
        }
        parts.push((number.trim(), unit));
        rest = after;
    }
    (rest.is_empty() && !parts.is_empty()).then_some(parts)
}
