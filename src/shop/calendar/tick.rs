//! How long one of an instance's ticks is on the clock.

use super::moment::{HOUR, MINUTE, SECOND};
use crate::shop::Scale;

/// The length of a tick, for an instance whose unit is seconds, minutes or hours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tick {
    micros: i64,
}

impl Tick {
    /// `None` for any other unit: a planner's day may be 8 hours or 24.
    pub fn of(unit: &str, scale: Scale) -> Option<Tick> {
        let unit = match unit.trim().trim_end_matches('.').to_lowercase().as_str() {
            "s" | "sec" | "secs" | "second" | "seconds" => SECOND,
            "m" | "min" | "mins" | "minute" | "minutes" | "minuten" => MINUTE,
            "h" | "hr" | "hrs" | "hour" | "hours" | "std" => HOUR,
            _ => return None,
        };
        Some(Tick { micros: unit / scale.ticks_per_unit() })
    }

    /// Its length in microseconds, which is exact and at least 1.
    pub fn micros(self) -> i64 {
        self.micros
    }
}
