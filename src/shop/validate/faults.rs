//! The faults found so far, and the checks of single values that add to them.

use std::fmt;

use crate::shop::limits::{MAX_NAME_BYTES, MAX_TOTAL_TIME};
use crate::shop::{InvalidInstance, Place, Scale, Time};

pub struct Faults {
    invalid: InvalidInstance,
    scale: Scale,
}

impl Faults {
    pub fn new(scale: Scale) -> Self {
        Self { invalid: InvalidInstance::default(), scale }
    }

    pub fn add(&mut self, place: Place, cause: fmt::Arguments<'_>) {
        self.invalid.add(place, cause);
    }

    pub fn is_empty(&self) -> bool {
        self.invalid.faults.is_empty()
    }

    pub fn finish(self) -> InvalidInstance {
        self.invalid
    }

    /// Whether the count is within the limit.
    pub fn check_count(&mut self, place: Place, count: usize, what: &str, limit: usize) -> bool {
        if count > limit {
            self.add(place, format_args!("{count} {what}, over the limit of {limit}"));
        }
        count <= limit
    }

    /// Whether the text is short enough for a name, and so to be quoted.
    pub fn check_length(&mut self, place: Place, text: &str) -> bool {
        self.check_count(place, text.len(), "bytes", MAX_NAME_BYTES)
    }

    /// As [`Faults::check_length`], and the name of `what` must not be empty.
    pub fn check_name(&mut self, place: Place, name: &str, what: &str) -> bool {
        if name.is_empty() {
            self.add(place, format_args!("{what} needs a name"));
        }
        self.check_length(place, name)
    }

    /// A time must not be negative. The horizon takes care of those that are too large.
    pub fn check_time(&mut self, place: Place, time: Time, what: &str) {
        if time < 0 {
            let time = self.scale.display(time);
            self.add(place, format_args!("{time} is negative; {what} is 0 or more"));
        }
    }

    /// For a time that may be negative, and has no part in the horizon.
    pub fn check_magnitude(&mut self, place: Place, time: Time) {
        if !(-MAX_TOTAL_TIME..=MAX_TOTAL_TIME).contains(&time) {
            let (time, limit) = (self.scale.display(time), self.scale.display(MAX_TOTAL_TIME));
            self.add(place, format_args!("{time} is beyond the limit of {limit} (2^53 ticks)"));
        }
    }
}
