//! Sheets of typed cells. A text is always written as text, so that no name becomes a formula.

use std::borrow::Cow;
use std::collections::HashSet;

use rust_xlsxwriter::{
    ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};
use unicode_width::UnicodeWidthStr;

use crate::formats::plan_headings::PlanColumn;
use crate::formats::printable;
use crate::shop::{Attribute, Instance, Moment, Time};

/// Excel's limits: the rows below a heading, and the UTF-16 units in a sheet's name.
const MAX_ROWS: usize = 1_048_575;
const MAX_NAME_UNITS: usize = 31;

/// Excel shows no more digits than this, and would round a longer number when it saves.
const MAX_EXACT_TICKS: Time = 999_999_999_999_999;

/// In characters.
const DATE_WIDTH: usize = 22;
const MAX_COLUMN_WIDTH: usize = 60;

const SECOND: i64 = 1_000_000;

pub enum Cell<'a> {
    Blank,
    Text(Cow<'a, str>),
    /// A text that stands out.
    Label(Cow<'a, str>),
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

    /// A time that is left blank when it is 0.
    pub fn time_if_any(time: Time) -> Self {
        if time == 0 { Cell::Blank } else { Cell::Time(time) }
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

/// Whether a date cell, which is read back to the second, holds each of the instance's times.
pub fn has_whole_seconds(instance: &Instance) -> bool {
    instance.tick().is_some_and(|tick| tick.micros() % SECOND == 0)
}

pub struct Book<'a> {
    instance: &'a Instance,
    workbook: Workbook,
    /// The sheets' names in lower case, as Excel compares them.
    names: HashSet<String>,
    heading: Format,
    label: Format,
    late: Format,
    share: Format,
    date: Format,
}

/// A sheet that is filled from the top.
pub struct Sheet {
    worksheet: Worksheet,
    rows: u32,
    widths: Vec<usize>,
}

impl<'a> Book<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let has_seconds = instance.tick().is_some_and(|tick| tick.micros() % (60 * SECOND) != 0);
        let date = if has_seconds { "ddd yyyy-mm-dd hh:mm:ss" } else { "ddd yyyy-mm-dd hh:mm" };
        let bold = Format::new().set_bold();
        Self {
            instance,
            workbook: Workbook::new(),
            // Excel keeps this name for itself.
            names: HashSet::from(["history".to_owned()]),
            heading: bold
                .clone()
                .set_background_color(0xe8edf2)
                .set_border_bottom(FormatBorder::Thin),
            late: bold.clone().set_font_color(0xc62828),
            label: bold,
            share: Format::new().set_num_format("0%"),
            date: Format::new().set_num_format(date).set_align(FormatAlign::Left),
        }
    }

    /// A sheet that prints one page wide, under its name. [`Book::push`] adds it.
    pub fn sheet(&mut self, name: &str) -> Result<Sheet, XlsxError> {
        let mut worksheet = Worksheet::new();
        worksheet.set_name(self.free_name(name))?;
        worksheet.set_landscape().set_print_fit_to_pages(1, 0).set_header("&L&A&R&P / &N");
        Ok(Sheet { worksheet, rows: 0, widths: Vec::new() })
    }

    pub fn push(&mut self, mut sheet: Sheet) -> Result<(), XlsxError> {
        for (column, width) in (0..).zip(sheet.widths) {
            // The margin leaves room for a filter's button.
            sheet.worksheet.set_column_width(column, (width.min(MAX_COLUMN_WIDTH) + 3) as f64)?;
        }
        self.workbook.push_worksheet(sheet.worksheet);
        Ok(())
    }

    /// Adds a table as a sheet of its own, or as several if it is too long for one.
    pub fn table<T>(
        &mut self,
        name: &str,
        columns: &[Column<'_, T>],
        rows: &[T],
    ) -> Result<(), XlsxError> {
        for rows in rows.chunks(MAX_ROWS) {
            let mut sheet = self.sheet(name)?;
            self.rows(&mut sheet, columns, rows)?;
            sheet
                .worksheet
                .set_freeze_panes(1, 0)?
                .set_repeat_rows(0, 0)?
                .set_print_gridlines(true);
            sheet.worksheet.autofilter(0, 0, rows.len() as u32, columns.len() as u16 - 1)?;
            self.push(sheet)?;
        }
        Ok(())
    }

    /// Adds headings and rows to a sheet.
    pub fn rows<T>(
        &self,
        sheet: &mut Sheet,
        columns: &[Column<'_, T>],
        rows: &[T],
    ) -> Result<(), XlsxError> {
        for (at, Column { heading, .. }) in (0..).zip(columns) {
            sheet.worksheet.write_string_with_format(sheet.rows, at, heading, &self.heading)?;
            sheet.widen(at, heading.width());
        }
        sheet.rows += 1;
        rows.iter().try_for_each(|row| self.row(sheet, columns.iter().map(|it| (it.cell)(row))))
    }

    pub fn row<'c>(
        &self,
        sheet: &mut Sheet,
        cells: impl IntoIterator<Item = Cell<'c>>,
    ) -> Result<(), XlsxError> {
        for (column, cell) in (0..).zip(cells) {
            let width = self.write(&mut sheet.worksheet, sheet.rows, column, cell)?;
            sheet.widen(column, width);
        }
        sheet.rows += 1;
        Ok(())
    }

    /// Returns the width that the cell needs.
    fn write(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        column: u16,
        cell: Cell<'_>,
    ) -> Result<usize, XlsxError> {
        let scale = self.instance.scale();
        let number = |time: Time| time as f64 / scale.ticks_per_unit() as f64;
        match &cell {
            Cell::Blank => sheet,
            Cell::Text(text) => sheet.write_string(row, column, &**text)?,
            Cell::Label(text) => {
                sheet.write_string_with_format(row, column, &**text, &self.label)?
            }
            Cell::Count(count) => sheet.write_number(row, column, *count as f64)?,
            Cell::Time(time) | Cell::Lateness(time) if *time > MAX_EXACT_TICKS => {
                sheet.write_string(row, column, scale.display(*time).to_string())?
            }
            Cell::Time(time) => sheet.write_number(row, column, number(*time))?,
            Cell::Lateness(time) => {
                sheet.write_number_with_format(row, column, number(*time), &self.late)?
            }
            Cell::Share(share) => {
                sheet.write_number_with_format(row, column, *share, &self.share)?
            }
            Cell::Date(moment) => match excel_date(*moment) {
                Ok(date) => sheet.write_datetime_with_format(row, column, date, &self.date)?,
                // Excel has no dates before 1900.
                Err(_) => sheet.write_string(row, column, moment.to_string())?,
            },
        };
        Ok(match cell {
            Cell::Text(text) | Cell::Label(text) => text.width(),
            Cell::Date(_) => DATE_WIDTH,
            Cell::Time(time) | Cell::Lateness(time) => time.max(1).ilog10() as usize + 2,
            _ => 0,
        })
    }

    /// The nearest name that Excel allows and no sheet has.
    fn free_name(&mut self, wanted: &str) -> String {
        let wanted = printable(wanted).replace(['[', ']', ':', '*', '?', '/', '\\', '\''], " ");
        let wanted = Some(wanted.trim()).filter(|name| !name.is_empty()).unwrap_or("Machine");
        let mut number = 1;
        loop {
            let suffix = if number == 1 { String::new() } else { format!(" ({number})") };
            let mut units = suffix.len();
            let fits = |char: &char| {
                units += char.len_utf16();
                units <= MAX_NAME_UNITS
            };
            let name: String = wanted.chars().take_while(fits).chain(suffix.chars()).collect();
            if self.names.insert(name.to_lowercase()) {
                return name;
            }
            number += 1;
        }
    }

    pub fn finish(mut self) -> Result<Vec<u8>, XlsxError> {
        self.workbook.save_to_buffer()
    }
}

impl Sheet {
    fn widen(&mut self, column: u16, width: usize) {
        let column = usize::from(column);
        self.widths.resize(self.widths.len().max(column + 1), 0);
        self.widths[column] = self.widths[column].max(width);
    }
}

fn excel_date(moment: Moment) -> Result<ExcelDateTime, XlsxError> {
    let civil = moment.civil();
    let seconds = f64::from(civil.second()) + f64::from(civil.millisecond()) / 1e3;
    ExcelDateTime::from_ymd(civil.year() as u16, civil.month() as u8, civil.day() as u8)?.and_hms(
        civil.hour() as u16,
        civil.minute() as u8,
        seconds,
    )
}
