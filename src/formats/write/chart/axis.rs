//! Places times along a line.

use crate::shop::{Scale, Time};

/// From time 0 at `left` to the makespan at `left + width`, in pixels or terminal columns.
#[derive(Clone, Copy)]
pub struct Axis {
    pub left: f64,
    pub width: f64,
    /// At least 1, so that a schedule of nothing but zeros has an axis too.
    pub span: Time,
}

impl Axis {
    pub fn new(left: f64, width: f64, makespan: Time) -> Self {
        Self { left, width, span: makespan.max(1) }
    }

    pub fn at(self, time: Time) -> f64 {
        self.between_ticks(time as f64)
    }

    /// The place of a time that need not be whole, as a clock time is not.
    pub fn between_ticks(self, time: f64) -> f64 {
        self.left + self.width * time / self.span as f64
    }

    pub fn right(self) -> f64 {
        self.left + self.width
    }

    /// Round times with their labels, as many as fit when a character takes `char_width`.
    pub fn ticks(self, scale: Scale, char_width: f64) -> impl Iterator<Item = (Time, String)> {
        let chars = (self.span / scale.ticks_per_unit()).to_string().len() + 7;
        let most = (self.width / (chars as f64 * char_width)).max(1.0) as Time;
        let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|it| it * Time::pow(10, power)));
        let step = steps.find(|step| self.span / step <= most).unwrap_or(self.span);
        (0..=self.span / step).map(move |at| (at * step, scale.display(at * step).to_string()))
    }
}
