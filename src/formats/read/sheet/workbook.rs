//! Excel workbooks (xlsx).

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::grid::{Grid, MAX_CELLS, MAX_TEXT_BYTES};
use crate::formats::read::faults::within;
use crate::formats::read::notation::Written;

/// A full sheet of a million rows and five columns fits.
const MAX_INFLATED_BYTES: u64 = 256 << 20;
/// Real sheets inflate 5 to 30 times. Small files may do more, up to the allowance.
const MAX_INFLATION: u64 = 100;
const INFLATION_ALLOWANCE: u64 = 16 << 20;
const MAX_SHEETS: usize = 256;

/// Stands for a formula that was saved without its value, which must not pass for a blank.
const UNCALCULATED: &str = "#formula without a saved value";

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
    let (mut grids, mut cells) = (Vec::new(), 0);
    for name in names {
        let uncalculated = uncalculated(&mut workbook, &name, &mut cells)?;
        grids.push(sheet(&mut workbook, name, &uncalculated)?);
        within("bytes of text", grids.iter().map(Grid::text_bytes).sum(), MAX_TEXT_BYTES)?;
    }
    Ok(grids)
}

/// Where formulas have no value. Adds the sheet's cells to `count`.
fn uncalculated(
    workbook: &mut Workbook<'_>,
    name: &str,
    count: &mut usize,
) -> Result<BTreeSet<(u32, u32)>, String> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut positions = BTreeSet::new();
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        *count += 1;
        within("cells", *count, MAX_CELLS)?;
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            positions.insert(cell.pos);
        }
    }
    Ok(positions)
}

fn sheet(
    workbook: &mut Workbook<'_>,
    name: String,
    uncalculated: &BTreeSet<(u32, u32)>,
) -> Result<Grid, String> {
    let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
    let mut grid = Grid::new(Some(name), false);
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let (row, column) = cell.get_position();
        let (text, is_typed) = match cell.get_value() {
            DataRef::Empty if uncalculated.contains(&(row, column)) => (UNCALCULATED.into(), false),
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
        grid.push(row.saturating_add(1), column, Written { text: &text, is_typed })?;
    }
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

/// A time as `h:mm` or `h:mm:ss`. A date stays a date, which no reader of times accepts.
fn clock_or_date(value: &ExcelDateTime, format: &str) -> String {
    let days = value.as_f64();
    let shows_a_date = format.contains(['y', 'Y']) || !format.contains(':');
    if !value.is_duration() && shows_a_date && days >= 1.0 {
        let (year, month, day, ..) = value.to_ymd_hms_milli();
        return format!("{year:04}-{month:02}-{day:02}");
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
