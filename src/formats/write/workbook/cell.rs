//! Typed cells, and columns of them. A text is always written as text, so that no name becomes a
//! formula.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};

use jiff::civil::date;
use unicode_width::UnicodeWidthStr;

use super::package::{Style, as_xml};
use crate::formats::name_escapes::escaped;
use crate::formats::plan_headings::PlanColumn;
use crate::shop::{Attribute, DayEdge, Instance, Moment, Scale, Time, When};

/// Excel shows no more digits than this, and would round a longer number when it saves.
const MAX_EXACT_TICKS: Time = 999_999_999_999_999;

/// In characters.
const DATE_WIDTH: usize = 22;

pub const SECOND: i64 = 1_000_000;

#[derive(Clone)]
pub enum Cell<'a> {
    Blank,
    Text(Cow<'a, str>),
    /// A text that stands out.
    Label(Cow<'a, str>),
    Heading(Cow<'a, str>),
    Count(i64),
    /// A number of the instance's ticks.
    Time(Time),
    /// The same, in red.
    Lateness(Time),
    Share(f64),
    Date(Moment),
}

impl<'a> Cell<'a> {
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Cell::Text(text.into())
    }

    /// A name that has to be found again when the plan is read back.
    pub fn name(name: &'a str) -> Self {
        Cell::Text(escaped(name))
    }

    /// A date cell has no offset, and stands for the first of two moments that the clock shows
    /// alike. So the second is written as text.
    pub fn date(instance: &Instance, moment: Moment) -> Self {
        let is_repeated = instance.calendar().filter(|it| it.has_zone()).is_some_and(|calendar| {
            let midnight = calendar.moment(When::Date(moment.civil().date()), DayEdge::Start);
            let local = midnight.later(moment.time_of_day()).unwrap_or(moment);
            calendar.micros_at(local) != calendar.micros_at(moment)
        });
        if is_repeated { Cell::text(moment.to_string()) } else { Cell::Date(moment) }
    }

    /// A date if there is one, and else the time.
    pub fn moment(instance: &Instance, date: Option<Moment>, time: Time) -> Self {
        date.map_or(Cell::Time(time), |date| Cell::date(instance, date))
    }

    /// A time that is left blank when it is 0.
    pub fn time_if_any(time: Time) -> Self {
        if time == 0 { Cell::Blank } else { Cell::Time(time) }
    }

    /// In characters.
    pub fn width(&self) -> usize {
        match self {
            Cell::Text(text) | Cell::Label(text) | Cell::Heading(text) => text.width(),
            Cell::Date(_) => DATE_WIDTH,
            Cell::Time(time) | Cell::Lateness(time) => time.max(&1).ilog10() as usize + 2,
            _ => 0,
        }
    }

    /// Writes it as the cell with this reference, such as `C7`.
    pub fn write(&self, xml: &mut String, at: [&str; 2], scale: Scale) -> fmt::Result {
        let style = match self {
            Cell::Heading(_) => Style::Heading,
            Cell::Label(_) => Style::Label,
            Cell::Lateness(_) => Style::Late,
            Cell::Share(_) => Style::Share,
            Cell::Date(_) => Style::Date,
            _ => Style::Plain,
        };
        let (is_text, value): (bool, &dyn Display) = match self {
            Cell::Blank => return Ok(()),
            Cell::Text(text) if text.is_empty() => return Ok(()),
            Cell::Text(text) | Cell::Label(text) | Cell::Heading(text) => (true, &as_xml(text)),
            Cell::Count(count) => (false, count),
            Cell::Time(time) | Cell::Lateness(time) => {
                (*time > MAX_EXACT_TICKS, &scale.display(*time))
            }
            Cell::Share(share) => (false, share),
            Cell::Date(moment) => match excel_days(*moment) {
                Some(days) => (false, &{ days }),
                None => (true, moment),
            },
        };
        xml.extend(["<c r=\"", at[0], at[1], "\""]);
        if style != Style::Plain {
            write!(xml, " s=\"{}\"", style as u8)?;
        }
        match self {
            _ if !is_text => write!(xml, "><v>{value}</v></c>"),
            Cell::Text(text) if text.trim_ascii() != text => {
                write!(xml, r#" t="inlineStr"><is><t xml:space="preserve">{value}</t></is></c>"#)
            }
            _ => write!(xml, r#" t="inlineStr"><is><t>{value}</t></is></c>"#),
        }
    }
}

/// A column of a table whose rows are `T`s.
pub struct Column<'a, T> {
    heading: String,
    cell: Box<dyn Fn(&T) -> Cell<'a> + 'a>,
}

impl<'a, T: 'a> Column<'a, T> {
    pub fn new(heading: impl Into<String>, cell: impl Fn(&T) -> Cell<'a> + 'a) -> Self {
        Self { heading: heading.into(), cell: Box::new(cell) }
    }

    pub fn heading(&self) -> Cell<'_> {
        Cell::Heading(Cow::Borrowed(&self.heading))
    }

    pub fn cell(&self, row: &T) -> Cell<'a> {
        (self.cell)(row)
    }

    /// One of the planner's own columns. `job` gives a row's position among the jobs.
    pub fn of_attribute(attribute: &'a Attribute, job: fn(&T) -> usize) -> Self {
        // A heading such as "Start" would be taken for the plan's own when it is read back.
        let name = attribute.name.to_lowercase();
        let first = name.split(|char: char| !char.is_alphanumeric()).find(|word| !word.is_empty());
        let mut taken = PlanColumn::ALL.iter().flat_map(|column| column.headings());
        let clashes = taken.any(|it| it.to_lowercase().split(' ').next() == first);
        let heading = format!("{}{}", if clashes { "Given " } else { "" }, attribute.name);
        Self::new(heading, move |row| Cell::text(&*attribute.values[job(row)]))
    }
}

/// A heading with the instance's unit.
pub fn timed(instance: &Instance, heading: &str) -> String {
    match instance.unit() {
        "" => heading.to_owned(),
        unit => format!("{heading} ({unit})"),
    }
}

/// The heading of a column of [`Cell::moment`]s.
pub fn dated(instance: &Instance, heading: &str) -> String {
    if instance.calendar().is_some() { heading.to_owned() } else { timed(instance, heading) }
}

/// Whether a date cell, which is read back to the second, holds each of the instance's times.
pub fn has_whole_seconds(instance: &Instance) -> bool {
    instance.tick().is_some_and(|tick| tick.micros() % SECOND == 0)
}

/// A date as a workbook stores it. Excel has none before 1900, and miscounts the first two months.
fn excel_days(moment: Moment) -> Option<f64> {
    let since = moment.civil().duration_since(date(1899, 12, 30).at(0, 0, 0, 0));
    Some(since.as_secs_f64() / 86_400.0).filter(|&days| days >= 61.0)
}
