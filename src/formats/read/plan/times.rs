//! Reads an entry's start and end, which a plan gives in working time, as dates, or as both.

use super::entries::{Entries, Misdated, Origin};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::fraction::Fraction;
use crate::formats::read::notation::{Notation, Written};
use crate::formats::read::quoting::quoted;
use crate::formats::read::timeline::parse_when;
use crate::formats::read::unit::Unit;
use crate::shop::{Calendar, Clock, DateError, DateOrder, DayEdge, Instance, Moment, Time, When};

/// A workbook's dates are read to the second.
const TOLERANCE_MICROS: u128 = 1_000_000;

/// How a plan writes its times.
pub struct Times {
    pub notation: Notation,
    pub order: Option<DateOrder>,
}

/// What a plan says of a start or an end.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    /// A time or a date, with the unit that it stands under.
    pub time: Option<Written<'a>>,
    pub unit: Option<&'a Unit>,
    /// The date under `start_at` or `end_at`.
    pub date: Option<&'a str>,
}

impl Times {
    /// The time in the instance's unit. `side` is `start` or `end`. An error says whether the fault
    /// is in the given date.
    pub fn read(
        &self,
        entries: &mut Entries<'_>,
        origin: &Origin,
        side: &str,
        given: Given<'_>,
    ) -> Result<Option<Decimal>, (bool, String)> {
        let [in_time, in_date] = [false, true].map(|is_date| move |cause| (is_date, cause));
        let Some(written) = given.time else {
            return given
                .date
                .map(|text| self.date(entries, origin, side, text))
                .transpose()
                .map_err(in_date);
        };
        let number = match written.text.parse::<i64>() {
            // By far the commonest form, which tells at millions of rows.
            Ok(whole) if given.unit.is_none() => Decimal::new(whole.into(), 0),
            _ => self.notation.read(written, given.unit),
        };
        let when = || self.when(entries, written.text);
        let is_date = match number {
            // With a calendar, 8:30 is a time of day, and no longer 510 minutes.
            _ if written.is_clock() && entries.calendar().is_some() => {
                when() != Err(DateError::Malformed)
            }
            Ok(_) => false,
            Err(_) => !matches!(when(), Err(DateError::Malformed) | Ok(When::Clock(_))),
        };
        if is_date {
            return self.date(entries, origin, side, written.text).map(Some).map_err(in_time);
        }
        let time = number
            .map_err(|error| in_time(Diagnostic::from(error).about(written.text).to_string()))?;
        if let Some(text) = given.date.filter(|_| entries.calendar().is_some()) {
            let date = self.moment(entries, text).map_err(in_date)?;
            compare(entries, origin, side, time, date);
        }
        Ok(Some(time))
    }

    fn when(&self, entries: &Entries<'_>, text: &str) -> Result<When, DateError> {
        parse_when(text, self.order, entries.calendar().map(|(calendar, _)| calendar))
    }

    fn moment(&self, entries: &Entries<'_>, text: &str) -> Result<Moment, String> {
        let when = self.when(entries, text).map_err(|error| format!("{} {error}", quoted(text)))?;
        let (calendar, _) = entries.calendar().ok_or_else(|| no_calendar(text))?;
        Ok(calendar.moment(when, DayEdge::Start))
    }

    fn date(
        &self,
        entries: &mut Entries<'_>,
        origin: &Origin,
        side: &str,
        text: &str,
    ) -> Result<Decimal, String> {
        let date = self.moment(entries, text)?;
        let (calendar, unit) = entries.calendar().ok_or_else(|| no_calendar(text))?;
        let micros = calendar.working_micros(date);
        let time = Decimal::exactly(Fraction::new(micros.into(), unit.micros().into()))
            .map_err(|error| format!("{} {error}", quoted(text)))?;
        let closing = calendar.after_working(micros - 1).and_then(|last| last.later(1));
        if is_before_start(date, calendar) {
            let misdated = too_early(origin, side, date, calendar);
            entries.misdated.push(misdated);
        } else if calendar.clock() == Clock::Working
            && calendar.after_working(micros) != Some(date)
            && closing != Some(date)
        {
            let cause = format!("its {side}, {date}, is outside the working hours");
            entries.misdated.push(Misdated { origin: origin.clone(), start: Some(time), cause });
        }
        Ok(time)
    }
}

/// Records an entry whose date is not that of its working time: one of the two has been edited, or
/// the calendar is another.
pub fn compare(
    entries: &mut Entries<'_>,
    origin: &Origin,
    side: &str,
    time: Decimal,
    date: Moment,
) {
    let Some((calendar, unit)) = entries.calendar() else { return };
    let (dated, scale) = (calendar.working_micros(date), time.scale());
    let ticks = time.ticks_at(scale).unwrap_or(0);
    let timed = i128::from(ticks) * i128::from(unit.micros() / scale.ticks_per_unit());
    if is_before_start(date, calendar) {
        let misdated = too_early(origin, side, date, calendar);
        return entries.misdated.push(misdated);
    } else if timed.abs_diff(dated.into()) < TOLERANCE_MICROS {
        return;
    }
    let whole_units = Decimal::new((dated / unit.micros()).into(), 0).unwrap_or_default();
    let start = Some(if timed < dated.into() { time } else { whole_units });
    let cause = format!(
        "its {side}, {}, is not at {date} on the calendar; change both, or use the calendar that \
         the plan was made with",
        scale.display(ticks)
    );
    entries.misdated.push(Misdated { origin: origin.clone(), start, cause });
}

/// Under a zone, one of the two may have an offset and the other none.
fn is_before_start(date: Moment, calendar: &Calendar) -> bool {
    if calendar.has_zone() { calendar.micros_at(date) < 0 } else { date < calendar.start() }
}

fn too_early(origin: &Origin, side: &str, date: Moment, calendar: &Calendar) -> Misdated {
    let cause = format!(
        "its {side}, {date}, is before the calendar's start, {}; keep the start that the plan was \
         made with",
        calendar.start()
    );
    Misdated { origin: origin.clone(), start: None, cause }
}

fn no_calendar(text: &str) -> String {
    format!("{} is a date, but the instance has no calendar; add --start", quoted(text))
}

/// A time as a message gives it: as a date, if it has one.
pub fn shown(instance: &Instance, time: Time) -> String {
    let number = || instance.scale().display(time).to_string();
    instance.start_at(time).map_or_else(number, |date| date.to_string())
}
