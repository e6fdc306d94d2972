//! Excel workbooks (xlsx).

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use jiff::civil::{DateTime, Time};
use zip::ZipArchive;

use super::cell_text::UNCALCULATED;
use super::grid::{Grid, MAX_TEXT_BYTES};
use super::worksheet_xml::{Facts, Package};
use crate::formats::read::faults::within;
use crate::formats::read::notation::Written;

/// A full sheet of a million rows and five columns fits.
const MAX_INFLATED_BYTES: u64 = 256 << 20;
/// Real sheets inflate 5 to 30 times. Small files may do more, up to the allowance.
const MAX_INFLATION: u64 = 100;
const INFLATION_ALLOWANCE: u64 = 16 << 20;
pub const MAX_SHEETS: usize = 256;

/// A number of days with a clock's format is a date from here on: no operation takes three years.
const LEAST_DATE: f64 = 1000.0;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The visible sheets.
pub fn workbook(bytes: &[u8]) -> Result<Vec<Grid>, String> {
    check_inflation(bytes)?;
    // The parser is not ours, and a damaged file is bad input even if it trips on one.
    panic::catch_unwind(|| sheets(bytes)).unwrap_or_else(|_| Err(damaged("it is damaged")))
}

fn damaged(cause: impl Display) -> String {
    format!("not a readable xlsx workbook ({cause}); save it again as xlsx or CSV")
}

/// Trusts the declared sizes to refuse at once, and then makes sure that they are true.
fn check_inflation(bytes: &[u8]) -> Result<(), String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let limit = (bytes.len() as u64 * MAX_INFLATION).clamp(INFLATION_ALLOWANCE, MAX_INFLATED_BYTES);
    let mut declared = 0_u64;
    for index in 0..archive.len() {
        declared = declared.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if declared > limit {
        return Err(format!(
            "the workbook inflates to {declared} bytes, over the limit of {limit} for a file of \
             its size; save the sheet as CSV"
        ));
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
            return Err(damaged("a part inflates beyond its declared size"));
        }
    }
    Ok(())
}

fn sheets(bytes: &[u8]) -> Result<Vec<Grid>, String> {
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = (workbook.sheets_metadata().iter())
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    within("sheets", names.len(), MAX_SHEETS)?;
    let mut package = Package::new(ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?)?;
    let mut grids = Vec::new();
    for name in names {
        let facts = package.facts(&name)?;
        grids.push(sheet(&mut workbook, name, &facts)?);
        within("bytes of text", grids.iter().map(Grid::text_bytes).sum(), MAX_TEXT_BYTES)?;
    }
    Ok(grids)
}

fn sheet(workbook: &mut Workbook<'_>, name: String, facts: &Facts) -> Result<Grid, String> {
    let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
    let mut grid = Grid::new(Some(name), false);
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let (row, column) = cell.get_position();
        let row = row.saturating_add(1);
        let (text, is_typed) = match cell.get_value() {
            _ if facts.uncalculated.contains(&(row, column)) => (UNCALCULATED.into(), false),
            DataRef::Empty => continue,
            DataRef::Int(whole) => (number(*whole as f64, format), true),
            DataRef::Float(value) => (number(*value, format), true),
            DataRef::DateTime(value) => (clock_or_date(value, format), true),
            DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone(), true),
            DataRef::String(text) => (text.clone(), false),
            DataRef::SharedString(text) => ((*text).to_owned(), false),
            DataRef::Bool(value) => (value.to_string().to_uppercase(), false),
            DataRef::Error(error) => (error.to_string(), false),
        };
        grid.push(row, column, Written { text: &text, is_typed })?;
    }
    grid.spread(&facts.merged)?;
    let is_hidden =
        |column| facts.hidden_columns.iter().take(grid.width() + 1).any(|it| it.contains(&column));
    grid.hidden_columns = (0..grid.width() as u32).map(is_hidden).collect();
    grid.hidden_rows = facts.hidden_rows;
    Ok(grid)
}

/// The digits that were typed. A workbook stores a double, of which Excel keeps 15 digits: past
/// them lies only the noise of sums such as 0.1 + 0.2.
fn number(value: f64, format: &str) -> String {
    if value.fract() != 0.0 {
        return format!("{value:.14e}").parse().unwrap_or(value).to_string();
    }
    // The format 0000 shows 42 as 0042.
    let is_padded = format.len() <= 32 && format.bytes().all(|byte| byte == b'0');
    format!("{value:0width$}", width = if is_padded { format.len() } else { 0 })
}

/// A time as `h:mm` or `h:mm:ss`. A date stays a date, with its time of day if it has or shows one.
fn clock_or_date(value: &ExcelDateTime, format: &str) -> String {
    let days = value.as_f64();
    // Brackets hold a locale or a colour.
    let shown = format.rsplit(']').next().unwrap_or_default();
    let shows_a_date =
        shown.contains(['y', 'Y', 'd', 'D']) || !shown.contains(':') || days >= LEAST_DATE;
    if !value.is_duration() && shows_a_date && days >= 1.0 {
        let (year, month, day, hour, minute, second, milli) = value.to_ymd_hms_milli();
        let moment = DateTime::new(
            year as i16,
            month as i8,
            day as i8,
            hour as i8,
            minute as i8,
            second as i8,
            i32::from(milli) * 1_000_000,
        );
        return match moment.and_then(|moment| moment.round(jiff::Unit::Second)) {
            Ok(it) if it.time() == Time::midnight() && !shown.contains(':') => {
                it.date().to_string()
            }
            Ok(it) if it.second() == 0 => it.strftime("%Y-%m-%dT%H:%M").to_string(),
            Ok(it) => it.to_string(),
            Err(_) => format!("{year:04}-{month:02}-{day:02}"),
        };
    }
    let sign = if days < 0.0 { "-" } else { "" };
    let millis = (days.abs() * 86_400_000.0).round() as u64;
    let (hours, minutes, seconds) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
    match (seconds, millis % 1000) {
        (0, 0) => format!("{sign}{hours}:{minutes:02}"),
        (_, 0) => format!("{sign}{hours}:{minutes:02}:{seconds:02}"),
        (_, fraction) => format!("{sign}{hours}:{minutes:02}:{seconds:02}.{fraction:03}"),
    }
}
