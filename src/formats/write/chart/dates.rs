//! The days and clock times along an axis. On the working clock it leaves out the closed hours.

use super::axis::Axis;
use crate::shop::{Calendar, DayEdge, Instance, Moment, Time, When};

const MINUTE: i64 = 60_000_000;
const DAY: i64 = 24 * 60 * MINUTE;

/// The most marks of each kind, which bounds the file's size.
const MAX_MARKS: i64 = 3_000;

/// The minutes between clock times. The page's script has the same.
const STEPS: [i64; 9] = [1, 5, 15, 30, 60, 120, 240, 360, 720];

/// How much of the spacing between clock times a label fills.
const LABEL_SHARE: f64 = 0.85;

/// Places are in ticks.
pub struct DateMarks {
    /// Where each day's work begins, with its date.
    pub days: Vec<(f64, String)>,
    /// Round clock times, in minutes since midnight.
    pub clocks: Vec<(f64, i64)>,
    pub ticks_per_minute: f64,
}

impl DateMarks {
    /// `None` without a calendar, or if the plan ends past its last year.
    pub fn new(instance: &Instance, span: Time) -> Option<Self> {
        let (calendar, tick) = instance.calendar().zip(instance.tick())?;
        let (first, last) = (instance.start_at(0)?.civil(), instance.end_at(span)?.civil());
        let (end, place) =
            (span * tick.micros(), |micros: i64| micros as f64 / tick.micros() as f64);

        let length = last.duration_since(first).as_hours() / 24;
        let format = if length < 300 { "%a %-d %b" } else { "%-d %b %Y" };
        let mut days = Vec::new();
        let mut worked = 0;
        while let Some(opening) = calendar.after_working(worked).filter(|_| worked < end) {
            days.push((place(worked), opening.civil().strftime(format).to_string()));
            // This midnight has no offset, since the clocks may change before the next.
            let midnight = calendar.moment(When::Date(opening.civil().date()), DayEdge::Start);
            let next = midnight.later((length / MAX_MARKS + 1) * DAY);
            let next = next.map_or(end, |midnight| calendar.working_micros(midnight));
            worked = if next > worked { next } else { worked + DAY };
        }

        let step = STEPS.into_iter().find(|step| end / (step * MINUTE) <= MAX_MARKS);
        let clocks = step.into_iter().flat_map(|step| round_times(calendar, step * MINUTE, end));
        let clocks = clocks.map(|(worked, moment)| (place(worked), moment.time_of_day() / MINUTE));
        Some(Self { days, clocks: clocks.collect(), ticks_per_minute: place(MINUTE) })
    }

    /// The roundest clock times that keep `spacing` apart on an axis. One whose label would reach
    /// into the next day is left out, as it would be taken for that day's.
    pub fn clock_labels(&self, axis: Axis, spacing: f64) -> Vec<(f64, String)> {
        let minute = axis.width * self.ticks_per_minute / axis.span as f64;
        let step = STEPS.into_iter().find(|&step| step as f64 * minute >= spacing);
        let round = self.clocks.iter().filter(|(_, at)| step.is_some_and(|step| at % step == 0));
        let is_clear = |&&(time, _): &&(f64, i64)| {
            let next = self.days.get(self.days.partition_point(|day| day.0 <= time));
            next.is_none_or(|day| {
                axis.between_ticks(day.0) - axis.between_ticks(time) >= spacing * LABEL_SHARE
            })
        };
        round
            .filter(is_clear)
            .map(|&(time, at)| (time, format!("{:02}:{:02}", at / 60, at % 60)))
            .collect()
    }
}

/// The multiples of `step` on the clock at which the shop works, each with the working time before.
fn round_times(calendar: &Calendar, step: i64, end: i64) -> Vec<(i64, Moment)> {
    let (mut times, mut worked) = (Vec::new(), 0);
    // Shifts shorter than a step take a turn each, and may give nothing.
    for _ in 0..2 * MAX_MARKS {
        let Some(moment) = calendar.after_working(worked).filter(|_| worked < end) else { break };
        let past = moment.time_of_day() % step;
        times.extend((past == 0).then_some((worked, moment)));
        worked = moment.later(step - past).map_or(end, |next| calendar.working_micros(next));
    }
    times
}
