//! Reads single cells as times and names, and names the place of each fault.

use std::fmt::Display;

use foldhash::HashMap;

use super::times::Times;
use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::fraction::Fraction;
use crate::formats::read::names::name_key;
use crate::formats::read::notation::Written;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, Row, UNCALCULATED, is_failed_formula};
use crate::formats::read::table::{Column, Remark, Table};
use crate::formats::read::timeline::{Point, PointError, Purpose, Timeline};
use crate::formats::read::unit::Unit;
use crate::shop::limits::MAX_NAME_BYTES;
use crate::shop::{DateError, When};

/// A cell's place.
#[derive(Clone, Copy)]
pub struct At<'t, 'a> {
    pub table: &'t Table<'a>,
    pub row: Row<'a>,
    pub column: &'t Column<'a>,
}

impl<'a> At<'_, 'a> {
    pub fn text(self) -> Option<&'a str> {
        self.column.text(self.row)
    }

    pub fn value(self) -> Option<Written<'a>> {
        self.column.value(self.row)
    }

    pub fn place(self) -> String {
        self.table.place(Some(self.row.number), Some(self.column))
    }
}

pub struct Cells<'r, 'a> {
    pub times: Times,
    pub timeline: Timeline,
    pub options: &'r ReadOptions,
    pub faults: &'r mut Faults,
    pub remarks: Vec<Remark>,
    /// What the last date lacked that a flag would give.
    lacking: Option<PointError>,
    /// Families by their key, so that "red" in one sheet is "Red" in another.
    families: HashMap<String, &'a str>,
}

impl<'r, 'a> Cells<'r, 'a> {
    pub fn new(
        times: Times,
        timeline: Timeline,
        options: &'r ReadOptions,
        faults: &'r mut Faults,
    ) -> Self {
        Cells {
            times,
            timeline,
            options,
            faults,
            remarks: Vec::new(),
            lacking: None,
            families: HashMap::default(),
        }
    }

    pub fn fault(&mut self, at: At<'_, '_>, cause: impl Display) {
        self.faults.add(at.place(), cause);
    }

    /// Makes a remark at the first place that earns it.
    pub fn remark(&mut self, place: impl FnOnce() -> String, text: &str, is_warning: bool) {
        if self.remarks.iter().all(|remark| remark.text != text) {
            self.remarks.push(Remark { place: place(), text: text.to_owned(), is_warning });
        }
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
        result: Result<T, impl Display>,
    ) -> Option<T> {
        let report = |error| match text {
            UNCALCULATED => self.fault(at, UNCALCULATED_CAUSE),
            _ => self.fault(at, format_args!("{} {error}", quoted(text))),
        };
        result.map_err(report).ok()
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
        let length = match self.times.notation.measure(cell, unit) {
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
        let purpose = if at.column.is(Role::Due) { Purpose::Due } else { Purpose::Onset };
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
            self.remark(|| at.place(), doubt, true);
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
            self.remark(
                || at.place(),
                "rounded to six decimal places, as are any others like it",
                false,
            );
        }
        Some(decimal)
    }

    pub fn unit(&self) -> Option<&Unit> {
        self.times.notation.unit()
    }
}

const UNCALCULATED_CAUSE: &str = "this formula has never been calculated; open the workbook in a \
    spreadsheet program, and save it again";
