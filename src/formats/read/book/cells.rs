//! Reads single cells as times and names, and names the place of each fault.

use foldhash::HashMap;

use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::diagnostic::{Code, Diagnostic, Location};
use crate::formats::read::faults::Faults;
use crate::formats::read::fraction::Fraction;
use crate::formats::read::keywords::{flag, parse_ordinal};
use crate::formats::read::names::name_key;
use crate::formats::read::notation::{Notation, Written};
use crate::formats::read::options::{ReadOptions, Setting};
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, Row, UNCALCULATED, is_failed_formula};
use crate::formats::read::table::{Column, Table};
use crate::formats::read::timeline::{Point, PointError, Purpose, Timeline};
use crate::formats::read::unit::Unit;
use crate::shop::limits::{MAX_NAME_BYTES, MAX_WARNINGS};
use crate::shop::{DateError, DateOrder, When};

/// A column of shares with a larger number than this is in percent.
const MAX_FACTOR: f64 = 5.0;

/// A cell's place.
#[derive(Clone, Copy)]
pub struct At<'t, 'a> {
    pub table: &'t Table<'a>,
    pub row: Row<'a>,
    pub column: &'t Column<'a>,
}

impl<'t, 'a> At<'t, 'a> {
    /// A row's cell in the column of a role, unless it is blank or says that there is nothing.
    pub fn of(table: &'t Table<'a>, row: Row<'a>, role: Role) -> Option<Self> {
        Self::all(table, row, role).next()
    }

    pub fn all(table: &'t Table<'a>, row: Row<'a>, role: Role) -> impl Iterator<Item = Self> {
        let cells = table.with_role(role).map(move |column| At { table, row, column });
        cells.filter(|at| at.value().is_some())
    }

    pub fn text(self) -> Option<&'a str> {
        self.column.text(self.row)
    }

    pub fn value(self) -> Option<Written<'a>> {
        self.column.value(self.row)
    }

    pub fn place(self) -> Location {
        self.table.place(Some(self.row.number), Some(self.column))
    }
}

/// How a shop's sheets write their times.
#[derive(Default)]
pub struct Times {
    /// Gives times in the instance's unit: the finest that its durations use.
    pub notation: Notation,
    /// The same, for times in which a day has 24 hours whatever the shop's hours are.
    pub elapsed: Notation,
    /// The unit of a column whose heading names none.
    pub unmarked: Option<Unit>,
    /// Whether some sheet has a column of units.
    pub has_row_units: bool,
    /// The order that the dates show.
    pub order: Option<DateOrder>,
    /// The kind of days that are converted, if there are any.
    pub days: Option<Unit>,
}

pub struct Cells<'r, 'a> {
    pub times: Times,
    pub timeline: Timeline,
    pub options: &'r ReadOptions,
    pub faults: &'r mut Faults,
    pub remarks: Vec<Diagnostic>,
    /// What the last date lacked that a flag would give.
    lacking: Option<PointError>,
    /// Families by their key, so that "red" in one sheet is "Red" in another.
    families: HashMap<String, &'a str>,
}

impl<'r, 'a> Cells<'r, 'a> {
    /// With no unit and no calendar yet.
    pub fn new(options: &'r ReadOptions, faults: &'r mut Faults) -> Self {
        let (times, timeline, remarks, families) = Default::default();
        Cells { times, timeline, options, faults, remarks, lacking: None, families }
    }

    pub fn fault(&mut self, at: At<'_, '_>, cause: impl Into<Diagnostic>) {
        self.faults.add(at.place(), cause);
    }

    /// Makes a remark at the first place that earns it.
    pub fn remark(&mut self, place: impl FnOnce() -> Location, remark: Diagnostic) {
        let peers = self.remarks.iter().filter(|it| it.severity == remark.severity);
        if peers.clone().count() < MAX_WARNINGS && peers.clone().all(|it| it.cause != remark.cause)
        {
            self.remarks.push(remark.at(place()));
        }
    }

    /// What a cell's word means, by the user's account or else by the usual one. One that is not
    /// known earns a warning, which says what comes of that and offers these meanings.
    pub fn word<T: Copy>(
        &mut self,
        at: At<'_, '_>,
        meaning: impl Fn(&str) -> Option<(T, String)>,
        (otherwise, offered): (&str, &[&str]),
    ) -> Option<T> {
        let text = at.value()?.text;
        let Some((value, name)) = meaning(self.options.meaning(text)) else {
            let doubt =
                Code::UnknownWord.warning(format_args!("is not understood, so {otherwise}"));
            let choices = offered.iter().map(|it| Setting::Word.to(format_args!("{text}={it}")));
            self.remark(|| at.place(), doubt.about(text).or("to say what it means", choices));
            return None;
        };
        self.keep_word(text, name);
        Some(value)
    }

    /// Keeps what a word is taken to mean, for a mapping to show.
    pub fn keep_word(&mut self, text: &str, meaning: String) {
        let words = &mut self.faults.account.words;
        if words.len() < MAX_WARNINGS
            && text.contains(char::is_alphabetic)
            && !meaning.eq_ignore_ascii_case(text)
            && words.iter().all(|it| !it.0.eq_ignore_ascii_case(text))
        {
            words.push((text.to_owned(), meaning));
        }
    }

    /// Whether there is a cell, and it says yes.
    pub fn is_ticked(&mut self, at: Option<At<'_, '_>>) -> bool {
        let meaning = |text: &str| flag(text).map(|it| (it, if it { "yes" } else { "no" }.into()));
        at.and_then(|at| self.word(at, meaning, ("it counts as no", &["yes", "no"]))) == Some(true)
    }

    pub fn count(&mut self, at: At<'_, '_>) -> Option<u32> {
        parse_ordinal(at.value()?.text).map_err(|cause| self.fault(at, cause)).ok()
    }

    /// A number of 0 or more, which words such as "pcs" may follow.
    pub fn amount(&mut self, at: At<'_, 'a>) -> Option<Fraction> {
        let cell = self.required(at)?;
        self.faults.budget.spend(cell.text.len()).ok()?;
        let text = cell.text.trim_end_matches(|it: char| it.is_alphabetic() || "./% ".contains(it));
        let amount = match self.times.notation.number(Written { text, ..cell }) {
            Err(error @ NumberError::Ambiguous) => Err(Diagnostic::from(error)),
            amount => amount.ok().filter(|it| !it.is_negative()).ok_or("is not a quantity".into()),
        };
        self.checked(at, cell.text, amount)
    }

    /// A share, written as 80%, 80 or 0.8.
    pub fn share(&mut self, at: At<'_, 'a>) -> Option<Fraction> {
        let amount = self.amount(at)?;
        let is_percentage = at.text()?.ends_with('%') || at.column.cells.largest > MAX_FACTOR;
        if is_percentage { amount.over(100.into()) } else { Some(amount) }
    }

    pub fn required(&mut self, at: At<'_, 'a>) -> Option<Written<'a>> {
        let cell = at.column.cell(at.row);
        if cell.is_none() {
            self.fault(at, "the cell is empty, and needs a value");
        }
        cell
    }

    /// The result, or a fault that quotes the cell.
    pub fn checked<T>(
        &mut self,
        at: At<'_, '_>,
        text: &str,
        result: Result<T, impl Into<Diagnostic>>,
    ) -> Option<T> {
        let report = |error: Diagnostic| match text {
            UNCALCULATED => self.fault(at, UNCALCULATED_CAUSE),
            _ => self.fault(at, error.about(text)),
        };
        result.map_err(Into::into).map_err(report).ok()
    }

    /// A name that is used many times over has to be checked before it is.
    pub fn name(&mut self, at: At<'_, '_>, name: &'a str) -> Option<&'a str> {
        let length = if name.len() > MAX_NAME_BYTES {
            Err(format!("is over the limit of {MAX_NAME_BYTES} bytes for a name"))
        } else if is_failed_formula(name) {
            Err("is the error of a formula, not a name; mend the formula".to_owned())
        } else {
            Ok(name)
        };
        self.checked(at, name, length)
    }

    pub fn family(&mut self, at: At<'_, '_>, name: &'a str) -> Option<&'a str> {
        let name = self.name(at, name)?;
        Some(self.families.entry(name_key(name)).or_insert(name))
    }

    /// A duration in the instance's unit.
    pub fn length(&mut self, at: At<'_, '_>, cell: Written<'_>) -> Option<Fraction> {
        let units = if self.times.has_row_units { at.table.column(Role::Unit) } else { None };
        let own = units.and_then(|column| Unit::known(column.text(at.row)?));
        let unit = own.as_ref().or(at.column.unit()).or(self.times.unmarked.as_ref());
        // Nights count in a wait on the wall clock, so its days are whole ones.
        let is_elapsed = at.column.is(Role::Wait) && self.timeline.is_wall_clock();
        let notation = if is_elapsed { &self.times.elapsed } else { &self.times.notation };
        let length = match notation.measure(cell, unit) {
            Ok(length) if length.is_negative() => Err(NumberError::Negative),
            Err(_) if CellKind::of(cell.text) == CellKind::Date => {
                return self.checked(
                    at,
                    cell.text,
                    Err("is a date, not a duration; format the cell as a number or as [h]:mm"),
                );
            }
            length => length,
        };
        self.checked(at, cell.text, length)
    }

    /// A point in time, with no fault recorded.
    pub fn try_point(
        &self,
        at: At<'_, '_>,
        cell: Written<'_>,
    ) -> Result<Point<Fraction>, PointError> {
        let unit = at.column.unit().or(self.times.unmarked.as_ref());
        let purpose = match at.column.role() {
            Some(Role::Due | Role::Deadline) => Purpose::Due,
            Some(Role::LockedStart | Role::Span) => Purpose::Lock,
            Some(Role::Start) if at.table.shape.has_operation_rows() => Purpose::Lock,
            _ => Purpose::Onset,
        };
        if let Some(when) = self.timeline.packed_date(cell.text) {
            return self.timeline.dated(when, purpose);
        } else if let (Some(Unit::Days), Some(calendar)) = (unit, self.timeline.calendar())
            && let Ok(days) = self.times.notation.number(cell)
        {
            let time = self.times.elapsed.measure(cell, unit)?;
            let moment =
                self.timeline.later(calendar.start(), time).filter(|_| !days.is_negative());
            if let Some(moment) = moment {
                return self.timeline.dated(When::Moment(moment), purpose);
            }
        }
        // Programs write a date as its midnight. A column of nothing else holds dates.
        if at.column.cells.dates == at.column.cells.midnights
            && let Some(Ok(When::Moment(moment))) = self.timeline.when(cell.text)
        {
            return self.timeline.dated(When::Date(moment.civil().date()), purpose);
        }
        self.timeline.point(cell, unit, purpose, &self.times.notation)
    }

    pub fn point(&mut self, at: At<'_, '_>, cell: Written<'_>) -> Option<Point> {
        let point = self.try_point(at, cell);
        // One flag mends every cell with such a fault, so the first stands for all.
        if let Err(error @ (PointError::NoCalendar | PointError::Date(DateError::Ambiguous))) =
            point
            && self.lacking.replace(error) == Some(error)
        {
            return None;
        }
        let point = self.checked(at, cell.text, point)?;
        if self.is_day_number(cell.text) {
            let doubt = "is read as working time, but may be a date that has lost its format; \
                if so, format the column as dates";
            self.remark(|| at.place(), Code::Ambiguous.warning(doubt));
        }
        Some(Point { time: self.rounded(at, Some(point.time))?, date: point.date })
    }

    /// Whether it is how a spreadsheet stores a day in about the year of the calendar's start.
    fn is_day_number(&self, text: &str) -> bool {
        let year = self.timeline.calendar().map(|it| f64::from(it.start().civil().year()));
        let days = year.and_then(|_| text.replace(',', ".").parse::<f64>().ok());
        year.zip(days).is_some_and(|(year, days)| (1900.0 + days / 365.25 - year - 0.5).abs() < 1.5)
    }

    /// `None` stands for a time that has overflowed.
    pub fn rounded(&mut self, at: At<'_, '_>, time: Option<Fraction>) -> Option<Decimal> {
        let nearest = time.ok_or(NumberError::TooLarge).and_then(Decimal::nearest);
        let text = if nearest.is_err() { at.text().unwrap_or_default() } else { "" };
        let (decimal, is_exact) = self.checked(at, text, nearest)?;
        if !is_exact {
            let remark = "rounded to six decimal places, as are any others like it";
            self.remark(|| at.place(), Code::Convention.note(remark));
        }
        Some(decimal)
    }

    pub fn unit(&self) -> Option<&Unit> {
        self.times.notation.unit()
    }
}

const UNCALCULATED_CAUSE: &str = "this formula has never been calculated; open the workbook in a \
    spreadsheet program, and save it again";
