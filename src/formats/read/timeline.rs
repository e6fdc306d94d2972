//! Points in time: numbers, or dates and clock times on a calendar.

use super::decimal::{Decimal, NumberError};
use super::diagnostic::{Code, Diagnostic};
use super::fraction::Fraction;
use super::notation::{Notation, Written};
use super::options::{ReadOptions, Setting};
use super::unit::Unit;
use crate::shop::{
    Calendar, CalendarField, CalendarSpec, Clock, DateError, DateOrder, DayEdge, Moment, When,
};

/// A number of eight digits is no date beyond this.
const MAX_YEARS_AWAY: u16 = 30;

/// Why a text is no point in time. Each message follows the quoted value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PointError {
    #[error(transparent)]
    Number(#[from] NumberError),
    #[error(transparent)]
    Date(#[from] DateError),
    #[error("is a date or a clock time, which needs a calendar")]
    NoCalendar,
    #[error("is neither a number nor a date; write it as 480, 2027-01-04 or 2027-01-04T08:00")]
    Malformed,
}

impl From<PointError> for Diagnostic {
    fn from(error: PointError) -> Self {
        match error {
            PointError::Number(error) => error.into(),
            PointError::NoCalendar => needing_a_start(Code::MissingSetting.error(error)),
            PointError::Date(DateError::Ambiguous) => Code::Ambiguous
                .error("may have the day or the month first, unlike 2027-01-05")
                .or("to say which", ["dmy", "mdy"].map(|order| Setting::Dates.to(order))),
            PointError::Date(DateError::OtherOrder) => {
                "does not have its day and month in the order of the other dates".into()
            }
            _ => Code::Invalid.error(error),
        }
    }
}

pub fn needing_a_start(diagnostic: Diagnostic) -> Diagnostic {
    diagnostic.or("to say when the plan begins", [Setting::some_start()])
}

/// A point in time, exactly or rounded.
#[derive(Clone, Copy)]
pub struct Point<T = Decimal> {
    pub time: T,
    /// The date that it was given as, unless the time gives that date back.
    pub date: Option<Moment>,
}

/// What a point in time is for, which settles a date alone and a date before the start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Something holds from then on: the start of the day, and no sooner than 0.
    Onset,
    /// Something starts exactly then: the start of the day, even if that is negative.
    Lock,
    /// Something is to end by then: the end of the day, even if that is negative.
    Due,
}

impl Purpose {
    pub fn edge(self) -> DayEdge {
        if self == Purpose::Due { DayEdge::End } else { DayEdge::Start }
    }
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
    ) -> Result<Timeline, Diagnostic> {
        let order = options.dates.or(order);
        let iso = |text: &str| iso(text, order);
        let mut spec = CalendarSpec::new(iso(options.start.as_ref().unwrap_or(&own.start)));
        spec.hours = options.hours.clone().unwrap_or(own.hours);
        let closed = if options.closed.is_empty() { &own.closed } else { &options.closed };
        let span = |days: &String| days.split("..").map(iso).collect::<Vec<_>>().join("..");
        spec.closed = closed.iter().map(span).collect();
        spec.clock = options.clock.or(own.clock);
        spec.zone = options.zone.clone().or(own.zone);
        if spec == CalendarSpec::default() && options.start.is_none() {
            return Ok(Timeline { calendar: None, order });
        } else if spec.start.is_empty() {
            return Err(needing_a_start(Code::MissingSetting.error("a calendar needs a start")));
        }
        let calendar = Calendar::new(&spec).map_err(|invalid| {
            let setting = match invalid.field {
                CalendarField::Start => Setting::Start,
                CalendarField::Hours => Setting::Hours,
                CalendarField::Closed(_) => Setting::Closed,
                CalendarField::Clock => Setting::Clock,
                CalendarField::Zone => Setting::Zone,
            };
            match options.get(setting).is_empty() {
                true => Code::Invalid.error(format_args!("{}: {invalid}", setting.as_str())),
                false => Code::Invalid.error(invalid).at(setting),
            }
        })?;
        let seconds = unit.and_then(Unit::seconds).ok_or_else(|| {
            let cause = "a calendar needs times whose unit is seconds, minutes or hours";
            let minutes = [Setting::Unit.to("min")];
            Code::MissingSetting.error(cause).or("if the file names none", minutes)
        })?;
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
        let when = parse_when(text, self.order, self.calendar());
        Some(when).filter(|when| *when != Err(DateError::Malformed))
    }

    /// The day in a number such as 20270105, as ERPs write it, if that is near the start.
    pub fn packed_date(&self, digits: &str) -> Option<When> {
        let start = self.calendar().filter(|_| digits.len() == 8)?.start().civil().year();
        let date = digits.parse::<jiff::civil::Date>().ok()?;
        (date.year().abs_diff(start) <= MAX_YEARS_AWAY).then_some(When::Date(date))
    }

    /// A day as an instance keeps it.
    pub fn day(&self, text: &str) -> String {
        iso(text, self.order)
    }

    /// The time that a text stands for. `heading` is the unit that a number stands under.
    pub fn point(
        &self,
        written: Written<'_>,
        heading: Option<&Unit>,
        purpose: Purpose,
        notation: &Notation,
    ) -> Result<Point<Fraction>, PointError> {
        let number = notation.measure(written, heading);
        match self.when(written.text).filter(|_| written.is_clock() || number.is_err()) {
            Some(_) if self.calendar.is_none() => Err(PointError::NoCalendar),
            Some(when) => self.dated(when?, purpose),
            None if number == Err(NumberError::Malformed) => Err(PointError::Malformed),
            None => Ok(Point { time: number?, date: None }),
        }
    }

    pub fn dated(&self, when: When, purpose: Purpose) -> Result<Point<Fraction>, PointError> {
        let (calendar, unit) = self.calendar.as_ref().ok_or(PointError::NoCalendar)?;
        let date = calendar.moment(when, purpose.edge());
        let micros = calendar.micros_at(date);
        let micros = if purpose == Purpose::Onset { micros.max(0) } else { micros };
        let given_back = match purpose {
            Purpose::Due => calendar.after_working(micros - 1).and_then(|last| last.later(1)),
            Purpose::Onset | Purpose::Lock => calendar.after_working(micros),
        };
        let time = Fraction::new(micros.into(), *unit);
        Ok(Point { time, date: Some(date).filter(|_| given_back != Some(date) || time.recurs()) })
    }

    pub fn moment(&self, when: When, edge: DayEdge) -> Result<Moment, PointError> {
        Ok(self.calendar().ok_or(PointError::NoCalendar)?.moment(when, edge))
    }

    /// The time from the start to a moment, and 0 before that.
    pub fn working(&self, moment: Moment) -> Result<Fraction, PointError> {
        let (calendar, unit) = self.calendar.as_ref().ok_or(PointError::NoCalendar)?;
        Ok(Fraction::new(calendar.working_micros(moment).into(), *unit))
    }

    /// The moment so long after another by the wall clock.
    pub fn later(&self, moment: Moment, duration: Fraction) -> Option<Moment> {
        let (micro_units, _) = duration.millionths()?;
        let (calendar, unit) = self.calendar.as_ref()?;
        let micros = i64::try_from(micro_units.checked_mul(*unit)? / 1_000_000).ok()?;
        // The clocks may change meanwhile.
        let zoned = || calendar.after_working(calendar.micros_at(moment).checked_add(micros)?);
        calendar.has_zone().then(zoned).flatten().or(moment.later(micros))
    }

    pub fn is_wall_clock(&self) -> bool {
        self.calendar().is_some_and(|calendar| calendar.clock() == Clock::Wall)
    }
}

/// Reads a date or a clock time, which may have an offset if the calendar has a zone.
pub fn parse_when(
    text: &str,
    order: Option<DateOrder>,
    calendar: Option<&Calendar>,
) -> Result<When, DateError> {
    match calendar.is_some_and(Calendar::has_zone) {
        true => When::parse_zoned(text, order),
        false => When::parse(text, order),
    }
}

/// An instance outlives the flags, so it keeps its dates in the one order that needs none.
fn iso(text: &str, order: Option<DateOrder>) -> String {
    When::parse_zoned(text, order).map_or(text.to_owned(), |it| it.to_string())
}
