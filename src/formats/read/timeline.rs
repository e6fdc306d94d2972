//! Points in time: numbers of working time, or dates and clock times on a calendar.

use super::decimal::NumberError;
use super::fraction::Fraction;
use super::notation::{Notation, Written};
use super::options::ReadOptions;
use super::unit::Unit;
use crate::shop::{
    Calendar, CalendarField, CalendarSpec, DateError, DateOrder, DayEdge, Moment, When,
};

/// Why a text is no point in time. Each message follows the quoted value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PointError {
    #[error(transparent)]
    Number(#[from] NumberError),
    #[error(transparent)]
    Date(#[from] DateError),
    #[error(
        "is a date or a clock time, which needs a calendar; say when the plan begins, as in \
         --start 2027-01-04T08:00"
    )]
    NoCalendar,
    #[error("is neither a number nor a date; write it as 480, 2027-01-04 or 2027-01-04T08:00")]
    Malformed,
}

/// Reads one instance's points in time.
#[derive(Default)]
pub struct Timeline {
    /// With the microseconds in the instance's unit.
    calendar: Option<(Calendar, i128)>,
    order: Option<DateOrder>,
}

impl Timeline {
    /// The options override the parts of the file's `own` calendar. `order` is the one that the
    /// file's dates show.
    pub fn new(
        own: CalendarSpec,
        unit: Option<&Unit>,
        order: Option<DateOrder>,
        options: &ReadOptions,
    ) -> Result<Timeline, String> {
        let order = options.dates.or(order);
        // A calendar outlives the flags, so it keeps its dates in the one order that needs none.
        let iso =
            |text: &str| When::parse(text, order).map_or(text.to_owned(), |it| it.to_string());
        let mut spec = CalendarSpec::new(iso(options.start.as_ref().unwrap_or(&own.start)));
        spec.hours = options.hours.clone().unwrap_or(own.hours);
        let closed = if options.closed.is_empty() { &own.closed } else { &options.closed };
        let span = |days: &String| days.split("..").map(iso).collect::<Vec<_>>().join("..");
        spec.closed = closed.iter().map(span).collect();
        if spec == CalendarSpec::default() && options.start.is_none() {
            return Ok(Timeline { calendar: None, order });
        } else if spec.start.is_empty() {
            return Err("a calendar needs a start, such as --start 2027-01-04T08:00".to_owned());
        }
        let calendar = Calendar::new(&spec).map_err(|invalid| {
            let (part, is_flag) = match invalid.field {
                CalendarField::Start => ("start", options.start.is_some()),
                CalendarField::Hours => ("hours", options.hours.is_some()),
                CalendarField::Closed(_) => ("closed", !options.closed.is_empty()),
                CalendarField::Clock => ("clock", false),
                CalendarField::Zone => ("zone", false),
            };
            format!("{}{part}: {invalid}", if is_flag { "--" } else { "" })
        })?;
        let seconds = unit.and_then(Unit::seconds).ok_or(
            "a calendar needs times whose unit is seconds, minutes or hours; name the unit in the \
             file, or add --unit min",
        )?;
        Ok(Timeline { calendar: Some((calendar, i128::from(seconds) * 1_000_000)), order })
    }

    pub fn calendar(&self) -> Option<&Calendar> {
        self.calendar.as_ref().map(|(calendar, _)| calendar)
    }

    /// The date or clock time that a text is, if it has the form of one.
    pub fn when(&self, text: &str) -> Option<Result<When, DateError>> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        Some(When::parse(text, self.order)).filter(|when| *when != Err(DateError::Malformed))
    }

    /// The working time that a text stands for. `heading` is the unit that a number stands under.
    pub fn point(
        &self,
        written: Written<'_>,
        heading: Option<&Unit>,
        edge: DayEdge,
        notation: &Notation,
    ) -> Result<Fraction, PointError> {
        let number = notation.measure(written, heading);
        match self.when(written.text).filter(|_| written.is_clock() || number.is_err()) {
            Some(_) if self.calendar.is_none() => Err(PointError::NoCalendar),
            Some(when) => self.working(self.moment(when?, edge)?),
            None if number == Err(NumberError::Malformed) => Err(PointError::Malformed),
            None => Ok(number?),
        }
    }

    pub fn moment(&self, when: When, edge: DayEdge) -> Result<Moment, PointError> {
        Ok(self.calendar().ok_or(PointError::NoCalendar)?.moment(when, edge))
    }

    /// The working time before a moment.
    pub fn working(&self, moment: Moment) -> Result<Fraction, PointError> {
        let (calendar, unit) = self.calendar.as_ref().ok_or(PointError::NoCalendar)?;
        Ok(Fraction::new(calendar.working_micros(moment).into(), *unit))
    }

    /// The moment so long after another by the wall clock.
    pub fn later(&self, moment: Moment, duration: Fraction) -> Option<Moment> {
        let (micro_units, _) = duration.millionths()?;
        let micros = micro_units.checked_mul(self.calendar.as_ref()?.1)? / 1_000_000;
        moment.later(micros.try_into().ok()?)
    }
}
